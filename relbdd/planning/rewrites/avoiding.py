"""`avoiding` an edge, as the same query on a target without it, or else as a difference."""

from __future__ import annotations

from typing import Any

from relbdd.model.narrowing import sees_only_links, without_unusable_pairs
from relbdd.model.problem import Problem
from relbdd.planning.query import WEIGHTED, WITHOUT_BDD
from relbdd.planning.rewrite import Equivalence
from relbdd.planning.rewrites.difference import Difference, work_for_terms
from relbdd.planning.task import Task


class AvoidedEdgesAreDeleted(Equivalence):
    """A problem keeps an avoided edge as a pair that no link accepts. Engines prefer it gone."""

    name = "delete-avoided"
    queries = (*WITHOUT_BDD, *WEIGHTED)
    identity = "an avoided edge is as good as missing"
    is_final = True

    def accepts(self) -> bool:
        return bool(_avoided_edges(self.task)) and sees_only_links(self.task.problem)

    def equivalent(self) -> Problem:
        return without_unusable_pairs(self.task.refined)


class AvoidingIsTotalLessUsing(Difference):
    """An induced match still sees an avoided edge, which then spoils what engines can do."""

    name = "total-less-using"
    identity = "the mappings that avoid an edge are all mappings, less those that use it"

    def accepts(self) -> bool:
        task = self.task
        if not task.is_exact or "total-less-avoiding" in task.lineage:
            return False
        return bool(_avoided_edges(task)) and not sees_only_links(task.problem)

    def own_estimate(self) -> float:
        return 2 * work_for_terms(len(_avoided_edges(self.task)))  # Using an edge has many cases.

    def terms(self) -> tuple[Task[Any], Task[Any]]:
        edge, narrowing = _avoided_edges(self.task)[0], self.task.narrowing
        rest = narrowing._replace(avoided=tuple(own for own in narrowing.avoided if own != edge))
        return self.task.narrowed(rest), self.task.narrowed(rest._replace(used=(edge,)))


def _avoided_edges(task: Task[Any]) -> list[tuple[Any, ...]]:
    return [ends for ends in task.narrowing.avoided if len(ends) == 2]
