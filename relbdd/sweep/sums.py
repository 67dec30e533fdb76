"""Counts, marginals and samples from one sweep, with the symmetry that it left out put back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.tally import (
    NOTHING,
    Amounts,
    Counts,
    PatternArcs,
    Tally,
    added,
    amounts_of,
    empty_tally,
    less,
    merged,
    pair_keys,
    sum_of_rows,
    times,
)
from relbdd.runtime import budget
from relbdd.sweep.course import Course, KindCourse, Sweep, by_place
from relbdd.sweep.order import Order
from relbdd.sweep.positions import marginals_at
from relbdd.sweep.shape import Chain, Shape


class _Places(NamedTuple):
    """The mappings of one piece. Those with the same images are one place to the sweep."""

    mappings: Vertices
    starts: NDArray[np.intp]
    counts: NDArray[np.intp]
    divisor: int  # Of all the counts. Leaving it out keeps the sweep's numbers short.


class Sums(Sweep[_native.SweptSums]):
    """The answers are there once `advance` is done; with `only_count`, just the count.

    The vertices at the `positions` of a path get marginals of their own.
    """

    def __init__(
        self,
        problem: Problem,
        shape: Shape,
        order: Order,
        positions: Sequence[int] = (),
        *,
        only_count: bool,
    ) -> None:
        super().__init__(problem, shape, order)
        self._positions, self._own_rows = positions, dict[int, Counts]()
        self._only_count = only_count
        self._places: list[_Places] = []
        self._factor = shape.symmetries

    def kind_course(self, kind: list[list[int]], mappings: Vertices) -> KindCourse:
        order, starts = by_place(mappings)
        counts = np.diff(starts, append=len(order))
        places = _Places(mappings[order], starts, counts, int(np.gcd.reduce(counts)) or 1)
        self._places.append(places)
        self._factor *= places.divisor ** len(kind)
        weights = (counts // places.divisor).astype(np.uint64)
        return KindCourse(len(kind), len(kind[0]), places.mappings[starts], weights)

    def start(self, course: Course) -> _native.SweptSums:
        return _native.SweptSums(budget.native(), course, not self._only_count)

    def afterwards(self) -> Iterator[int]:
        if (chain := self.shape.chain) and self._positions and self.count():
            budget.stage("summing the marginals")
            self._own_rows = yield from marginals_at(
                self._positions, chain, self.problem, self.native, self._factor // chain.symmetries
            )

    def count(self) -> int:
        return self._factor * int.from_bytes(self.native.total(budget.native()), "little")

    def tally(self, arcs: PatternArcs) -> Tally:
        """The shape must tell the arcs from other links. One vertex of a path may hold a sum."""
        problem, shape = self.problem, self.shape
        if not (total := self.count()):
            return empty_tally(problem.pattern_size)
        budget.stage("summing the marginals")
        flows = amounts_of(self.native.flows(), len(self.native.total(budget.native())))
        images, pairs = [NOTHING] * problem.pattern_size, []
        for kind, places in zip(shape.kinds, self._places, strict=True):
            own, flows = np.split(flows, [len(places.counts)])
            own = np.repeat(own, places.counts)
            rows, own = problem.in_whole_target(places.mappings[own != 0]), own[own != 0]
            factor = self._factor // (len(kind) * places.divisor)
            for column, alike in zip(rows.T, zip(*kind, strict=True), strict=True):
                counts = _summed(column.astype(np.int64), own, factor)
                for u in alike:
                    images[u] = counts
            for (i, u), (j, w) in product(enumerate(kind[0]), repeat=2):
                if (u, w) in arcs:
                    keys = pair_keys(rows[:, i], rows[:, j])
                    pairs.append(_summed(keys, own, factor * len(kind)))
        if chain := shape.chain:
            used = np.flatnonzero(flows[:-1])
            joints, flows = self.native.joints(budget.native()).reshape(-1, 3)[used], flows[used]
            vertices = problem.in_whole_target(joints[:, 0].astype(np.int32)).astype(np.int64)
            for u, counts in self._rows_of_chain(chain, vertices, flows).items():
                images[u] = counts
            pairs += self._pairs_of_chain(chain, joints[:, 1:], flows, arcs)
        return Tally(total, images, added(pairs))

    def _rows_of_chain(
        self, chain: Chain, vertices: NDArray[np.int64], flows: Amounts
    ) -> dict[int, Counts]:
        if chain.is_cycle:
            share = _summed(vertices, flows, self._factor // len(chain.vertices))
            return dict.fromkeys(chain.vertices, share)
        rows = dict(self._own_rows)
        if (first := next((u for u in chain.vertices if u not in rows), None)) is not None:
            rows[first] = less(_summed(vertices, flows, self._factor), sum_of_rows(rows.values()))
        return rows

    def _pairs_of_chain(
        self, chain: Chain, entries: NDArray[np.int64], flows: Amounts, arcs: PatternArcs
    ) -> Iterator[Counts]:
        problem, (first, second, *_) = self.problem, chain.vertices
        flows, entries = np.repeat(flows, (entries >= 0).sum(axis=1)), entries[entries >= 0]
        ends = problem.target.tails()[entries], problem.target.heads[entries]
        tails, heads = map(problem.in_whole_target, ends)
        # Without a direction, both arcs are asked for or neither, and they share alike.
        if (first, second) in arcs:
            yield _summed(pair_keys(tails, heads), flows, self._factor)
        if (second, first) in arcs:
            yield _summed(pair_keys(heads, tails), flows, self._factor)

    def sample(self, count: int, rng: np.random.Generator) -> Vertices:
        problem, chain, length = self.problem, self.shape.chain, self.shape.chain_length
        if not (self.count() and count):
            return np.zeros((0, problem.pattern_size), np.int32)
        budget.stage("drawing samples")
        budget.require(32 * count * problem.pattern_size)
        drawn = self.native.sample(count, int(rng.integers(2**63))).reshape(count, -1)
        rows = np.empty((count, problem.pattern_size), np.int32)
        if chain:
            turns = rng.integers(length if chain.is_cycle else 1, size=(count, 1))
            positions = (np.arange(length) + turns) % length
            is_reversed = rng.integers(1 if chain.is_oriented else 2, size=(count, 1))
            positions = np.where(is_reversed, positions[:, ::-1], positions)
            rows[:, chain.vertices] = np.take_along_axis(drawn, positions, axis=1)
        drawn = drawn[:, length:]
        for kind, places in zip(self.shape.kinds, self._places, strict=True):
            budget.poll()
            own = rng.permuted(drawn[:, : len(kind)], axis=1)
            rows[:, kind] = places.mappings[places.starts[own] + rng.integers(places.counts[own])]
            drawn = drawn[:, len(kind) :] - len(places.counts)
        return problem.in_whole_target(rows)


def _summed(keys: NDArray[np.int64], flows: Amounts, factor: int) -> Counts:
    budget.poll()
    keys, values = merged(keys, flows)
    return Counts(keys, times(values, factor)) if len(keys) else NOTHING
