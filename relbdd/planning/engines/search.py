"""The engines that backtrack: with propagation on bit sets, and along neighbour lists."""

from __future__ import annotations

import math
from collections.abc import Iterator

from relbdd.counting.cached import fits_bit_sets
from relbdd.cp.backtracking import Backtracking, is_large_and_sparse, is_sparse, work_in_rows
from relbdd.graphs.adjacency import Vertices
from relbdd.planning import short
from relbdd.planning.engines.visiting import VisitingEngine
from relbdd.planning.query import SUMMING, Extensible
from relbdd.planning.route import Unfinished
from relbdd.runtime.lazy import lazy

_WORK_TO_START = 1e5  # To filter the domains and descend once.
_WORK_PER_LIST = 8
# Propagation pays in a count only if the pattern is so large that it is likely to be rigid.
_LEAST_RIGID_PATTERN = 9
_WORK_TO_EXHAUST = 3e7  # The least that it takes to exhaust the search tree of such a pattern.
_LABELLED_SHARE = (
    1 / 2
)  # Domains that hold less of the target than this guide a search by themselves.
_FEW_MAPPINGS = 64  # A pattern that has more is not rigid, and may have billions.


class _Backtracker(VisitingEngine):
    queries = ("find", "list", *SUMMING)
    scope = "a problem of any kind"
    search: Backtracking

    def next_rows(self, most: int, work: float) -> Vertices | None:
        rows = self.search.take(most, work)
        return None if self.search.finished and not len(rows) else rows

    def list(self) -> Iterator[Vertices]:
        return Extensible(super().list(), self.search.take_after)

    def count(self) -> int:
        if (total := self.search.count_within(self.allowance)) is None:
            raise Unfinished
        return self.visited + total


class Search(_Backtracker):
    """It keeps to neighbour lists only where rows of bits would be too long to pay."""

    name = "search"
    reason = short.SEARCH_REASON

    def estimate(self) -> float:
        task = self.task
        if task.query.name == "find" and "search" in vars(task):
            return 2 * short.WORK_TO_FIND  # It has had its first turn.
        if task.query.name not in SUMMING or (task.is_ordered and not task.has_predicates):
            return _WORK_TO_START
        if task.query.name == "count":
            return _WORK_TO_EXHAUST if self._may_be_rigid else math.inf
        return (
            math.inf if task.has_predicates or is_large_and_sparse(task.pruned) else _WORK_TO_START
        )

    def count(self) -> int:
        """While it expects few mappings it looks at each, so that it notices when it was wrong."""
        while self._may_be_rigid and not self.search.finished:
            self.reason = "the pattern is large, and has few mappings"
            self.visited += (found := len(self.search.take(_FEW_MAPPINGS, self.allowance)))
            if not (self.search.finished or (found and self._may_be_rigid)):
                raise Unfinished
        return super().count()

    @property
    def _may_be_rigid(self) -> bool:
        problem = self.task.problem
        if self.task.is_forced or self.task.is_ordered or self.visited > _FEW_MAPPINGS:
            return False
        is_large = problem.pattern_size >= _LEAST_RIGID_PATTERN
        return is_large and fits_bit_sets(problem) and not is_large_and_sparse(problem)

    @lazy
    def search(self) -> Backtracking:  # type: ignore[override]
        task = self.task
        if task.query.name not in SUMMING:
            return task.search
        only_counts = task.query.name == "count" and not self._may_be_rigid
        if task.is_ordered:
            self.reason = "a search knows which mapping of a copy is the least"
        if task.is_forced or self._may_be_rigid:
            return Backtracking(task.refined, task.choices.filter, only_counts=only_counts)
        lists = None if fits_bit_sets(task.pruned) else True
        return Backtracking(task.pruned, "auto", lists=lists, only_counts=only_counts)


class Lists(_Backtracker):
    """It has no cache and no propagation, but its steps cost the same in a target of any size."""

    name = "lists"
    reason = "the target is large and sparse, so the search follows its neighbour lists"

    def accepts(self) -> bool:
        task = self.task
        if not super().accepts():
            return False
        if task.is_forced:
            return True
        if task.query.name in SUMMING:
            if task.has_predicates:
                self.reason = "a search checks each part of the condition as soon as it can"
                return True
            return is_large_and_sparse(task.pruned) and not task.is_ordered
        if task.query.name != "list" or not task.is_automatic or not is_sparse(task.refined):
            return False
        # Propagation repays its cost for each mapping only in a large pattern without labels.
        problem = task.refined
        pairs = problem.pattern_size * problem.target_size
        is_labelled = problem.value_count() < _LABELLED_SHARE * pairs
        return is_labelled or problem.pattern_size < _LEAST_RIGID_PATTERN

    def estimate(self) -> float:
        if self.task.query.name not in SUMMING:
            return 1
        if self.task.has_predicates:
            return _WORK_TO_START + len(self.task.pruned.target.heads)
        return work_in_rows(self.task.pruned, self.task.has_small_domains) * _WORK_PER_LIST

    @lazy
    def search(self) -> Backtracking:  # type: ignore[override]
        task = self.task
        problem = task.pruned if task.query.name in SUMMING else task.refined
        return Backtracking(problem, "auto", lists=True, only_counts=task.query.name == "count")
