"""Mappings as a stream of arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.planning.query import Extensible
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget

if TYPE_CHECKING:
    from relbdd.bdd.space import Diagram

_FIRST_ROOM, _SECOND_ROOM = 1 << 10, 1 << 17  # In rows: most streams are short, or else long.
_MOST_ROOM_PER_ROW = 4  # The last array may keep so many times the memory that its rows need.


def within(limits: Budget, batches: Iterator[Vertices]) -> Iterator[Vertices]:
    """The clock runs only while a batch is being found."""
    while True:
        with limits:
            rows = next(batches, None)
        if rows is None:
            return
        yield rows


def rows_of(diagram: Diagram, most: int) -> Iterator[Vertices]:
    for table in diagram.by_edits():
        total = table.count()
        for start in range(0, total, most):
            budget.require(4 * min(most, total - start) * len(diagram.space.levels))
            yield diagram.space.unrank(table, [start], min(most, total - start))


def in_arrays(start: Callable[[], Iterator[Vertices]], rows: int) -> Iterator[Vertices]:
    """As `regrouped`, for a listing that `start` begins. A search writes long arrays in place."""
    batches = start()
    if not isinstance(batches, Extensible) or not _FIRST_ROOM < rows <= _SECOND_ROOM:
        yield from regrouped(batches, rows)
    elif (held := next(batches, None)) is not None:
        # A short stream must not pay for clearing the memory of a long one.
        if len(held := batches.extended(held, _FIRST_ROOM - len(held))) == _FIRST_ROOM:
            while len(held := batches.extended(held, rows - len(held))) == rows:
                yield held
                held = np.empty((0, held.shape[1]), np.int32)
        if len(held):
            yield held


def regrouped(batches: Iterator[Vertices], rows: int) -> Iterator[Vertices]:
    """Each batch is copied as it comes, so that the next can reuse its memory."""
    held, count = np.empty((0, 0), np.int32), 0
    for batch in batches:
        while len(batch):
            if count == len(held):
                size = min(rows, max(_SECOND_ROOM, 2 * count) if count else _FIRST_ROOM)
                cells = _native.empty_vertices(budget.native(), size * batch.shape[1])
                begun, held = held, cells.reshape(size, batch.shape[1])
                held[:count] = begun.reshape(count, batch.shape[1])
            moved = min(len(batch), len(held) - count)
            held[count : count + moved], batch = batch[:moved], batch[moved:]
            if (count := count + moved) == rows:
                yield held
                held, count = np.empty((0, 0), np.int32), 0
    if count:
        # A view keeps all the room alive, but copying many rows costs as much as listing them.
        yield held[:count] if _MOST_ROOM_PER_ROW * count >= len(held) else held[:count].copy()
