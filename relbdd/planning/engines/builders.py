"""The engines that build the BDD of all mappings, and answer from that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, TypeAlias, TypeVar

from relbdd.bdd import selection
from relbdd.bdd.build import build
from relbdd.bdd.constraints import ApproximateConstraints, Constraints
from relbdd.bdd.factors import Factors, factorise
from relbdd.bdd.layers import build_layers
from relbdd.bdd.ordering import choose_space
from relbdd.bdd.space import Diagram, NamedSpace, Space
from relbdd.bdd.table import FALSE, Table
from relbdd.bdd.topdown import Begun, build_by_products
from relbdd.cp.backtracking import exact_if_unbranched
from relbdd.cp.filters import filtered
from relbdd.formats.families import MAX_SIZE
from relbdd.graphs.numbered import Node
from relbdd.model.problem import Problem
from relbdd.planning.engine import BUILDERS, COUNTING, METHODS, SETTLES, Engine, Split
from relbdd.planning.task import Task
from relbdd.planning.turns import Unfinished, Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError, MemoryLimitExceeded
from relbdd.runtime.lazy import lazy
from relbdd.symbolic.constraints import SymbolicConstraints, tells_items_apart
from relbdd.symbolic.probing import probe, search_nearby
from relbdd.symbolic.target import SymbolicTarget

Build: TypeAlias = Callable[[Problem, Space, str], list[Table]]
T = TypeVar("T")

# A symbolic BDD grows exponentially with the pattern, so beyond this a list may serve better.
_LARGEST_SYMBOLIC_PATTERN = 9
_LEAST_BUILD_BYTES = 1e6  # With less, there is not even room for the builder's empty tables.
_WORK_PER_BYTE = 30  # A few times what it costs, since each turn starts from nothing.
_SYMBOLIC_BYTES_PER_WORK = 8  # In so large a target its rival is `Lists`, which has such turns.
_MOST_TRIED_BYTES = 2**30
_SYMBOLIC_CHOICES = {
    "method": ("auto", *BUILDERS),
    "filter": ("auto", "none"),
    "order": ("auto", "interleaved"),
    "codes": ("auto",),
}


class _FromDiagram(Engine, ABC):
    queries = ("find", "list", "compile", "best", *COUNTING)

    @property
    def method(self) -> str:  # type: ignore[override]
        return "conjunction" if self.task.choices.method == "conjunction" else "topdown"

    @abstractmethod
    def compile(self) -> Diagram: ...

    def count(self) -> int:
        return self.compile().table.count()

    def list(self) -> Diagram:
        return self.compile()

    def marginals(self) -> Diagram:
        return self.compile()

    def best(self) -> Diagram:
        return self.compile()

    def sample(self) -> Diagram:
        return self.compile()

    def find(self) -> dict[Node, Node] | None:
        diagram = self.compile()
        closest = next((table for table in diagram.by_edits() if table.root != FALSE), None)
        return None if closest is None else next(diagram.space.mappings(closest, [0], 1))


class Builder(_FromDiagram):
    reason = "it is the faster builder in every order"
    methods: ClassVar[tuple[str, ...]] = ("auto", *BUILDERS)
    split: Split = "codes"
    warns = True  # Of a BDD that will hardly fit.
    build_in_parts: Build | None = None  # Set if there is an executor.

    def expected_work(self) -> float | None:
        wanted = self.task.query == "compile" or self.task.choices.method != "auto"
        return SETTLES if wanted else None

    def compile(self) -> Diagram:
        problem, space, begun = self._encoded(self.warns)
        build_all = self.build_in_parts or partial(build, begun=begun)
        return Diagram.of_layers(build_all(problem, space, self.task.choices.method), space)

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


class CompactBuilder(Builder):
    """Where only a search could tell the least mapping of each copy, a BDD may be far smaller."""

    reason = "the BDD is small"
    queries = ("marginals", "sample")
    methods = ("auto",)
    split = "domain"
    warns = False

    def expected_work(self) -> float | None:
        task = self.task
        is_ordered = task.question and len(task.problem.ordering.heads)
        return _LEAST_BUILD_BYTES * _WORK_PER_BYTE if is_ordered else None

    def compile(self) -> Diagram:
        return _in_a_turn(super().compile, self.allowance / _WORK_PER_BYTE)


class Symbolic(_FromDiagram):
    """Works on the target's own BDD. If it declines, the other engines get the target listed."""

    reason = "the target is symbolic"
    methods = METHODS["count"]
    split = None

    def expected_work(self) -> float | None:
        question = self.task.question
        if question is None or not isinstance(target := question.target, SymbolicTarget):
            return None
        stands_in = target.family and max(target.node_count, target.edge_count) <= MAX_SIZE
        # Costs are given node by node, and leave none of the regularity that a BDD lives on.
        is_large = (
            len(question.pattern.nodes) > _LARGEST_SYMBOLIC_PATTERN or self.task.query == "best"
        )
        if stands_in and (is_large or tells_items_apart(question.pattern, question.criteria)):
            return None
        for name, value in self.task.choices._asdict().items():
            if not isinstance(value, str) or value not in _SYMBOLIC_CHOICES[name]:
                try:
                    target.listed()
                except InputError as error:
                    allowed = " or ".join(_SYMBOLIC_CHOICES[name])
                    raise InputError(
                        f"With a symbolic target, {name} can only be {allowed}. {error}"
                    ) from None
                return None
        return SETTLES

    def count(self) -> int:
        if not self.task.distinct or self.task.narrowing.allowed:
            return super().count()
        return self._built(self._steps).table.count() // self._steps.mappings_per_copy()

    def find(self) -> dict[Node, Node] | None:
        steps, narrowing = self._narrowed_steps, self.task.narrowing
        if self.task.choices.method != "auto" or narrowing.used or narrowing.avoided:
            return super().find()
        found = None
        if len(steps.domains) > _LARGEST_SYMBOLIC_PATTERN:
            found = probe(steps, tries_per_vertex=2)
            # A region is listed with the domains as they are now, which changes what a copy is.
            found = found or (None if steps.ordered and narrowing.allowed else search_nearby(steps))
        return found or probe(steps) or super().find()

    def compile(self) -> Diagram:
        return self._built(self._narrowed_steps)

    def factors(self) -> Factors:
        steps = self._narrowed_steps
        return factorise(steps, steps.space, steps.most_edits, self.task.narrowing)

    @lazy
    def _steps(self) -> SymbolicConstraints:
        question = self.task.question
        assert question is not None and isinstance(question.target, SymbolicTarget)
        return SymbolicConstraints(question, question.target)

    @lazy
    def _narrowed_steps(self) -> SymbolicConstraints:
        steps = self._steps
        if self.task.distinct:
            steps.keep_one_per_copy()
        for u, images in self.task.narrowing.allowed:
            steps.domains[u] &= steps.target.set_of(images)
        return steps

    def _built(self, steps: SymbolicConstraints) -> Diagram:
        budget.stage("building the BDD", "With a symbolic target it grows fast with the pattern")
        if steps.criteria.injective and len(steps.domains) > steps.target.node_count:
            layers = [Table.constant(False, steps.levels.size)]
        elif self.method == "conjunction":
            layers = build_layers(steps, steps.most_edits, steps.space.variables)
        elif steps.most_edits:
            layers = build_layers(steps, steps.most_edits)
        else:
            layers = [build_by_products(steps)]
        rest = self.task.narrowing._replace(allowed=())
        return Diagram(selection.narrowed(layers[-1], steps.space, rest), steps.space, layers[:-1])


