"""Each rival and shortcut by itself, against brute force, on problems that make it fire."""

import math
import random

import networkx as nx
import pytest

import relbdd
from relbdd import _native
from relbdd.cp import backtracking, filters
from relbdd.planning import planner
from relbdd.planning.engines import finders, searching_counters
from relbdd.planning.turns import Unfinished, Withdrawn
from tests.oracle import Case, brute_force, random_case, random_graph, seeds


@pytest.fixture
def alone(monkeypatch):
    """Asks one engine for one turn. Gives "passed" if it does not answer."""

    def ask(kind, query, case, allowance=1e6):
        def answer(task):
            engine = kind(task)
            engine.allowance = allowance
            if task.problem.is_plainly_unsolvable() or not task.problem.pattern_size:
                raise Withdrawn
            if engine.expected_work() is None or engine.obstacle():
                raise Withdrawn
            return planner.Answer(getattr(engine, query)(), "", "")

        try:
            with monkeypatch.context() as patch:
                patch.setattr(planner, "run", lambda task, rivals: answer(task))
                return getattr(relbdd, query)(case.pattern, case.target, **case.options)
        except (Unfinished, Withdrawn):
            return "passed"

    return ask


@pytest.fixture
def list_searches(monkeypatch):
    """Every search is on lists, and is recorded with the sizes of its classes of twins."""

    def recorded(*arguments):
        made.append((original(*arguments), arguments[3]))
        return made[-1][0]

    original, made = _native.list_search, []
    monkeypatch.setattr(_native, "list_search", recorded)
    monkeypatch.setattr(backtracking, "suits_lists", lambda problem: True)
    monkeypatch.setattr(searching_counters, "is_large_and_sparse", lambda problem: True)
    return made


def add_twins(graph, rng, count):
    for twin in range(-count, 0):
        original = rng.choice(list(graph))
        graph.add_node(twin, **graph.nodes[original])
        for u, v, attributes in list(graph.edges(data=True)):
            if original in (u, v):
                graph.add_edge(*(twin if end == original else end for end in (u, v)), **attributes)


def test_twins_and_waiting_leaves_are_counted_by_formula(alone, list_searches):
    for seed in seeds(300):
        case, rng = random_case(seed, 5, 5), random.Random(seed)
        if len(case.target):
            add_twins(case.target, rng, 3)
        assert alone(searching_counters.Lists, "count", case, 1e9) in (
            len(brute_force(case)),
            "passed",
        ), seed
    assert sum(twins.max(initial=0) > 1 for _, twins in list_searches) > len(seeds(300)) / 10


def test_leaves_need_no_visit(alone, list_searches):
    """Ten leaves are more than can wait at once, and their lists overlap."""
    pattern = nx.Graph([(0, 1), *((leaf % 2, leaf) for leaf in range(2, 12))])
    target = nx.gnp_random_graph(13, 0.55, 1)
    expected = relbdd.count(pattern, target, method="cached")
    assert (
        alone(searching_counters.Lists, "count", Case(pattern, target, {}), 1e9) == expected > 10**6
    )
    assert list_searches[0][0].nodes < expected / 100


def test_diagonals_and_backjumping_lose_no_solution(alone, list_searches):
    for seed in seeds(30):
        rng = random.Random(seed)
        pattern = nx.bipartite.random_graph(3, 3, 0.7, seed)
        pattern.add_edges_from([(0, 1)] * (seed % 3 == 0))
        target = nx.gnm_random_graph(9, 15, seed)
        add_twins(target, rng, 2)
        case = Case(pattern, target, {"induced": seed % 4 == 0})
        expected = brute_force(case)
        assert case.rows(relbdd.matches(pattern, target, **case.options)) == case.rows(expected)
        assert alone(searching_counters.Lists, "count", case, 1e9) in (len(expected), "passed"), (
            seed
        )
    assert sum(each.fail_nodes > 0 for each, _ in list_searches) > len(list_searches) / 2


def test_a_missing_diagonal_fails_at_once(list_searches):
    relbdd.count("cycle:4", nx.heawood_graph(), method="search")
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
        assert relbdd.count(pattern, target, method="search", domains=pins) == expected, seed
    assert max(each.fail_nodes for each, _ in list_searches) > 2000  # The table is made at 1,024.


