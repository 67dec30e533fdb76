"""Where no two pattern vertices can share an image, injective mappings are the homomorphisms."""

from __future__ import annotations

from dataclasses import replace

from relbdd.model import collisions
from relbdd.model.problem import Problem
from relbdd.planning.query import SUMMING, WEIGHTED, WITHOUT_BDD
from relbdd.planning.rewrite import WORK_PER_TASK, Equivalence


class HomomorphismsAreInjective(Equivalence):
    """The engines for cliques, and all that rests on symmetry, need injective mappings."""

    name = "injective"
    queries = (*WITHOUT_BDD, *WEIGHTED)
    identity = "a homomorphism of a clique into a target without loops is injective"
    is_final = True

    def accepts(self) -> bool:
        problem = self.task.problem
        is_clique = problem.pattern_size > 2 and problem.is_complete() and not problem.slack
        return is_clique and not problem.injective and not collisions.has_loops(problem)

    def equivalent(self) -> Problem:
        return replace(self.task.refined, injective=True)


class DifferencesNeverBind(Equivalence):
    """Homomorphisms fall apart at every cut vertex, but lose the filters that count neighbours."""

    name = "no-differences"
    queries = SUMMING
    identity = "no two pattern nodes can share an image, so the mappings are the homomorphisms"

    def accepts(self) -> bool:
        problem = self.task.problem
        if not (problem.injective and self.task.is_plain) or problem.is_complete():
            return False
        return collisions.may_never_collide(problem)

    def obstacle(self) -> str | None:
        return None if collisions.never_collide(self.task.problem) else "images may collide"

    def own_estimate(self) -> float:
        return 2 * WORK_PER_TASK + collisions.WORK_PER_ENTRY * len(self.task.problem.target.heads)

    def equivalent(self) -> Problem:
        return replace(self.task.refined, injective=False)
