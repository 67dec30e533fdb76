"""Graphs of combinatorial designs, in which colour refinement tells no vertices apart."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Sequence
from itertools import combinations, product

import networkx as nx
import numpy as np

Pair = tuple[int, int]


def _meeting(blocks: Sequence[set[Hashable]]) -> nx.Graph:
    pairs = combinations(range(len(blocks)), 2)
    return nx.Graph((i, j) for i, j in pairs if blocks[i] & blocks[j])


def latin_square_graph(rng: random.Random, order: int) -> nx.Graph:
    """Cells with a row, column or symbol in common. Each row is a random perfect matching."""
    free = [(column, order + symbol) for column, symbol in product(range(order), repeat=2)]
    cells: list[set[Hashable]] = []
    for row in range(order):
        rng.shuffle(free)
        graph = nx.Graph(free)
        symbol = nx.bipartite.hopcroft_karp_matching(graph, range(order))
        cells += [{-1 - row, column, symbol[column]} for column in range(order)]
        free = [(column, other) for column, other in free if symbol[column] != other]
    return _meeting(cells)


def steiner_block_graph(rng: random.Random, order: int) -> nx.Graph:
    """Triples that meet, of a Steiner triple system found by Stinson's hill climbing."""
    third: list[dict[int, int]] = [{} for _ in range(order)]
    while short := [x for x in range(order) if len(third[x]) < order - 1]:
        x = rng.choice(short)
        y, z = rng.sample([v for v in range(order) if v != x and v not in third[x]], 2)
        if (w := third[y].get(z)) is not None:
            del third[w][y], third[w][z], third[y][w], third[z][w]
        for a, b, c in ((x, y, z), (y, z, x), (z, x, y)):
            third[a][b] = third[b][a] = c
    return _meeting([{x, y, z} for x in range(order) for y, z in third[x].items() if x < y < z])


def hadamard_graph(order: int) -> nx.Graph:
    """Signed rows and columns of Paley's matrix, doubled. `order / 2 - 1` is a prime, 3 mod 4."""
    prime = order // 2 - 1
    squares = {x * x % prime for x in range(1, prime)}
    paley = np.ones((prime + 1, prime + 1), int)
    for i, j in product(range(prime), repeat=2):
        paley[i, j] = 1 if (j - i) % prime in squares else -1
    matrix = np.kron([[1, 1], [1, -1]], paley).tolist()
    entries = product(range(order), range(order), (1, -1))
    return nx.Graph(((0, i, sign), (1, j, sign * matrix[i][j])) for i, j, sign in entries)


def _field(size: int) -> tuple[list[list[int]], list[list[int]]]:
    """The tables of sums and products, for 4 or a prime."""
    elements = range(size)
    if size == 4:
        products = [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]
        return [[a ^ b for b in elements] for a in elements], products
    sums = [[(a + b) % size for b in elements] for a in elements]
    return sums, [[a * b % size for b in elements] for a in elements]


def hall_plane(order: int) -> nx.Graph:
    """Points and lines of the Hall plane, whose order is 16 or the square of a prime.

    A slope is a matrix over the field of q elements: a scalar one, or one whose characteristic
    polynomial is a fixed irreducible one.
    """
    field = range(size := math.isqrt(order))
    add, times = _field(size)
    # x^2 = rx + s has no root.
    r, s = next(
        (r, s)
        for r, s in product(field, repeat=2)
        if all(times[x][x] != add[times[r][x]][s] for x in field)
    )
    slopes = [(a, 0, 0, a) for a in field] + [
        (a, b, c, d)
        for a, b, c, d in product(field, repeat=4)
        if add[a][d] == r and add[times[a][d]][s] == times[b][c]
    ]

    def image(slope: tuple[int, ...], x: Pair, shift: Pair) -> tuple[int, ...]:
        rows = zip((slope[:2], slope[2:]), shift, strict=True)
        return tuple(add[add[times[a][x[0]]][times[b][x[1]]]][k] for (a, b), k in rows)

    vectors = list(product(field, repeat=2))
    # A point is (0, x, y), or (1, k) at infinity in direction k.
    lines = [[(1, k) for k in range(order + 1)]]
    lines += [[(1, order), *((0, x, y) for y in vectors)] for x in vectors]
    for (k, slope), shift in product(enumerate(slopes), vectors):
        lines.append([(1, k), *((0, x, image(slope, x, shift)) for x in vectors)])
    return nx.Graph(((2, k), point) for k, line in enumerate(lines) for point in line)
