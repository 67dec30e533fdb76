"""A reduced ordered BDD as arrays: the form in which relbdd builds, keeps and saves one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

FALSE, TRUE = 0, 1
_COLUMN = 31  # The most levels that one number of a row can fill.
_CLUSTER_NODES = 20_000
_TERMINALS = np.array([[FALSE, FALSE], [TRUE, TRUE]], np.uint32)


@dataclass(frozen=True, eq=False)
class Table:
    """Nodes 0 and 1 are the terminals; there are no complemented edges.

    Then come the levels from the lowest up, so children precede their parents. Within a level the
    nodes are in the order of the least assignment that reaches them. A function therefore has
    exactly one table under a given variable order.
    """

    nodes: NDArray[np.uint64]  # Each holds the low child in its lower half, the high in its upper.
    bounds: NDArray[np.uint32]  # Level l has the nodes from bounds[l + 1] up to bounds[l].
    root: int

    @staticmethod
    def constant(value: bool, levels: int) -> Table:
        return Table(
            _TERMINALS.view(np.uint64).ravel(), np.full(levels + 1, 2, np.uint32), int(value)
        )

    @staticmethod
    def of_bits(assignments: NDArray[np.uint8]) -> Table:
        """The function that is true of these rows, which hold a 0 or 1 for each level."""
        count, levels = assignments.shape
        columns = []
        for start in range(0, levels, _COLUMN):
            part = assignments[:, start : start + _COLUMN]
            columns.append(part @ (1 << np.arange(part.shape[1], dtype=np.uint32)[::-1]))
        widths = [min(_COLUMN, levels - start) for start in range(0, levels, _COLUMN)]
        return Table.of_rows(np.array(columns, np.uint32).reshape(len(widths), count).T, widths)

    @staticmethod
    def of_rows(rows: NDArray[np.uint32], widths: Sequence[int]) -> Table:
        """The same from numbers, each of which fills `widths[column]` levels, high bit first."""
        if len(widths) == 1:
            rows = np.sort(rows, axis=0)
        elif widths:
            rows = rows[np.lexsort(rows.T[::-1])]
        return Table(*_native.table_of_rows(budget.native(), np.ascontiguousarray(rows), widths))

    @staticmethod
    def of_nodes(level: ArrayLike, children: ArrayLike, root: int, levels: int) -> Table:
        """From nodes in any order, numbered from 2, which need be neither reduced nor reachable."""
        node_levels = np.asarray(level, dtype=np.int64)
        order = np.argsort(-node_levels, kind="stable")
        renumber = np.arange(len(order) + 2, dtype=np.uint32)
        renumber[order + 2] = renumber[2:].copy()
        pairs = renumber[np.asarray(children, dtype=np.intp).reshape(-1, 2)[order]]
        sizes = np.bincount(node_levels, minlength=levels + 1)
        bounds = (2 + np.cumsum(sizes[::-1])[::-1]).astype(np.uint32)
        nodes = np.concatenate([_TERMINALS, pairs]).view(np.uint64).ravel()
        return Table(nodes, bounds, int(renumber[root])) & Table.constant(True, levels)

    @property
    def levels(self) -> int:
        return len(self.bounds) - 1

    @property
    def node_count(self) -> int:
        return len(self.nodes) - 2

    @property
    def children(self) -> NDArray[np.uint32]:
        return self.nodes.view(np.uint32).reshape(-1, 2)

    def runs(self) -> Iterator[tuple[int, slice]]:
        """Each level that has nodes, and where they are, from the lowest up."""
        bounds = self.bounds.tolist()
        for level in reversed(range(self.levels)):
            if bounds[level + 1] < bounds[level]:
                yield level, slice(bounds[level + 1], bounds[level])

    def level_of(self, node: int) -> int:
        return int(np.count_nonzero(self.bounds[1:] > node))

    @lazy
    def counts(self) -> NDArray[np.uint64]:
        """For each node, in words, how many assignments from its level down satisfy it."""
        return _native.count_nodes(budget.native(), self)

    def count(self) -> int:
        below = int.from_bytes(self.counts[self.root].tobytes(), "little")
        return below << self.level_of(self.root)

    def accepts(self, assignment: Sequence[int]) -> bool:
        node = self.root
        for value, begin in zip(assignment, self.bounds[1:].tolist(), strict=True):
            if node >= begin:
                node = self.nodes.item(node) >> 32 * value & 0xFFFFFFFF
        return node == TRUE

    def unrank(
        self,
        ranks: Sequence[int],
        run: int,
        places: ArrayLike,
        columns: int,
        names: NDArray[np.int32],
    ) -> NDArray[np.uint32]:
        """For each rank, the `run` satisfying assignments from that one on, in lexicographic order.

        Each is a row of numbers, in which level l is bit `places[l]`, 32 to a column. If there are
        `names`, each number is replaced by its entry there.
        """
        size = 8 * self.counts.shape[1]
        limbs = np.frombuffer(b"".join(rank.to_bytes(size, "little") for rank in ranks), np.uint64)
        places = np.asarray(places, np.int64)
        rows = _native.unrank(
            budget.native(), self, self.counts, limbs, run, places, columns, names
        )
        return rows.reshape(len(ranks) * run, columns)

    def placed(self, levels: ArrayLike, total: int) -> Table:
        """The same function of the given increasing levels, out of `total`."""
        above = np.searchsorted(np.asarray(levels), np.arange(total + 1))
        return Table(self.nodes, self.bounds[above], self.root)

    def __and__(self, other: Table) -> Table:
        return Table(*_native.product(budget.native(), self, other, False))

    def __or__(self, other: Table) -> Table:
        return Table(*_native.product(budget.native(), self, other, True))

    def __invert__(self) -> Table:
        children = self.children ^ (self.children <= TRUE)
        children[:2] = _TERMINALS
        return Table(children.view(np.uint64).ravel(), self.bounds, self.root ^ (self.root <= TRUE))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and self.root == other.root
            and np.array_equal(self.bounds, other.bounds)
            and np.array_equal(self.nodes, other.nodes)
        )

    __hash__ = None  # type: ignore[assignment]


def conjoin(table: Table, constraints: Iterable[Table]) -> Table:
    """Each product walks the whole table, so the constraints are first joined into clusters."""
    cluster = Table.constant(True, table.levels)
    for constraint in constraints:
        if cluster.node_count > min(_CLUSTER_NODES, max(table.node_count, 500)):
            table, cluster = table & cluster, constraint
        else:
            cluster &= constraint
    return table & cluster


def table_of_codes(columns: Sequence[NDArray[np.uint32]], levels: NDArray[np.int64]) -> Table:
    """The function that is true of each row of codes, over just the given levels."""
    places: NDArray[np.int64] = np.argsort(np.argsort(levels, axis=None)).reshape(levels.shape)
    count, total = len(columns[0]), levels.size
    if total > 31:
        assignments = np.empty((count, total), np.uint8)
        for codes, own in zip(columns, places.tolist(), strict=True):
            for bit, place in enumerate(own):
                assignments[:, place] = codes >> bit & 1
        return Table.of_bits(assignments)
    keys = np.zeros(count, np.uint32)
    for codes, own in zip(columns, places.tolist(), strict=True):
        spread = np.zeros(1, np.uint32)  # Every code with its bits moved to their places.
        for place in own:
            spread = np.concatenate([spread, spread | np.uint32(1 << (total - 1 - place))])
        keys |= spread.take(codes)
    return Table.of_rows(keys[:, None], [total])
