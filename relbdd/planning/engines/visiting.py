"""Derives the queries from a listing, for the engines that visit every mapping."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain

import numpy as np

from relbdd.counting.listed import WeightedReservoir, WeightedTallying, WeightedTotal
from relbdd.counting.lots import Lots
from relbdd.cp.backtracking import PATIENCE, batch_sizes
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import PatternArcs, Tally, Tallying
from relbdd.model.weights import Weights
from relbdd.planning.query import Found
from relbdd.planning.route import Engine, Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_WITHOUT_LISTING = "`node_counts` (--by node) and `using` (--using) need no such list"
_SAMPLES_PER_POLL = 1 << 16
_WORK_PER_IMAGE = 20  # To find it, and to sort it into a tally.
_WORK_PER_FACTOR = 100  # To look a weight up, and multiply by it.


class VisitingEngine(Engine):
    """A subclass only says how to find the next mappings."""

    checks_predicates = True
    visited = 0  # The mappings so far.
    _total: WeightedTotal | None = None
    _tallying: Tallying | WeightedTallying | None = None
    _reservoir: _Reservoir | WeightedReservoir | None = None

    @abstractmethod
    def next_rows(self, most: int, work: float) -> Vertices | None:
        """Up to `most` more mappings, or none if the work ran out. None if there are no more."""

    def find(self) -> Found:
        rows = self._first_rows()
        return None if rows is None else self.task.named(rows)

    def list(self) -> Iterator[Vertices]:
        """The turn lasts until the first mapping. The others are found as they are asked for."""
        rows = self._first_rows()
        return iter(()) if rows is None else chain([rows], self._later_rows())

    def count(self) -> int:
        self._visit(lambda _: None)
        return self.visited

    def total(self, weights: Weights) -> Fraction:
        self._total = self._total or WeightedTotal(weights)
        self._visit(self._total.add)
        return self._total.result()

    def marginals(
        self, arcs: PatternArcs, singled: frozenset[int] | None, weights: Weights | None = None
    ) -> Tally:
        size = self.task.problem.pattern_size
        self._tallying = self._tallying or (
            WeightedTallying(size, arcs, weights) if weights else Tallying(size, arcs)
        )
        self._visit(self._tallying.add)
        return self._tallying.result()

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Vertices:
        given = size, self.task.problem.pattern_size, Lots(seed)
        self._reservoir = self._reservoir or (
            WeightedReservoir(*given, weights) if weights else _Reservoir(*given)
        )
        self._visit(self._reservoir.add)
        return self._reservoir.result()

    @lazy
    def _sizes(self) -> Iterator[int]:
        return batch_sizes(self.task.problem.pattern_size)

    def _first_rows(self) -> Vertices | None:
        if (rows := self.next_rows(1, self.allowance)) is not None and not len(rows):
            raise Unfinished
        return rows

    def _later_rows(self) -> Iterator[Vertices]:
        next(self._sizes)
        while (rows := self.next_rows(next(self._sizes), np.inf)) is not None:
            if len(rows):
                yield rows

    def _visit(self, add: Callable[[Vertices], None]) -> None:
        left, weights = self.allowance, self.task.query.weights
        work_to_weigh = _WORK_PER_FACTOR * len(weights.factors) if weights else 0
        while (rows := self.next_rows(most := next(self._sizes), left)) is not None:
            if self.task.is_ordered and not self.visited:
                budget.stage("listing the least mapping of each copy", _WITHOUT_LISTING)
            self.visited += len(rows)
            if len(rows):
                add(rows)
            # A search hands over a batch that is not full only after it has worked for a while.
            left -= _WORK_PER_IMAGE * rows.size + PATIENCE * (len(rows) < most)
            left -= work_to_weigh * len(rows)
            if left < 0 or not len(rows):
                raise Unfinished


class _Reservoir:
    """Each of its rows is at all times a uniform choice among the mappings so far."""

    def __init__(self, size: int, width: int, lots: Lots) -> None:
        self.rows, self._seen, self._lots = np.empty((size, width), np.int32), 0, lots

    def add(self, batch: Vertices) -> None:
        self._seen += len(batch)
        for start in range(0, len(self.rows), _SAMPLES_PER_POLL):
            budget.poll()
            rows = self.rows[start : start + _SAMPLES_PER_POLL]
            drawn = self._lots.arrays.integers(self._seen, size=len(rows))
            rows[drawn < len(batch)] = batch[drawn[drawn < len(batch)]]

    def result(self) -> Vertices:
        return self.rows if self._seen else self.rows[:0]
