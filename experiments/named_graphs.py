"""The generated graphs of the suites. A graph's name says what it is, and is its seed."""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from itertools import product

import networkx as nx

from experiments import designs
from experiments.problems import piece, renumbered

_SMALL = {
    "triangle": "01 12 20",
    "paw": "01 12 20 23",
    "diamond": "01 12 23 30 02",
    "chair": "01 12 23 24",
    "bull": "01 12 20 13 24",
    "bowtie": "01 12 20 23 34 42",
    "house": "01 12 23 30 24 34",
    "net": "01 12 20 03 14 25",
    "barbell": "01 12 20 23 34 45 53",
    "domino": "01 12 34 45 03 14 25",
    "prism": "01 12 20 34 45 53 03 14 25",
}
_PLAIN: dict[str, Callable[..., nx.Graph]] = {
    "path#": nx.path_graph,
    "cycle#": nx.cycle_graph,
    "clique#": nx.complete_graph,
    "complete#": nx.complete_graph,
    "wheel#": nx.wheel_graph,
    "star#": lambda size: nx.star_graph(size - 1),
    "k#_#": nx.complete_bipartite_graph,
    "edges#": lambda count: nx.disjoint_union_all([nx.path_graph(2)] * count),
    "triangle_and_#_isolated": lambda count: nx.compose(
        nx.empty_graph(count + 3), nx.cycle_graph(3)
    ),
    "petersen": nx.petersen_graph,
    "karate": lambda: nx.Graph(nx.karate_club_graph().edges),
    "grid#x#": nx.grid_2d_graph,
    "grid#x#x#": lambda *sides: nx.grid_graph(sides),
    "torus#x#": lambda *sides: nx.grid_2d_graph(*sides, periodic=True),
    "king#x#": lambda *sides: nx.strong_product(*map(nx.path_graph, sides)),
    "triangles#x#": nx.triangular_lattice_graph,
    "hexagons#x#": nx.hexagonal_lattice_graph,
    "hypercube#": nx.hypercube_graph,
    "binary#": lambda size: nx.full_rary_tree(2, size),
    "ternary#": lambda size: nx.full_rary_tree(3, size),
    "hadamard#": designs.hadamard_graph,
    "hall#": designs.hall_plane,
}


def heavy_hex_127() -> nx.Graph:
    """The couplings of IBM's Eagle processors, with IBM's numbers: rows, and bridges between."""
    graph = nx.Graph()
    for row in range(7):
        nx.add_path(graph, [(2 * row, x) for x in range(row == 6, 15 - (row == 0))])
        for x in range(2 * (row % 2), 15, 4) if row < 6 else ():
            nx.add_path(graph, [(2 * row + step, x) for step in range(3)])
    return graph


def _hamiltonian_cubic(rng: random.Random, size: int) -> nx.Graph:
    while True:
        graph, ends = nx.cycle_graph(size), rng.sample(range(size), size)
        graph.add_edges_from(zip(ends[::2], ends[1::2], strict=True))
        if 2 * graph.size() == 3 * size:
            return renumbered(graph, rng)


