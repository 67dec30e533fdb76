"""Graphs of a few numbered vertices as integers, and their classes up to isomorphism.

A *code* has a digit for each two vertices u < w. It is one bit, or in a digraph two: the low one
for the arc from u to w, and the high one for the arc back. The digits of the last vertex come
lowest, in order of u, so that motifs/listing.cpp adds a vertex with one shift.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.counting.motifs import bits, components
from relbdd.runtime import budget

Edge: TypeAlias = tuple[int, int]


class Coding:
    """The codes of the graphs, or digraphs, of one size."""

    def __init__(self, size: int, directed: bool) -> None:
        self.size, self.directed, self.digit_bits = size, directed, 1 + directed
        pairs = [(u, w) for w in reversed(range(size)) for u in range(w)]
        self.edges = [edge for u, w in pairs for edge in [(u, w), (w, u)][: self.digit_bits]]
        self.bit_of = {edge: 1 << place for place, edge in enumerate(self.edges)}
        self.bit_of = {(w, u): bit for (u, w), bit in self.bit_of.items()} | self.bit_of
        self.orders = np.array(list(permutations(range(size))))
        self._moved = self.under_each_order(self.bit_of)

    def under_each_order(self, values: dict[Edge, int]) -> NDArray[np.int64]:
        """For each bit and order, the value of its edge once u is renumbered as `order[u]`."""
        matrix = np.array(
            [[values.get((u, w), 0) for w in range(self.size)] for u in range(self.size)], np.int64
        )
        tails, heads = np.array(self.edges).T
        moved: NDArray[np.int64] = matrix[self.orders.T[tails], self.orders.T[heads]]
        return moved

    def code_of(self, edges: Iterable[Edge]) -> int:
        return sum({self.bit_of[edge] for edge in edges})

    def edges_of(self, code: int) -> list[Edge]:
        return sorted(self.edges[place] for place in bits(code))

    def renumbered(self, code: int) -> NDArray[np.int64]:
        """The graph's code under each of `orders`."""
        codes: NDArray[np.int64] = self._moved[bits(code)].sum(axis=0)
        return codes

    def is_connected(self, code: int) -> bool:
        neighbours = [0] * self.size
        for u, w in map(self.edges.__getitem__, bits(code)):
            neighbours[u] |= 1 << w
            neighbours[w] |= 1 << u
        return len(components(neighbours, (1 << self.size) - 1)) == 1


@cache
def coding_of(size: int, directed: bool) -> Coding:
    return Coding(size, directed)


class Shapes(NamedTuple):
    """The connected graphs of one size, one of each class, in the order of a census."""

    codes: list[int]
    symmetries: list[int]  # The number of automorphisms.
    number_of: NDArray[np.int16]  # For every code, its shape; -1 if it is not connected.


@cache
def shapes_of(size: int, directed: bool) -> Shapes:
    """Each is numbered to have the least sorted list of edges. Short lists come first."""
    coding = coding_of(size, directed)
    # Of two equally long lists, the lesser has the greater sum of these.
    worth = {edge: 1 << rank for rank, edge in enumerate(sorted(coding.edges, reverse=True))}
    earliness = coding.under_each_order({(w, u): x for (u, w), x in worth.items()} | worth)
    is_seen = bytearray(1 << len(coding.edges))
    found, code = [], 0
    while (code := is_seen.find(0, code)) >= 0:
        budget.poll()
        alike = coding.renumbered(code)
        np.frombuffer(is_seen, np.uint8)[alike] = 1
        if coding.is_connected(code):
            sums = earliness[bits(code)].sum(axis=0)
            first = sums.argmax()
            found.append((code.bit_count(), -int(sums[first]), int(alike[first]), alike))
    found.sort(key=lambda each: each[:2])
    number_of = np.full(len(is_seen), -1, np.int16)
    for number, (*_, alike) in enumerate(found):
        number_of[alike] = number
    return Shapes(
        [code for _, _, code, _ in found],
        [int(np.count_nonzero(alike == code)) for _, _, code, alike in found],
        number_of,
    )


def sums_of_choices(choices: Iterable[Sequence[int]]) -> NDArray[np.int64]:
    """Every sum of one number from each of the sequences."""
    sums = np.zeros(1, np.int64)
    for own in choices:
        sums = np.add.outer(own, sums).ravel()
    return sums


def all_copies(size: int, directed: bool, induced: Sequence[int]) -> list[int]:
    """From the induced copies of each shape: every copy spans exactly one of those."""
    shapes = shapes_of(size, directed)
    copies = np.zeros(len(induced), object)
    for code, count in zip(shapes.codes, induced, strict=True):
        if count:
            used, times = _spanning_subgraphs(shapes, code)
            copies[used] += times * count
    return list(copies)


def induced_among(size: int, directed: bool, copies: Sequence[int]) -> list[int]:
    """The inverse of `all_copies`. It takes away what lies within denser shapes, densest first."""
    shapes = shapes_of(size, directed)
    left, induced = np.array(copies, object), [0] * len(copies)
    for number in reversed(range(len(copies))):
        induced[number] = left[number]
        used, times = _spanning_subgraphs(shapes, shapes.codes[number])
        left[used] -= times * induced[number]
    return induced


def _spanning_subgraphs(shapes: Shapes, code: int) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
    """The shapes that some of a graph's edges form, and in how many ways they form each."""
    budget.poll()
    within = shapes.number_of[sums_of_choices((0, 1 << place) for place in bits(code))]
    times = np.bincount(within[within >= 0])
    used = np.flatnonzero(times)
    return used, times[used].astype(object)
