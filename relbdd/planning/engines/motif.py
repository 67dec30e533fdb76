"""The engine that counts a small pattern from homomorphisms, by inclusion and exclusion."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import TypeVar

from relbdd.counting import quotients
from relbdd.counting.lots import Lots
from relbdd.counting.rejection import Rejection
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import PatternArcs, Tally
from relbdd.model.weights import Weights
from relbdd.planning.query import SUMMING
from relbdd.planning.route import CountingEngine, Split, Unfinished
from relbdd.planning.scheduler import Withdrawn

P = TypeVar("P", quotients.MotifCount, Rejection)

# By the size of the pattern, the work that it takes to plan the sums in Python.
_WORK_TO_PLAN = (0, 1e4, 1e4, 5e4, 2e5, 1e6, 8e6, 4e7, 2e8)
_WORK_TO_REFUSE = 2e5  # To find out that the pattern is too large.
_STEPS_PER_WORK = 8  # The cost of a plan counts steps that run in vector instructions.


class Motif(CountingEngine):
    """Its first turn plans the sums. They then run in one turn, which the plan says is enough."""

    name = "motif"
    queries = SUMMING
    reason = "the pattern is small: its count is a sum of simpler ones"
    scope = f"a pattern of up to {quotients.MOST_VERTICES} nodes"
    _sums: quotients.MotifCount | None = None
    _rejection: Rejection | None = None

    def accepts(self) -> bool:
        return super().accepts() and self.task.problem.pattern_size > 0

    def obstacle(self) -> str | None:
        query = self.task.query
        if query.weights and query.method == "sample" and not query.weights.fit_doubles:
            return "the products of the weights pass the range of floats"
        return super().obstacle() or quotients.obstacle(self.task.pruned, query.name == "count")

    def estimate(self) -> float:
        if plan := self._sums or self._rejection:
            return plan.cost / _STEPS_PER_WORK
        problem = self.task.pruned
        if (size := problem.pattern_size) > quotients.MOST_VERTICES:
            return _WORK_TO_REFUSE
        work = _WORK_TO_PLAN[size]
        if (
            self.task.is_typed_motif
        ):  # Only nodes of one type can be merged, and a tree has one plan.
            alike = max(Counter(problem.colours().tolist()).values()) if problem.injective else 1
            cycles = max(len(problem.pattern.heads) // 2 - size + 1, 0)
            work = min(work, 2**cycles * size * _WORK_TO_PLAN[max(alike, 4)])
        if problem.induced or problem.absent:
            supergraphs = 2 ** min(quotients.non_edge_count(problem), quotients.MOST_NON_EDGES)
            work += supergraphs * _WORK_TO_PLAN[min(size - 1, 5)] * 2
        return work

    @property
    def split(self) -> Split:
        return "shares" if self.task.is_forced or not self.task.has_small_domains else "branching"

    def count(self) -> int:
        return self._planned_sums(None).run()

    def total(self, weights: Weights) -> Fraction:
        while (total := self._planned_sums(None).weighted_total()) is None:
            pass  # The exact sums cost more, and may have to wait for a longer turn.
        return total

    def marginals(
        self, arcs: PatternArcs, singled: frozenset[int] | None, weights: Weights | None = None
    ) -> Tally:
        return self._planned_sums(arcs).tally()

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Vertices:
        self._rejection = self._rejection or Rejection(self.task.pruned, weights)
        self.reason = "the pattern is small: its homomorphisms are drawn, and collisions rejected"
        if (rows := self._if_affordable(self._rejection).sample(size, Lots(seed).arrays)) is None:
            raise Withdrawn("too few homomorphisms are solutions")
        return rows

    def _planned_sums(self, arcs: PatternArcs | None) -> quotients.MotifCount:
        self._sums = self._sums or quotients.MotifCount(
            self.task.pruned, arcs, self.task.query.weights
        )
        terms = len(self._sums.terms)
        self.reason = f"the pattern is small: its count is a sum of {terms} simpler ones"
        return self._if_affordable(self._sums)

    def _if_affordable(self, plan: P) -> P:
        if self.estimate() > self.allowance:
            raise Unfinished
        return plan
