"""`Question`: two graphs and what counts as a solution, checked but not yet worked on."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph, named_mappings
from relbdd.model.absent import Absent, checked_absent
from relbdd.model.copies import one_per_copy
from relbdd.model.criteria import Criteria, comparison_rules
from relbdd.model.domains import Allowed, checked_domains
from relbdd.model.narrowing import Narrowing, narrowed
from relbdd.model.problem import Problem
from relbdd.model.resolving import make_problem
from relbdd.runtime import maxima
from relbdd.runtime.lazy import lazy


class Question:
    """It keeps its problem once that is made, and narrower questions share it."""

    absent: Absent = frozenset()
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
        for made in ("all_mappings", "problem"):
            vars(other).pop(made, None)
        return other

    @lazy
    def all_mappings(self) -> Problem:
        """The problem, whatever `distinct` says."""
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
        return one_per_copy(self.all_mappings) if self.criteria.distinct else self.all_mappings

    def narrowed(self, problem: Problem, narrowing: Narrowing) -> Problem:
        return narrowed(problem, self.pattern, self.target.listed(), narrowing)

    def named(self, rows: Vertices) -> Iterator[dict[Node, Node]]:
        return named_mappings(self.pattern, self.target.listed(), rows)
