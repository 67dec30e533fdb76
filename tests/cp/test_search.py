import itertools
import random

import networkx as nx
import pytest

import relbdd
from relbdd import _native
from relbdd.bdd import topdown
from relbdd.cp import backtracking
from tests.oracle import Case, brute_force, least_per_copy, random_case, seeds

FILTERS = [
    "none",
    "degree+alldiff",
    "ac",
    "lv2002",
    "lad+alldiff",
    "ilf(2)",
    "ilf-approx(2,clique3)",
]


@pytest.fixture(params=["bit sets", "lists"])
def either_layout(request, monkeypatch):
    on_lists = request.param == "lists"
    monkeypatch.setattr(backtracking, "suits_lists", lambda problem: on_lists)
    monkeypatch.setattr(topdown, "suits_bit_sets", lambda problem: not on_lists)


def test_the_default_search_equals_brute_force(either_layout):
    for seed in seeds(400):
        case = random_case(seed, 5, 7)
        graphs, expected = (case.pattern, case.target), brute_force(case)
        assert case.rows(relbdd.matches(*graphs, **case.options)) == case.rows(expected), seed
        assert relbdd.count(*graphs, method="search", **case.options) == len(expected)
        assert relbdd.find(*graphs, **case.options) in (expected or [None])


def test_every_filter_inside_the_search_equals_brute_force():
    for seed in seeds(150):
        case = random_case(seed, 5, 7)
        graphs, expected = (case.pattern, case.target), len(brute_force(case))
        for filter in FILTERS:
            assert relbdd.cp.search(*graphs, filter, **case.options).count == expected, seed
            assert relbdd.count(*graphs, method="search", filter=filter, **case.options) == expected


def with_twins(graph, rng, count):
    for _ in range(count):
        original, twin = rng.choice(list(graph)), len(graph)
        graph.add_node(twin)
        graph.add_edges_from(
            [(twin, v) for v in graph[original]] + [(twin, original)] * rng.randrange(2)
        )
    return graph


def test_restarts_lose_no_solution(monkeypatch):
    """Problems near the phase transition, hard enough for several restarts."""

    def recorded(*arguments):
        searches.append(tuned_search(*arguments))
        return searches[-1]

    tuned_search, searches, restarts = _native.tuned_search, [], {True: [], False: []}
    monkeypatch.setattr(_native, "tuned_search", recorded)
    problems = [(seed, 11, 26, 0.4) for seed in range(60)]
    # Few of those restart before their first solution, as these larger ones do.
    problems += [(seed, 12, 32, 0.42) for seed in (11, 16, 24, 48)]
    for seed, pattern_size, target_size, density in problems:
        rng = random.Random(seed)
        pattern = with_twins(nx.gnp_random_graph(pattern_size, 0.55, seed), rng, 2)
        target = with_twins(nx.gnp_random_graph(target_size, density, seed + 1), rng, 4)
        induced = seed % 5 == 0
        expected = relbdd.cp.search(pattern, target, "degree", induced=induced).count
        assert relbdd.count(pattern, target, method="search", induced=induced) == expected, seed
        restarts[expected > 0].append(sum(search.restarts for search in searches))
        searches.clear()
    for solvable, tallies in restarts.items():
        assert sum(tally > 1 for tally in tallies) >= 3, (solvable, tallies)


def test_stronger_filters_fail_less_often():
    pattern, target = nx.gnp_random_graph(9, 0.5, 3), nx.gnp_random_graph(18, 0.35, 4)
    results = [relbdd.cp.search(pattern, target, name) for name in ("none", "ac", "lv2002", "lad")]
    assert len({result.count for result in results}) == 1
    assert all(a.fail_nodes > b.fail_nodes for a, b in itertools.pairwise(results))


def test_nodes_and_fail_nodes_of_a_triangle_in_a_square():
    # Each of the 4 first values fails at once under AC; forward checking tries 2 more for each.
    by_arcs, forward = (relbdd.cp.search("cycle:3", "cycle:4", name) for name in ("ac", "none"))
    assert (by_arcs.nodes, by_arcs.fail_nodes) == (1 + 4, 4)
    assert (forward.nodes, forward.fail_nodes) == (1 + 4 + 8, 8)