def _hamiltonian_sparse(rng: random.Random, size: int) -> nx.Graph:
    chords = nx.gnm_random_graph(size, 3 * size // 2, rng)
    return renumbered(nx.compose(nx.cycle_graph(size), chords), rng)


def _geometric(rng: random.Random, size: int) -> nx.Graph:
    """It has a cut vertex, and so no Hamiltonian cycle, but no leaf to give that away."""
    while True:
        graph = nx.random_geometric_graph(size, 2 / size**0.5, seed=rng)
        is_plausible = nx.is_connected(graph) and min(d for _, d in graph.degree) > 1
        if is_plausible and not nx.is_biconnected(graph):
            return graph


def _cai_furer_immerman(rng: random.Random, size: int, twists: int) -> nx.Graph:
    """Over one cubic graph for each size. Two are isomorphic if their twists have one parity."""
    base, graph = _hamiltonian_cubic(random.Random(size), size // 10), nx.Graph()
    for v, bits in product(base, [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)]):
        graph.add_edges_from(((v, bits), (v, w, bit)) for w, bit in zip(base[v], bits, strict=True))
    for (number, (v, w)), bit in product(enumerate(base.edges), (0, 1)):
        graph.add_edge((v, w, bit), (w, v, bit ^ (number < twists)))
    return renumbered(graph, rng)


_SEEDED: dict[str, Callable[..., nx.Graph]] = {
    "random#": lambda rng, size: nx.gnp_random_graph(size, 0.25, rng),
    "dense#": lambda rng, size: nx.gnp_random_graph(size, 0.5, rng),
    "smallworld#": lambda rng, size: nx.connected_watts_strogatz_graph(size, 4, 0.1, seed=rng),
    "cubic#": _hamiltonian_cubic,
    "sparse#": _hamiltonian_sparse,
    "geometric#": _geometric,
    "cfi#-twist#": _cai_furer_immerman,
    "latin#": designs.latin_square_graph,
    "steiner#": designs.steiner_block_graph,
}
# The graphs for common subgraphs, whose names end in a serial number and a side: `tree-1a`.
_PAIRED: dict[str, Callable[[random.Random], nx.Graph]] = {
    "random01": lambda rng: nx.gnp_random_graph(30, 0.1, rng),
    "random02": lambda rng: nx.gnp_random_graph(28, 0.2, rng),
    "random05": lambda rng: nx.gnp_random_graph(27, 0.5, rng),
    "valence3": lambda rng: nx.random_regular_graph(3, 26, rng),
    "valence9": lambda rng: nx.random_regular_graph(9, 26, rng),
    "tree": lambda rng: nx.random_labeled_tree(26, seed=rng),
    "smalltree": lambda rng: nx.random_labeled_tree(36, seed=rng),
    "mesh": lambda rng: piece(rng, nx.grid_2d_graph(8, 8), 28),
    "bipartite": lambda rng: nx.bipartite.gnmk_random_graph(8, 9, 32, rng),
}


def named_graph(name: str) -> nx.Graph:
    """On the vertices 0 to n - 1. `NAME_xK` is K disjoint copies."""
    return nx.convert_node_labels_to_integers(_graph(name), ordering="sorted")


def _graph(name: str) -> nx.Graph:
    rng = random.Random(name)
    shape, numbers = re.sub(r"\d+", "#", name), map(int, re.findall(r"\d+", name))
    if match := re.fullmatch(r"(.+)_x(\d+)", name):
        return nx.disjoint_union_all([named_graph(match[1])] * int(match[2]))
    if match := re.fullmatch(r"(.+)-\d[ab]", name):
        return _PAIRED[match[1]](rng)
    if name.endswith("-shuffled"):
        return renumbered(named_graph(name.removesuffix("-shuffled")), rng)
    if name == "heavyhex127":
        return heavy_hex_127()
    if name in _SMALL:
        return nx.Graph(map(tuple, _SMALL[name].split()))
    return _PLAIN[shape](*numbers) if shape in _PLAIN else _SEEDED[shape](rng, *numbers)


def circuit(name: str) -> nx.Graph:
    """Parts joined by `+`. `idleN` is N lone qubits, and `gates` gives each edge 1 to 10 gates."""
    rng, parts = random.Random(name), []
    for part in name.removesuffix("+gates").split("+"):
        if part.startswith("idle"):
            parts.append(nx.empty_graph(int(part.removeprefix("idle"))))
        elif part.startswith("tree"):
            host = piece(rng, named_graph("heavyhex127"), int(part.removeprefix("tree")))
            parts.append(nx.bfs_tree(host, 0).to_undirected())
        else:
            parts.append(named_graph(part))
    graph = nx.disjoint_union_all(parts)
    for data in graph.edges.values() if name.endswith("+gates") else ():
        data["gates"] = rng.randint(1, 10)
    return graph
