"""The order that evidence chooses."""

import random

import networkx as nx
import pytest

import relbdd


def shuffled(graph, seed):
    numbers = dict(
        zip(graph, random.Random(seed).sample(range(len(graph)), len(graph)), strict=True)
    )
    result = nx.empty_graph(len(graph))
    result.add_edges_from((numbers[u], numbers[v]) for u, v in graph.edges)
    return result


@pytest.mark.parametrize("seed", range(2))
def test_a_finished_subtree_is_forgotten(seed):
    tree = nx.balanced_tree(2, 5)
    relation = relbdd.compile(shuffled(tree, seed), shuffled(tree, seed + 9), max_memory=2**28)
    assert relation.count() == 2**31 and relation.node_count < 8000


def test_a_shuffled_bushy_tree_gets_codes_that_can_interleave():
    tree = shuffled(nx.balanced_tree(2, 7), 1)
    pattern = nx.disjoint_union_all([nx.path_graph(3)] * 3)
    relation = relbdd.compile(pattern, tree, max_memory=2**28)
    assert relation.count() == relbdd.count(pattern, tree) and relation.node_count < 200_000


@pytest.mark.parametrize(
    ("pattern", "target"),
    [("path:11", "grid:16x16"), ("path:12", nx.hexagonal_lattice_graph(7, 9))],
)
def test_the_choice_is_near_the_best_and_the_same_on_any_threads(pattern, target):
    one, many = (relbdd.compile(pattern, target, threads=threads) for threads in (1, 3))
    assert one.encoding.order == many.encoding.order and one == many
    forced = (relbdd.compile(pattern, target, order=order) for order in ("block", "interleaved"))
    assert one.node_count <= 2 * min(each.node_count for each in forced)


def test_a_hopeless_build_is_warned_of_before_it_starts():
    target = nx.gnp_random_graph(500, 0.3, seed=1)
    with (
        pytest.warns(UserWarning, match="hardly fit.*`solutions`"),
        pytest.raises(relbdd.MemoryLimitExceeded, match="without a BDD"),
    ):
        relbdd.compile("cycle:8", target, max_memory=2**26)