def check_finder(alone, kind, cases):
    """How often it said yes, and how often no."""
    answers = []
    for case in cases:
        if (found := alone(kind, "find", case)) != "passed":
            assert found in (brute_force(case) or [None]), case
            answers.append(found is not None)
    return answers.count(True), answers.count(False)


def test_colouring_finds_and_refutes_cliques(alone):
    def cases():
        for seed in seeds(60):
            pattern = nx.complete_graph(5)
            pattern.add_edges_from([(0, 5)] * (seed % 3 == 0))
            domains = {0: range(1, 9)} if seed % 5 == 0 else None
            options = {"induced": seed % 2 == 0, "domains": domains or {}}
            yield Case(pattern, nx.gnp_random_graph(9, 0.7, seed), options)

    assert min(check_finder(alone, finders.Colouring, cases())) > 0


def test_tours_are_found_and_refuted(alone):
    def cases():
        for seed in seeds(200):
            size = 4 + seed % 5
            pattern = (nx.cycle_graph, nx.path_graph)[seed % 2](size)
            target = random_graph(random.Random(seed), size, directed=seed % 7 == 0)
            pattern = nx.DiGraph(pattern.edges) if target.is_directed() else pattern
            options = [{}, {}, {"induced": True}, {"edge_condition": "mass > 0"}][seed // 2 % 4]
            yield Case(pattern, target, options)

    assert min(check_finder(alone, finders.Tour, cases())) > 0


@pytest.mark.parametrize("kind", [finders.Colouring, finders.Repair])
def test_finders_keep_to_every_option(kind, alone, monkeypatch):
    monkeypatch.setattr(finders, "_LEAST_CLIQUE", 2)
    yes, _ = check_finder(alone, kind, (random_case(seed, 5, 6) for seed in seeds(300)))
    assert yes > 0 or len(seeds(300)) < 300


def test_repair_mends_a_pattern_that_fills_its_target(alone):
    for seed in seeds(10):
        pattern = nx.gnm_random_graph(40, 55, seed, directed=seed % 2)
        noise = nx.gnm_random_graph(40, 250, seed + 99, directed=seed % 2)
        target = nx.compose(noise, nx.relabel_nodes(pattern, lambda u: (7 * u + 3) % 40))
        found = alone(finders.Repair, "find", Case(pattern, target, {}), 4e8)
        assert len(set(found.values())) == 40
        assert all(target.has_edge(found[u], found[w]) for u, w in pattern.edges)


def test_few_mappings_are_counted_across_turns_and_many_are_left_to_others(monkeypatch):
    monkeypatch.setattr(searching_counters, "_FEW_MAPPINGS", 3)
    run, endings = planner.run, set()

    def in_turns(task, rivals):
        if task.distinct or task.problem.slack:
            return run(task, rivals)
        engine = searching_counters.FewMappings(task)
        engine.allowance = 50
        while True:
            try:
                return planner.Answer(engine.count(), "", "")
            except (Unfinished, Withdrawn) as ending:
                endings.add(type(ending))
                if isinstance(ending, Withdrawn):
                    return run(task, rivals)

    monkeypatch.setattr(planner, "run", in_turns)
    for seed in seeds(150):
        case = random_case(seed, 5, 7)
        assert relbdd.count(case.pattern, case.target, **case.options) == len(brute_force(case))
    assert endings == {Unfinished, Withdrawn}


def test_the_path_and_triangle_filter_keeps_every_solution(monkeypatch):
    def thoroughly(task, rivals):
        before = task.problem
        after = filters.filtered(before, [filters.Filter("paths")])
        removed.append(before.value_count() - after.value_count())
        return planner.Answer(backtracking.Backtracking(after, "none").count(), "", "")

    removed = []
    monkeypatch.setattr(planner, "run", thoroughly)
    for seed in seeds(200):
        case = random_case(seed, 5, 7, injective=True)
        assert relbdd.count(case.pattern, case.target, **case.options) == len(brute_force(case))
    assert max(removed) > 0 or len(seeds(200)) < 200


def test_more_leaves_than_can_wait_go_to_the_cached_count_at_once(list_searches):
    target = nx.barabasi_albert_graph(3000, 3, seed=1)
    expected = sum(math.perm(degree, 13) for _, degree in target.degree)
    assert relbdd.count(nx.star_graph(13), target) == expected
    assert sum(each.nodes for each, _ in list_searches) < 100_000
