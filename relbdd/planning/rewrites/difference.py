"""What the rewrites share that take some mappings away from a larger set of them."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

from relbdd.model.tally import PatternArcs, Tally, difference
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps, solved
from relbdd.planning.task import Task


class Difference(Rewrite):
    queries = ("count", "marginals")

    @abstractmethod
    def terms(self) -> tuple[Task[Any], Task[Any]]:
        """The same query of the larger set, and of the mappings in it that the task leaves out."""

    def count(self) -> Steps[int]:
        whole, part = self.terms()
        return int((yield from solved(whole)) - (yield from solved(part)))

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Steps[Tally]:
        whole, part = self.terms()
        return difference((yield from solved(whole)), (yield from solved(part)), singled)


def work_for_terms(constraints: int) -> float:
    """Inclusion and exclusion doubles the tasks for each constraint that it takes out."""
    return WORK_PER_TASK * 2.0 ** min(1 + constraints, 64)
