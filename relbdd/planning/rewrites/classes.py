"""A task with a condition, as a sum over the values that the condition reads of one node."""

from __future__ import annotations

import math
from collections.abc import Iterator

from relbdd.model.imposing import cases_by_class, classes_of_images
from relbdd.model.problem import Problem
from relbdd.planning.query import SUMMING
from relbdd.planning.rewrite import WORK_PER_TASK
from relbdd.planning.rewrites.cases import SumOfCases
from relbdd.runtime.lazy import lazy


class SumOverClasses(SumOfCases):
    """Once the team of `a` is known, `a.team == c.team` only narrows the domain of `c`.

    So the cases end without predicates, and every engine can count them.
    """

    name = "sum-over-classes"
    queries = (*SUMMING, "find", "best")
    identity = "each value of one node is a case of its own, in which the condition is simpler"
    has_like_cases = True

    def accepts(self) -> bool:
        return self.task.is_exact and self.task.has_predicates

    def own_estimate(self) -> float:
        work_per_case = WORK_PER_TASK + len(self.task.problem.target.heads)
        return work_per_case * math.prod(map(float, self._classes.values()))

    def cases(self) -> Iterator[Problem]:
        return cases_by_class(self.task.refined, next(iter(self._classes)))

    @lazy
    def _classes(self) -> dict[int, int]:
        """Vertices whose values leave each predicate at most one other, with how many each has."""
        problem, chosen = self.task.refined, dict[int, int]()
        counts = {u: classes_of_images(problem, u)[2] for u in problem.tested_vertices()}
        scopes = [set(predicate.scope) for predicate in problem.predicates]
        while scopes := [scope for scope in scopes if len(scope) > 1]:
            u = min(
                set.union(*scopes),
                key=lambda w: (math.log1p(counts[w]) / sum(w in scope for scope in scopes), w),
            )
            chosen[u], scopes = counts[u], [scope - {u} for scope in scopes]
        return chosen
