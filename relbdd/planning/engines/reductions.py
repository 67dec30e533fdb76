"""The engines that settle a task at once, or turn it into simpler tasks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from relbdd.graphs.adjacency import Vertices, members
from relbdd.graphs.numbered import Node
from relbdd.isomorphism.spanning import (
    any_isomorphism,
    as_colours,
    count_isomorphisms,
    is_isomorphism,
)
from relbdd.model.copies import mappings_per_copy
from relbdd.model.edits import batches_with_edits, signed_variants
from relbdd.model.narrowing import Narrowing, cases_of
from relbdd.model.problem import Problem
from relbdd.planning.engine import COUNTERS, SETTLES, Engine, ListingEngine, first_mapping


class Isomorphism(Engine):
    method = "isomorphism"
    reason = "every mapping is an isomorphism"
    queries = ("count", "find")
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
        needs_problem = task.distinct and (task.query == "find" or nodes.match or edges.match)
        return None if needs_problem or any(task.narrowing) else SETTLES

    def count(self) -> int:
        task = self.task
        assert task.question is not None
        if (both := as_colours(task.question)) is None:
            total, self.method, self.reason = task.about(task.refined, "count")
        else:
            total, self.reason = count_isomorphisms(both[0], both[1], task.distinct)
        return int(total)

    def find(self) -> dict[Node, Node] | None:
        task = self.task
        assert task.question is not None
        if (both := as_colours(task.question)) is not None:
            return any_isomorphism(*both)
        batches, self.method, self.reason = task.about(task.refined, "list")
        return first_mapping(task.question, batches)


class Copies(Engine):
    """Counts all the mappings, and divides by the number that each copy has."""

    method = "copies"
    reason = "each copy has as many mappings as the pattern has symmetries"
    queries = ("count",)
    methods = ("auto", *COUNTERS)
    split = None

    def expected_work(self) -> float | None:
        task, question = self.task, self.task.question
        if question is None or not task.distinct:
            return None
        whole = question.all_mappings
        self._per_copy = mappings_per_copy(whole)
        if task.narrowing.allowed:  # `using` and `avoiding` treat all pattern nodes alike.
            narrower = question.narrowed(whole, Narrowing(task.narrowing.allowed))
            if mappings_per_copy(whole, also_keeping=narrower) != self._per_copy:
                return None
        return SETTLES

    def count(self) -> int:
        task = self.task
        total, self.method, self.reason = task.delegate(task.of_all_mappings())
        return int(total // self._per_copy)


class _Sum(ListingEngine):
    method = "cases"
    queries = ("count", "find", "list")
    methods = ("auto", "search", *COUNTERS)

    def added_up(self, terms: Iterable[tuple[int, Problem]]) -> int:
        total = 0
        used: dict[str, None] = {}
        for sign, problem in terms:
            answer = self.task.about(problem, "count")
            total += sign * answer.value
            used |= dict.fromkeys(answer.method.split("+"))
        self.method = "+".join(used) or "none"
        return total

    def listed(self, problem: Problem) -> Iterator[Vertices]:
        batches: Iterator[Vertices] = self.task.about(problem, "list").value
        return batches


class Edits(_Sum):
    """It comes before `Cases`, so that the mappings with the fewest edits are listed first."""

    reason = "each way to make the edits is solved by itself"

    def expected_work(self) -> float | None:
        return SETTLES if self.task.problem.slack else None

    def count(self) -> int:
        if self.task.choices.method == "search":
            self.method = "search"
            return sum(map(len, self.list()))
        return self.added_up(signed_variants(self.task.problem))

    def list(self) -> Iterator[Vertices]:
        return batches_with_edits(self.task.problem, self.listed)


class Cases(_Sum):
    reason = "each way to use the given nodes and edges is solved by itself"

    def expected_work(self) -> float | None:
        return SETTLES if self.task.problem.uses else None

    def count(self) -> int:
        return self.added_up((1, case) for case in cases_of(self.task.refined))

    def list(self) -> Iterator[Vertices]:
        return chain.from_iterable(map(self.listed, cases_of(self.task.refined)))


class Decided(ListingEngine):
    """No domain leaves a choice."""

    method = "none"
    reason = "the sizes or the domains decide it"
    queries = ("count", "find", "list")
    methods = ("auto", *COUNTERS)

    def expected_work(self) -> float | None:
        problem = self.task.problem
        if problem.is_plainly_unsolvable() or problem.value_count() == problem.pattern_size:
            return SETTLES
        if self.task.query == "count" and (pruned := self.task.pruned) is not problem:
            self.reason = "filtering leaves a domain empty"
            return SETTLES if pruned.is_plainly_unsolvable() else None
        return None

    def count(self) -> int:
        return sum(map(len, self.list()))

    def list(self) -> Iterator[Vertices]:
        problem = self.task.problem
        if problem.value_count() == problem.pattern_size and not problem.is_plainly_unsolvable():
            images = [members(row).item() for row in problem.domains]
            if problem.is_solution(images):
                return iter([np.array([images], np.int32)])
        return iter(())
