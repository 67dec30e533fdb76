"""Answers for a symbolic target, and the choice between it and its listed form."""

from __future__ import annotations

from collections.abc import Mapping

from relbdd.bdd.layers import build_layers
from relbdd.bdd.table import Table
from relbdd.bdd.topdown import build_by_products
from relbdd.counting.plan import Counted
from relbdd.formats.families import MAX_SIZE
from relbdd.graphs.graph import Graph, Node
from relbdd.model.question import Question
from relbdd.relation import Relation
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.symbolic.constraints import SymbolicConstraints, tells_items_apart
from relbdd.symbolic.graph import SymbolicGraph
from relbdd.symbolic.probing import probe, search_nearby

# The BDD grows exponentially with the pattern, so beyond this a list serves better.
_LARGEST_PATTERN = 9
_SUPPORTED = {
    "method": ("auto", "topdown", "conjunction"),
    "filter": ("auto", "none"),
    "order": ("auto", "interleaved"),
    "codes": ("auto",),
}


def suitable_form(
    pattern: Graph, target: SymbolicGraph, question: Question, options: Mapping[str, object]
) -> Graph:
    """The target, listed if the question or the `options` of how to run call for that."""
    obstacles = [name for name, value in options.items() if value not in _SUPPORTED[name]]
    stands_in = target._family and max(target.node_count, target.edge_count) <= MAX_SIZE
    if stands_in and (
        len(pattern.nodes) > _LARGEST_PATTERN or tells_items_apart(pattern, question)
    ):
        return target._listed()
    if not obstacles:
        return target
    try:
        return target._listed()
    except InputError as error:
        name, allowed = obstacles[0], " or ".join(_SUPPORTED[obstacles[0]])
        raise InputError(f"With a symbolic target, {name} can only be {allowed}. {error}") from None


class Solver:
    """Answers one question, once."""

    def __init__(
        self, pattern: Graph, target: SymbolicGraph, question: Question, method: str
    ) -> None:
        self.constraints = SymbolicConstraints(pattern, target, question)
        self.encoding, self.question = self.constraints.encoding, question
        self.may_search = method == "auto"
        self.method = "topdown" if method == "auto" else method

    def relation(self) -> Relation:
        if self.question.distinct:
            self.constraints.keep_one_per_copy()
        return Relation._of_layers(self._build(), self.encoding)

    def counted(self) -> Counted:
        total = self._build()[-1].count()
        if self.question.distinct:
            total //= self.constraints.mappings_per_copy()
        return Counted(total, self.method, "the target is symbolic")

    def closest(self) -> dict[Node, Node] | None:
        if self.question.distinct:
            self.constraints.keep_one_per_copy()
        steps, found = self.constraints, None
        if self.may_search and len(steps.domains) > _LARGEST_PATTERN:
            found = probe(steps, tries_per_vertex=2) or search_nearby(steps)
        if self.may_search:
            found = found or probe(steps)
        return found or next(self.relation()._closest_first(), None)

    def _build(self) -> list[Table]:
        steps = self.constraints
        if self.question.injective and len(steps.domains) > steps.target.node_count:
            return [Table.constant(False, steps.levels.size)]
        budget.stage("building the BDD", "With a symbolic target it grows fast with the pattern")
        if self.method == "conjunction":
            return build_layers(steps, steps.most_edits, self.encoding.variables)
        if steps.most_edits:
            return build_layers(steps, steps.most_edits)
        return [build_by_products(steps)]
