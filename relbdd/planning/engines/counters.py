"""The engines that count without visiting each mapping."""

from __future__ import annotations

import math

from relbdd.counting import quotients
from relbdd.counting.cached import CachedCount
from relbdd.counting.forests import count_forest, is_forest_problem
from relbdd.counting.packing import count_packings
from relbdd.cp.filters import filtered, thorough_filters
from relbdd.graphs.adjacency import connected_parts
from relbdd.model.problem import Problem
from relbdd.planning.engine import Engine, Split
from relbdd.planning.turns import Unfinished, Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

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
_LARGEST_PIECE = 12  # A larger component has too many copies to list.
_MOST_PACKING_STATES = 200_000  # About a second, after which the target is not narrow.


def suits_cached(problem: Problem) -> bool:
    return (
        problem.target_size <= _MOST_FOR_BIT_SETS and problem.pattern_size <= _MOST_CACHED_VERTICES
    )


class _Counter(Engine):
    queries = ("count",)

    def obstacle(self) -> str | None:
        if len(self.task.problem.ordering.heads):
            return "`where` has told apart pattern nodes that distinct=True takes to be alike"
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


class _InShares(_Counter):
    method = "motif"
    methods = ("auto", "motif")

    @property
    def split(self) -> Split:  # type: ignore[override]
        return "shares" if self.is_forced or not self.task.has_small_domains else "branching"


class Cliques(_InShares):
    reason = "cliques are counted by pivoting"

    def expected_work(self) -> float | None:
        return self.set_up_work() if quotients.is_plain_clique(self.task.pruned) else None

    def count(self) -> int:
        problem = self.task.pruned
        budget.stage("counting")
        return quotients.count_cliques(problem, problem.pattern_size, problem.domains[0])


class Motif(_InShares):
    reason = "the pattern is small: its count is a sum of simpler ones"
    _plan: quotients.MotifCount | None = None

    def expected_work(self) -> float:
        return self.set_up_work()

    def obstacle(self) -> str | None:
        return super().obstacle() or (None if self._plan else quotients.obstacle(self.task.pruned))

    def count(self) -> int:
        if self._plan is None:
            self._plan = quotients.MotifCount(self.task.pruned)
            self.bid = self._plan.cost / _MOTIF_STEPS_PER_WORK
            if self.bid > self.allowance:
                raise Unfinished
        terms = len(self._plan.terms)
        self.reason = f"the pattern is small: its count is a sum of {terms} simpler ones"
        return self._plan.run()


class Forest(_Counter):
    method = "motif"
    reason = "a forest is counted leaf by leaf"
    methods = ("auto", "motif")

    def expected_work(self) -> float | None:
        return self.set_up_work() if is_forest_problem(self.task.pruned) else None

    def count(self) -> int:
        return count_forest(self.task.pruned)


class Packing(_Counter):
    method = "packing"
    reason = "the pattern is many small components in a narrow target"
    methods = ("auto", "packing")

    def expected_work(self) -> float:
        return self.set_up_work()

    def obstacle(self) -> str | None:
        sizes = list(map(len, connected_parts(self.task.pruned.constrained)))
        if not self.is_forced and (sum(n > 1 for n in sizes) < 2 or max(sizes) > _LARGEST_PIECE):
            return "the pattern is not in small pieces"
        return super().obstacle()

    def count(self) -> int:
        most_states = math.inf if self.is_forced else _MOST_PACKING_STATES
        if (total := count_packings(self.task.pruned, most_states)) is None:
            raise Withdrawn(
                "it needs injective=True, and few kinds of component with few copies each"
            )
        return total


class Cached(_Counter):
    method = "cached"
    reason = "a short search may be enough"
    methods = ("auto", "cached")
    split = "branching"
    _has_tried = False

    def expected_work(self) -> float | None:
        """A low guess, for a pattern that has many mappings."""
        problem = self.task.pruned
        if not (self.is_forced or suits_cached(problem)):
            return None
        if self.task.has_small_domains or problem.pattern_size >= len(_PLANNING_WORK):
            return 1
        degree = len(problem.target.heads) / problem.target_size
        rows = problem.target_size * degree ** max(0, min(problem.pattern_size - 2, 2))
        work = 1 + rows * (2 + problem.target_size / 512)
        is_outdone = problem.pattern_size <= _ALWAYS_A_MOTIF and work > self.set_up_work()
        return math.inf if is_outdone else work

    @lazy
    def _counter(self) -> CachedCount:
        return CachedCount(self.task.pruned)

    def count(self) -> int:
        if self.is_forced:
            return self._counter.run()
        if self.allowance == math.inf:
            return self._count_to_the_end()
        budget.stage("counting")
        if (total := self._counter.attempt(self.allowance)) is None:
            if self.task.pruned.pattern_size <= _ALWAYS_A_MOTIF:
                self.bid = math.inf
            self._has_tried = True
            raise Unfinished
        self.reason = "a short search was enough"
        if self._has_tried:
            self.reason = "the search beat the estimate for the motif method"
        return total

    def _count_to_the_end(self) -> int:
        problem = filtered(self.task.pruned, thorough_filters(self.task.pruned))
        if problem.is_plainly_unsolvable():
            self.method, self.reason = "none", "filtering leaves a domain empty"
            return 0
        kept = problem.usable_vertices()
        cached = CachedCount(problem.among(kept) if len(kept) < problem.target_size else problem)
        total = cached.run()
        self.reason = "the pattern is large"
        if cached.symmetries:
            whose = " and the ".join(sorted(cached.symmetries))
            self.reason += f"; the {whose} had symmetry to use"
        return total
