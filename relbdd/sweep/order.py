"""The order in which a sweep passes the target's vertices, and the work that it promises."""

from __future__ import annotations

from typing import NamedTuple

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.sweep.shape import Shape

# By what a vertex of the frontier multiplies the states in a lattice, with one neighbour behind it
# and with more. Only with more can a chain have gone through it already.
_CHAIN_GROWTH, _PIECE_GROWTH = (2.3, 3.0), (2.0, 2.0)
_WIDEST_CHAIN = 120  # A byte of a state names a vertex of the frontier.
_WORK_PER_STATE, _WORK_PER_TALLY = 100, 2
MOST_EFFORT = 2e7  # To improve an order. Later passes seldom find a better one.
ANY_WIDTH = 1 << 29


class Order(NamedTuple):
    vertices: Vertices  # Only those that are in some domain.
    width: int  # The most vertices ahead that have a neighbour behind.
    states: float  # At a guess, over all the steps.

    def work_for(self, shape: Shape) -> float:
        """A guess for counting the chain alone, which is too high if it is short."""
        assert shape.chain is not None
        length = shape.chain_length
        ends = 1 if shape.chain.is_cycle else 1 + self.width**2 / 5
        tallies = max(0, min(length, len(self.vertices) - length))
        return self.states * ends * (_WORK_PER_STATE + _WORK_PER_TALLY * tallies)


def narrow_order(
    problem: Problem, shape: Shape, widest: int, effort: float = MOST_EFFORT
) -> Order | None:
    """None if it finds none that narrow, which takes little more than a look at the target."""
    if shape.chain:
        widest = min(widest, _WIDEST_CHAIN)
    growth = _CHAIN_GROWTH if shape.chain else _PIECE_GROWTH
    order = Order(*_native.narrow_order(budget.native(), problem, *growth, widest, effort))
    return order if order.width <= widest else None
