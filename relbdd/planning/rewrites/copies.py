"""`distinct=True` from the answer for all mappings, since each copy has equally many of them."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.copies import (
    Symmetries,
    breaks_all_symmetry,
    unordered,
)
from relbdd.model.narrowing import Narrowing
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.model.tally import PatternArcs, Tally
from relbdd.model.weights import Weights
from relbdd.optimum.priced import Priced
from relbdd.planning.query import SUMMING, Best, Found, Marginals
from relbdd.planning.rewrite import Rewrite, Steps, solved
from relbdd.planning.task import Task
from relbdd.runtime.lazy import lazy


class Copies(Rewrite):
    name = "copies"
    queries = (*SUMMING, "find", "best")
    identity = "each copy has as many mappings as the pattern has symmetries"
    is_final = True
    is_fallback = False

    def accepts(self) -> bool:
        task = self.task
        # The search orders the images itself, which makes it a check of this rewrite.
        if not task.is_ordered or task.choices.method == "search":
            return False
        return self._keeps_one_per_copy() and self._treats_a_copy_alike()

    def count(self) -> Steps[int]:
        total: int = yield from solved(self._of_all_mappings())
        return total // self._per_copy

    def total(self, weights: Weights) -> Steps[Fraction]:
        total: Fraction = yield from solved(self._of_all_mappings())
        return total / self._per_copy

    def marginals(
        self, arcs: PatternArcs, singled: frozenset[int] | None, weights: Weights | None = None
    ) -> Steps[Tally]:
        tally: Tally = yield from solved(self._of_all_mappings())
        if self._per_copy == 1:
            return tally
        return tally.lumped(singled).per_copy(self._per_copy, self._symmetries.orbits())

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Steps[Vertices]:
        return self._symmetries.least_of_copies((yield from solved(self._of_all_mappings())))

    def find(self) -> Steps[Found]:
        if not (mapping := (yield from solved(self._of_all_mappings()))):
            return mapping  # type: ignore[no-any-return]
        return self.task.named(self._symmetries.least_of_copies(self.task.as_row(mapping)))

    def best(self, ranking: Ranking) -> Steps[None]:
        ranking.representative = self._symmetries.least_of_copies
        yield from solved(self._of_all_mappings())

    def _keeps_one_per_copy(self) -> bool:
        """Whether the task has one mapping of each copy that it has any mapping of."""
        task, question = self.task, self.task.question
        if question is None:
            # A part of a ranking cannot choose its own representatives.
            is_whole = task.is_exact and task.query.name != "best"
            return is_whole and breaks_all_symmetry(task.problem)
        if not self._symmetries.is_exact:
            return False
        if not task.narrowing.allowed:  # `using` and `avoiding` treat all pattern nodes alike.
            return True
        narrower = question.narrowed(self._whole, Narrowing(task.narrowing.allowed))
        return self._symmetries.keep(narrower.colours())

    def _treats_a_copy_alike(self) -> bool:
        """Whether the answer is the same whichever mapping stands for a copy."""
        query = self.task.query
        if query.weights and query.weights.symmetries(self._whole).order != self._per_copy:
            return False
        if isinstance(query, Marginals):
            if query.singled is not None and self.task.question:
                return True
            # Unlike a user, a rewrite may ask about any arcs and any vertices.
            if query.singled is None or query.arcs:
                return self._per_copy == 1
            own = [u if u in query.singled else -1 for u in range(self._whole.pattern_size)]
            return self._symmetries.keep(own)
        if isinstance(query, Best):
            if query.ranking.wanted > 1 or self._whole.slack:
                return self._per_copy == 1
            priced = Priced(self._whole, query.ranking.pricing)
            return automorphism_group(*priced.coloured).order == self._per_copy
        return True

    @lazy
    def _whole(self) -> Problem:
        question = self.task.question
        return question.all_mappings if question else unordered(self.task.problem)

    @lazy
    def _per_copy(self) -> int:
        return self._symmetries.order()

    @lazy
    def _symmetries(self) -> Symmetries:
        question = self.task.question
        return question.symmetries if question else Symmetries.of(self._whole)

    def _of_all_mappings(self) -> Task[Any]:
        if self.task.question is None:
            return self.task.about(self._whole, self.task.query)
        task = self.task.narrowed(self.task.narrowing)
        task.distinct, task.splitter = False, self.task.splitter
        return task
