import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import pytest

import relbdd
from relbdd.optimum.bounding import BranchAndBound
from tests.oracle import Case, brute_force, least_per_copy, random_case, seeds

COSTS = {
    "ties": lambda rng: rng.randrange(3),
    "signed": lambda rng: rng.choice([math.inf, *range(-9, 10)]),
    "floats": lambda rng: rng.choice([rng.uniform(-1, 1)] * 9 + [1e30]),
    "large": lambda rng: 2**53 * rng.randrange(2) + rng.randrange(3),
    "huge": lambda rng: (
        10**400 * rng.randrange(-1, 2) + 2**90 * rng.randrange(2) + rng.randrange(3)
    ),
    "fractions": lambda rng: Fraction(rng.randrange(9), rng.randrange(1, 8)),
}


def priced(case, rng, draw):
    """Options for `best`, and the cost of a mapping under them."""
    pattern, target = case.pattern, case.target
    nodes = {v: draw(rng) for v in target}
    edges = {edge: draw(rng) for edge in target.edges()}
    some = rng.choice([0, 0, 0.5])
    node_factor = {u: rng.randrange(-1, 4) for u in pattern if rng.random() < some}
    edge_factor = {edge: rng.randrange(4) for edge in pattern.edges() if rng.random() < some}

    def cost(m):
        terms = [(nodes[m[u]], node_factor.get(u, 1)) for u in pattern]
        for u, w in pattern.edges():
            back = 0 if target.is_directed() else edges.get((m[w], m[u]), 0)
            terms.append((edges.get((m[u], m[w]), back), edge_factor.get((u, w), 1)))
        if any(price == math.inf for price, _ in terms):
            return math.inf
        return sum(Fraction(price) * factor for price, factor in terms)

    return (nodes, edges, node_factor, edge_factor), cost


def check(solutions, mappings, options, cost, k):
    expected = sorted(c for c in map(cost, mappings) if c != math.inf)[:k]
    found = solutions.best(k, *options)
    is_float = any(isinstance(c, float) for c, _ in found)
    assert [c for c, _ in found] == (
        pytest.approx(expected, rel=1e-12, abs=1e-12) if is_float else expected
    )
    assert all(m in mappings and (is_float or cost(m) == c) for c, m in found)
    assert len({tuple(m.values()) for _, m in found}) == len(found)


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("way", ["auto", "search", "block", "interleaved"])
def test_best_equals_brute_force(way, kind):
    for seed in seeds(60 if way in ("auto", "search") else 15):
        case, rng = random_case(seed, 5, 6), random.Random(seed)
        graphs = case.pattern, case.target
        if way in ("auto", "search"):
            solutions = relbdd.solutions(*graphs, method=way, **case.options)
        else:
            solutions = relbdd.compile(*graphs, order=way, **case.options)
        check(
            solutions, brute_force(case), *priced(case, rng, COSTS[kind]), rng.choice([1, 1, 4, 30])
        )


def test_copies_edits_and_narrower_sets():
    for seed in seeds(80):
        case, rng = random_case(seed, 4, 6, injective=True), random.Random(seed)
        graphs, given = (case.pattern, case.target), priced(case, rng, COSTS["signed"])
        mappings, k = brute_force(case), rng.choice([1, 1, 3])
        rows = set(least_per_copy(case, mappings))
        least = [m for m in mappings if case.rows([m])[0] in rows]
        check(relbdd.solutions(*graphs, distinct=True, **case.options), least, *given, k)
        for v in list(case.target)[:1]:
            through = relbdd.solutions(*graphs, **case.options).using(v)
            check(through, [m for m in mappings if v in m.values()], *given, k)
        edited = relbdd.solutions(*graphs, max_edits=1, distinct=seed % 3 == 0, **case.options)
        check(edited, list(edited), *given, k)


def case_with_twins(seed):
    """Each node of a small connected graph becomes a class of twins, which may be joined."""
    rng = random.Random(seed)
    sizes = rng.choice([[4], [1, 3], [2, 2], [2, 3], [1, 1, 3], [2, 1, 2], [2, 1, 1, 2]])
    classes = [[(c, k) for k in range(size)] for c, size in enumerate(sizes)]
    pattern = nx.DiGraph() if seed % 5 == 0 else nx.Graph()
    pattern.add_nodes_from(rng.sample(nodes := [u for own in classes for u in own], len(nodes)))
    for own, following in itertools.pairwise(classes):
        pattern.add_edges_from(itertools.product(own, following))
    for own in classes:
        if len(sizes) == 1 or rng.random() < 0.2:
            pattern.add_edges_from(itertools.permutations(own, 2))
    target = nx.gnp_random_graph(6, rng.choice([0.5, 0.8]), seed, pattern.is_directed())
    return Case(nx.convert_node_labels_to_integers(pattern), target, {"induced": seed % 7 == 0})


@pytest.mark.parametrize("kind", COSTS)
def test_the_search_over_twins_equals_brute_force(kind):
    for seed in seeds(8):
        case, rng = case_with_twins(seed + 100 * len(kind)), random.Random(seed)
        mappings, given = brute_force(case), priced(case, rng, COSTS[kind])
        rows = set(least_per_copy(case, mappings))
        least = [m for m in mappings if case.rows([m])[0] in rows]
        for distinct, k in itertools.product((False, True), (1, 12)):
            ways = relbdd.solutions(
                case.pattern, case.target, distinct=distinct, method="twins", **case.options
            )
            check(ways, least if distinct else mappings, *given, k)


