"""The cliques of every size, against NetworkX's listing and closed forms."""

import json
import math
import random
from collections import Counter
from functools import reduce
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.cli import main
from relbdd.counting.pivoting import count_cliques
from relbdd.graphs.graph import inside


def listed_cliques(graph):
    sizes = Counter(map(len, nx.enumerate_all_cliques(nx.Graph(graph))))
    return [1, *(sizes[size] for size in range(1, len(sizes) + 1))]


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_directions_loops_and_repeats_are_ignored(kind):
    for size in range(18):
        rng, graph = random.Random(size), nx.empty_graph(size, kind)
        for _ in range(int(rng.choice([0.1, 0.4, 0.9]) * size**2)):
            graph.add_edge(rng.randrange(size), rng.randrange(size))
        counts = relbdd.clique_counts(graph)
        assert counts == listed_cliques(graph)
        assert {type(count) for count in counts} == {int}


@pytest.mark.parametrize("side", [70, 140])
def test_neighbourhoods_of_several_words(side):
    graph = nx.complete_bipartite_graph(side, side)
    graph.add_edges_from(nx.gnm_random_graph(2 * side, side // 2, seed=side).edges)
    expected = listed_cliques(graph)
    assert [relbdd.clique_counts(graph, threads=threads) for threads in (1, 3)] == [expected] * 2


def test_counts_of_any_size_are_exact():
    """A clique of a complete graph without one edge does not have both ends of that edge."""
    graph = relbdd.Graph(list(combinations(range(200), 2))[1:])
    with_both = [0, 0, *(math.comb(198, k) for k in range(198))]
    assert relbdd.clique_counts(graph) == [math.comb(200, k) - with_both[k] for k in range(200)]


@pytest.mark.parametrize("parts", [5, 10, 20])
def test_the_counts_of_a_join_are_a_product(parts):
    """A clique takes any clique of each part, where all the edges between parts are there."""
    pieces = [nx.gnp_random_graph(11, 0.6, seed=seed) for seed in range(parts)]
    graph = nx.complement(nx.disjoint_union_all(map(nx.complement, pieces)))
    expected = reduce(np.convolve, (np.array(listed_cliques(piece), object) for piece in pieces))
    assert relbdd.clique_counts(graph) == expected.tolist()


@pytest.mark.parametrize("seed", range(4))
def test_each_size_agrees_with_count_in_a_dense_graph(seed):
    target = relbdd.to_graph(nx.gnp_random_graph(40, 0.75 + 0.05 * seed, seed=seed))
    counts = [*relbdd.clique_counts(target), 0]
    for size in range(3, len(counts)):
        assert counts[size] == count_cliques(inside(target).neighbours, size)


def test_a_long_component_of_missing_edges():
    """Node 0 has just 5 neighbours in a clique of 140, and 200 more nodes are joined to those."""
    graph = nx.complement(nx.star_graph(140))
    graph.add_edges_from((0, v) for v in range(1, 6))
    graph = nx.complement(nx.disjoint_union(nx.complement(graph), nx.complete_graph(200)))
    star = [math.comb(140, k) + (k and math.comb(5, k - 1)) for k in range(141)]
    assert relbdd.clique_counts(graph) == np.convolve(np.array(star, object), [1, 200]).tolist()


def test_limits_hold():
    target = relbdd.to_graph(nx.gnp_random_graph(300, 0.9, seed=0))
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.clique_counts(target, timeout=0.02)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        relbdd.clique_counts(target, max_memory=30_000)


def test_the_command_prints_a_row_for_each_size(capsys):
    line = ["census", "a>b>c>a,c>d", "--cliques"]
    assert main(line) == 0
    assert capsys.readouterr().out.split() == ["size,cliques", "0,1", "1,4", "2,4", "3,1"]
    assert main([*line, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[-1] == {"size": 3, "cliques": 1}
    for flags in (["--size", "4"], ["--orbits"], ["--names"], ["--shuffles", "5"]):
        assert main([*line, *flags]) == 2
