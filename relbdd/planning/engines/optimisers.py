"""The engine that finds the cheapest mappings of any problem."""

from __future__ import annotations

import math

import numpy as np

from relbdd.optimum.bounding import BranchAndBound
from relbdd.planning.engine import Engine
from relbdd.planning.turns import Unfinished
from relbdd.runtime.lazy import lazy

# If this much work finds no mapping, the search for any one, with its filters, has a go.
_WORK_FOR_A_FIRST_MAPPING = 3e6


class Bounding(Engine):
    method = "search"
    reason = "branch and bound needs little memory"
    queries = ("best",)
    methods = ("auto", "search")

    def expected_work(self) -> float:
        return 1

    def best(self) -> None:
        task = self.task
        if not task.problem.pattern_size:
            task.ranking.offer(np.zeros((1, 0), np.int32))
            return
        if task.priced.problem.is_plainly_unsolvable():
            return
        if self.allowance < math.inf:
            if not self._search.run(self.allowance):
                raise Unfinished
        elif not self._search.run(_WORK_FOR_A_FIRST_MAPPING):
            if not task.ranking:
                if (rows := next(task.about(task.refined, "list").value, None)) is None:
                    return
                task.ranking.offer(rows)
            self._search.run(math.inf)

    @lazy
    def _search(self) -> BranchAndBound:
        return BranchAndBound(self.task.priced, self.task.ranking)
