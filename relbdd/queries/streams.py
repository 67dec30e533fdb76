"""Mappings as a stream of arrays."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget

if TYPE_CHECKING:
    from relbdd.bdd.space import Diagram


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


def regrouped(batches: Iterator[Vertices], rows: int) -> Iterator[Vertices]:
    held: list[Vertices] = []
    count = 0
    for batch in batches:
        held.append(batch)
        count += len(batch)
        budget.require(8 * count * batch.shape[1])
        if count >= rows:
            joined, whole = np.concatenate(held), count - count % rows
            yield from (joined[start : start + rows] for start in range(0, whole, rows))
            held, count = [joined[whole:]], count - whole
    if count:
        yield np.concatenate(held)
