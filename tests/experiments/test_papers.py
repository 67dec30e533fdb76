import dataclasses
import re
from itertools import permutations
from statistics import mean

import networkx as nx
import pytest
from click.testing import CliRunner

import relbdd
from experiments.papers import bdd, common, generators, ilf, ill, lad, runs
from relbdd.runtime.child import in_child_process


def tables_of(paper, *flags):
    """The output of a quick run, and its tables as lists of rows of cells."""
    result = CliRunner().invoke(paper.main, flags, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert re.search(r"Answers agree on ([1-9]\d*) of \1 checks", result.output)
    blocks = [block.splitlines() for block in result.output.split("\n\n") if block[0] == "|"]
    tables = [[line[2:-2].split(" | ") for line in block] for block in blocks]
    assert all(len(row) == len(table[0]) for table in tables for row in table)
    return result.output, [table[2:] for table in tables]


def number(cell):
    return float(cell.split()[0].replace(",", ""))


def total_effort(rows):
    """For each method, the sum of the last figure of its cells. All instances must be solved."""
    columns = list(zip(*rows, strict=True))[1:]
    assert all(cell.startswith("100 / ") for column in columns for cell in column)
    return [sum(number(cell.split(" / ")[-1]) for cell in column) for column in columns]


def test_bdd_tables():
    def listed(pattern, target):
        edges, graph = pattern.edges, target.to_networkx()
        images = permutations(target.nodes, len(pattern.nodes))
        return sum(all(graph.has_edge(f[u], f[v]) for u, v in edges) for f in images)

    output, (directed, sizes, times) = tables_of(bdd)
    assert number(directed[0][3]) == listed(*bdd.directed_instance(3, 25))
    assert number(sizes[1][2]) == mean(listed(*bdd.planted_instance(3, 32, k)) for k in range(2))
    assert all(number(row[6]) < number(row[3]) and row[7].startswith("yes") for row in sizes)
    assert "smaller than the printed one on 2 of 2 rows" in output
    assert not any("-" in cell for row in directed + times for cell in row)


def test_the_interleaved_order_gives_the_printed_size():
    instances = [bdd.planted_instance(3, 32, k) for k in range(50)]
    options = bdd.plain("interleaved", 3, 32)
    nodes = mean(relbdd.compile(*pair, threads=1, **options).node_count for pair in instances)
    assert nodes == pytest.approx(1469.28, abs=3 * 227.22 / 50**0.5)  # Three standard errors.


def test_lad_fails_least():
    _, (every, first) = tables_of(lad)
    fc, ac, ilf1, ilf2, _, strongest = total_effort(every + first)
    assert fc > ac > ilf1 > ilf2 >= strongest


def test_each_ilf_iteration_prunes_and_the_approximate_order_lies_between():
    _, (rows,) = tables_of(ilf)
    fc, ac, k0, k1, k2, approximate2, _, approximate8 = total_effort(rows)
    assert fc > ac > k0 > k1 > approximate2 >= k2
    assert approximate2 >= approximate8


def test_stronger_common_subgraph_models_search_less():
    _, (rows,) = tables_of(common)
    fc, fc_bound, fc_gac, mac_bound, mac_gac, _ = total_effort(rows)
    assert fc > fc_bound > fc_gac > mac_gac
    assert fc_bound > mac_bound > mac_gac


def test_ill_tells_all_orbits_apart_and_says_that_nauty_is_missing(monkeypatch):
    monkeypatch.setattr(ill, "is_installed", lambda _: False)
    output, ([labels], [times]) = tables_of(ill)
    assert number(labels[1]) == number(labels[2]) >= number(labels[5]) > 190
    assert "pynauty is not installed" in output and times[5] == "-"


def test_nauty_is_timed():
    pytest.importorskip("pynauty")
    _, (_, [times]) = tables_of(ill, "--instances", "1")
    assert times[5] != "-"


@pytest.mark.parametrize(
    ("paper", "owner", "solver", "field"),
    [
        (bdd, relbdd.cp, "search", "count"),
        (lad, relbdd.cp, "search", "count"),
        (ilf, relbdd.cp, "search", "count"),
        (common, relbdd, "common_subgraph", "size"),
    ],
)
def test_a_wrong_answer_exits_with_1(monkeypatch, paper, owner, solver, field):
    right = getattr(owner, solver)

    def wrong(*graphs, **options):
        result = right(*graphs, **options)
        spared = options.get("filter") in ("degree", "none") or options.get("method") == "fc"
        return result if spared else dataclasses.replace(result, **{field: 10**9})

    monkeypatch.setattr(owner, solver, wrong)
    monkeypatch.setattr(bdd, "QUICK_2", [])
    result = CliRunner().invoke(paper.main, ["--instances", "1"])
    assert result.exit_code == 1 and "DISAGREEMENT" in result.output


def test_a_missed_isomorphism_exits_with_1(monkeypatch):
    monkeypatch.setattr(relbdd, "find_isomorphism", lambda *_, **__: None)
    result = CliRunner().invoke(ill.main, ["--instances", "1"])
    assert result.exit_code == 1 and "DISAGREEMENT" in result.output


def test_the_limit_stops_endless_work_in_a_child_too():
    def endless():
        while True:
            pass

    assert runs.timed(endless, 0.01) is None
    assert runs.timed(lambda: in_child_process(endless), 0.01) is None
    assert runs.timed(lambda: relbdd.cp.search("path:20", "clique:40", "none"), 0.01) is None


def test_graphs_belong_to_their_classes():
    rng = generators.seeded("classes")
    for valence in (3, 6, 9):
        assert {d for _, d in generators.foggia(rng, f"b{valence}", 40).degree} == {valence}
        assert generators.foggia(rng, f"b{valence}m", 40).size() == 20 * valence
    assert nx.is_isomorphic(generators.foggia(rng, "m2D", 16), nx.grid_2d_graph(4, 4))
    assert generators.foggia(rng, "m4Dr6", 81).size() == 4 * 2 * 27 + round(0.6 * 81)
    assert nx.is_connected(generators.foggia(rng, "r0.01", 100))
    pattern, target = generators.scale_free_pair(rng, 200, 5, 8)
    assert {d for _, d in target.degree} == {5, 6, 7, 8}
    assert len(pattern) == 180 and nx.is_connected(pattern)
