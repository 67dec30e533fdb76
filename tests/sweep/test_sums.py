"""Counts, marginals and samples by the sweep."""

import math
import random
from functools import partial

import networkx as nx
import pytest

import relbdd
from tests.oracle import Case, brute_force, expected_answers, least_per_copy, random_case, seeds
from tests.queries.test_tallies_and_samples import assert_uniform, check
from tests.sweep.cases import chain_case


def swept(case, **more):
    return partial(
        relbdd.solutions, case.pattern, case.target, method="sweep", **case.options | more
    )


def shuffled(graph, seed=0):
    other = nx.Graph()
    other.add_nodes_from(random.Random(seed).sample(list(graph), len(graph)))
    other.add_edges_from(graph.edges)
    return other


def disjoint(*parts):
    return nx.disjoint_union_all(parts)


def test_paths_cycles_and_pieces_equal_brute_force(any_chains):
    for seed in seeds(150):
        case = chain_case(seed, 7)
        check(swept(case), case, brute_force(case))


def test_any_problem_equals_brute_force():
    for seed in seeds(150):
        case = random_case(seed, 5, 6, injective=True)
        check(swept(case), case, brute_force(case))


def test_copies_edits_and_narrower_sets():
    for seed in seeds(30):
        case = chain_case(seed, 6)
        mappings = brute_force(case)
        rows = set(least_per_copy(case, mappings))
        least = [m for m in mappings if case.rows([m])[0] in rows]
        copies = swept(case, distinct=True)
        assert (copies().node_counts(), copies().edge_counts()) == expected_answers(case, least)[1:]
        check(partial(swept(case)().using, 0), case, [m for m in mappings if 0 in m.values()])
        if len(case.pattern) < 5:
            near = list(relbdd.compile(case.pattern, case.target, **case.options, max_edits=1))
            check(swept(case, max_edits=1), case, near)


def test_sums_over_a_path_are_not_taken_for_its_marginals():
    paths = relbdd.solutions("path:4", "grid:3x3", method="sweep")
    assert sum(paths.node_counts().values()) == 4 * paths.count()
    assert paths.marginals() == relbdd.compile("path:4", "grid:3x3").marginals()


def test_a_loop_on_one_vertex_of_a_path():
    pattern, target = nx.path_graph(4), nx.cycle_graph(5)
    pattern.add_edge(1, 1)
    target.add_edges_from((v, v) for v in range(5))
    case = Case(pattern, target, {})
    check(swept(case), case, brute_force(case))


@pytest.mark.parametrize(
    ("edges", "options"),
    [
        ("a-b,b-c,c-d", {}),
        ("a-b,b-c,c-d,d-a,e", {}),
        ("a-b,b-c,c-d", {"domains": {"a": [0, 1, 7]}}),
        ("a-b,c-d", {}),
        ("a-b,b-c,d-e", {}),
        ("a-b,b-c,d", {"induced": True}),
    ],
)
def test_samples_are_uniform(any_chains, edges, options):
    target = nx.wheel_graph(5)
    target.add_edges_from([(4, 5), (5, 6), (6, 2), (2, 7)])
    case = Case(relbdd.to_graph(edges).to_networkx(), target, options)
    mappings = brute_force(case)
    assert_uniform(swept(case)().sample(15 * len(mappings), seed=1), case, mappings)


