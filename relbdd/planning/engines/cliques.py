"""The engine that counts cliques by pivoting."""

from __future__ import annotations

import math
from fractions import Fraction

from relbdd import _native
from relbdd.counting.cliques import CliqueCount, is_plain_clique
from relbdd.counting.weighted_cliques import clique_total, weighs_copies_alike
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import NOTHING, PatternArcs, Tally, by_entry, by_vertex, times
from relbdd.model.weights import Weights
from relbdd.planning.query import COUNTING
from relbdd.planning.route import CountingEngine, Split, Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_WORK_PER_ENTRY = 20  # To put the target in order of degeneracy.


class Cliques(CountingEngine):
    name = "cliques"
    queries = (*COUNTING, "total")
    reason = "cliques are counted by pivoting"
    scope = "a clique whose nodes and edges are alike"
    is_final = True

    def accepts(self) -> bool:
        if not (super().accepts() and is_plain_clique(self.task.pruned)):
            return False
        if weights := self.task.query.weights:
            self.reason = "each clique is weighed once"
            return weighs_copies_alike(self.task.pruned, weights)
        return True

    def obstacle(self) -> str | None:
        are_too_many = (
            self.task.query.name not in ("count", "total") and not self._cliques.are_few_enough()
        )
        return super().obstacle() or ("there are over 2^128 cliques" if are_too_many else None)

    def estimate(self) -> float:
        return _WORK_PER_ENTRY * len(self._cliques.pairs.heads)

    @property
    def split(self) -> Split:
        return "shares" if self.task.is_forced or not self.task.has_small_domains else "branching"

    def count(self) -> int:
        """Pivoting cannot pause, so each turn starts from nothing."""
        task = self.task
        is_repeatable = task.is_repeatable or task.query.name == "sample"
        try:
            with budget.at_most(self.allowance, on_one_thread=is_repeatable):
                budget.stage("counting")
                return self._cliques.count()
        except _native.WorkUsedUp:
            raise Unfinished from None

    def total(self, weights: Weights) -> Fraction:
        return clique_total(self.task.pruned, weights)

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Tally:
        self._check_that_the_turn_is_long_enough()
        budget.stage("summing the marginals")
        problem = self.task.pruned
        vertices, entries = self._cliques.tables(bool(arcs))
        images = by_vertex(problem, vertices)
        pairs = by_entry(problem, times(entries, len(arcs))) if arcs else NOTHING
        return Tally(sum(images.values.tolist()), [images] * problem.pattern_size, pairs)

    def sample(self, size: int, seed: int) -> Vertices:
        self._check_that_the_turn_is_long_enough()
        budget.stage("drawing samples")
        return self.task.pruned.in_whole_target(self._cliques.draw(size, seed))

    def _check_that_the_turn_is_long_enough(self) -> None:
        """Marginals and samples walk the same tree of pivots as the count."""
        if self.allowance < math.inf:
            self.count()

    @lazy
    def _cliques(self) -> CliqueCount:
        problem = self.task.pruned
        return CliqueCount(problem, problem.pattern_size, problem.domains[0])
