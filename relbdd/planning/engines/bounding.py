"""The engines that find the cheapest mappings by branch and bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from relbdd.cp.filters import compacted, filtered
from relbdd.model.copies import unordered
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.optimum.bounding import BranchAndBound
from relbdd.optimum.priced import Priced
from relbdd.optimum.twins import TwinSearch, is_mostly_twins
from relbdd.planning.route import Engine, Unfinished

_WORK_PER_PAIR = 100  # Of pattern vertices: to find the symmetries, and to order the images.
_WORK_PER_TABLE_ENTRY = 16  # The relaxation has one for each pattern vertex and target arc.


class Bounding(Engine):
    name = "bounding"
    queries = ("best",)
    reason = "branch and bound needs little memory"
    scope = "the cheapest mappings"
    checks_predicates = True
    _kind_of_search = BranchAndBound
    _search: BranchAndBound | None = None

    def estimate(self) -> float:
        problem = self.task.problem
        size, arcs = problem.pattern_size, len(problem.target.heads)
        return max(_WORK_PER_PAIR * size**2, _WORK_PER_TABLE_ENTRY * size * arcs)

    def best(self, ranking: Ranking) -> None:
        if self._search is None:
            problem = compacted(_filtered_evenly(self.task.refined, self.task.choices.filter))
            if not problem.pattern_size:
                ranking.offer(np.zeros((1, 0), np.int32))
            if not problem.pattern_size or problem.is_plainly_unsolvable():
                return
            self._search = self._kind_of_search(Priced(problem, ranking.pricing), ranking)
        if not self._search.run(self.allowance):
            raise Unfinished


class Twins(Bounding):
    name = "twins"
    reason = "the pattern's twins take their cheapest candidates"
    scope = "the cheapest injective mappings of a connected pattern that consists mostly of twins"
    checks_predicates = False
    _kind_of_search = TwinSearch

    def accepts(self) -> bool:
        problem = self.task.problem
        return super().accepts() and problem.injective and is_mostly_twins(problem)

    def estimate(self) -> float:
        return _WORK_PER_PAIR * self.task.problem.pattern_size**2


def _filtered_evenly(problem: Problem, filter: str) -> Problem:
    """A filter that stops early leaves symmetric vertices with different domains.

    The search would then miss the symmetry. What one vertex has lost, its whole orbit may lose.
    """
    if len(problem.ordering.heads):
        return replace(_filtered_evenly(unordered(problem), filter), ordering=problem.ordering)
    pruned = filtered(problem, filter)
    if not (problem.is_plain() and problem.pattern_size):
        return pruned
    orbits, domains = problem.orbits(), pruned.domains.copy()
    np.bitwise_and.at(domains, orbits, pruned.domains)
    return pruned.with_domains(domains[orbits])
