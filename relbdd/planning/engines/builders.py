"""The engines that build the BDD of all mappings of a listed target."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, TypeVar

from relbdd.bdd.build import build
from relbdd.bdd.constraints import ApproximateConstraints, Constraints
from relbdd.bdd.factors import Factors, factorise
from relbdd.bdd.marginals import tally_of
from relbdd.bdd.ordering import choose_space
from relbdd.bdd.space import Diagram, NamedSpace
from relbdd.bdd.table import FALSE
from relbdd.bdd.topdown import Begun
from relbdd.counting.lots import Lots
from relbdd.cp.backtracking import exact_if_unbranched
from relbdd.cp.filters import filtered
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.tally import PatternArcs, Tally
from relbdd.planning.query import Found, QueryName
from relbdd.planning.route import Engine, Unfinished
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError, MemoryLimitExceeded

T = TypeVar("T")

LEAST_BYTES = 1e6  # With less, there is not even room for a builder's empty tables.
_MOST_BYTES_IN_A_TURN = 2**30
_WORK_PER_BYTE = 30  # A few times what it costs, since each turn starts from nothing.


class BddEngine(Engine):
    """It takes every option as it is. `Relation` derives the queries that are not listed here."""

    queries: ClassVar[tuple[QueryName, ...]] = ("compile", "count", "find")

    @abstractmethod
    def compile(self, for_costs: bool = False) -> Diagram: ...

    @abstractmethod
    def factors(self) -> Factors:
        """The conjuncts of what `compile` would build, in the same encoding."""

    def count(self) -> int:
        return self.compile().table.count()

    def find(self) -> Found:
        diagram = self.compile()
        closest = next((table for table in diagram.by_edits() if table.root != FALSE), None)
        return None if closest is None else next(diagram.space.mappings(closest, [0], 1))


class TopDown(BddEngine):
    name = "topdown"
    reason = "it is the faster builder in every order"
    scope = "a problem of any kind"
    is_final = True
    warns = True  # Of a BDD that will hardly fit.

    def accepts(self) -> bool:
        task = self.task
        return bool(task.question) and (task.query.name == "compile" or task.is_forced)

    def count(self) -> int:
        if self.task.splitter and self.task.splitter.checkpoint is not None:
            raise InputError(
                f"A checkpoint keeps counts, not BDDs: it does not go with {self.name!r}."
            )
        return super().count()

    def compile(self, for_costs: bool = False) -> Diagram:
        problem, space, begun = self._encoded(self.warns)
        if (splitter := self.task.splitter) and splitter.executor is not None:
            return Diagram.of_layers(splitter.build(problem, space, self.name), space)
        return Diagram.of_layers(build(problem, space, self.name, begun), space)

    def factors(self) -> Factors:
        problem, space, _ = self._encoded(warns=False)
        steps = (ApproximateConstraints if problem.slack else Constraints)(problem, space)
        most_edits = problem.slack.most if problem.slack else 0
        return factorise(steps, space, most_edits, self.task.narrowing._replace(avoided=()))

    def _encoded(self, warns: bool) -> tuple[Problem, NamedSpace, Begun | None]:
        task, question = self.task, self.task.question
        assert question is not None
        # The order is chosen after the same filter whichever was asked for, so that the BDD does
        # not depend on it.
        pruned = filtered(exact_if_unbranched(task.refined), "auto")
        _, filter, order, codes = task.choices
        space, begun = choose_space(
            pruned, question.pattern, question.target.listed(), order, codes, warns
        )
        return pruned if filter == "auto" else filtered(task.problem, filter), space, begun


class Conjunction(TopDown):
    name = "conjunction"
    reason = "it is the method of Cortadella and Valiente"


class SmallTopDown(TopDown):
    """Where only a search could tell the least mapping of each copy, a BDD may be far smaller."""

    queries = ("marginals", "sample")
    reason = "the BDD is small"
    is_final = warns = False

    def accepts(self) -> bool:
        task = self.task
        return task.distinct and task.is_exact and not task.is_forced

    def estimate(self) -> float:
        return LEAST_BYTES * _WORK_PER_BYTE

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Tally:
        table, space, _ = built_within(self.allowance / _WORK_PER_BYTE, self.compile)
        return tally_of(table, space, arcs)

    def sample(self, size: int, seed: int) -> Vertices:
        table, space, _ = built_within(self.allowance / _WORK_PER_BYTE, self.compile)
        total, draw = table.count(), Lots(seed).integers.randrange
        return space.unrank(table, [draw(total) for _ in range(size if total else 0)], 1)


def built_within(size: float, work: Callable[[], T]) -> T:
    """A builder cannot pause, so its turn is so many bytes, on one thread."""
    if size > min(_MOST_BYTES_IN_A_TURN, budget.native().bytes_left):
        raise Withdrawn("the BDD is large")
    try:
        with budget.Budget(max_memory=int(size), threads=1):
            return work()
    except MemoryLimitExceeded:
        raise Unfinished from None
