"""`max_edits` as one exact task for each set of edits."""

from __future__ import annotations

from collections.abc import Iterator

from relbdd.model.edits import variants
from relbdd.model.problem import Problem
from relbdd.planning.query import WEIGHTED, WITHOUT_BDD
from relbdd.planning.rewrites.cases import SumOfCases


class OneTaskForEachSetOfEdits(SumOfCases):
    """It comes before any other sum, so that the mappings with the fewest edits are found first."""

    name = "edits"
    queries = (*WITHOUT_BDD, *WEIGHTED)
    identity = "each way to make the edits is an exact problem of its own"
    is_final = True
    is_fallback = False
    has_countless_cases = True

    def accepts(self) -> bool:
        return self.task.has_edits

    def cases(self) -> Iterator[Problem]:
        return variants(self.task.problem)
