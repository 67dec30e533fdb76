"""The routes of `support`. They stand before the planner's table, which answers their tasks.

A *pair* is a pattern vertex and a value of its domain. One mapping proves a pair for each pattern
vertex. The rivals share what they have proved and refuted, so each gains from the others' turns.
"""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from relbdd import _native
from relbdd.cp import filters
from relbdd.graphs.adjacency import BitSets, Vertices, bit_set, members, sizes
from relbdd.model.problem import Problem
from relbdd.planning import planner, table
from relbdd.planning.plan import Plan
from relbdd.planning.query import FIND, Marginals, Query, QueryName
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps, solved
from relbdd.planning.rewrites.cases import SumOfCases
from relbdd.planning.rewrites.edits import OneTaskForEachSetOfEdits
from relbdd.planning.rewrites.using import UsingIsSumOverPins
from relbdd.planning.route import Engine, Route, Unfinished
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget

_SUPPORT = cast(QueryName, "support")
_FIRST_WORK_PER_VERTEX = 512  # For one pair's search: enough to descend a few times.
_GROWTH = 4  # Of that work, from one pass over the open pairs to the next.
_MOST_WORK = 2**60
# Short searches settle nearly all pairs, so for each pair they get this much work to themselves.
_HEAD_START_PER_PAIR = 1000


class Evidence:
    """What is known about the pairs of one problem that has no edits and no uses."""

    def __init__(self, problem: Problem, proven: BitSets) -> None:
        self.problem = problem  # Its domains lose the pairs that are refuted.
        self.proven = proven
        self.head_start = WORK_PER_TASK + _HEAD_START_PER_PAIR * problem.value_count()

    def open_pairs(self) -> BitSets:
        return self.problem.domains & ~self.proven

    def prove(self, images: Vertices) -> None:
        bits = np.uint64(1) << (images & 63).astype(np.uint64)
        self.proven[np.arange(len(images)), images >> 6] |= bits

    def refute(self, u: int, images: BitSets) -> None:
        domains = self.problem.domains.copy()
        domains[u] &= ~images
        self.problem = self.problem.with_domains(domains)


class Support(Query[BitSets]):
    """For each pattern vertex, the images that some mapping gives it."""

    name = _SUPPORT

    def __init__(self, evidence: Evidence | None = None) -> None:
        self.evidence = evidence


def answer(task: Task[BitSets]) -> Answer[BitSets]:
    return planner.carried_out(Plan(task, (*ROUTES, *table.routes())))


def _has_evidence(route: Route) -> bool:
    return cast(Support, route.task.query).evidence is not None


def _evidence(route: Route) -> Evidence:
    evidence = cast(Support, route.task.query).evidence
    assert evidence is not None
    return evidence


class _SupportOfCases(SumOfCases):
    def support(self, evidence: None) -> Steps[BitSets]:
        found = np.zeros_like(self.task.problem.domains)
        for case in self.cases():
            if (case.domains & ~found).any():
                found |= yield from self.on(case, Support())
        return found


class SupportOfEdits(_SupportOfCases, OneTaskForEachSetOfEdits):
    queries = (_SUPPORT,)


class SupportOfUses(_SupportOfCases, UsingIsSumOverPins):
    queries = (_SUPPORT,)


class FilterFirst(Rewrite):
    name = "filter-first"
    queries = (_SUPPORT,)
    identity = "no mapping has an image that a filter removes"
    is_final = True
    is_fallback = False

    def accepts(self) -> bool:
        return self.task.is_exact and not _has_evidence(self)

    def support(self, evidence: None) -> Steps[BitSets]:
        problem = self.task.refined
        found = Evidence(problem, np.zeros_like(problem.domains))
        if problem.is_plainly_unsolvable() or not problem.pattern_size:
            return found.proven
        if not self.task.is_forced:
            if (mapping := (yield from solved(self.task.asking(FIND)))) is None:
                return found.proven
            found.prove(self.task.as_row(mapping)[0])
            found.problem = filters.filtered(problem, self.task.choices.filter)
            if self.task.is_automatic:
                found.problem = filters.filtered(found.problem, "ac")
        return (yield from self.on(problem, Support(found)))


class RootedSearches(Engine):
    """It passes over the open pairs again and again, each time with longer searches."""

    name = "lists"
    queries = (_SUPPORT,)
    reason = "a short search from each image finds a mapping, or shows that there is none"
    scope = "a problem of any kind"
    _next_pair = _passes = 0

    def accepts(self) -> bool:
        return _has_evidence(self) and not self.task.has_predicates

    def support(self, evidence: Evidence) -> BitSets:
        if evidence.open_pairs().any():
            budget.stage("finding a mapping for each image")
            problem = evidence.problem
            per_pair = _FIRST_WORK_PER_VERTEX * problem.pattern_size * _GROWTH**self._passes
            limits = (int(min(work, _MOST_WORK)) for work in (per_pair, self.allowance))
            *both, self._next_pair = _native.settle_pairs(
                budget.native(), problem, evidence.proven, self._next_pair, *limits
            )
            domains, evidence.proven = (sets.reshape(problem.domains.shape) for sets in both)
            evidence.problem = problem.with_domains(domains)
            if self._next_pair == problem.pattern_size * problem.target_size:
                self._next_pair, self._passes = 0, self._passes + 1
        if evidence.open_pairs().any():
            raise Unfinished
        return evidence.proven


class OneFindAfterAnother(Rewrite):
    """It asks for any open image of a vertex, so that one "no" refutes them all."""

    name = "support-from-find"
    queries = (_SUPPORT,)
    identity = "an image is in the support if a mapping has it"
    _tasks_left = math.inf

    def accepts(self) -> bool:
        return _has_evidence(self) and planner.can_answer(self.task.choices.method, "find")

    def own_estimate(self) -> float:
        return _evidence(self).head_start

    def advance(self, work: float) -> Answer[Any] | None:
        """A turn has room for only so many tasks, however short each is."""
        self._tasks_left = work / (WORK_PER_TASK + 16 * len(self.task.problem.target.heads))
        answer = super().advance(work)
        if answer is not None and _evidence(self).open_pairs().any():
            self.close()
            return None
        return answer

    def support(self, evidence: Evidence) -> Steps[BitSets]:
        while self._tasks_left > 0 and (pairs := evidence.open_pairs()).any():
            self._tasks_left -= 1
            u = int(np.argmax(sizes(pairs)))
            # The whole domains keep the pattern's symmetry, which some engines need.
            mapping = yield from self.on(self.task.problem.with_images(u, members(pairs[u])), FIND)
            if mapping is None:
                evidence.refute(u, pairs[u])
            else:
                evidence.prove(self.task.as_row(mapping)[0])
        return evidence.proven


class SupportFromMarginals(Rewrite):
    """Where it is hard to refute a pair, a count may still be easy."""

    name = "support-from-marginals"
    queries = (_SUPPORT,)
    identity = "the support is where the marginals are not 0"

    def accepts(self) -> bool:
        return _has_evidence(self)

    def own_estimate(self) -> float:
        return _evidence(self).head_start

    def support(self, evidence: Evidence) -> Steps[BitSets]:
        problem = self.task.problem
        tally = yield from self.on(problem, Marginals())
        return np.array([bit_set(own.keys, problem.target_size) for own in tally.images])


ROUTES: tuple[type[Route], ...] = (
    SupportOfEdits,
    SupportOfUses,
    FilterFirst,
    RootedSearches,
    OneFindAfterAnother,
    SupportFromMarginals,
)
