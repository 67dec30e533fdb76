import csv
import runpy
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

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
