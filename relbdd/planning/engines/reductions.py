"""The engines that settle a task at once, or turn it into simpler tasks."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.graphs.symmetry import automorphism_group
from relbdd.isomorphism.coloured import Coloured
from relbdd.isomorphism.spanning import (
    any_isomorphism,
    as_colours,
    count_isomorphisms,
    is_isomorphism,
    sample_isomorphisms,
    tally_isomorphisms,
)
from relbdd.model.copies import least_of_copies, mappings_per_copy
from relbdd.model.edits import variants
from relbdd.model.narrowing import Narrowing, cases_of
from relbdd.model.problem import Problem
from relbdd.model.tally import Tally, sum_of
from relbdd.optimum.priced import Priced
from relbdd.planning.engine import COUNTERS, COUNTING, SETTLES, Engine, ListingEngine, first_mapping
from relbdd.planning.task import Query, Request
from relbdd.runtime.lazy import lazy


class Isomorphism(Engine):
    method = "isomorphism"
    reason = "every mapping is an isomorphism"
    queries = ("find", *COUNTING)
    methods = ("auto",)
    split = None

    def expected_work(self) -> float | None:
        task, question = self.task, self.task.question
        if question is None or not (task.is_automatic and is_isomorphism(question)):
            return None
        nodes, edges = question.rules
        if question.domains or question.absent or nodes.conditions or edges.conditions:
            return None
        # Which mapping is the least, and what callbacks take for a copy, only the problem knows.
        needs_problem = task.distinct and (task.query != "count" or nodes.match or edges.match)
        return None if needs_problem or any(task.narrowing) else SETTLES

    def count(self) -> int:
        if self._both is None:
            return int(self._without_colours("count"))
        total, self.reason = count_isomorphisms(self._both[0], self._both[1], self.task.distinct)
        return total

    def find(self) -> dict[Node, Node] | None:
        if self._both is None:
            assert self.task.question is not None
            return first_mapping(self.task.question, self._without_colours("list"))
        return any_isomorphism(*self._both)

    def marginals(self) -> Any:
        if self._both is None:
            return self._without_colours("marginals")
        return tally_isomorphisms(self._both[0], self._both[1], self.task.request.arcs)

    def sample(self) -> Any:
        if self._both is None:
            return self._without_colours("sample")
        size, rng = self.task.request.size, Lots(self.task.request.seed).arrays
        return sample_isomorphisms(self._both[0], self._both[1], size, rng)

    @lazy
    def _both(self) -> list[Coloured] | None:
        assert self.task.question is not None
        return as_colours(self.task.question)

    def _without_colours(self, query: Query) -> Any:
        value, self.method, self.reason = self.task.about(self.task.refined, query)
        return value


class Copies(Engine):
    """Counts all the mappings, and divides by the number that each copy has."""

    method = "copies"
    reason = "each copy has as many mappings as the pattern has symmetries"
    queries = (*COUNTING, "best")
    methods = ("auto", *COUNTERS)
    split = None

    def expected_work(self) -> float | None:
        task, question = self.task, self.task.question
        if question is None or not task.distinct:
            return None
        whole = question.all_mappings
        self._per_copy = mappings_per_copy(whole)
        if task.query == "marginals" and not task.request.only_sums and self._per_copy > 1:
            return None  # They depend on which mapping of each copy is the least.
        if task.query == "best" and not self._cost_alike(whole):
            return None
        if task.narrowing.allowed:  # `using` and `avoiding` treat all pattern nodes alike.
            narrower = question.narrowed(whole, Narrowing(task.narrowing.allowed))
            if mappings_per_copy(whole, also_keeping=narrower) != self._per_copy:
                return None
        return SETTLES

    def count(self) -> int:
        return int(self._of_all_mappings() // self._per_copy)

    def marginals(self) -> Tally:
        tally: Tally = self._of_all_mappings()
        return tally._replace(per_copy=self._per_copy)

    def sample(self) -> Vertices:
        assert self.task.question is not None
        return least_of_copies(self.task.question.all_mappings, self._of_all_mappings())

    def best(self) -> None:
        assert self.task.question is not None
        self.task.ranking.representative = partial(least_of_copies, self.task.question.all_mappings)
        self._of_all_mappings()

    def _cost_alike(self, whole: Problem) -> bool:
        """Whether the cheapest mapping is of the cheapest copy."""
        ranking = self.task.ranking
        if ranking.wanted > 1 or whole.slack:
            return self._per_copy == 1
        return automorphism_group(*Priced(whole, ranking.pricing).coloured).order == self._per_copy

    def _of_all_mappings(self) -> Any:
        value, self.method, self.reason = self.task.delegate(self.task.of_all_mappings())
        return value


class _Sum(ListingEngine):
    """Each solution solves exactly one of its `cases`."""

    method = "cases"
    queries = ("find", "list", "best", *COUNTING)
    methods = ("auto", "search", *COUNTERS)

    @abstractmethod
    def cases(self) -> Iterator[Problem]: ...

    def count(self) -> int:
        return sum(self._answers("count"))

    def list(self) -> Iterator[Vertices]:
        return chain.from_iterable(self._answers("list"))

    def marginals(self) -> Tally:
        return sum_of(self._answers("marginals"), self.task.problem.pattern_size)

    def sample(self) -> Vertices:
        task = self.task
        lots, cases = Lots(task.request.seed), enumerate(self.cases())

        def draw(number: int, size: int) -> Any:
            case = next(case for own, case in cases if own == number)
            return task.about(case, "sample", Request(size=size, seed=lots.seed())).value

        counts = self._answers("count")
        return lots.shared_out(counts, task.request.size, task.problem.pattern_size, draw)

    def best(self) -> None:
        self.task.ranking.is_of_parts = True
        for _ in self._answers("best"):
            pass

    def _answers(self, query: Query) -> Iterator[Any]:
        used: dict[str, None] = {}
        for case in self.cases():
            answer = self.task.about(case, query)
            used |= dict.fromkeys(answer.method.split("+"))
            yield answer.value
        self.method = "+".join(used) or "none"


class Edits(_Sum):
    """It comes before `Cases`, so that the mappings with the fewest edits are listed first."""

    reason = "each way to make the edits is solved by itself"

    def expected_work(self) -> float | None:
        return SETTLES if self.task.problem.slack else None

    def cases(self) -> Iterator[Problem]:
        return variants(self.task.problem)


class Cases(_Sum):
    reason = "each way to use the given nodes and edges is solved by itself"

    def expected_work(self) -> float | None:
        return SETTLES if self.task.problem.uses else None

    def cases(self) -> Iterator[Problem]:
        return cases_of(self.task.refined)
