"""The engine that counts by a search with a cache of subproblems, and uses symmetry."""

from __future__ import annotations

import math
from collections.abc import Iterator

from relbdd.counting import descent
from relbdd.counting.cached import CachedCount, Part, fits_bit_sets, group_work_for
from relbdd.cp.backtracking import work_in_rows
from relbdd.cp.filters import filtered, thorough_filters
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import PatternArcs, Tally, empty_tally
from relbdd.planning.query import COUNTING
from relbdd.planning.route import CountingEngine, Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_WORK_PER_ROW, _BITS_PER_WORK = 2, 512  # A row of bits has a fixed cost, and one for its length.
_MATRIX_BITS_PER_WORK = 8  # To set up the target's matrix, most of which is fresh memory.
# Stronger filters and the search for symmetry are worth their work only in a turn that is this many
# times as long as that search.
_TURN_FOR_SYMMETRY = 8


class Cached(CountingEngine):
    """Short turns try the plain search, and long ones filter the domains and use symmetry first.

    The turns go to the count. Marginals and samples then follow from its cache in one go.
    """

    name = "cached"
    queries = COUNTING
    reason = "a short search may be enough"
    scope = "a problem of any kind"
    split = "branching"
    _has_tried = _is_thorough = False
    _total = 0

    def accepts(self) -> bool:
        return super().accepts() and (self.task.is_forced or fits_bit_sets(self.task.pruned))

    def estimate(self) -> float:
        problem = self.task.pruned
        rows = work_in_rows(problem, self.task.has_small_domains)
        search = rows * (_WORK_PER_ROW + problem.target_size / _BITS_PER_WORK)
        return search + problem.target_size**2 / _MATRIX_BITS_PER_WORK

    def count(self) -> int:
        self._counted_parts()
        return self._total

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Tally:
        cached, parts = self._counted_parts()
        solved = [part for part, count in parts if count]
        size = self.task.pruned.pattern_size
        return descent.tally(cached, solved, arcs) if solved else empty_tally(size)

    def sample(self, size: int, seed: int) -> Vertices:
        return descent.sample(*self._counted_parts(), size, seed)

    def _counted_parts(self) -> tuple[CachedCount, list[tuple[Part, int]]]:
        task, group_work = self.task, group_work_for(self.task.pruned)
        is_short = self.allowance < _TURN_FOR_SYMMETRY * group_work
        if not (task.is_forced or self._is_thorough or (self._has_tried and not is_short)):
            self._has_tried = True
            budget.stage("counting")
            total = task.counter.attempt(self.allowance if is_short else group_work)
            if total is not None:
                self._total, self.reason = total, "a short search was enough"
                return task.counter, [(Part(1, task.pruned.domains), total)]
            if is_short:
                raise Unfinished
        self._is_thorough = True
        if (cached := self._thorough) is None:
            self.reason = "stronger filters leave a domain empty"
            return task.counter, []
        # Threads would make it a matter of chance in which turn the count ends.
        is_repeatable = task.is_repeatable or task.query.name == "sample"
        cached.allow(self.allowance, in_team=self.allowance == math.inf or not is_repeatable)
        for counted in self._turns:
            if counted is None:
                raise Unfinished
            self._total += counted[0].weight * counted[1]
            if task.query.name != "count":  # A count may have too many parts to keep.
                self._parts.append(counted)
        self.reason = "the pattern is large"
        if cached.symmetries:
            whose = " and the ".join(sorted(cached.symmetries))
            self.reason += f"; the {whose} had symmetry to use"
        return cached, self._parts

    @lazy
    def _parts(self) -> list[tuple[Part, int]]:
        return []

    @lazy
    def _thorough(self) -> CachedCount | None:
        """For a long count. None if the filters show that there is nothing to count."""
        if self.task.is_forced:
            return self.task.counter
        problem = filtered(self.task.pruned, thorough_filters(self.task.pruned))
        if problem.is_plainly_unsolvable():
            return None
        kept = problem.usable_vertices()
        return CachedCount(problem.among(kept) if len(kept) < problem.target_size else problem)

    @lazy
    def _turns(self) -> Iterator[tuple[Part, int] | None]:
        assert self._thorough is not None
        return self._thorough.counted_in_turns()
