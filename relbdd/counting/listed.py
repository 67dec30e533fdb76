"""Weighted sums and samples of mappings that are listed, a batch at a time."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import (
    Counts,
    PatternArcs,
    Tally,
    added,
    empty_tally,
    merged,
    pair_keys,
    sum_of,
    total_of,
)
from relbdd.model.weights import Weights
from relbdd.runtime import budget


class WeightedTotal:
    def __init__(self, weights: Weights) -> None:
        self._weights, self._total = weights, Fraction(0)

    def add(self, rows: Vertices) -> None:
        if (weights := self._weights).may_round:
            self._total += Fraction(weights.doubles_of(rows).sum())
        else:
            self._total += Fraction(total_of(weights.units_of(rows)), weights.denominator)

    def result(self) -> Fraction:
        return self._total


class WeightedTallying:
    """It merges the batches' tallies as a binary counter carries, so no key is sorted often."""

    def __init__(self, size: int, arcs: PatternArcs, weights: Weights) -> None:
        self._size, self._arcs, self._weights = size, arcs, weights
        self._tallies, self._batches = [empty_tally(size)], 0

    def add(self, rows: Vertices) -> None:
        units = self._weights.units_of(rows)
        rows, units = rows[units != 0], units[units != 0]
        images: list[Counts] = [merged(column.astype(np.int64), units) for column in rows.T]
        pairs = added(merged(pair_keys(rows[:, u], rows[:, w]), units) for u, w in self._arcs)
        self._tallies.append(Tally(total_of(units), images, pairs))
        self._batches += 1
        carried = (self._batches & -self._batches).bit_length()
        self._tallies[-carried:] = [sum_of(self._tallies[-carried:], self._size)]

    def result(self) -> Tally:
        return sum_of(self._tallies, self._size)


class WeightedReservoir:
    """Each of its rows is at all times a choice among the mappings so far, by their weights."""

    def __init__(self, size: int, width: int, lots: Lots, weights: Weights) -> None:
        self._rows, self._lots, self._weights = np.empty((size, width), np.int32), lots, weights
        self._seen = Fraction(0)

    def add(self, batch: Vertices) -> None:
        weight, shares = self._shares(batch)
        if weight:
            budget.require(24 * len(self._rows))
            self._seen += weight
            rng = self._lots.arrays
            replaced = np.flatnonzero(rng.random(len(self._rows)) < float(weight / self._seen))
            self._rows[replaced] = batch[rng.choice(len(batch), len(replaced), p=shares)]

    def result(self) -> Vertices:
        """No rows if every mapping weighs 0."""
        return self._rows if self._seen else self._rows[:0]

    def _shares(self, batch: Vertices) -> tuple[Fraction, NDArray[Any]]:
        """The weight of the batch, and the part of it that each mapping has."""
        if self._weights.fit_doubles:
            doubles = self._weights.doubles_of(batch)
            return Fraction(doubles.sum()), doubles / (doubles.sum() or 1)
        total = total_of(units := self._weights.units_of(batch))
        return Fraction(total), (units.astype(object) / (total or 1)).astype(float)