class CompactSymbolic(Engine):
    """A family that is listed for a large pattern may still be quicker to count as a BDD."""

    method = "topdown"
    reason = "the target is symbolic, and the BDD is small"
    queries = ("count",)
    methods = ("auto",)
    split = None

    def expected_work(self) -> float | None:
        question = self.task.question
        if question is None or not (question.target.is_symbolic and self.task.is_automatic):
            return None
        if tells_items_apart(question.pattern, question.criteria):
            return None
        return _LEAST_BUILD_BYTES / _SYMBOLIC_BYTES_PER_WORK

    def count(self) -> int:
        return _in_a_turn(Symbolic(self.task).count, self.allowance * _SYMBOLIC_BYTES_PER_WORK)


def _in_a_turn(build: Callable[[], T], size: float) -> T:
    """A builder's turn is measured in the bytes that it may take on one thread."""
    if size > min(_MOST_TRIED_BYTES, budget.native().bytes_left):
        raise Withdrawn("the BDD is large")
    try:
        with budget.Budget(max_memory=int(size), threads=1):
            return build()
    except MemoryLimitExceeded:
        raise Unfinished from None


def factors_of(task: Task) -> Factors:
    """The conjuncts of what a task of "compile" would build, in the same encoding."""
    symbolic = Symbolic(task)
    return (Builder(task) if symbolic.expected_work() is None else symbolic).factors()
