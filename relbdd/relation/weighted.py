"""Totals, tallies and samples of a BDD's mappings under weights."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from relbdd.bdd.space import Diagram
from relbdd.bdd.weighing import total_of_paths
from relbdd.counting.listed import WeightedReservoir, WeightedTallying, WeightedTotal
from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import PatternArcs, Tally
from relbdd.model.weights import Weights
from relbdd.runtime import budget

_BATCH_CELLS = 1 << 18
# With fewer, visiting the mappings is quicker than a pass over the BDD.
_LEAST_MAPPINGS_PER_NODE = 8


def total(diagram: Diagram, weights: Weights) -> Fraction:
    table, space = diagram.table, diagram.space.listed()
    is_compact = table.count() > _LEAST_MAPPINGS_PER_NODE * max(table.node_count, 1)
    if is_compact and space.block_order() is not None:
        return total_of_paths(table, space, weights)
    summed = WeightedTotal(weights)
    _visit(diagram, summed.add)
    return summed.result()


def tally(diagram: Diagram, arcs: PatternArcs, weights: Weights) -> Tally:
    """In the units of the weights."""
    tallying = WeightedTallying(len(diagram.space.levels), arcs, weights)
    _visit(diagram, tallying.add)
    return tallying.result()


def sample(diagram: Diagram, size: int, lots: Lots, weights: Weights) -> Vertices:
    """No rows if every mapping weighs 0."""
    reservoir = WeightedReservoir(size, len(diagram.space.levels), lots, weights)
    _visit(diagram, reservoir.add)
    return reservoir.result()


def _visit(diagram: Diagram, add: Callable[[Vertices], None]) -> None:
    budget.stage("weighing each mapping", "`solutions` sums weights without listing the mappings")
    table, space = diagram.table, diagram.space.listed()
    count, run = table.count(), 1 + _BATCH_CELLS // max(1, len(space.levels))
    for start in range(0, count, run):
        budget.report(start / count)
        add(space.unrank(table, [start], min(run, count - start)))
