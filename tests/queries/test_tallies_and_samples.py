"""Marginals, counts of nodes and edges, and samples: every engine, and a `Relation`."""

import math
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import networkx as nx
import pytest

import relbdd
from relbdd.counting import cached, rejection
from relbdd.planning.rewrites import derived
from tests.oracle import (
    Case,
    brute_force,
    expected_answers,
    least_per_copy,
    random_case,
    random_graph,
    seeds,
)

METHODS = ["auto", "search", "cached", "motif", "topdown"]


def check(ask, case, mappings):
    """`ask` makes a new object for each query, so that none answers from what it has kept."""
    found = ask().marginals(), ask().node_counts(), ask().edge_counts()
    assert found == expected_answers(case, mappings), case.options
    assert ask().count() == len(mappings)
    if mappings:
        assert set(case.rows(ask().sample(20))) <= set(case.rows(mappings))
    else:
        with pytest.raises(relbdd.InputError, match="to sample"):
            ask().sample()


def assert_uniform(samples, case, mappings):
    """A chi-square test that a fair sample fails for about one seed in a million."""
    observed, cells = Counter(case.rows(samples)), case.rows(mappings)
    assert observed.keys() <= set(cells) and len(cells) > 1
    each, freedom = len(samples) / len(cells), len(cells) - 1
    statistic = sum((observed[cell] - each) ** 2 / each for cell in cells)
    spread = 2 / (9 * freedom)
    assert statistic < freedom * (1 - spread + 4.75 * spread**0.5) ** 3  # Wilson and Hilferty.


@pytest.fixture(params=[*METHODS, "relation"])
def make(request):
    if request.param == "relation":
        return relbdd.compile
    return lambda *graphs, **options: relbdd.solutions(*graphs, method=request.param, **options)


class TestEveryEngine:
    def test_random_problems(self, make):
        for seed in seeds(18):
            case = random_case(seed, 5, 6)
            check(partial_of(make, case), case, brute_force(case))

    def test_a_directed_graph_with_an_undirected_one(self, make):
        for seed in seeds(16):
            rng = random.Random(seed)
            pattern = random_graph(rng, 3, directed=seed % 2 == 0, loops=0.1)
            target = random_graph(rng, 5, directed=seed % 2 == 1, density=0.7, loops=0.5)
            case = Case(pattern, target, {"injective": seed % 4 < 2})
            with pytest.warns(UserWarning, match="each direction"):
                check(partial_of(make, case), case, brute_force(case))

    def test_edits(self, make):
        for seed in seeds(12):
            case = random_case(seed, 4, 5, max_edits=1 + seed % 2)
            # tests/model/test_edits.py checks this list against the definition.
            mappings = list(relbdd.compile(case.pattern, case.target, **case.options))
            check(partial_of(make, case), case, mappings)

    def test_narrower_sets(self, make):
        for seed in seeds(25):
            case, rng = random_case(seed, 4, 7), random.Random(seed)
            if len(case.pattern) and len(case.target):
                u, v, x = (rng.choice(list(g)) for g in (case.pattern, case.target, case.target))
                whole, mappings = partial_of(make, case)(), brute_force(case)
                check(partial(whole.where, {u: v}), case, [m for m in mappings if m[u] == v])
                check(partial(whole.using, x), case, [m for m in mappings if x in m.values()])

    def test_copies(self, make):
        for seed in seeds(30):
            case = random_case(seed, 4, 6, injective=True)
            rows = set(least_per_copy(case, mappings := brute_force(case)))
            least = [m for m in mappings if case.rows([m])[0] in rows]
            ask = partial_of(make, case, distinct=True)
            assert (ask().node_counts(), ask().edge_counts()) == expected_answers(case, least)[1:]
            assert not least or set(case.rows(ask().sample(20))) <= rows
            if getattr(ask(), "explain", lambda _: "")("marginals").startswith("not"):
                with pytest.raises(relbdd.InputError, match="which mapping of each copy"):
                    ask().marginals()
            else:
                assert ask().marginals() == expected_answers(case, least)[0]

    @pytest.mark.parametrize(
        ("edges", "options"),
        [
            ("a-b,b-c,c-a", {}),
            ("a-b,b-c,c-d,d-a", {}),
            ("a-b,b-c,c-d,d-a", {"distinct": True}),
            ("a-b,a-c,a-d", {"induced": True}),
            ("a-b,c-d", {"domains": {"a": [0, 1]}}),
            ("a-b,c", {"domains": {"a": [2]}}),
            ("a-b,b-c", {"injective": False}),
            ("a-b,b-c,c-a", {"max_edits": 1, "induced": True}),
        ],
    )
    def test_samples_are_uniform(self, make, edges, options):
        target = nx.wheel_graph(6)
        target.add_edges_from([(1, 3), (5, 6), (6, 2), (2, 7)])
        case = Case(relbdd.to_graph(edges).to_networkx(), target, options)
        mappings = list(relbdd.matches(case.pattern, target, **options))
        assert_uniform(partial_of(make, case)().sample(15 * len(mappings), seed=1), case, mappings)