def test_the_search_over_twins_equals_the_relaxation_around_hubs():
    for seed in seeds(20):
        rng, pattern = random.Random(seed), case_with_twins(5 * seed + 1).pattern
        target = nx.powerlaw_cluster_graph(120, 4, 0.7, seed)
        costs = {v: rng.randrange(50) for v in target}
        ours, theirs = (
            relbdd.solutions(pattern, target, distinct=seed % 2 == 0, method=method).best(5, costs)
            for method in ("twins", "bounding")
        )
        assert [cost for cost, _ in ours] == [cost for cost, _ in theirs], seed


def sparse_case(seed):
    """Large enough for dives to give up, and for tolls to matter."""
    rng = random.Random(seed)
    pieces = [
        nx.path_graph(7),
        nx.cycle_graph(6),
        nx.star_graph(3),
        nx.path_graph(2),
        nx.empty_graph(2),
    ]
    pieces += [nx.random_labeled_tree(7, seed=seed), nx.ladder_graph(3)]
    pattern = nx.disjoint_union_all(rng.sample(pieces, rng.choice([1, 2, 2])))
    return Case(
        pattern, nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, rng.choice([4, 5]))), {}
    )


@pytest.mark.parametrize("kind", ["ties", "signed", "floats"])
def test_branch_and_bound_equals_the_bdd(kind):
    for seed in seeds(25):
        case, rng = sparse_case(seed), random.Random(seed)
        options, k = priced(case, rng, COSTS[kind])[0], rng.choice([1, 1, 7])
        expected = relbdd.compile(case.pattern, case.target, order="block").best(k, *options)
        found = relbdd.solutions(case.pattern, case.target, method="search").best(k, *options)
        assert [c for c, _ in found] == pytest.approx([c for c, _ in expected]), seed


def test_a_search_that_is_stopped_anywhere_states_a_true_bound(monkeypatch):
    def stopped(self, _):
        if not run(self, work):
            raise relbdd.TimeLimitExceeded
        return True

    run = BranchAndBound.run
    rng, unproven = random.Random(1), 0
    for seed in seeds(8):
        target = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
        given = {
            "node_cost": {v: rng.uniform(-1, 1) if seed % 2 else rng.randrange(99) for v in target}
        }
        given |= {"node_factor": {u: rng.randint(1, 3) for u in range(18)}, "method": "search"}
        least = relbdd.cheapest("path:18", target, **given)
        assert least.optimal and least.lower_bound == least.cost
        with monkeypatch.context() as patch:
            patch.setattr(BranchAndBound, "run", stopped)
            for work in (1, 1e6, 1e7):  # noqa: B007
                found = relbdd.cheapest("path:18", target, **given)
                assert found.lower_bound <= least.cost <= found.cost
                assert found.optimal == (found.lower_bound == found.cost)
                unproven += not found.optimal
    assert unproven


def test_at_the_time_limit_the_best_so_far_comes_back():
    target, rng = nx.gnp_random_graph(300, 0.3, seed=1), random.Random(1)
    costs = {edge: rng.random() for edge in target.edges}
    found = relbdd.cheapest("grid:5x5", target, edge_cost=costs, timeout=1)
    assert not found.optimal and 0 < found.lower_bound < found.cost
    assert found.mapping in relbdd.solutions("grid:5x5", target)
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.solutions("grid:5x5", target, timeout=0.2).best(edge_cost=costs)
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.cheapest("grid:5x5", target, edge_cost=costs, timeout=0)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        relbdd.cheapest("grid:5x5", target, edge_cost=costs, max_memory=3 * 2**20)


def test_no_mapping():
    assert relbdd.cheapest("cycle:3", "grid:5x5") is None
    assert (
        relbdd.cheapest("a-b", "path:2", node_cost={0: math.inf}, node_factor={"a": 0, "b": 0})
        is None
    )
    assert relbdd.cheapest(nx.Graph(), "path:2").mapping == {}


def test_factors_by_name():
    circuit = nx.Graph([("a", "b", {"gates": 3}), ("b", "c")])
    circuit.nodes["c"]["reads"] = 0.5
    device = nx.Graph([(0, 1, {"cost": 10}), (1, 2, {"cost": 1})])
    found = relbdd.cheapest(circuit, device, {0: 4, 2: 8}, "cost", "reads", "gates")
    assert (found.cost, found.mapping) == (3 * 1 + 10 + 8 + 0.5 * 4, {"a": 2, "b": 1, "c": 0})
    for bad in (
        {"edge_factor": "gate"},
        {"edge_factor": {("a", "c"): 1}},
        {"node_factor": {"a": math.inf}},
    ):
        with pytest.raises(relbdd.InputError):
            relbdd.cheapest(circuit, device, edge_cost="cost", **bad)
    with pytest.raises(relbdd.InputError, match="bits"):
        relbdd.cheapest("a-b", "path:3", {0: 10**2000, 1: 1})


@pytest.mark.parametrize(
    "pattern", ["clique:4", "star:4", "a-x,a-y,a-z,b-x,b-y,b-z", "a-b-c-a,a-d,b-d,c-e"]
)
def test_twins_of_the_pattern_equal_a_listing(pattern):
    for seed in seeds(12):
        rng, target = random.Random(seed), nx.gnp_random_graph(10, 0.65, seed)
        nodes = {v: rng.randrange(9) for v in target}
        edges = {edge: rng.randrange(9) * (seed % 2) for edge in target.edges}
        ways = relbdd.solutions(pattern, target, induced=seed % 3 == 0, method="bounding")
        costs = sorted(
            sum(map(nodes.get, m.values()))
            + sum(edges[min(m[u], m[w]), max(m[u], m[w])] for u, w in ways.pattern.edges)
            for m in ways
        )
        for k in (1, 60):
            assert [cost for cost, _ in ways.best(k, nodes, edges)] == costs[:k], seed
