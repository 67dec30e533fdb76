"""`using` a node or an edge: as a difference, or as a sum over what lands on it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from relbdd.model.narrowing import cases_of, unlike_cases_of
from relbdd.model.problem import Problem
from relbdd.planning.query import WEIGHTED, WITHOUT_BDD
from relbdd.planning.rewrite import WORK_PER_TASK
from relbdd.planning.rewrites.cases import SumOfCases
from relbdd.planning.rewrites.difference import Difference, work_for_terms
from relbdd.planning.task import Task
from relbdd.runtime.lazy import lazy


class UsingIsTotalLessAvoiding(Difference):
    """Both sides keep the pattern's symmetry, and a path or a clique stays one."""

    name = "total-less-avoiding"
    identity = "the mappings that use something are all mappings, less those that avoid it"

    def accepts(self) -> bool:
        return bool(self.task.narrowing.used) and "total-less-using" not in self.task.lineage

    def own_estimate(self) -> float:
        return work_for_terms(len(self.task.narrowing.used))

    def terms(self) -> tuple[Task[Any], Task[Any]]:
        narrowing = self.task.narrowing
        rest = narrowing._replace(used=narrowing.used[1:])
        avoiding = rest._replace(avoided=rest.avoided + narrowing.used[:1])
        return self.task.narrowed(rest), self.task.narrowed(avoiding)


class UsingIsSumOverPins(SumOfCases):
    """It looks only at the surroundings of what is used, however hopeless the total is."""

    name = "sum-over-pins"
    queries = (*WITHOUT_BDD, *WEIGHTED)
    identity = "each pattern node or edge that may land on what is used is a case of its own"
    is_final = True
    is_fallback = False

    def accepts(self) -> bool:
        return self.task.has_uses and not self.task.has_edits

    def own_estimate(self) -> float:
        if self.task.query.name == "count" and self._unlike_cases is not None:
            return WORK_PER_TASK * len(self._unlike_cases)
        return WORK_PER_TASK * len(self.task.problem.uses[0])

    def cases(self) -> Iterator[Problem]:
        return cases_of(self.task.refined)

    def cases_to_count(self) -> Iterator[tuple[int, Problem]]:
        return super().cases_to_count() if self._unlike_cases is None else iter(self._unlike_cases)

    @lazy
    def _unlike_cases(self) -> list[tuple[int, Problem]] | None:
        return unlike_cases_of(self.task.refined)
