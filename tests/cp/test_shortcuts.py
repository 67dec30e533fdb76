"""Each rival and shortcut by itself, against brute force, on problems that make it fire."""

import math
import random
from contextlib import suppress

import networkx as nx
import pytest

import relbdd
from relbdd import _native
from relbdd.cp import backtracking, filters
from relbdd.planning.engines.finders import Colouring, Tour
from relbdd.planning.query import COUNT
from relbdd.queries.solutions import answers_of
from relbdd.runtime.budget import Budget
from tests.oracle import Case, brute_force, random_case, random_graph, seeds
from tests.planning.routes import Declined, by_route


def solutions_of(case, **more):
    return relbdd.solutions(case.pattern, case.target, **case.options, **more)


@pytest.fixture
def list_searches(monkeypatch):
    """Records each search on lists, with the sizes of its classes of twins."""

    def recorded(*arguments):
        made.append((original(*arguments), arguments[3]))
        return made[-1][0]

    original, made = _native.list_search, []
    monkeypatch.setattr(_native, "list_search", recorded)
    return made


def add_twins(graph, rng, count):
    for twin in range(-count, 0):
        original = rng.choice(list(graph))
        graph.add_node(twin, **graph.nodes[original])
        for u, v, attributes in list(graph.edges(data=True)):
            if original in (u, v):
                graph.add_edge(*(twin if end == original else end for end in (u, v)), **attributes)


def test_twins_and_waiting_leaves_are_counted_by_formula(list_searches):
    for seed in seeds(300):
        case, rng = random_case(seed, 5, 5), random.Random(seed)
        if len(case.target):
            add_twins(case.target, rng, 3)
        assert solutions_of(case, method="lists").count() == len(brute_force(case)), seed
    assert sum(twins.max(initial=0) > 1 for _, twins in list_searches) > len(seeds(300)) / 10


def test_leaves_need_no_visit(list_searches):
    """Ten leaves are more than can wait at once, and their lists overlap."""
    pattern = nx.Graph([(0, 1), *((leaf % 2, leaf) for leaf in range(2, 12))])
    target = nx.gnp_random_graph(13, 0.55, 1)
    expected = relbdd.count(pattern, target, method="cached")
    assert relbdd.count(pattern, target, method="lists") == expected > 10**6
    assert list_searches[0][0].nodes < expected / 100


def test_many_leaves_are_counted_in_groups():
    """Some groups have equal lists, some overlap, and some are too large for the formula."""
    for seed in seeds(24):
        rng = random.Random(seed)
        target = nx.path_graph(4)
        for leaf in range(4, 24):
            hubs = rng.sample(range(4), 1 + (rng.random() < seed % 4 / 10))
            target.add_edges_from((hub, leaf) for hub in hubs)
        pattern = nx.path_graph(4)
        pattern.add_edges_from((min(target[leaf]), leaf) for leaf in rng.sample(range(4, 24), 12))
        expected = relbdd.count(pattern, target, method="cached")
        assert relbdd.count(pattern, target, method="lists") == expected > 0, seed
        pattern.add_edges_from((seed % 4, -leaf) for leaf in (1, 2, 3))  # Often too many to fit.
        expected = relbdd.count(pattern, target, method="cached")
        assert relbdd.count(pattern, target, method="lists") == expected, seed


def test_a_star_of_any_size_needs_no_visit_of_its_leaves(list_searches):
    assert relbdd.count("star:30", nx.wheel_graph(50), method="lists") == math.perm(49, 29)
    assert list_searches[0][0].nodes == 1 + 50  # The root, and each image of the centre.


@pytest.mark.parametrize("options", [{}, {"injective": False}, {"induced": True}])
def test_rows_of_leaves_are_written_in_batches_of_any_size(options):
    """The spare nodes are filtered out, so that the search numbers the target differently."""
    for seed in seeds(12):
        rng = random.Random(seed)
        pattern = nx.Graph([(0, 1), *((rng.randrange(2), leaf) for leaf in range(2, 4 + seed % 7))])
        target = nx.empty_graph(range(-80, 0))
        size = 11 if options.get("injective", True) else 5
        target.add_edges_from(nx.gnm_random_graph(size, 2 * size - 4, seed).edges)
        listed = {}
        for method, size in (("lists", 999 + 200 * (seed % 2)), ("search", 1500)):
            solutions = relbdd.solutions(pattern, target, method=method, **options)
            listed[method] = sorted(row for rows in solutions.arrays(size) for row in rows.tolist())
        assert listed["lists"] == listed["search"], seed
        assert len(listed["lists"]) == relbdd.count(pattern, target, method="cached", **options)


@pytest.mark.parametrize("size", [1024, 1025, 1680, 5039, 5040, 5041])
def test_every_array_but_the_last_is_full(size):
    arrays = list(relbdd.solutions("star:8", "star:8", method="lists").arrays(size))
    assert [len(rows) for rows in arrays] == [min(size, 5040 - at) for at in range(0, 5040, size)]
    assert len({tuple(row) for rows in arrays for row in rows.tolist()}) == math.factorial(7)


def test_a_long_induced_path_checks_only_the_neighbours_of_each_image():
    """Each turn is limited, and a check against all earlier vertices would need 10**7 of work."""
    problem = answers_of(relbdd.solutions("path:2500", "cycle:5000", induced=True)).question.problem
    with Budget():
        assert len(backtracking.Backtracking(problem, "auto").take(1, 10**6)) == 1