def test_past_64_bits():
    """Matchings of a cycle, which its symmetry spreads evenly."""
    size, edges = 300, 70
    matchings = size * math.comb(size - edges, edges) // (size - edges)
    total = matchings * 2**edges * math.factorial(edges)
    found = relbdd.solutions(disjoint(*[nx.path_graph(2)] * edges), nx.cycle_graph(size))
    assert matchings > 2**128 and found.count() == total
    assert found.marginals()[5] == dict.fromkeys(range(size), total // size)
    assert set(found.edge_counts().values()) == {total * edges // size}
    samples = found.sample(300)
    assert all(len(set(m.values())) == 2 * edges for m in samples)
    used = sum(0 in m.values() for m in samples)
    assert abs(used - 2 * edges) < 45  # Five standard deviations.
    assert found.explain().startswith("method: sweep")


def test_a_chain_past_64_bits():
    """A path from end to end of a string of squares passes each on one of two sides."""
    squares = 70
    target = nx.Graph()
    for i in range(squares):
        nx.add_cycle(target, [3 * i, 3 * i + 1, 3 * i + 3, 3 * i + 2])
    ends = {0: [0], 2 * squares: [3 * squares]}
    paths = relbdd.solutions(f"path:{2 * squares + 1}", target, domains=ends, method="sweep")
    assert paths.count() == 2**squares
    assert relbdd.solutions(f"path:{2 * squares + 1}", target, domains=ends).count() == 2**squares


@pytest.mark.parametrize("seed", range(3))
def test_hamiltonian_cycles_of_a_chessboard_in_any_numbering(seed):
    cycles = 4_638_576  # OEIS A003763
    board = shuffled(nx.grid_2d_graph(8, 8), seed)
    found = relbdd.solutions("cycle:64", board, distinct=True, timeout=60)
    assert found.count() == cycles and found.explain().startswith("method: sweep")
    assert found.node_counts() == dict.fromkeys(board, cycles)


def test_long_paths_beside_pieces_equal_the_search():
    target = shuffled(nx.hexagonal_lattice_graph(2, 3))
    for others in ([nx.path_graph(2)] * 2, [nx.cycle_graph(6)], [nx.empty_graph(3)]):
        pattern = disjoint(nx.path_graph(13), *others)
        assert relbdd.count(pattern, target, method="sweep") == relbdd.count(
            pattern, target, method="cached"
        )


def test_samples_do_not_depend_on_threads():
    one, four = (relbdd.solutions("path:30", "grid:6x6", threads=n).sample(20) for n in (1, 4))
    assert one == four


def test_a_wide_target_is_left_to_others():
    plan = relbdd.solutions("path:12", "hypercube:8").explain()
    assert "not sweep, because the target is not narrow" in plan


def test_packing_takes_a_short_path_in_a_wide_target():
    target = nx.random_regular_graph(6, 600, seed=1)
    assert relbdd.count("path:3", target, method="packing") == 600 * 6 * 5


def test_limits():
    hard = partial(relbdd.count, "path:200", "grid:18x18", method="sweep")
    with pytest.raises(relbdd.TimeLimitExceeded):
        hard(timeout=0.05)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        hard(max_memory=20_000_000)
    with pytest.raises(relbdd.InputError, match="injective"):
        hard(injective=False)


@pytest.mark.parametrize("seed", range(4))
def test_a_path_beside_a_piece_in_a_target_whose_slots_are_reused(seed):
    """Few pieces can lie near a node, so a node's bit is handed on before its byte is."""
    rng, target = random.Random(seed), shuffled(nx.hexagonal_lattice_graph(3, 12), seed)
    pattern = disjoint(nx.path_graph(13), nx.path_graph(4))
    options = {"domains": {13: rng.sample(list(target), 6)}}
    swept, searched = (
        relbdd.solutions(pattern, target, method=m, **options) for m in ("sweep", "cached")
    )
    assert swept.count() == searched.count()
    assert swept.node_counts() == searched.node_counts()


@pytest.mark.parametrize("kind", ["plain", "directed", "with a piece"])
def test_the_marginals_of_each_node_of_a_long_path_equal_the_search(kind):
    pattern, target = nx.path_graph(14), shuffled(nx.hexagonal_lattice_graph(2, 9))
    if kind == "directed":
        pattern, target = nx.path_graph(14, nx.DiGraph), nx.DiGraph(target)
        target.remove_edges_from(random.Random(0).sample(list(target.edges), 25))
    if kind == "with a piece":
        pattern = disjoint(pattern, nx.path_graph(2))
    swept, searched = (relbdd.solutions(pattern, target, method=m) for m in ("sweep", "search"))
    assert swept.marginals() == searched.marginals()
    assert "rewrite" not in swept.explain("marginals")


def test_the_marginals_of_a_path_past_64_bits():
    """A path that is as long as a string of squares takes one of two sides in each."""
    squares, target = 70, nx.DiGraph()
    for i in range(0, 3 * squares, 3):
        target.add_edges_from([(i, i + 1), (i, i + 2), (i + 1, i + 3), (i + 2, i + 3)])
    pattern = nx.path_graph(2 * squares + 1, nx.DiGraph)
    marginals = relbdd.solutions(pattern, target, method="sweep").marginals()
    assert marginals[60] == {90: 2**squares}
    assert marginals[61] == {91: 2 ** (squares - 1), 92: 2 ** (squares - 1)}
