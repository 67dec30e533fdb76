"""The engines that count by a search, in turns with each other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeVar

from relbdd.counting import descent
from relbdd.counting.cached import CachedCount, Part, group_work_for
from relbdd.counting.quotients import MOST_VERTICES
from relbdd.cp.backtracking import Backtracking, is_large_and_sparse
from relbdd.cp.filters import filtered, thorough_filters
from relbdd.cp.lists import has_more_than_can_wait
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.tally import Tally, empty_tally
from relbdd.planning.engines.counters import PATIENCE, PLANNING_WORK, Counter
from relbdd.planning.turns import Unfinished, Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

T = TypeVar("T")

_BACKWARD_WORK = 2  # Marginals take about this many times the work of the count.
_MOST_FOR_BIT_SETS = 1 << 15  # Target vertices; their rows then take 128 MB for each relation.
_MOST_CACHED_VERTICES = 1000  # The native counter recurses once for each.
# Up to this size the motif method eliminates enough to beat any search that is not short.
_ALWAYS_A_MOTIF = 6
_WORK_PER_LIST = 8
_WORK_PER_ROW, _BITS_PER_WORK = 2, 512  # A row of bits has a fixed cost, and one for its length.
# Where lists apply they mostly win, but for trees in trees, which only a cache can count.
_FAVOUR_OF_LISTS = 8
# A count of so large a pattern that has taken so much work may have no more than so few mappings.
_LARGE_PATTERN, _LONG_COUNT, _FEW_MAPPINGS = 9, 3e7, 64


def suits_cached(problem: Problem) -> bool:
    return (
        problem.target_size <= _MOST_FOR_BIT_SETS and problem.pattern_size <= _MOST_CACHED_VERTICES
    )


class _Searching(Counter):
    def _guess(self, work_per_row: float) -> float:
        """A low one, for a pattern that has many mappings."""
        problem = self.task.pruned
        if self.task.has_small_domains or problem.pattern_size >= len(PLANNING_WORK):
            return 1
        degree = len(problem.target.heads) / problem.target_size
        rows = problem.target_size * degree ** max(0, min(problem.pattern_size - 2, 2))
        work = 1 + rows * work_per_row
        is_outdone = problem.pattern_size <= _ALWAYS_A_MOTIF and work > self.set_up_work()
        return math.inf if is_outdone else work

    def _unfinished(self) -> Unfinished:
        if self.task.pruned.pattern_size <= _ALWAYS_A_MOTIF:
            self.bid = math.inf
        return Unfinished()


class Lists(_Searching):
    """It has no cache and no components, but its steps cost the same in a target of any size."""

    method = "search"
    reason = "the target is large and sparse, and leaves are counted by formula"
    queries = ("count",)
    methods = ("auto",)

    def expected_work(self) -> float | None:
        return self._guess(_WORK_PER_LIST) if is_large_and_sparse(self.task.pruned) else None

    def count(self) -> int:
        work = max(self.allowance, min(_FAVOUR_OF_LISTS * self.allowance, self._most_favoured))
        if (total := self._search.count_within(work)) is None:
            raise self._unfinished()
        return total

    @lazy
    def _most_favoured(self) -> float:
        """The favour is over the cache, so it ends where the motif method could have begun."""
        problem = self.task.pruned
        if has_more_than_can_wait(problem):
            return 0
        return self.set_up_work() if problem.pattern_size <= MOST_VERTICES else math.inf

    @lazy
    def _search(self) -> Backtracking:
        return Backtracking(self.task.pruned, "auto", lists=True, only_counts=True)


class FewMappings(Counter):
    """Lists them. For a rigid pattern, the propagation of `find` counts for more than a cache."""

    method = "search"
    reason = "the pattern is large, and has few mappings"
    queries = ("count",)
    methods = ("auto",)
    _seen = 0

    def expected_work(self) -> float | None:
        problem = self.task.problem
        is_rival = problem.pattern_size >= _LARGE_PATTERN and not is_large_and_sparse(problem)
        return _LONG_COUNT if is_rival and suits_cached(problem) else None

    def count(self) -> int:
        while not self._search.finished:
            if self._seen > _FEW_MAPPINGS:
                raise Withdrawn("the pattern has many mappings")
            self._seen += (found := len(self._search.take(_FEW_MAPPINGS, self.allowance)))
            if not (found or self._search.finished):
                raise Unfinished
        return self._seen

    @lazy
    def _search(self) -> Backtracking:
        return Backtracking(self.task.refined, self.task.choices.filter)


class Cached(_Searching):
    method = "cached"
    reason = "a short search may be enough"
    methods = ("auto", "cached")
    split = "branching"
    _has_tried = False
    _total = 0

    def expected_work(self) -> float | None:
        problem = self.task.pruned
        if not (self.is_forced or suits_cached(problem)):
            return None
        guess = self._guess(_WORK_PER_ROW + problem.target_size / _BITS_PER_WORK)
        is_rivalled = self.task.query == "count" and is_large_and_sparse(problem)
        if is_rivalled and not has_more_than_can_wait(problem):
            return max(guess, group_work_for(problem) * PATIENCE)
        return guess

    def count(self) -> int:
        if self._is_short_turn and self.allowance < group_work_for(self.task.pruned) * PATIENCE:
            return self._attempt()
        if (cached := self._thorough) is None:
            return 0
        cached.allow(self.allowance)
        for counted in self._turns:
            if counted is None:
                raise self._unfinished()
            self._total += counted[0].weight * counted[1]
        return self._total

    def marginals(self) -> Tally:
        arcs = self.task.request.arcs
        if self.allowance < math.inf:
            whole = [Part(1, self.task.pruned.domains)]
            work = _BACKWARD_WORK * self.allowance
            return self._in_time(descent.tally(self.task.counter, whole, arcs, work))
        cached, parts = self._counted_parts()
        solved = [part for part, count in parts if count]
        tally = descent.tally(cached, solved, arcs) if solved else None
        return tally or empty_tally(self.task.pruned.pattern_size)

    def sample(self) -> Vertices:
        cached, parts = self._counted_parts()
        return descent.sample(cached, parts, self.task.request.size, self.task.request.seed)

    @property
    def _is_short_turn(self) -> bool:
        return not self.is_forced and self.allowance < math.inf

    @lazy
    def _thorough(self) -> CachedCount | None:
        """For a long count. None if the filters show that there is nothing to count."""
        if self.is_forced:
            return self.task.counter
        problem = filtered(self.task.pruned, thorough_filters(self.task.pruned))
        if problem.is_plainly_unsolvable():
            self.method, self.reason = "none", "filtering leaves a domain empty"
            return None
        kept = problem.usable_vertices()
        return CachedCount(problem.among(kept) if len(kept) < problem.target_size else problem)

    @lazy
    def _turns(self) -> Iterator[tuple[Part, int] | None]:
        cached = self._thorough
        assert cached is not None
        yield from cached.counted_in_turns()
        self.reason = "the pattern is large"
        if cached.symmetries:
            whose = " and the ".join(sorted(cached.symmetries))
            self.reason += f"; the {whose} had symmetry to use"

    def _counted_parts(self) -> tuple[CachedCount, list[tuple[Part, int]]]:
        if self._is_short_turn:
            return self.task.counter, [(Part(1, self.task.pruned.domains), self._attempt())]
        if self._thorough is None:
            return self.task.counter, []
        return self._thorough, [each for each in self._turns if each]

    def _attempt(self) -> int:
        budget.stage("counting")
        return self._in_time(self.task.counter.attempt(self.allowance))

    def _in_time(self, result: T | None) -> T:
        if result is None:
            self._has_tried = True
            raise self._unfinished()
        self.reason = "a short search was enough"
        if self._has_tried:
            self.reason = "the search beat the estimate for the motif method"
        return result
