"""The engine that finds the cheapest mappings of any problem, by branch and bound."""

from __future__ import annotations

import numpy as np

from relbdd.cp.filters import compacted, filtered
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.optimum.bounding import BranchAndBound
from relbdd.optimum.priced import Priced
from relbdd.planning.route import Engine, Unfinished

_WORK_PER_PAIR = 100  # Of pattern vertices: to find the symmetries, and to order the images.


class Bounding(Engine):
    name = "bounding"
    queries = ("best",)
    reason = "branch and bound needs little memory"
    scope = "the cheapest mappings"
    checks_predicates = True
    _search: BranchAndBound | None = None

    def estimate(self) -> float:
        return _WORK_PER_PAIR * self.task.problem.pattern_size**2

    def best(self, ranking: Ranking) -> None:
        if self._search is None:
            problem = compacted(_filtered_evenly(self.task.refined, self.task.choices.filter))
            if not problem.pattern_size:
                ranking.offer(np.zeros((1, 0), np.int32))
            if not problem.pattern_size or problem.is_plainly_unsolvable():
                return
            self._search = BranchAndBound(Priced(problem, ranking.pricing), ranking)
        if not self._search.run(self.allowance):
            raise Unfinished


def _filtered_evenly(problem: Problem, filter: str) -> Problem:
    """A filter that stops early leaves symmetric vertices with different domains.

    The search would then miss the symmetry. What one vertex has lost, its whole orbit may lose.
    """
    pruned = filtered(problem, filter)
    if not (problem.is_plain() and problem.pattern_size):
        return pruned
    orbits, domains = problem.orbits(), pruned.domains.copy()
    np.bitwise_and.at(domains, orbits, pruned.domains)
    return pruned.with_domains(domains[orbits])
