"""Shuffles keep every degree, stay simple, and make all such graphs equally likely."""

from collections import Counter
from itertools import combinations, permutations

import networkx as nx
import pytest

import relbdd
from relbdd.graphs.graph import inside
from relbdd.motifs.censuses import pairs_of
from relbdd.motifs.shuffles import Shuffler
from tests.motifs.test_censuses import untidy_graph


def shuffler_of(graph):
    return Shuffler.of(pairs_of(inside(relbdd.to_graph(graph))), graph.is_directed(), 0)


def as_set(edges, directed):
    return frozenset(edges if directed else (tuple(sorted(edge)) for edge in edges))


def degrees(edges, directed):
    return Counter((v, side * directed) for edge in edges for side, v in enumerate(edge))


@pytest.mark.parametrize("directed", [False, True])
def test_shuffles_keep_the_degrees_and_stay_simple(directed):
    for seed in range(40):
        graph = nx.convert_node_labels_to_integers(untidy_graph(seed, directed, 20))
        before = as_set([(u, w) for u, w in graph.edges() if u != w], directed)
        after = list(map(tuple, shuffler_of(graph).shuffled(seed).ends.tolist()))
        assert degrees(after, directed) == degrees(before, directed)
        assert len(as_set(after, directed)) == len(after)
        assert all(u != w for u, w in after)


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(6),
        nx.Graph([(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (4, 5)]),
        nx.cycle_graph(3, nx.DiGraph),  # No switch reverses it.
        nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)]),
    ],
)
def test_each_graph_with_the_same_degrees_is_equally_likely(graph):
    directed, times = graph.is_directed(), 100
    pairs = (permutations if directed else combinations)(range(len(graph)), 2)
    wanted = degrees(graph.edges, directed)
    alike = {
        frozenset(edges)
        for edges in combinations(pairs, len(graph.edges))
        if degrees(edges, directed) == wanted
    }
    shuffler = shuffler_of(graph)
    seen = Counter(as_set(shuffler.shuffled(s).edges, directed) for s in range(times * len(alike)))
    assert seen.keys() == alike
    chi_squared, freedom = sum((n - times) ** 2 / times for n in seen.values()), len(alike) - 1
    assert chi_squared < freedom + 4 * (2 * freedom) ** 0.5


def test_a_dense_graph_gets_enough_tries_to_move_its_missing_edges():
    sparse = nx.random_regular_graph(2, 60, seed=0)
    dense = nx.complement(sparse)
    after = as_set(shuffler_of(dense).shuffled(1).edges, False)
    assert len(after & as_set(sparse.edges, False)) > 50