def test_distinct_gives_the_least_mapping_of_each_copy(either_layout):
    for seed in seeds(200):
        case = random_case(seed, 5, 6, injective=True)
        graphs, options = (case.pattern, case.target), case.options | {"distinct": True}
        expected = least_per_copy(case)
        assert case.rows(relbdd.matches(*graphs, **options)) == expected, seed
        assert relbdd.count(*graphs, **options) == len(expected)
        for order in ("block", "interleaved"):
            assert case.rows(relbdd.compile(*graphs, order=order, **options)) == expected, seed
        if seed % 10 == 0:
            assert case.rows(relbdd.compile(*graphs, method="conjunction", **options)) == expected


def test_attributes_that_a_callback_ignores_do_not_break_symmetry():
    triangle = nx.cycle_graph(3)
    nx.set_edge_attributes(triangle, {edge: k for k, edge in enumerate(triangle.edges)}, "id")
    assert relbdd.count(triangle, "clique:4", distinct=True, edge_match=lambda a, b: True) == 4


def loop(colour):
    return nx.Graph([(0, 0, {"colour": colour})])


@pytest.mark.parametrize("method", ["auto", "search", "topdown", "conjunction"])
@pytest.mark.parametrize(
    ("pattern", "target", "options", "expected"),
    [
        (loop("red"), loop("blue"), {"edge_label": "colour"}, 0),
        ("a-a", "path:3", {}, 0),
        ("a>b", "1>1", {"injective": False}, 1),
        ("a>b,b>a", "1>2,2>3,1>3", {}, 0),
        ("a>b,b>c,c>a", "1>3,3>1,2>3,3>2", {}, 0),
        (nx.Graph(), "path:3", {}, 1),
        (nx.Graph(), nx.Graph(), {}, 1),
    ],
)
def test_cases_that_trip_other_solvers(pattern, target, options, expected, method):
    assert relbdd.count(pattern, target, method=method, **options) == expected
    assert len(list(relbdd.matches(pattern, target, method=method, **options))) == expected
    assert (relbdd.find(pattern, target, method=method, **options) is not None) == bool(expected)


def test_twelve_disjoint_edges_are_found_in_a_3_by_8_grid():
    edges, grid = nx.Graph([(2 * i, 2 * i + 1) for i in range(12)]), nx.grid_2d_graph(3, 8)
    mapping = relbdd.find(edges, grid, timeout=60)
    assert nx.is_perfect_matching(grid, {(mapping[u], mapping[w]) for u, w in edges.edges})
    for method in ("topdown", "conjunction", "search"):
        assert relbdd.count(edges, grid, method=method, distinct=True) == 153


def test_matches_is_lazy_and_can_be_abandoned():
    found = relbdd.matches("clique:12", "clique:40")
    assert len({tuple(m.values()) for m in itertools.islice(found, 5000)}) == 5000
    found.close()


def test_an_odd_cycle_is_refuted_in_a_bipartite_target_without_search():
    for target in ("grid:30x30", "grid:8x8"):
        for injective in (True, False):
            assert relbdd.find("cycle:21", target, injective=injective, timeout=60) is None


def test_the_shortcut_for_long_paths_equals_brute_force(monkeypatch):
    monkeypatch.setattr(backtracking, "_LONG_PATTERN", 0)
    for seed in range(60):
        rng = random.Random(seed)
        shapes = [rng.choice([nx.path_graph, nx.cycle_graph])(rng.randint(3, 6)) for _ in range(3)]
        options = {"induced": seed % 3 == 0, "domains": {0: range(seed % 4, 6)}}
        case = Case(shapes[0], nx.disjoint_union(*shapes[1:]), options)
        found = relbdd.compile(case.pattern, case.target, **options)
        assert case.rows(found) == case.rows(brute_force(case)), seed
