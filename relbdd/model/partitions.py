"""The ways to merge pattern vertices, with their coefficients in inclusion and exclusion.

A graph of *collisions* joins the vertices that may be merged. Each block of a partition is a clique
of it. A block of k vertices contributes the factor (-1)^(k-1) (k-1)!, as in the Möbius function of
the partition lattice.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod
from typing import NamedTuple, TypeAlias

from relbdd.graphs.adjacency import Adjacency, connected_parts
from relbdd.runtime import budget

Pair: TypeAlias = tuple[int, int]


class Partition(NamedTuple):
    coefficient: int
    places: tuple[
        int, ...
    ]  # The block of each vertex. Blocks are in the order of their first ones.


def partitions(size: int, collisions: Sequence[Pair]) -> Iterator[Partition]:
    """The first merges nothing."""
    partners = [0] * size
    for u, w in collisions:
        partners[u] |= 1 << w
        partners[w] |= 1 << u
    pending: list[tuple[int, tuple[int, ...], tuple[int, ...]]] = [(1, (), ())]
    while pending:
        budget.poll()
        coefficient, places, blocks = pending.pop()
        for u in range(len(places), size):
            for k, block in enumerate(blocks) if partners[u] else ():
                if not block & ~partners[u]:
                    joined = (*blocks[:k], block | 1 << u, *blocks[k + 1 :])
                    pending.append((-coefficient * block.bit_count(), (*places, k), joined))
            places, blocks = (*places, len(blocks)), (*blocks, 1 << u)
        yield Partition(coefficient, places)


def partition_count(size: int, collisions: Sequence[Pair], most: int) -> int:
    """How many partitions there are; or some number above `most`, if there are more."""
    if len(collisions) >= most:
        return len(collisions) + 1
    entries = [(u, w, 0) for pair in collisions for u, w in (pair, pair[::-1])]
    counts = [1]
    for part in connected_parts(Adjacency.from_entries(size, entries)):
        if len(part) > 1 and prod(counts) <= most:
            place = {u: i for i, u in enumerate(part)}
            own = [(place[u], place[w]) for u, w in collisions if u in place]
            counts.append(sum(1 for _ in islice(partitions(len(part), own), most + 1)))
    return prod(counts)
