"""The sweep as one way to find the cheapest mappings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.model.problem import Problem
from relbdd.sweep.least import Costs, Least, Priced
from relbdd.sweep.order import narrow_order
from relbdd.sweep.shape import Shape, shape_of

EntryCosts: TypeAlias = Mapping[tuple[int, int], NDArray[np.int64]]

_WIDEST = 32  # Bounds prune so much that this is far wider than a count could be.
_MOST_BREADTH = 1 << 22  # Every layer is kept, so broader ones would take gigabytes.


def can_price(problem: Problem, node_costs: NDArray[np.int64], entry_costs: EntryCosts) -> bool:
    """Whether the pattern and its costs suit `cheapest`. The target's width is not looked at."""
    return _shape(problem, Costs(problem, node_costs, entry_costs)) is not None


def cheapest(
    problem: Problem,
    node_costs: NDArray[np.int64],
    entry_costs: EntryCosts,
    k: int,
    most_work: float,
) -> list[Priced] | None:
    """The k cheapest mappings in order; None if the work, or the memory, was not enough.

    `node_costs[u, v]` is the cost of u on v. `entry_costs[u, w]`, for a link with u < w, has for
    each entry of the target the cost of u on its tail and w on its head; a missing link costs 0.
    The greatest int64 forbids. Any sum of other costs must be less than 2^62 in size.
    """
    if k == 0 or problem.is_plainly_unsolvable():
        return []
    costs = Costs(problem, node_costs, entry_costs)
    shape = _shape(problem, costs)
    if shape is None or (order := narrow_order(problem, shape, _WIDEST)) is None:
        return None
    sweep = Least(problem, shape, order, k, costs)
    try:
        return sweep.best() if sweep.advance(most_work, _MOST_BREADTH) else None
    except _native.OutOfMemory:
        return None
    finally:
        sweep.close()


def _shape(problem: Problem, costs: Costs) -> Shape | None:
    """To list the mappings of a lone piece would be a search without bounds."""
    shape = shape_of(problem, costs.marks())
    if shape is None or shape.chain or sum(map(len, shape.kinds)) > 1:
        return shape
    return None
