"""The engine that counts the homomorphisms of a forest of any size."""

from __future__ import annotations

from fractions import Fraction

from relbdd.counting.forests import ForestCount, is_forest_problem
from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.tally import PatternArcs, Tally
from relbdd.model.weights import Weights
from relbdd.planning.query import SUMMING
from relbdd.planning.route import CountingEngine

# Each pattern vertex takes a few passes of NumPy over the target's entries.
_WORK_PER_VERTEX, _WORK_PER_ENTRY = 2e4, 20


class Forest(CountingEngine):
    name = "forest"
    queries = SUMMING
    reason = "a forest is counted leaf by leaf"
    scope = "homomorphisms of a forest"
    is_final = True

    def accepts(self) -> bool:
        return super().accepts() and is_forest_problem(self.task.pruned)

    def estimate(self) -> float:
        problem = self.task.pruned
        per_vertex = _WORK_PER_VERTEX + _WORK_PER_ENTRY * len(problem.target.heads)
        return problem.pattern_size * per_vertex

    def count(self) -> int:
        return ForestCount(self.task.pruned).count()

    def total(self, weights: Weights) -> Fraction:
        return Fraction(ForestCount(self.task.pruned, weights).count(), weights.denominator)

    def marginals(
        self, arcs: PatternArcs, singled: frozenset[int] | None, weights: Weights | None = None
    ) -> Tally:
        return ForestCount(self.task.pruned, weights).tally(arcs)

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Vertices:
        return ForestCount(self.task.pruned, weights).sample(size, Lots(seed))
