"""The cheapest mappings so far, by their true costs, and what is known of the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import Any, TypeVar

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.model.costs import Charge
from relbdd.model.pricing import Pricing, exactly
from relbdd.runtime import budget

T = TypeVar("T")

# Rounded costs are searched again if that gains this share of their bits.
_BITS_WORTH_A_SEARCH = 1 / 6
_LOST_IN_ROUNDING = 2**20  # A total this much below the largest has lost six of its digits.
_CELLS_PER_POLL = 1 << 14  # Images and charges of rows: some milliseconds of Python.
# What a mapping takes here and as a dict in the answer: this much, and more for each image.
_BYTES_PER_MAPPING, _BYTES_PER_IMAGE = 450, 50


class Ranking:
    """A search offers it mappings as it goes, so that a time limit loses nothing."""

    pricing: Pricing

    def __init__(self, charges: Sequence[Charge], wanted: int, width: int) -> None:
        self.charges, self.wanted, self.width = charges, wanted, width
        self.bound: Any = None  # No mapping that has not been offered costs less.
        self.is_of_parts = False  # If so, a search's bound says nothing about the whole.
        # What to report in place of a mapping, at the same cost.
        self.representative: Callable[[Vertices], Vertices] = lambda rows: rows
        # A heap of (-cost, -arrival, row), so that the dearest and latest is the first to go.
        self._heap: list[tuple[Any, int, bytes]] = []
        self._rows: set[bytes] = set()
        self._arrivals = count()
        self._unpriced: Vertices = np.empty((0, width), np.int32)

    def fill(self, search: Callable[[], object], words: int) -> None:
        """`search` reads `pricing`, and offers the cheapest mappings under it."""
        self.pricing = Pricing(self.charges, words)
        self.bound = self.pricing.least
        while self.wanted:
            search()
            if self.pricing.is_exact or self.ceiling == math.inf:
                return
            if (finer := self._finer(words)) is None:
                return
            self.pricing = finer

    def _finer(self, words: int) -> Pricing | None:
        """A huge cost coarsens the unit. If the answer cannot include it, do without it."""
        span, finer = self.pricing.span, Pricing(self.charges, words, self.ceiling)
        if finer.span * 2 ** int(64 * words * _BITS_WORTH_A_SEARCH) < span:
            return finer
        if (
            self.pricing.is_coarse
            and min(abs(cost) for cost, _, _ in self._heap) < span / _LOST_IN_ROUNDING
        ):
            return Pricing(self.charges, words, self.ceiling, exact=True)
        return None

    @property
    def ceiling(self) -> Any:
        """Only a mapping that costs less is of any use."""
        return -self._heap[0][0] if len(self._heap) >= self.wanted else math.inf

    def __bool__(self) -> bool:
        return bool(self._heap)

    def offer(self, rows: Vertices) -> None:
        """The rows come cheapest first. The first batch is taken even if the time is up."""
        self._unpriced = rows
        self.price_the_rest()

    def price_the_rest(self) -> None:
        """Go on with the latest offer, from where a limit stopped it."""
        most = min(self.wanted, len(self._heap) + len(self._unpriced))
        budget.require(most * (_BYTES_PER_MAPPING + _BYTES_PER_IMAGE * self.width))
        rows = self._unpriced
        for batch in self._batches(len(rows)):
            for row in np.asarray(rows[batch], np.int32):
                self._take(row)
            self._unpriced = rows[batch.stop :]

    def _take(self, row: Vertices) -> None:
        if (key := row.tobytes()) in self._rows or (cost := self.cost(row.tolist())) == math.inf:
            return
        self._rows.add(key)
        heappush(self._heap, (-cost, -next(self._arrivals), key))
        if len(self._heap) > self.wanted:
            self._rows.remove(heappop(self._heap)[2])

    def _batches(self, size: int) -> Iterator[slice]:
        """There is no poll before the first, so that a short answer outlives a time limit."""
        step = 1 + _CELLS_PER_POLL // (1 + self.width + len(self.charges))
        for start in range(0, size, step):
            if start:
                budget.poll()
            yield slice(start, min(start + step, size))

    def raise_bound(self, units: int) -> None:
        if not self.is_of_parts:
            self.bound = max(self.bound, units * self.pricing.unit)

    def cost(self, row: Sequence[int]) -> Any:
        """An int or a fraction; or a float, if one goes into it."""
        terms = [(c.prices.get((row[c.first], row[c.second]), 0), c.factor) for c in self.charges]
        if any(cost == math.inf for cost, _ in terms):
            return math.inf
        if any(isinstance(number, float) for term in terms for number in term):
            with suppress(OverflowError, ValueError):
                if math.isfinite(total := math.fsum(cost * factor for cost, factor in terms)):
                    return total
        total = sum(exactly(cost) * exactly(factor) for cost, factor in terms)
        return int(total) if total.denominator == 1 else total

    def best(self) -> tuple[list[Any], Vertices]:
        """The costs and the rows, cheapest first."""
        heap, costs = self._heap.copy(), list[Any]()
        rows = np.empty((len(heap), self.width), np.int32)
        for batch in self._batches(len(heap)):
            dearest = [heappop(heap) for _ in range(batch.start, batch.stop)]
            costs += [-cost for cost, _, _ in dearest]
            images = np.frombuffer(b"".join(row for _, _, row in dearest), np.int32)
            rows[batch] = self.representative(images.reshape(len(dearest), self.width))
        return costs[::-1], rows[::-1]

    def named(self, name: Callable[[Vertices], Iterable[T]]) -> list[tuple[Any, T]]:
        """Each cost with what `name` makes of its row, cheapest first."""
        costs, rows = self.best()
        ranked: list[tuple[Any, T]] = []
        for batch in self._batches(len(costs)):
            ranked += zip(costs[batch], name(rows[batch]), strict=True)
        return ranked

    def lower_bound(self) -> Any:
        """Of any mapping, in the type of the cheapest one so far."""
        least = -max(self._heap)[0]
        if self.bound >= least:
            return least
        if isinstance(least, float):  # With a margin for the rounding of each product.
            return float(self.bound - self.pricing.span * Fraction(1, 2**51))
        return math.ceil(self.bound) if self.pricing.unit.denominator == 1 else self.bound
