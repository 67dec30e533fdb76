import csv
import runpy
from collections import Counter
from itertools import combinations, permutations
from pathlib import Path

import networkx as nx
import pytest

import relbdd

EXAMPLES = Path(__file__).parents[1] / "examples"


def paths(graph, size):
    found = [[v] for v in graph]
    for _ in range(size - 1):
        found = [[*path, v] for path in found for v in graph[path[-1]] if v not in path]
    return found


def test_the_best_qubit_layout_is_the_best_of_all():
    names = runpy.run_path(EXAMPLES / "qubit_layout.py")
    device = names["device"]
    losses = sorted(
        (
            sum(
                nx.path_weight(device, part, "loss") for part in (path, path[5:8], *[path[5:7]] * 2)
            )
            + sum(device.nodes[v]["loss"] for v in path),
            names["broken"] in path,
        )
        for path in paths(device, 12)
    )
    assert names["found"].optimal and names["found"].cost == pytest.approx(losses[0][0])
    spares = [loss for loss, is_broken in losses if not is_broken][:3]
    assert [loss for loss, _ in names["spares"]] == pytest.approx(spares)


@pytest.mark.parametrize("arguments", [[], [str(EXAMPLES / "friends.csv")]])
def test_motif_participation_equals_loops_in_networkx(monkeypatch, arguments):
    monkeypatch.setattr("sys.argv", ["motif_participation.py", *arguments])
    names = runpy.run_path(EXAMPLES / "motif_participation.py")
    network, counts = names["network"].to_networkx(), names["participation"]
    assert len(network) == (6 if arguments else 34)
    for v, triangles in nx.triangles(network).items():
        claws = sum(not network.subgraph(ends).size() for ends in combinations(network[v], 3))
        assert (counts["triangle"].get(v, 0), counts["claw_hub"].get(v, 0)) == (triangles, claws)


def test_the_own_constraint_keeps_the_crossing_paths():
    names = runpy.run_path(EXAMPLES / "own_constraint.py")
    faction = names["club"].nodes(data="club")
    expected = sum(faction[path[0]] != faction[path[-1]] for path in paths(names["club"], 4))
    assert names["crossing"].count() == expected


def test_the_connectome_queries_equal_loops_over_the_tables():
    names = runpy.run_path(EXAMPLES / "connectome.py")
    rows = {
        n: csv.DictReader((EXAMPLES / f"{n}.csv").read_text().splitlines())
        for n in ("neurons", "synapses")
    }
    cells = {row["neuron"]: row for row in rows["neurons"]}
    weight = {(row["pre"], row["post"]): int(row["weight"]) for row in rows["synapses"]}
    chains = [(a, b, c) for a, b in weight for x, c in weight if x == b and a != c]
    strong = {arc for arc in weight if weight[arc] > 20}
    assert (
        names["loops"].count() == sum({(a, b), (b, c), (a, c)} <= strong for a, b, c in chains) > 0
    )
    relays = [
        (a, b, c)
        for a, b, c in chains
        if (a, b) in strong and (a, c) not in weight and cells[a]["kind"] == "PN"
        if cells[c]["kind"] in ("MBON", "DAN")
        and int(cells[a]["size"]) > 10 * int(cells[b]["size"])
    ]
    assert names["relays"].count() == len(relays) > 0


def test_the_substructure_search_equals_rdkit(monkeypatch):
    chem = pytest.importorskip("rdkit.Chem")
    monkeypatch.setattr("sys.argv", ["substructure_search.py"])
    names = runpy.run_path(EXAMPLES / "substructure_search.py")
    queries = ["c1ccccc1", "C(=O)O", "C(=O)[OH]", "*1~*~*~*~*~1"]
    for positions, query in zip(
        names["hits"].values(), map(chem.MolFromSmarts, queries), strict=True
    ):
        expected = [k for k, mol in enumerate(names["molecules"]) if mol.HasSubstructMatch(query)]
        assert positions == expected != []


def test_the_exported_bdd_decodes_to_the_triangles(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", ["export_bdd.py"])
    mappings = runpy.run_path(EXAMPLES / "export_bdd.py")["mappings"]
    expected = [*permutations(["Ann", "Bo", "Cy"]), *permutations(["Cy", "Dee", "Eve"])]
    assert sorted((each["a"], each["b"], each["c"]) for each in mappings) == sorted(expected)


def test_the_signed_sum_counts_what_a_listing_does(monkeypatch, tmp_path):
    pytest.importorskip("dd.cudd")
    monkeypatch.chdir(tmp_path)
    club = nx.karate_club_graph()
    sides = [{club.nodes[m[u]]["club"] for u in "ad"} for m in relbdd.matches("a-b-c-d", club)]
    assert runpy.run_path(EXAMPLES / "signed_sum.py")["total"] == sum(len(s) == 2 for s in sides)


def test_the_solver_check_names_each_kind_of_fault():
    faults = runpy.run_path(EXAMPLES / "check_solver.py")["faults"]
    answers = [{0: 0, 1: 1}, {0: 0, 1: 1}, {0: 0, 1: 0}]
    assert list(faults(lambda *_: answers, nx.path_graph(2), nx.path_graph(2))) == [
        "{0: 0, 1: 1} is repeated",
        "{0: 0, 1: 0} is no solution",
        "{0: 1, 1: 0} is missing",
    ]


def test_the_heat_map_counts_what_a_sum_over_triangles_does(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["heat_map.py", str(tmp_path / "map.png")])
    names = runpy.run_path(EXAMPLES / "heat_map.py")
    club, expected = names["club"], Counter()
    for hosts in (clique for clique in nx.enumerate_all_cliques(club) if len(clique) == 3):
        ways = Counter([(0, 0, 0)])  # By how many guests each host has so far.
        for guest in club.nodes - set(hosts):
            for had, number in list(ways.items()):
                for k in (k for k in range(3) if had[k] < 4 and club.has_edge(hosts[k], guest)):
                    ways[*had[:k], had[k] + 1, *had[k + 1 :]] += number
        # The other two hosts have two orders, and each host's guests 24.
        expected += dict.fromkeys(hosts, 2 * 24**3 * ways[4, 4, 4])
    assert names["ways"].marginals()["a"] == expected
    assert (tmp_path / "map.png").stat().st_size


def test_every_example_is_run_here_and_linked_from_the_manual():
    pages = [EXAMPLES.parent / "README.md", *(EXAMPLES.parent / "docs").glob("*.md")]
    manual = "".join(page.read_text("utf-8") for page in pages)
    for script in EXAMPLES.glob("*.py"):
        assert f'EXAMPLES / "{script.name}"' in Path(__file__).read_text("utf-8")
        assert f"examples/{script.name})" in manual


def test_the_faulty_solver_is_right_on_three_nodes_only():
    names = runpy.run_path(EXAMPLES / "my_solver.py")
    triangle, karate = (
        names["read_lad"](EXAMPLES / f"{name}.lad") for name in ("triangle", "karate")
    )
    assert names["count"](triangle, karate, []) == 270
    assert names["count"]([{1}, {0, 2}, {1, 3}, {2}], triangle, []) == 6
