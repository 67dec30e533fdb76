"""`Question`: two graphs and what counts as a solution, checked but not yet worked on."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph, named_mappings
from relbdd.model.absent import Absent, checked_absent
from relbdd.model.copies import Symmetries
from relbdd.model.criteria import Criteria, comparison_rules
from relbdd.model.domains import Allowed, checked_domains
from relbdd.model.narrowing import Narrowing, narrowed
from relbdd.model.problem import Problem
from relbdd.model.resolving import make_problem
from relbdd.runtime import maxima
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.lazy import lazy

if TYPE_CHECKING:
    from relbdd.model import compiling, condition_symmetry, imposing, mapping_conditions
else:
    compiling = Deferred("model.compiling")
    condition_symmetry = Deferred("model.condition_symmetry")
    imposing = Deferred("model.imposing")
    mapping_conditions = Deferred("model.mapping_conditions")


class Question:
    """It keeps its problem once that is made, and narrower questions share it."""

    absent: Absent = frozenset()
    condition: mapping_conditions.MappingCondition | None = None
    # Released checkpoints know some problems in an older form; planning/parts.py says which.
    takes_shortcuts = True
    keeps_arcs_for_edits = True

    def __init__(self, pattern: NumberedGraph, target: NumberedGraph, criteria: Criteria) -> None:
        maxima.check_pattern(len(pattern.nodes))
        criteria.check()
        self.pattern, self.target = pattern, target
        self.rules = comparison_rules(pattern, target, criteria)
        self.domains: tuple[Allowed, ...] = ()
        if criteria.domains:
            self.domains = checked_domains(pattern, target, criteria.domains)
            given = {pattern.nodes[u]: images for u, images in self.domains}
            criteria = criteria._replace(domains=given)
        if criteria.absent is not None or pattern.absent:
            self.absent = checked_absent(pattern, criteria.absent)
            pairs = [(pattern.nodes[u], pattern.nodes[w]) for u, w in sorted(self.absent)]
            criteria = criteria._replace(absent=pairs)
        if criteria.condition is not None:
            self.condition = mapping_conditions.MappingCondition(
                criteria.condition, pattern, target
            )
        self.criteria = criteria

    def in_older_form(self, *, takes_shortcuts: bool) -> Question:
        other = self.about(self.target, self.domains)
        other.takes_shortcuts, other.keeps_arcs_for_edits = takes_shortcuts, False
        return other

    def about(self, target: NumberedGraph, domains: tuple[Allowed, ...]) -> Question:
        """The same question of another target, which must have the attributes that it reads."""
        other = copy(self)
        other.target, other.domains = target, domains
        if domains:
            given = {self.pattern.nodes[u]: images for u, images in domains}
            other.criteria = self.criteria._replace(domains=given)
        for made in ("without_condition", "all_mappings", "symmetries", "problem"):
            vars(other).pop(made, None)
        return other

    @lazy
    def all_mappings(self) -> Problem:
        """The problem, whatever `distinct` says."""
        if self.condition is None:
            return self._resolved()
        predicates = compiling.predicates_of(self.condition, self.target.listed())
        problem = imposing.with_predicates(self.without_condition, predicates)
        if self._has_symmetries_of_its_own:
            # Engines must not see a symmetry in the domains and links that the question lacks.
            named, colours = self.condition.variables, self.without_condition.colours().tolist()
            problem.traits = [(c, u if u in named else None) for u, c in enumerate(colours)]
        return problem

    @lazy
    def without_condition(self) -> Problem:
        return self._resolved()

    @lazy
    def symmetries(self) -> Symmetries:
        """Those by which two mappings of one copy differ."""
        if not (self.condition and self._has_symmetries_of_its_own):
            return Symmetries.of(self.all_mappings)
        plain = Symmetries.of(self.without_condition)
        return condition_symmetry.symmetries_keeping(self.condition, self.target.listed(), plain)

    @property
    def _has_symmetries_of_its_own(self) -> bool:
        """A condition whose parts are each about one node shows its symmetry in the domains."""
        return bool(self.condition and self.criteria.distinct and self.condition.ties_nodes)

    def _resolved(self) -> Problem:
        target = self.target.listed()
        return make_problem(
            self.pattern,
            target,
            self.criteria,
            self.rules,
            self.domains,
            self.absent,
            self.takes_shortcuts,
            self.keeps_arcs_for_edits,
        )

    @lazy
    def problem(self) -> Problem:
        if not self.criteria.distinct:
            return self.all_mappings
        return replace(self.all_mappings, ordering=self.symmetries.ordering())

    def narrowed(self, problem: Problem, narrowing: Narrowing) -> Problem:
        return narrowed(problem, self.pattern, self.target.listed(), narrowing)

    def named(self, rows: Vertices) -> Iterator[dict[Node, Node]]:
        return named_mappings(self.pattern, self.target.listed(), rows)
