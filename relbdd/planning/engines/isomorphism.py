"""The engine for a pattern as large as its target, where every mapping is an isomorphism."""

from __future__ import annotations

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.isomorphism import spanning
from relbdd.isomorphism.coloured import Coloured
from relbdd.model.tally import PatternArcs, Tally
from relbdd.planning.query import COUNTING, Found
from relbdd.planning.route import Engine
from relbdd.runtime.lazy import lazy


class Isomorphism(Engine):
    name = "isomorphism"
    queries = ("find", *COUNTING)
    reason = "every mapping is an isomorphism"
    scope = "graphs of equal size, without domains, conditions or absent pairs"
    is_final = True

    def accepts(self) -> bool:
        task, question = self.task, self.task.question
        if question is None or not (task.is_automatic or task.is_forced) or any(task.narrowing):
            return False
        nodes, edges = question.rules
        if (
            question.domains
            or question.absent
            or question.condition
            or nodes.conditions
            or edges.conditions
        ):
            return False
        # Which mapping is the least, and what callbacks take for a copy, only the problem knows.
        if task.distinct and (task.query.name != "count" or nodes.match or edges.match):
            return False
        return spanning.is_isomorphism(question)

    def obstacle(self) -> str | None:
        return None if self._colours else "the callbacks do not sort nodes and edges into classes"

    def count(self) -> int:
        total, self.reason = spanning.count_isomorphisms(*self._both, self.task.distinct)
        return total

    def find(self) -> Found:
        return spanning.any_isomorphism(*self._both)

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Tally:
        return spanning.tally_isomorphisms(*self._both, arcs)

    def sample(self, size: int, seed: int) -> Vertices:
        return spanning.sample_isomorphisms(*self._both, size, Lots(seed).arrays)

    @lazy
    def _colours(self) -> list[Coloured] | None:
        assert self.task.question is not None
        return spanning.as_colours(self.task.question)

    @property
    def _both(self) -> tuple[Coloured, Coloured]:
        assert self._colours is not None
        return self._colours[0], self._colours[1]
