"""The engine for a task that leaves nothing to search."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from relbdd.graphs.adjacency import Vertices, members
from relbdd.model.ranking import Ranking
from relbdd.planning.engines.visiting import VisitingEngine
from relbdd.planning.query import SUMMING, WEIGHTED, WITHOUT_BDD
from relbdd.runtime.lazy import lazy


class Decided(VisitingEngine):
    name = "none"
    queries = (*WITHOUT_BDD, *WEIGHTED)
    reason = "the sizes or the domains decide it"
    scope = "a problem that its sizes or domains decide"
    is_final = True

    def accepts(self) -> bool:
        task = self.task
        if not super().accepts() or task.choices.method == "search":
            return False
        problem = task.problem
        if problem.is_plainly_unsolvable() or problem.value_count() == problem.pattern_size:
            return True
        self.reason = "filtering leaves a domain empty"
        return task.query.name in SUMMING and task.pruned.is_plainly_unsolvable()

    def credit(self) -> tuple[str, str]:
        return self.name, self.reason

    def next_rows(self, most: int, work: float) -> Vertices | None:
        return next(self._solutions, None)

    def best(self, ranking: Ranking) -> None:
        for rows in self._solutions:
            ranking.offer(rows)

    @lazy
    def _solutions(self) -> Iterator[Vertices]:
        problem = self.task.problem
        if problem.value_count() == problem.pattern_size and not problem.is_plainly_unsolvable():
            images = [members(row).item() for row in problem.domains]
            if problem.is_solution(images):
                return iter([problem.in_whole_target(np.array([images], np.int32))])
        return iter(())
