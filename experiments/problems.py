"""Seeded problems across families of patterns and targets, sizes and numberings."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import networkx as nx

Family = Callable[[random.Random], nx.Graph]


def _heavy_hex(rng: random.Random) -> nx.Graph:
    device = nx.Graph()
    for u, v in nx.hexagonal_lattice_graph(rng.randint(3, 6), rng.randint(3, 6)).edges:
        nx.add_path(device, [u, (u, v), v])
    return device


def _random(rng: random.Random) -> nx.Graph:
    size = rng.randint(40, 400)
    return nx.gnm_random_graph(size, size * rng.randint(2, 8), seed=rng)


TARGETS: dict[str, Family] = {
    "grid": lambda rng: nx.grid_2d_graph(rng.randint(5, 24), rng.randint(8, 40)),
    "triangles": lambda rng: nx.triangular_lattice_graph(rng.randint(5, 12), rng.randint(8, 20)),
    "hexagons": lambda rng: nx.hexagonal_lattice_graph(rng.randint(4, 10), rng.randint(5, 12)),
    "balanced": lambda rng: nx.balanced_tree(*rng.choice([(2, 6), (2, 8), (3, 4), (3, 5), (4, 4)])),
    "tree": lambda rng: nx.random_labeled_tree(rng.randint(100, 2000), seed=rng),
    "random": _random,
    "scale-free": lambda rng: nx.powerlaw_cluster_graph(
        rng.randint(200, 3000), rng.randint(2, 4), 0.4, seed=rng
    ),
    "torus": lambda rng: nx.grid_2d_graph(rng.randint(6, 20), rng.randint(8, 32), periodic=True),
    "cube": lambda rng: nx.grid_graph([rng.randint(3, 8) for _ in range(3)]),
    "hypercube": lambda rng: nx.hypercube_graph(rng.randint(5, 9)),
    "device": _heavy_hex,
}


def piece(rng: random.Random, target: nx.Graph, size: int) -> nx.Graph:
    """A connected part of the target."""
    nodes = [rng.choice(list(target))]
    while len(nodes) < size and (beside := [w for v in nodes for w in target[v] if w not in nodes]):
        nodes.append(rng.choice(beside))
    return nx.convert_node_labels_to_integers(nx.Graph(target.subgraph(nodes)), ordering="default")


PATTERNS: dict[str, Callable[[random.Random, nx.Graph, int], nx.Graph]] = {
    "path": lambda rng, target, size: nx.path_graph(size),
    "cycle": lambda rng, target, size: nx.cycle_graph(size + size % 2),
    "tree": lambda rng, target, size: nx.bfs_tree(piece(rng, target, size), 0).to_undirected(),
    "piece": piece,
    "pieces": lambda rng, target, size: nx.disjoint_union_all(
        [piece(rng, target, 2 + size // 6) for _ in range(2)]
    ),
}


class Problem(NamedTuple):
    name: str
    pattern: nx.Graph
    target: nx.Graph


def renumbered(graph: nx.Graph, rng: random.Random) -> nx.Graph:
    numbers = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    result = nx.empty_graph(len(graph))
    result.add_edges_from((numbers[u], numbers[v]) for u, v in graph.edges)
    return result


def problems(count: int, seed: int) -> Iterator[Problem]:
    """A pattern is as large as keeps its mappings within reach of a search, at a crude guess."""
    for number in range(count):
        rng = random.Random(f"{seed} {number}")
        family, shape = list(TARGETS)[number % len(TARGETS)], rng.choice(list(PATTERNS))
        target = nx.convert_node_labels_to_integers(TARGETS[family](rng))
        degrees = [degree for _, degree in target.degree]
        branching = max(sum(d * (d - 1) for d in degrees) / sum(degrees), 1.5)
        size, mappings = 3, 10 ** rng.uniform(4.5, 8)
        while len(target) * branching**size < mappings:
            size += 1
        pattern = PATTERNS[shape](rng, target, size)
        name = f"{number}: {shape} {len(pattern)} in {family} {len(target)}"
        if rng.random() < 0.5:
            name, pattern, target = (
                f"{name}, shuffled",
                renumbered(pattern, rng),
                renumbered(target, rng),
            )
        yield Problem(name, pattern, target)
