"""How many mappings give some pattern vertices each combination of images, as sparse arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.tally import Amounts, Counts, with_room
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_BATCH = 1 << 16  # Entries of a dict, between two polls.
_CELLS_AT_ONCE = 1 << 22  # Up to so many are held before they are added up.
_BYTES_PER_CELL = 24  # While groups are sorted.
NAMING = "naming the groups", "Group by fewer nodes, or narrow the mappings first"


class Groups(NamedTuple):
    """A row of images for each group, in the vertices of the whole target. No count is 0."""

    rows: Vertices
    counts: Amounts

    @staticmethod
    def none(width: int) -> Groups:
        return Groups(np.zeros((0, width), np.int32), np.zeros(0, np.uint64))

    @staticmethod
    def of_total(total: int) -> Groups:
        """By no vertex at all."""
        counts = np.array([total] * bool(total), object)
        return Groups(np.zeros((len(counts), 0), np.int32), counts)

    @staticmethod
    def of_images(images: Counts) -> Groups:
        return Groups(images.keys.astype(np.int32)[:, None], images.values)

    @staticmethod
    def of_pairs(keys: NDArray[Any], counts: Amounts) -> Groups:
        """The keys are those of `pair_keys`."""
        return Groups(np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32), counts)

    def with_image(self, column: int, image: int) -> Groups:
        """With one more column, in which every group has this image."""
        return Groups(np.insert(self.rows, column, image, axis=1), self.counts)

    def total(self) -> int:
        return int(with_room(self.counts, len(self.counts)).sum())

    def merged(self) -> Groups:
        """In lexicographic order, and with equal rows added up."""
        if not len(self.rows):
            return self
        budget.require(_BYTES_PER_CELL * (self.rows.size + len(self.rows)))
        keys = _sort_keys(self.rows)
        order = np.lexsort(keys[::-1]) if len(keys) > 1 else np.argsort(keys[0], kind="stable")
        is_first = np.zeros(len(order), bool)
        is_first[0] = True
        for key in keys:
            is_first[1:] |= np.diff(key[order]) != 0
        starts = np.flatnonzero(is_first)
        counts = with_room(self.counts[order], int(np.diff(starts, append=len(order)).max()))
        return Groups(self.rows.take(order[starts], axis=0), np.add.reduceat(counts, starts))


def _sort_keys(rows: Vertices) -> list[NDArray[np.int64]]:
    """As few columns as sort like the rows."""
    bits = int(rows.max(initial=1)).bit_length()
    keys = [np.zeros(len(rows), np.int64)]
    for number, column in enumerate(rows.T):
        if number and number % (63 // bits) == 0:
            keys.append(np.zeros(len(rows), np.int64))
        keys[-1] = keys[-1] << bits | column
    return keys


class Grouping:
    """Adds up groups as they come, and holds only a few times as many as there are in the end."""

    def __init__(self, width: int) -> None:
        self._held = [Groups.none(width)]
        self._cells = 0

    def add(self, groups: Groups) -> None:
        self._held.append(groups)
        self._cells += groups.rows.size + len(groups.rows)
        room = budget.native().bytes_left / _BYTES_PER_CELL / 4
        if self._cells > max(min(_CELLS_AT_ONCE, room), self._held[0].rows.size):
            self.result()

    def add_mappings(self, rows: Vertices) -> None:
        self.add(Groups(rows, np.ones(len(rows), np.uint64)))

    def result(self) -> Groups:
        rows, counts = zip(*self._held, strict=True)
        self._held, self._cells = [Groups(np.concatenate(rows), np.concatenate(counts)).merged()], 0
        return self._held[0]


def grouped_vertices(pattern: NumberedGraph, nodes: Iterable[Node]) -> tuple[int, ...]:
    """From the argument of `count_by`."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"count_by takes a list of pattern nodes, such as [{nodes!r}].")
    if isinstance(nodes, set | frozenset):
        raise InputError("count_by takes a list and not a set, since its keys are in that order.")
    vertices = tuple(pattern.vertex(node, "pattern") for node in nodes)
    if len(set(vertices)) < len(vertices):
        twice = next(u for u in vertices if vertices.count(u) > 1)
        raise InputError(f"The node {pattern.nodes[twice]!r} is given twice. Group by it once.")
    return vertices


def named_groups(groups: Groups, theirs: Sequence[Node]) -> dict[tuple[Node, ...], int]:
    """In the order of the target's nodes."""
    budget.stage(*NAMING)
    rows, counts = groups.merged()
    if not rows.shape[1]:
        return dict.fromkeys([()] * len(counts), groups.total())
    is_used = np.zeros(int(rows.max(initial=0)) + 1, bool)
    is_used[rows] = True
    used = np.flatnonzero(is_used)
    names = np.empty(len(is_used), object)  # So all the keys share one object for each node.
    names[used] = np.fromiter(map(theirs.__getitem__, used.tolist()), object, len(used))
    result: dict[tuple[Node, ...], int] = {}
    for start in range(0, len(rows), _BATCH):
        some = slice(start, start + _BATCH)
        budget.report(start / len(rows))
        budget.keep(len(rows[some]) * (16 + rows.shape[1]) // 12)
        keys = zip(*(names[column].tolist() for column in rows[some].T), strict=True)
        result.update(zip(keys, counts[some].tolist(), strict=True))
    return result


def named_support(
    images: Iterable[NDArray[Any]], ours: Sequence[Node], theirs: Sequence[Node]
) -> dict[Node, set[Node]]:
    """From the images of each pattern vertex."""
    budget.stage("naming the support")
    result = {}
    for node, own in zip(ours, images, strict=True):
        budget.keep(len(own))
        result[node] = set(map(theirs.__getitem__, own.tolist()))
    return result
