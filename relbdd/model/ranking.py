"""The cheapest mappings so far, by their true costs, and what is known of the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.model.costs import Charge
from relbdd.model.pricing import Pricing, exactly

# Rounded costs are searched again if that gains this share of their bits.
_BITS_WORTH_A_SEARCH = 1 / 6
_LOST_IN_ROUNDING = 2**20  # A total this much below the largest has lost six of its digits.


class Ranking:
    """A search offers it mappings as it goes, so that a time limit loses nothing."""

    pricing: Pricing

    def __init__(self, charges: Sequence[Charge], wanted: int, width: int) -> None:
        self.charges, self.wanted, self.width = charges, wanted, width
        self.bound: Any = None  # No mapping that has not been offered costs less.
        self.is_of_parts = False  # If so, a search's bound says nothing about the whole.
        # What to report in place of a mapping, at the same cost.
        self.representative: Callable[[Vertices], Vertices] = lambda rows: rows
        self._costs: dict[tuple[int, ...], Any] = {}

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
            and min(map(abs, self._costs.values())) < span / _LOST_IN_ROUNDING
        ):
            return Pricing(self.charges, words, self.ceiling, exact=True)
        return None

    @property
    def ceiling(self) -> Any:
        """Only a mapping that costs less is of any use."""
        return max(self._costs.values()) if len(self._costs) >= self.wanted else math.inf

    def __bool__(self) -> bool:
        return bool(self._costs)

    def offer(self, rows: Vertices) -> None:
        for row in map(tuple, rows.tolist()):
            if (cost := self.cost(row)) != math.inf:
                self._costs[row] = cost
        self._costs = dict(sorted(self._costs.items(), key=lambda item: item[1])[: self.wanted])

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
        rows = np.array(list(self._costs), np.int32).reshape(len(self._costs), self.width)
        return list(self._costs.values()), self.representative(rows) if len(rows) else rows

    def lower_bound(self) -> Any:
        """Of any mapping, in the type of the cheapest one so far."""
        least = min(self._costs.values())
        if self.bound >= least:
            return least
        if isinstance(least, float):  # With a margin for the rounding of each product.
            return float(self.bound - self.pricing.span * Fraction(1, 2**51))
        return math.ceil(self.bound) if self.pricing.unit.denominator == 1 else self.bound
