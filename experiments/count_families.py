"""Families of counting cases for experiments/thresholds.py. Each makes two graphs from a size."""

from __future__ import annotations

import random
from typing import Any

import networkx as nx

from experiments.finding import nearly_fitting, shuffled

Graphs = tuple[Any, Any]


def _with_values(graph: nx.Graph, kinds: int) -> nx.Graph:
    rng = random.Random(0)
    for data in (*graph.nodes.values(), *graph.edges.values()):
        data["kind"] = rng.randrange(kinds)
    return graph


def _network(size: int, edges_per_node: int = 3) -> nx.Graph:
    return nx.powerlaw_cluster_graph(size, edges_per_node, 0.5, 0)


def _labelled_part(target: nx.Graph, size: int, kinds: int) -> Graphs:
    nodes = list(nx.bfs_tree(_with_values(target, kinds), len(target) // 2))[:size]
    return target.subgraph(nodes).copy(), target


def square_in_network(size: int) -> Graphs:
    return "cycle:4", _network(size)


def tailed_square_in_network(size: int) -> Graphs:
    return "a-b-c-d-a,d-e", _network(size)


def path_with_values(size: int) -> Graphs:
    return "a-b-c-d", _with_values(_network(size, 8), 50)


def labelled_part_of_network(size: int) -> Graphs:
    return _labelled_part(_network(size), 12, 12)


def labelled_part_of_cubic_graph(size: int) -> Graphs:
    return _labelled_part(nx.random_regular_graph(3, size, 0), 14, 2)


def part_with_more_labels(kinds: int) -> Graphs:
    return _labelled_part(_network(20_000), 6, kinds)


def typed_part_by_edges(edges: int) -> Graphs:
    return _labelled_part(nx.gnm_random_graph(20_000, edges, 0), 5, 3)


def growing_typed_part(size: int) -> Graphs:
    return _labelled_part(nx.gnm_random_graph(5000, 50_000, 0), size, 3)


def growing_tree_in_network(size: int) -> Graphs:
    return nx.full_rary_tree(2, size), nx.gnm_random_graph(2000, 5000, 0)


def growing_star_in_network(size: int) -> Graphs:
    return nx.star_graph(size - 1), _network(5000)


def growing_cycle_in_lattice(size: int) -> Graphs:
    return f"cycle:{size}", shuffled(nx.triangular_lattice_graph(20, 40), random.Random(0))


def growing_induced_path(size: int) -> Graphs:
    return f"path:{size}", nx.gnm_random_graph(2000, 5000, 0)


def growing_part_of_cubic_graph(size: int) -> Graphs:
    target = nx.random_regular_graph(3, 1000, 0)
    return nearly_fitting(target, size, 0, random.Random(0)), target


def growing_comb_in_itself(size: int) -> Graphs:
    def comb(teeth: int) -> nx.Graph:
        return nx.Graph([*nx.path_graph(teeth).edges, *((v, teeth + v) for v in range(teeth))])

    return comb(size // 2), comb(size // 2 + 20)


def growing_path_in_grid(size: int) -> Graphs:
    return f"path:{size}", "grid:8x8"
