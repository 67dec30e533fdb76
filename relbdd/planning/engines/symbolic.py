"""The engines that work on the BDD of a target's arcs, and never list the target."""

from __future__ import annotations

from typing import Any

from relbdd.bdd import selection
from relbdd.bdd.factors import Factors, factorise
from relbdd.bdd.layers import build_layers
from relbdd.bdd.space import Diagram
from relbdd.bdd.table import Table
from relbdd.bdd.topdown import build_by_products
from relbdd.formats.families import MAX_SIZE
from relbdd.planning.engines.builders import LEAST_BYTES, BddEngine, TopDown, built_within
from relbdd.planning.query import Compile, Found
from relbdd.planning.route import Engine
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Task
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.symbolic.constraints import SymbolicConstraints, tells_items_apart
from relbdd.symbolic.probing import probe, search_nearby
from relbdd.symbolic.target import SymbolicTarget

# A symbolic BDD grows exponentially with the pattern, so beyond this a list may serve better.
_LARGEST_PATTERN = 9
_BYTES_PER_WORK = 1  # Of a BDD that is tried in turns.
_OWN_METHODS = ("symbolic", "probe")
_CHOICES = {
    "method": ("auto", "topdown", "conjunction", *_OWN_METHODS),
    "filter": ("auto", "none"),
    "order": ("auto", "interleaved"),
    "codes": ("auto",),
}
_SCOPE = "a symbolic target"


def stays_symbolic(task: Task[Any]) -> bool:
    """Whether the target is symbolic and is to stay so. If not, the other engines get it listed."""
    question = task.question
    if question is None or not isinstance(target := question.target, SymbolicTarget):
        return False
    can_be_listed = target.family and max(target.node_count, target.edge_count) <= MAX_SIZE
    if can_be_listed and task.choices.method not in _OWN_METHODS:
        # Costs are given node by node, and leave none of the regularity that a BDD lives on.
        has_costs = isinstance(task.query, Compile) and task.query.for_costs
        if has_costs or task.query.name == "best" or len(question.pattern.nodes) > _LARGEST_PATTERN:
            return False
        if tells_items_apart(question.pattern, question.criteria):
            return False
    for name, value in task.choices._asdict().items():
        if not isinstance(value, str) or value not in _CHOICES[name]:
            try:
                target.listed()
            except InputError as error:
                allowed = " or ".join(_CHOICES[name])
                raise InputError(
                    f"With a symbolic target, {name} can only be {allowed}. {error}"
                ) from None
            return False
    return True


def factors_of(task: Task[Diagram]) -> Factors:
    """The conjuncts of what the task would build, in the same encoding."""
    return (Symbolic if stays_symbolic(task) else TopDown)(task, ()).factors()


class Probe(Engine):
    """It fixes one image at a time, which finds a mapping long before the whole BDD is built."""

    name = "probe"
    queries = ("find",)
    reason = "the target is symbolic, and fixing one image at a time led to a mapping"
    scope = f"{_SCOPE}, without `using` or `avoiding`"
    is_final = True

    def accepts(self) -> bool:
        narrowing = self.task.narrowing
        return not (narrowing.used or narrowing.avoided) and stays_symbolic(self.task)

    def find(self) -> Found:
        steps, found = _narrowed_constraints(self.task), None
        if len(steps.domains) > _LARGEST_PATTERN:
            found = probe(steps, tries_per_vertex=2)
            # A region is listed with the domains as they are now, which changes what a copy is.
            if not (found or (steps.ordered and self.task.narrowing.allowed)):
                found = search_nearby(steps)
        if (found := found or probe(steps)) is None:
            raise Withdrawn("it found no mapping, and cannot show that there is none")
        return found


class Symbolic(BddEngine):
    name = "symbolic"
    reason = "the target is symbolic"
    scope = _SCOPE
    is_final = True

    def accepts(self) -> bool:
        return stays_symbolic(self.task)

    def count(self) -> int:
        if not self.task.distinct or self.task.narrowing.allowed:
            return super().count()
        steps = _constraints(self.task)
        return self._built(steps).table.count() // steps.mappings_per_copy()

    def compile(self, for_costs: bool = False) -> Diagram:
        return self._built(_narrowed_constraints(self.task))

    def factors(self) -> Factors:
        steps = _narrowed_constraints(self.task)
        return factorise(steps, steps.space, steps.most_edits, self.task.narrowing)

    def _built(self, steps: SymbolicConstraints) -> Diagram:
        budget.stage("building the BDD", "With a symbolic target it grows fast with the pattern")
        if steps.criteria.injective and len(steps.domains) > steps.target.node_count:
            layers = [Table.constant(False, steps.levels.size)]
        elif self.task.choices.method == "conjunction":
            layers = build_layers(steps, steps.most_edits, steps.space.variables)
        elif steps.most_edits:
            layers = build_layers(steps, steps.most_edits)
        else:
            layers = [build_by_products(steps)]
        rest = self.task.narrowing._replace(allowed=())
        return Diagram(selection.narrowed(layers[-1], steps.space, rest), steps.space, layers[:-1])


class SmallSymbolic(Symbolic):
    """A family that is listed for a large pattern may still be quicker to count as a BDD."""

    queries = ("count",)
    reason = "the target is symbolic, and the BDD is small"
    is_final = False

    def accepts(self) -> bool:
        question = self.task.question
        if question is None or not (question.target.is_symbolic and self.task.is_automatic):
            return False
        return not tells_items_apart(question.pattern, question.criteria)

    def estimate(self) -> float:
        return LEAST_BYTES / _BYTES_PER_WORK

    def count(self) -> int:
        return built_within(self.allowance * _BYTES_PER_WORK, super().count)


def _constraints(task: Task[Any]) -> SymbolicConstraints:
    question = task.question
    assert question is not None and isinstance(question.target, SymbolicTarget)
    return SymbolicConstraints(question, question.target)


def _narrowed_constraints(task: Task[Any]) -> SymbolicConstraints:
    steps = _constraints(task)
    if task.distinct:
        steps.keep_one_per_copy()
    for u, images in task.narrowing.allowed:
        steps.domains[u] &= steps.target.set_of(images)
    return steps