def partial_of(make, case, **more):
    return partial(make, case.pattern, case.target, **case.options, **more)


@pytest.mark.parametrize("method", ["auto", "cached", "motif", "topdown"])
def test_past_64_bits(method):
    leaves, size = 7, 900
    stars = relbdd.solutions(f"star:{leaves + 1}", f"star:{size + 1}", method=method)
    if method == "topdown":  # A BDD of so many different images is small only without differences.
        stars = relbdd.solutions(
            "star:8", "star:901", injective=False, domains={0: [0]}, method=method
        )
    total = size**leaves if method == "topdown" else math.perm(size, leaves)
    assert total > 2**64 and stars.count() == total
    leaf = dict.fromkeys(range(1, size + 1), total // size)
    assert stars.marginals() == {0: {0: total}} | dict.fromkeys(range(1, leaves + 1), leaf)
    assert stars.node_counts() == {0: total} | dict.fromkeys(leaf, leaves * total // size)
    assert stars.edge_counts() == {(0, v): leaves * total // size for v in leaf}
    assert all(mapping in stars for mapping in stars.sample(3))


@pytest.mark.parametrize(
    ("pattern", "target", "options", "total"),
    [
        ("clique:20", "clique:64", {}, math.perm(64, 20)),
        ("clique:20", "clique:64", {"method": "motif"}, math.perm(64, 20)),
        ("path:90", "torus:4x5", {"injective": False, "method": "motif"}, 20 * 4**89),
        ("path:90", "torus:4x5", {"injective": False, "method": "cached"}, 20 * 4**89),
        ("clique:30", "clique:30", {}, math.factorial(30)),
    ],
)
def test_a_target_whose_nodes_are_alike_is_used_evenly(pattern, target, options, total):
    solutions = relbdd.solutions(pattern, target, **options)
    nodes, edges = solutions.target.nodes, solutions.target.edges
    assert all(
        row == dict.fromkeys(nodes, total // len(nodes)) for row in solutions.marginals().values()
    )
    each = total * len(solutions.pattern.edges) // len(edges)
    assert solutions.edge_counts() == dict.fromkeys(edges, each)
    assert all(mapping in solutions for mapping in solutions.sample(3))


@pytest.mark.parametrize("method", ["motif", "cached"])
def test_every_connected_pattern_of_five_nodes_and_some_of_six(method):
    target = nx.powerlaw_cluster_graph(9, 4, 0.8, seed=1)
    patterns = [g for g in nx.graph_atlas_g()[31:209] if nx.is_connected(g)]
    for pattern in [*patterns[:21], *patterns[21::7]][: len(seeds(99))]:
        listed = relbdd.solutions(pattern, target, method="search")
        ask = partial(relbdd.solutions, pattern, target, method=method)
        assert (ask().marginals(), ask().edge_counts()) == (
            listed.marginals(),
            listed.edge_counts(),
        )
        assert not listed or all(mapping in listed for mapping in ask().sample(4))


@pytest.mark.parametrize("method", ["auto", "cached"])
def test_larger_patterns_with_leaves_and_loners(method):
    for seed in seeds(40):
        rng = random.Random(seed)
        pattern = random_graph(rng, rng.randint(5, 8), density=0.2)
        target = random_graph(rng, 9, density=0.4)
        options = {"domains": {u: rng.sample(range(9), 4) for u in pattern if rng.random() < 0.5}}
        listed = relbdd.solutions(pattern, target, method="search", **options)
        ask = partial(relbdd.solutions, pattern, target, method=method, **options)
        assert (ask().marginals(), ask().edge_counts()) == (
            listed.marginals(),
            listed.edge_counts(),
        )
        assert not listed or all(mapping in listed for mapping in ask().sample(4))


@pytest.mark.parametrize("size", [4, 5, 6])
def test_cliques_in_dense_graphs(size):
    target = nx.gnp_random_graph(14, 0.8, seed=size)
    cliques = [c for c in nx.enumerate_all_cliques(target) if len(c) == size]
    copies = relbdd.solutions(nx.complete_graph(size), target, distinct=True, method="motif")
    case = Case(nx.complete_graph(size), target, {})
    mappings = [dict(enumerate(sorted(clique))) for clique in cliques]
    assert (copies.node_counts(), copies.edge_counts()) == expected_answers(case, mappings)[1:]
    assert_uniform(copies.sample(20 * len(cliques)), case, mappings)


@pytest.mark.parametrize(
    ("pattern", "target", "whose"),
    [
        (nx.path_graph(5), nx.petersen_graph(), "target"),
        (nx.path_graph(5), nx.grid_2d_graph(3, 4), "target"),
        (nx.cycle_graph(5), nx.gnp_random_graph(10, 0.45, seed=2), "pattern"),
    ],
)
def test_symmetry_that_the_count_used_is_put_back(pattern, target, whose, monkeypatch):
    monkeypatch.setattr(cached, "group_work_for", lambda problem: 0)
    used = []
    parts = cached.CachedCount.counted_in_turns
    monkeypatch.setattr(
        cached.CachedCount, "counted_in_turns", lambda self: parts(used.append(self) or self)
    )
    case = Case(pattern, target, {"method": "cached"})
    ask = partial_of(relbdd.solutions, case)
    check(ask, case, mappings := brute_force(case))
    assert_uniform(ask().sample(15 * len(mappings)), case, mappings)
    assert all(whose in counter.symmetries for counter in used)


@pytest.mark.parametrize("few", [0, 8, 10**6])
def test_samples_by_conditioning_are_uniform(few, monkeypatch):
    monkeypatch.setattr(rejection, "_MOST_DRAWS_PER_SAMPLE", 0)
    monkeypatch.setattr(derived, "_FEW_TO_LIST", few)
    drawn, sample = [], rejection.Rejection.sample
    monkeypatch.setattr(rejection.Rejection, "sample", lambda *given: drawn.append(sample(*given)))
    case = Case(nx.path_graph(3), nx.lollipop_graph(4, 2), {"method": "motif"})
    solutions, mappings = partial_of(relbdd.solutions, case)(), brute_force(case)
    assert_uniform(solutions.sample(30 * len(mappings)), case, mappings)
    assert drawn == [None] * len(drawn) != []


def test_rare_solutions_among_many_homomorphisms_are_sampled():
    target = nx.star_graph(3000)
    target.add_edges_from([(1, "x"), (2, "x"), (3, "y"), (4, "y")])
    solutions = relbdd.solutions("cycle:4", target, method="motif")
    assert_uniform(solutions.sample(300), Case(nx.cycle_graph(4), target, {}), list(solutions))


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.balanced_tree(2, 2), nx.star_graph(4)])
def test_isomorphisms(graph):
    case = Case(graph, nx.relabel_nodes(graph, lambda v: f"v{v}"), {})
    ask, mappings = partial_of(relbdd.solutions, case), brute_force(case)
    assert "isomorphism" in ask().explain("marginals")
    check(ask, case, mappings)
    assert_uniform(ask().sample(30 * len(mappings)), case, mappings)


def test_samples_of_a_large_forest_are_uniform():
    case = Case(nx.path_graph(9), nx.path_graph(3), {"injective": False, "method": "motif"})
    ask, mappings = partial_of(relbdd.solutions, case), brute_force(case)
    check(ask, case, mappings)
    assert_uniform(ask().sample(30 * len(mappings)), case, mappings)


@pytest.mark.parametrize("pattern", ["cycle:5", "clique:4", "path:9"])
def test_threads_and_executors_change_nothing(pattern, split_at_once):
    target = nx.powerlaw_cluster_graph(*((900, 6) if pattern != "path:9" else (30, 2)), 0.6, seed=1)
    one, many = (relbdd.solutions(pattern, target, threads=threads) for threads in (1, 3))
    assert one.sample(50, seed=7) == many.sample(50, seed=7) != many.sample(50, seed=8)
    assert (one.marginals(), one.edge_counts()) == (many.marginals(), many.edge_counts())
    with ThreadPoolExecutor(2) as executor:
        away = relbdd.solutions(pattern, target, executor=executor)
        assert (away.marginals(), away.edge_counts()) == (one.marginals(), one.edge_counts())
        assert "split into" in away.explain("marginals")


def test_the_bdd_is_built_where_it_is_cheapest_and_reused():
    copies = relbdd.solutions("clique:10", "clique:40", distinct=True)
    assert copies.marginals()[0] == {v: math.comb(39 - v, 9) for v in range(31)}
    stars = relbdd.solutions("star:11", "clique:32", distinct=True)
    assert stars.marginals()[0] == dict.fromkeys(range(32), math.comb(31, 10))
    assert "topdown" in stars.explain("marginals")
    paths = relbdd.solutions("path:3", "cycle:5")
    paths.compile()
    assert paths.node_counts() == dict.fromkeys(range(5), 6)
    assert "topdown" in paths.explain("node_counts")


def test_symbolic_targets():
    squares = relbdd.solutions("cycle:4", relbdd.symbolic.hypercube(4), distinct=True)
    assert squares.node_counts() == dict.fromkeys(range(16), 6)
    assert squares.edge_counts() == dict.fromkeys(squares.target.edges, 3)
    huge = relbdd.solutions("a-b", relbdd.symbolic.hypercube(80))
    assert all((m["a"] ^ m["b"]).bit_count() == 1 for m in huge.sample(5))
    with pytest.raises(relbdd.InputError):
        huge.marginals()


@pytest.mark.parametrize("query", ["marginals", "edge_counts", "sample"])
@pytest.mark.parametrize("pattern", ["cycle:6", "clique:9", "path:14"])
def test_the_time_limit_holds(pattern, query):
    target = relbdd.to_graph(nx.gnp_random_graph(600, 0.6, seed=0))
    with pytest.raises(relbdd.TimeLimitExceeded):
        getattr(relbdd.solutions(pattern, target, timeout=0.1), query)()
