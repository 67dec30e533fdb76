"""The short road for small problems."""

import subprocess
import sys

import networkx as nx
import pytest

import relbdd
from relbdd.cp import glance
from relbdd.planning import short
from tests.oracle import brute_force, least_per_copy, random_case, seeds


def check(case, expected):
    found = relbdd.solutions(case.pattern, case.target, **case.options)
    assert found.count() == len(expected)
    mapping = found.find()
    assert case.rows([mapping])[0] in expected if expected else mapping is None
    return short.REASON in found.explain()


def test_it_equals_brute_force():
    taken = 0
    for seed in seeds(400):
        case = random_case(seed, 5, 7)
        taken += check(case, case.rows(brute_force(case)))
        if case.options.get("injective", True) and seed % 3 == 0:
            case.options["distinct"] = True
            check(case, least_per_copy(case))
    assert taken > len(seeds(400)) / 2


@pytest.mark.parametrize("size", [64, 65, 130, 256, 257, 700])
def test_targets_of_several_words(size):
    for seed in seeds(12):
        case = random_case(seed, 3, 7)
        if len(case.pattern) and len(case.target):
            padded = case.target.__class__()
            padded.add_nodes_from(range(1000, 1000 + size - len(case.target)), colour="g", mass=0)
            padded.update(case.target)
            allowed = case.options.get("domains", {})
            domains = {u: allowed.get(u, list(case.target)) for u in case.pattern}
            case.target, case.options["domains"] = padded, domains
            check(case, case.rows(brute_force(case)))


def test_sketches_equal_brute_force():
    for seed in seeds(600):
        case = random_case(seed, 4, 7)
        kept = ("induced", "injective", "node_label", "edge_label")
        case.options = {name: case.options[name] for name in kept if name in case.options}
        case.options |= dict.fromkeys(kept[2 : 2 + seed % 3], "colour")
        check(case, case.rows(brute_force(case)))


def test_a_graph_remembers_each_form_apart():
    for seed in seeds(30):
        case = random_case(seed, 3, 6)
        graphs = [relbdd.to_graph(graph) for graph in (case.pattern, case.target)]
        for options in (
            {},
            {"injective": False},
            {"node_label": "colour"},
            {"edge_label": "colour"},
        ):
            case.options = options
            assert relbdd.count(*graphs, **options) == len(case.rows(brute_force(case)))


def test_a_digraph_in_the_same_object():
    graph = relbdd.Graph([(0, 1), (1, 2), (2, 0), (0, 3)], directed=True)
    assert relbdd.count(graph, graph, method="search") == 1


def test_the_engines_take_over_when_it_is_too_short(monkeypatch):
    monkeypatch.setattr(glance, "STEPS_TO_COUNT", 2)
    monkeypatch.setattr(glance, "STEPS_TO_FIND", 2)
    assert relbdd.count("cycle:6", nx.petersen_graph()) == 120
    assert relbdd.find("cycle:7", nx.petersen_graph()) is None


def test_it_loads_no_engine():
    code = "import relbdd, sys; relbdd.count('cycle:3', 'clique:7'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "relbdd.planning.short" in loaded
    assert not [name for name in loaded if name.startswith(("relbdd.bdd.", "relbdd.counting."))]


def test_no_query_waits_for_masked_arrays_to_be_imported():
    code = """if True:
        import relbdd, sys
        ways = relbdd.solutions("star:12", relbdd.read_graph("clique:40"), method="cached")
        ways.count(), ways.marginals(), relbdd.solutions("cycle:9", "cycle:9").sample(2)
        relbdd.compile("path:3", "cycle:5").best(node_cost={0: 1})
        print(*sys.modules)"""
    assert (
        "numpy.ma" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )


@pytest.mark.parametrize(("steps", "work"), [(0, 1), (0, 10**6), (10**6, 1)])
@pytest.mark.parametrize("size", [200, 400])
def test_rare_labels_in_a_larger_target(monkeypatch, size, steps, work):
    monkeypatch.setattr(short, "WORK_TO_COUNT", work)
    monkeypatch.setattr(glance, "STEPS_BEFORE_CACHE", steps)
    for seed in seeds(60):
        case = random_case(seed, 4, 7)
        case.options = {k: v for k, v in case.options.items() if k in ("induced", "injective")}
        case.options["node_label"] = "colour"
        expected = case.rows(brute_force(case))
        padded = case.target.__class__()
        padded.add_nodes_from(range(1000, 1000 + size), colour="unused")
        padded.update(case.target)
        assert relbdd.count(case.pattern, padded, **case.options) == len(expected)


def test_a_view_of_a_networkx_graph():
    view = nx.complete_graph(9).subgraph(range(2, 7))
    assert relbdd.count("cycle:3", view) == 5 * 4 * 3
