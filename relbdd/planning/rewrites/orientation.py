"""An order between the images of linked vertices, as a direction of the target's edges."""

from __future__ import annotations

from relbdd.model.copies import breaks_all_symmetry, orders_a_link, with_order_as_direction
from relbdd.model.problem import Problem
from relbdd.planning.query import COUNTING
from relbdd.planning.rewrite import WORK_PER_TASK, Equivalence
from relbdd.runtime.lazy import lazy

_WORK_PER_ENTRY = 10


class OrderIsDirection(Equivalence):
    """Only a search or a BDD can keep an order, but every engine can keep a direction."""

    name = "order-as-direction"
    queries = COUNTING
    identity = "if every edge points to its later end, an order along an edge is its direction"

    def accepts(self) -> bool:
        return self.task.is_exact and self.task.is_ordered and orders_a_link(self.task.problem)

    def obstacle(self) -> str | None:
        if not len(self._oriented.ordering.heads):
            return None
        is_divided_out = self.task.query.name != "marginals" and breaks_all_symmetry(self._oriented)
        return None if is_divided_out else "nodes without an edge between them are ordered too"

    def own_estimate(self) -> float:
        return 2 * WORK_PER_TASK + _WORK_PER_ENTRY * len(self.task.problem.target.heads)

    def equivalent(self) -> Problem:
        return self._oriented

    @lazy
    def _oriented(self) -> Problem:
        return with_order_as_direction(self.task.refined)
