"""Measures what the candidate orders would cost, for a small share of building the best.

It counts work and never time, on one thread, so it chooses alike on every machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from relbdd import _native
from relbdd.bdd.constraints import Constraints
from relbdd.bdd.space import Codes, Space
from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.bdd.topdown import Begun, Blocks, in_code_order
from relbdd.bdd.vertex_orders import candidates, shape_of
from relbdd.model.problem import Problem
from relbdd.runtime import budget

TRIFLE = 2e7  # Work, of some ten milliseconds, below which choosing costs more than it gains.
_SHARE = 0.01  # Of the best forecast so far, that each further one may cost.
_LEAST_SAMPLE, _MOST_SAMPLE, _SAMPLE_GROWTH = 1e5, 1e7, 4  # Work for each layer.
_MARGIN = 2  # A forecast is rough, so a later candidate must promise this much of a gain.
_FEW_VERTICES = 4  # The orders of so few differ by less than a forecast errs.
_WORK_PER_PRODUCT, _WORK_PER_PRODUCT_NODE = 6e4, 200
_PROBED_SHARE = 0.15  # Of the rival's forecast, that interleaving may spend to show its growth.
_TELLING_VERTICES = 4  # With fewer, an interleaved BDD has not begun to grow.


class Forecast(NamedTuple):
    work: float
    nodes: float


def is_trifle(problem: Problem) -> bool:
    """Whether there are few mappings even by a crude count."""
    degrees = problem.target.degrees()
    branching = max(float(degrees @ degrees) / max(len(problem.target.heads), 1), 1)
    starts = max(problem.pattern_size - len(problem.pattern.heads) // 2, 1)
    bits = starts * math.log2(problem.target_size + 1)
    return bits + (problem.pattern_size - starts) * math.log2(branching) < math.log2(TRIFLE / 30)


def best_block_order(
    problem: Problem, codes: Codes, bits: int, interleaving: Interleaving | None
) -> tuple[list[int], Forecast]:
    """Where `interleaving` promises to be quick, there is little to gain, so little is spent."""
    budget.stage(
        "choosing the variable order", "Pass an order, or try a sum of smaller BDDs (--terms)"
    )
    problem, codes = in_code_order(problem, codes)
    orders = _different(problem)
    best = Blocks.of(problem, codes, next(orders), bits)
    least = _forecast(best, sample := _LEAST_SAMPLE)
    ceiling = interleaving.work(least.work) if interleaving else math.inf

    def at_stake() -> float:
        return min(least.work, ceiling)

    # All are measured alike, since a smaller sample sees fewer states merge.
    while min(_SHARE * at_stake() / len(best.order), _MOST_SAMPLE) >= _SAMPLE_GROWTH * sample:
        least = _forecast(best, sample := _SAMPLE_GROWTH * sample)
    has_rivals = at_stake() > TRIFLE and problem.pattern_size > _FEW_VERTICES
    for order in orders if has_rivals else ():
        rival = Blocks.of(problem, codes, order, bits)
        if _MARGIN * (own := _forecast(rival, sample)).work < least.work:
            best, least = rival, own
        if least.work < TRIFLE:
            break
    return best.order, least


def _different(problem: Problem) -> Iterator[list[int]]:
    orders = candidates(problem)
    yield (first := next(orders))
    shapes = {shape_of(problem, first)}
    for order in orders:
        if (shape := shape_of(problem, order)) not in shapes:
            shapes.add(shape)
            yield order


def _forecast(blocks: Blocks, sample: float) -> Forecast:
    return Forecast(*_native.forecast_blocks(budget.native(), blocks, int(sample)))


class Interleaving:
    """The first few vertices show how fast an interleaved BDD grows with each."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self._steps, self._count = Constraints(problem, space), problem.pattern_size
        self._relation = Table.constant(True, space.levels.size)
        self._spent, self._sizes = 0.0, [1]
        self._work = math.inf

    def work(self, rival: float) -> float:
        """A forecast, refined until it is clearly below the rival's or has cost its share."""
        while self._work and (built := len(self._sizes) - 1) < self._count:
            is_clear = built >= _TELLING_VERTICES and _MARGIN * self._work < rival
            if is_clear or self._spent > _PROBED_SHARE * rival:
                break
            self._add(built)
        return self._work

    def begun(self) -> Begun:
        return Begun(self._steps, self._relation, len(self._sizes) - 1)

    def _add(self, step: int) -> None:
        constraints, sizes = list(self._steps.at(step)), self._sizes
        self._relation = conjoin(self._relation, constraints)
        if self._relation.root == FALSE:
            self._work = 0
            return
        sizes.append(self._relation.node_count + 1)
        self._spent += len(constraints) * _WORK_PER_PRODUCT + _WORK_PER_PRODUCT_NODE * sizes[-1]
        is_telling = step + 1 >= _TELLING_VERTICES
        growth = max(sizes[-1] / sizes[step - 1], 1) ** 0.5 if is_telling else 1
        self._work = self._spent + sum(
            (len(constraints) + later) * _WORK_PER_PRODUCT
            + _WORK_PER_PRODUCT_NODE * sizes[-1] * growth**later
            for later in range(1, self._count - step)
        )
