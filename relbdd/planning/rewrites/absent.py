"""A pair that must not be joined, by inclusion and exclusion."""

from __future__ import annotations

from typing import Any

from relbdd.model.loosening import first_absent_pair, with_pair_joined, without_absent_pair
from relbdd.planning.query import Marginals
from relbdd.planning.rewrites.difference import Difference, work_for_terms
from relbdd.planning.task import Task


class AbsentIsTotalLessJoined(Difference):
    """Without the pair a path is a plain path again, and few of its mappings join the pair."""

    name = "total-less-joined"
    identity = "the mappings that keep a pair apart are all mappings, less those that join it"

    def accepts(self) -> bool:
        return self.task.problem.absent is not None and self.task.is_plain

    def own_estimate(self) -> float:
        return work_for_terms(sum(map(len, self.task.problem.absent_links)) // 2)

    def terms(self) -> tuple[Task[Any], Task[Any]]:
        problem, query = self.task.refined, self.task.query
        pair = first_absent_pair(problem)
        # The new link is no arc of the pattern, so a symmetry must not mistake it for one.
        is_alike = not (isinstance(query, Marginals) and query.arcs)
        whole, joined = (
            without_absent_pair(problem, *pair),
            with_pair_joined(problem, *pair, is_alike),
        )
        return self.task.about(whole, query), self.task.about(joined, query)
