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
from relbdd.bdd.topdown import Blocks, in_code_order
from relbdd.bdd.vertex_orders import candidates, shape_of
from relbdd.model.problem import Problem
from relbdd.runtime import budget

TRIFLE = 3e6  # Work, of some milliseconds, that no choice could shorten enough to notice.
_SHARE = 0.03  # Of the best forecast so far, that each further one may cost.
_LEAST_SAMPLE, _MOST_SAMPLE, _SAMPLE_GROWTH = 1e5, 1e7, 4  # Work for each layer.
_MARGIN = 1.5  # A forecast is rough, so a later candidate must promise this much of a gain.
_WORK_PER_PRODUCT, _WORK_PER_PRODUCT_NODE = 6e4, 200
_PROBED_SHARE = 0.15  # Of the rival's forecast, that interleaving may spend to show its growth.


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


def best_block_order(problem: Problem, codes: Codes, bits: int) -> tuple[list[int], Forecast]:
    budget.stage("choosing the variable order", "Pass an order")
    problem, codes = in_code_order(problem, codes)
    orders = _different(problem)
    best = Blocks.of(problem, codes, next(orders), bits)
    least = _forecast(best, sample := _LEAST_SAMPLE)
    # All are measured alike, since a smaller sample sees fewer states merge.
    while min(_SHARE * least.work / len(best.order), _MOST_SAMPLE) >= _SAMPLE_GROWTH * sample:
        least = _forecast(best, sample := _SAMPLE_GROWTH * sample)
    for order in orders if least.work > TRIFLE else ():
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


def is_cheaper_interleaved(problem: Problem, space: Space, rival: float) -> bool:
    """The first few vertices show how fast the BDD grows with each."""
    steps = Constraints(problem, space)
    relation, count = Table.constant(True, space.levels.size), problem.pattern_size
    spent, sizes = 0.0, [1]
    for step in range(count):
        constraints = list(steps.at(step))
        relation = conjoin(relation, constraints)
        if relation.root == FALSE:
            return True
        sizes.append(relation.node_count + 1)
        spent += len(constraints) * _WORK_PER_PRODUCT + _WORK_PER_PRODUCT_NODE * sizes[-1]
        growth = max(sizes[-1] / sizes[max(step - 1, 1)], 1) ** 0.5 if step > 2 else 1
        work = spent + sum(
            (len(constraints) + later) * _WORK_PER_PRODUCT
            + _WORK_PER_PRODUCT_NODE * sizes[-1] * growth**later
            for later in range(1, count - step)
        )
        if step > 2 and _MARGIN * work < rival:
            return True
        if spent > _PROBED_SHARE * rival:
            break
    return work < rival
