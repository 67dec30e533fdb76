"""The engines that count without visiting each mapping."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from relbdd.counting import descent, quotients
from relbdd.counting.cached import CachedCount, Part, group_work_for
from relbdd.counting.cliques import CliqueCount, is_plain_clique
from relbdd.counting.forests import ForestCount, is_forest_problem
from relbdd.counting.lots import Lots
from relbdd.counting.rejection import Rejection
from relbdd.cp.backtracking import Backtracking, is_large_and_sparse
from relbdd.cp.filters import filtered, thorough_filters
from relbdd.graphs.adjacency import Vertices
from relbdd.model.pins import Unpinned
from relbdd.model.problem import Problem
from relbdd.model.tally import NOTHING, Tally, by_entry, by_vertex, empty_tally, times
from relbdd.planning.conditioning import sample_by_conditioning
from relbdd.planning.engine import COUNTING, Engine, Split
from relbdd.planning.task import Request
from relbdd.planning.turns import Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

T = TypeVar("T")
P = TypeVar("P", quotients.MotifCount, Rejection)

_BACKWARD_WORK = 2  # Marginals take about this many times the work of the count.
_MOST_FOR_BIT_SETS = 1 << 15  # Target vertices; their rows then take 128 MB for each relation.
_MOST_CACHED_VERTICES = 1000  # The native counter recurses once for each.
# By pattern size, roughly the native work that would fit in the time that planning a motif takes.
_PLANNING_WORK = (0, 1e4, 1e4, 5e4, 2e5, 1e6, 8e6, 4e7, 2e8)
_GLANCE = 2e5  # The work of a search that is over before a filter or a sweep could be set up.
# With small domains the cached search mostly wins, so its rivals wait this many times longer.
_PATIENCE = 8
# The cost of a motif plan counts steps that are this many times quicker than the counter's.
_MOTIF_STEPS_PER_WORK = 8
# Up to this size the motif method eliminates enough to beat any search that is not short.
_ALWAYS_A_MOTIF = 6
_WORK_PER_LIST = 8
# Where lists apply they mostly win, but for trees in trees, which only a cache can count.
_FAVOUR_OF_LISTS = 8


def suits_cached(problem: Problem) -> bool:
    return (
        problem.target_size <= _MOST_FOR_BIT_SETS and problem.pattern_size <= _MOST_CACHED_VERTICES
    )


class _Counter(Engine):
    queries = COUNTING

    def obstacle(self) -> str | None:
        if len(self.task.problem.ordering.heads):
            return "the answer depends on which mapping of each copy is the least"
        return None

    @property
    def is_forced(self) -> bool:
        return self.task.choices.method != "auto"

    def set_up_work(self) -> float:
        """What must be spent before a method that plans can count anything."""
        problem = self.task.pruned
        size = problem.pattern_size
        work = _PLANNING_WORK[size] if size < len(_PLANNING_WORK) else _GLANCE
        if (problem.induced or problem.absent) and size < len(_PLANNING_WORK):
            supergraphs = 2 ** min(quotients.non_edge_count(problem), quotients.MOST_NON_EDGES)
            work += supergraphs * _PLANNING_WORK[min(size - 1, 5)] * 2
        return work * (_PATIENCE if self.task.has_small_domains else 1)


class Pinned(_Counter):
    """What is left is smaller, has fewer cycles, and lies around the images."""

    method = "pins"
    reason = "some pattern nodes have just one image"
    methods = ("auto",)

    def expected_work(self) -> float | None:
        sizes = self.task.pruned.domain_sizes
        return min(_GLANCE, self.set_up_work()) if 1 in sizes and max(sizes) > 1 else None

    def count(self) -> int:
        return int(self._about_rest(self.task.request) or 0)

    def marginals(self) -> Tally:
        arcs = self.task.request.arcs
        rest = self._about_rest(Request(self._unpinned.arcs(arcs)))
        return self._unpinned.tally(rest or empty_tally(0), arcs)

    def sample(self) -> Vertices:
        if (rest := self._about_rest(self.task.request)) is None:
            return np.zeros((0, self._unpinned.size), np.int32)
        return self._unpinned.rows(rest)

    @lazy
    def _unpinned(self) -> Unpinned:
        return Unpinned(self.task.pruned)

    def _about_rest(self, request: Request) -> Any:
        if (rest := self._unpinned.rest) is None:
            return None
        value, self.method, self.reason = self.task.about(rest, self.task.query, request)
        return value


class _InShares(_Counter):
    method = "motif"
    methods = ("auto", "motif")

    @property
    def split(self) -> Split:  # type: ignore[override]
        return "shares" if self.is_forced or not self.task.has_small_domains else "branching"


class Cliques(_InShares):
    reason = "cliques are counted by pivoting"

    def expected_work(self) -> float | None:
        return self.set_up_work() if is_plain_clique(self.task.pruned) else None

    def obstacle(self) -> str | None:
        are_too_many = self.task.query != "count" and not self._cliques.are_few_enough()
        return super().obstacle() or ("there are over 2^128 cliques" if are_too_many else None)

    @lazy
    def _cliques(self) -> CliqueCount:
        problem = self.task.pruned
        return CliqueCount(problem, problem.pattern_size, problem.domains[0])

    def count(self) -> int:
        budget.stage("counting")
        return self._cliques.count()

    def marginals(self) -> Tally:
        budget.stage("summing the marginals")
        problem, arcs = self.task.pruned, self.task.request.arcs
        vertices, entries = self._cliques.tables(bool(arcs))
        images = by_vertex(problem, vertices)
        pairs = by_entry(problem, times(entries, len(arcs))) if arcs else NOTHING
        return Tally(sum(images.values.tolist()), [images] * problem.pattern_size, pairs)

    def sample(self) -> Vertices:
        budget.stage("drawing samples")
        request = self.task.request
        return self.task.pruned.in_whole_target(self._cliques.draw(request.size, request.seed))


class Motif(_InShares):
    reason = "the pattern is small: its count is a sum of simpler ones"
    _is_planned = False

    def expected_work(self) -> float:
        return self.set_up_work()

    def obstacle(self) -> str | None:
        if self._is_planned:
            return None
        return super().obstacle() or quotients.obstacle(
            self.task.pruned, self.task.query == "count"
        )

    def count(self) -> int:
        return self._planned(self._terms).run()

    def marginals(self) -> Tally:
        return self._planned(self._terms).tally()

    def sample(self) -> Vertices:
        lots = Lots(self.task.request.seed)
        self.reason = "the pattern is small: its homomorphisms are drawn, and collisions rejected"
        rows = self._planned(self._rejection).sample(self.task.request.size, lots.arrays)
        if rows is not None:
            return rows
        self.reason = "few homomorphisms are solutions, so one image is drawn at a time"
        return sample_by_conditioning(self.task, lots)

    @lazy
    def _terms(self) -> quotients.MotifCount:
        task = self.task
        count = quotients.MotifCount(
            task.pruned, None if task.query == "count" else task.request.arcs
        )
        self.reason = f"the pattern is small: its count is a sum of {len(count.terms)} simpler ones"
        return count

    @lazy
    def _rejection(self) -> Rejection:
        return Rejection(self.task.pruned)

    def _planned(self, plan: P) -> P:
        if not self._is_planned:
            self._is_planned, self.bid = True, plan.cost / _MOTIF_STEPS_PER_WORK
            if self.bid > self.allowance:
                raise Unfinished
        return plan


class Forest(_Counter):
    method = "motif"
    reason = "a forest is counted leaf by leaf"
    methods = ("auto", "motif")

    def expected_work(self) -> float | None:
        return self.set_up_work() if is_forest_problem(self.task.pruned) else None

    def count(self) -> int:
        return ForestCount(self.task.pruned).count()

    def marginals(self) -> Tally:
        return ForestCount(self.task.pruned).tally(self.task.request.arcs)

    def sample(self) -> Vertices:
        request = self.task.request
        return ForestCount(self.task.pruned).sample(request.size, Lots(request.seed))


class _Searching(_Counter):
    def _guess(self, work_per_row: float) -> float:
        """A low one, for a pattern that has many mappings."""
        problem = self.task.pruned
        if self.task.has_small_domains or problem.pattern_size >= len(_PLANNING_WORK):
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
        if (total := self._search.count_within(_FAVOUR_OF_LISTS * self.allowance)) is None:
            raise self._unfinished()
        return total

    @lazy
    def _search(self) -> Backtracking:
        return Backtracking(self.task.pruned, "auto", lists=True, only_counts=True)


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
        guess = self._guess(2 + problem.target_size / 512)
        if self.task.query == "count" and is_large_and_sparse(problem):
            return max(guess, group_work_for(problem) * _PATIENCE)
        return guess

    def count(self) -> int:
        if self._is_short_turn and self.allowance < group_work_for(self.task.pruned) * _PATIENCE:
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
            return self._in_time(descent.tally(self._counter, whole, arcs, work))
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
    def _counter(self) -> CachedCount:
        return CachedCount(self.task.pruned)

    @lazy
    def _thorough(self) -> CachedCount | None:
        """For a long count. None if the filters show that there is nothing to count."""
        if self.is_forced:
            return self._counter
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
            return self._counter, [(Part(1, self.task.pruned.domains), self._attempt())]
        if self._thorough is None:
            return self._counter, []
        return self._thorough, [each for each in self._turns if each]

    def _attempt(self) -> int:
        budget.stage("counting")
        return self._in_time(self._counter.attempt(self.allowance))

    def _in_time(self, result: T | None) -> T:
        if result is None:
            self._has_tried = True
            raise self._unfinished()
        self.reason = "a short search was enough"
        if self._has_tried:
            self.reason = "the search beat the estimate for the motif method"
        return result
