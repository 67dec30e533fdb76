"""The cheapest mappings of a task, picked from the cheapest of a looser one."""

from __future__ import annotations

from relbdd.model.loosening import loosened, meets_the_rest
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.planning.query import Best
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime.lazy import lazy

_CANDIDATES_PER_VERTEX = 2  # Enough for every way to lay a cycle on its cheapest copy.
_ROUNDS, _GROWTH = 3, 8


class BestOfLooser(Rewrite):
    """The looser task has no `using`, no absent pair and no vertex with a domain of its own."""

    name = "best-of-looser"
    queries = ("best",)
    identity = "the cheapest mappings of a looser problem that fit this one are its cheapest too"

    def accepts(self) -> bool:
        task = self.task
        is_first = self.name not in task.lineage
        return is_first and not (task.has_edits or task.is_ordered) and self._looser is not None

    def own_estimate(self) -> float:
        return 16 * WORK_PER_TASK  # Costs take long to lay out.

    def best(self, ranking: Ranking) -> Steps[None]:
        assert self._looser is not None
        wanted = ranking.wanted * _CANDIDATES_PER_VERTEX * ranking.width
        for _ in range(_ROUNDS):
            candidates = Ranking(ranking.charges, wanted, ranking.width)
            candidates.pricing, candidates.is_of_parts = ranking.pricing, True
            yield from self.on(self._looser, Best(candidates))
            _, rows = candidates.best()
            ranking.offer(fitting := rows[meets_the_rest(self.task.refined, rows)])
            if len(fitting) >= ranking.wanted or len(rows) < wanted:
                return
            wanted *= _GROWTH
        raise Withdrawn("too few of the cheapest mappings of the looser problem fit")

    @lazy
    def _looser(self) -> Problem | None:
        return loosened(self.task.refined)