@pytest.mark.parametrize("induced", [False, True])
def test_a_large_pattern_with_a_rare_degree_is_counted_without_a_plan(induced):
    methods = set()
    for seed in seeds(6):
        target = nx.barabasi_albert_graph(300, 2, seed)
        pattern = nx.Graph(target.subgraph(list(nx.dfs_preorder_nodes(target, 0))[:270]))
        solutions = relbdd.solutions(pattern, target, induced=induced)
        expected = relbdd.count(pattern, target, induced=induced, method="cached")
        assert solutions.count() == expected > 0, seed
        methods.add(str(solutions.explain()))
    assert "method: lists, because a short search was enough" in methods


def test_diagonals_and_backjumping_lose_no_solution(list_searches):
    for seed in seeds(30):
        rng = random.Random(seed)
        pattern = nx.bipartite.random_graph(3, 3, 0.7, seed)
        pattern.add_edges_from([(0, 1)] * (seed % 3 == 0))
        target = nx.gnm_random_graph(9, 15, seed)
        add_twins(target, rng, 2)
        case = Case(pattern, target, {"induced": seed % 4 == 0})
        expected = brute_force(case)
        assert case.rows(solutions_of(case, method="lists")) == case.rows(expected), seed
        assert solutions_of(case, method="lists").count() == len(expected), seed
    assert sum(each.fail_nodes > 0 for each, _ in list_searches) > len(list_searches) / 2


def test_a_missing_diagonal_fails_at_once(list_searches):
    relbdd.count("cycle:4", nx.heawood_graph(), method="lists")
    assert (list_searches[0][0].nodes, list_searches[0][0].fail_nodes) == (1, 14)


@pytest.mark.parametrize("pinned", [0, 70])
def test_remembered_failures_lose_no_solution(pinned, list_searches):
    """Too large for brute force. Past 64 vertices, one bit of blame stands for several."""
    for seed in seeds(4):
        target = nx.connected_watts_strogatz_graph(200, 6, 0.4, seed=seed)
        pattern = nx.Graph(target.subgraph(list(nx.bfs_tree(target, 0))[:9]))
        pattern.remove_edges_from(list(pattern.edges)[:2])
        expected = relbdd.count(pattern, target, method="cached")
        pins = {u: [u] for u in range(-pinned, 0)}
        for graph in (pattern, target):
            graph.add_nodes_from(pins)
        assert relbdd.count(pattern, target, method="lists", domains=pins) == expected, seed
    assert max(each.fail_nodes for each, _ in list_searches) > 2000  # The table is made at 1,024.


def check_finder(kind, cases):
    """How often it said yes, and how often no."""
    answers = []
    for case in cases:
        with suppress(Declined):
            found = by_route(kind, solutions_of(case, method=kind.name)).find()
            assert found in (brute_force(case) or [None]), case
            answers.append(found is not None)
    return answers.count(True), answers.count(False)


def test_colouring_finds_and_refutes_cliques():
    def cases():
        for seed in seeds(60):
            pattern = nx.complete_graph(5)
            pattern.add_edges_from([(0, 5)] * (seed % 3 == 0))
            domains = {0: range(1, 9)} if seed % 5 == 0 else None
            options = {"induced": seed % 2 == 0, "domains": domains or {}}
            yield Case(pattern, nx.gnp_random_graph(9, 0.7, seed), options)

    assert min(check_finder(Colouring, cases())) > 0


def test_tours_are_found_and_refuted():
    def cases():
        for seed in seeds(200):
            size = 4 + seed % 5
            pattern = (nx.cycle_graph, nx.path_graph)[seed % 2](size)
            target = random_graph(random.Random(seed), size, directed=seed % 7 == 0)
            pattern = nx.DiGraph(pattern.edges) if target.is_directed() else pattern
            options = [{}, {}, {"induced": True}, {"edge_condition": "mass > 0"}][seed // 2 % 4]
            yield Case(pattern, target, options)

    assert min(check_finder(Tour, cases())) > 0


def test_repair_mends_a_pattern_that_fills_its_target():
    for seed in seeds(10):
        pattern = nx.gnm_random_graph(40, 55, seed, directed=seed % 2)
        noise = nx.gnm_random_graph(40, 250, seed + 99, directed=seed % 2)
        target = nx.compose(noise, nx.relabel_nodes(pattern, lambda u: (7 * u + 3) % 40))
        found = relbdd.find(pattern, target, method="repair")
        assert len(set(found.values())) == 40
        assert all(target.has_edge(found[u], found[w]) for u, w in pattern.edges)


def test_the_path_and_triangle_filter_keeps_every_solution():
    removed = []
    for seed in seeds(200):
        case = random_case(seed, 5, 7, injective=True)
        before = answers_of(solutions_of(case)).task(COUNT).problem
        after = filters.filtered(before, [filters.Filter("paths")])
        removed.append(before.value_count() - after.value_count())
        assert backtracking.Backtracking(after, "none").count() == len(brute_force(case))
    assert max(removed) > 0 or len(seeds(200)) < 200


def test_more_leaves_than_can_wait_go_to_the_cached_count_at_once(list_searches):
    target = nx.barabasi_albert_graph(3000, 3, seed=1)
    expected = sum(math.perm(degree, 13) for _, degree in target.degree)
    assert relbdd.count(nx.star_graph(13), target) == expected
    assert sum(each.nodes for each, _ in list_searches) < 100_000
