"""Neighbour lists and bit sets: the two array layouts that the native code reads."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.runtime import budget

Vertices: TypeAlias = NDArray[np.int32]
BitSets: TypeAlias = NDArray[np.uint64]


class Adjacency(NamedTuple):
    """Sorted neighbour lists: those of vertex v are `heads[offsets[v]:offsets[v + 1]]`."""

    offsets: NDArray[np.int64]
    heads: Vertices
    tags: NDArray[np.int32] | None = None  # A number per entry of `heads`; None if all are 0.

    @staticmethod
    def from_entries(size: int, entries: Iterable[tuple[int, int, int]]) -> Adjacency:
        """From (tail, head, tag) triples."""
        tails, heads, tags = np.array(sorted(entries), dtype=np.int32).reshape(-1, 3).T.copy()
        return Adjacency(np.searchsorted(tails, np.arange(size + 1)).astype(np.int64), heads, tags)

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def degrees(self) -> NDArray[np.int64]:
        return self.offsets[1:] - self.offsets[:-1]

    def tails(self) -> Vertices:
        """The vertex whose list holds each entry of `heads`."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.degrees())

    def all_tags(self) -> NDArray[np.int32]:
        return np.zeros(len(self.heads), np.int32) if self.tags is None else self.tags

    def dicts(self) -> list[dict[int, int]]:
        """For each vertex, its neighbours and their tags."""
        offsets = self.offsets.tolist()
        entries = list(zip(self.heads.tolist(), self.all_tags().tolist(), strict=True))
        return [dict(entries[offsets[v] : offsets[v + 1]]) for v in range(self.size)]

    def entry(self, tail: int, head: int) -> int | None:
        """Where `head` stands in `heads` as a neighbour of `tail`, or None if it is none."""
        start, stop = self.offsets[tail : tail + 2]
        entry = int(start + np.searchsorted(self.heads[start:stop], head))
        return None if entry == stop or self.heads[entry] != head else entry

    def tag(self, tail: int, head: int) -> int | None:
        """The tag of an entry, or None if there is no such entry."""
        if (entry := self.entry(tail, head)) is None:
            return None
        return 0 if self.tags is None else int(self.tags[entry])

    def among(self, kept: Vertices) -> Adjacency:
        """What a symmetric graph has among `kept`, where `kept[i]` becomes vertex i."""
        return Adjacency(*_native.subgraph(budget.native(), self, kept))


def neighbour_lists(size: int, ends: Vertices) -> tuple[Adjacency, Vertices]:
    """The lists of these edges without directions, repeats or loops; and who has a loop."""
    lists, loops = _native.neighbour_lists(budget.native(), size, ends)
    return Adjacency(*lists), loops


def pack(members: NDArray[np.bool_]) -> BitSets:
    """Rows of flags as bit sets."""
    size = members.shape[-1]
    packed = np.zeros((*members.shape[:-1], (size + 63) // 64 * 8), np.uint8)
    packed[..., : (size + 7) // 8] = np.packbits(members, axis=-1, bitorder="little")
    return packed.view(np.uint64)


def unpack(sets: BitSets, size: int) -> NDArray[np.bool_]:
    return np.unpackbits(sets.view(np.uint8), axis=-1, count=size, bitorder="little").view(bool)


def flags_of(sets: BitSets, vertices: Vertices) -> NDArray[np.bool_]:
    """The columns of `unpack` for these vertices, without making the others."""
    flags = sets.view(np.uint8).take(vertices >> 3, axis=-1)
    flags >>= (vertices & 7).astype(np.uint8)
    flags &= 1
    return flags.view(bool)


def bit_set(vertices: ArrayLike, size: int) -> BitSets:
    members = np.zeros(size, bool)
    members[np.asarray(vertices, dtype=np.intp)] = True
    return pack(members)


def members(row: BitSets) -> Vertices:
    return unpack(row, 64 * len(row)).nonzero()[0].astype(np.int32)


def sizes(sets: BitSets) -> list[int]:
    return _native.set_sizes(np.ascontiguousarray(sets), len(sets))


def connected_parts(graph: Adjacency, start: int = 0) -> list[list[int]]:
    """The components, each in breadth-first order."""
    offsets, heads = graph.offsets.tolist(), graph.heads.tolist()
    degree = graph.degrees().tolist().__getitem__
    seen, parts = set(), []
    for first in [start, *range(graph.size)] if graph.size else []:
        if first not in seen:
            seen.add(first)
            parts.append(part := [first])
            for u in part:
                fresh = [w for w in heads[offsets[u] : offsets[u + 1]] if w not in seen]
                fresh.sort(key=degree)
                seen.update(fresh)
                part += fresh
    return parts


def centre(graph: Adjacency) -> int:
    """The middle of a longest shortest path in the first component; near it, if that has cycles."""
    far, lists = connected_parts(graph)[0][-1], graph.dicts()
    reached = connected_parts(graph, far)[0]
    place = {u: step for step, u in enumerate(reached)}
    path = [reached[-1]]
    while path[-1] != far:
        path.append(min(lists[path[-1]], key=place.__getitem__))
    return path[len(path) // 2]


def most_linked_first(
    links: Sequence[Iterable[int]], preference: Callable[[int, int, int], tuple[float, ...]]
) -> list[int]:
    """An order in which each vertex has as many links as possible to those before it.

    Ties go to the least `preference(vertex, those links, vertices placed when it got the last)`.
    """
    linked = dict.fromkeys(range(len(links)), 0)
    queue = [(0, preference(u, 0, 0), u) for u in linked]
    heapify(queue)
    order = []
    while queue:
        u = heappop(queue)[-1]
        if linked.pop(u, None) is not None:
            order.append(u)
            for w in links[u]:
                if w in linked:
                    linked[w] += 1
                    heappush(queue, (-linked[w], preference(w, linked[w], len(order)), w))
    return order
