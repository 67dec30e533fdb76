"""One question, put to the members of a shard: they are one target, searched a member at a time."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from relbdd import _native
from relbdd.collection.packing import Offsets, Shard, Union
from relbdd.cp import glance
from relbdd.graphs.columns import Positions
from relbdd.graphs.numbered import Node
from relbdd.model import edits, naming
from relbdd.model.copies import Symmetries
from relbdd.model.domains import Allowed
from relbdd.model.problem import Problem
from relbdd.model.question import Question
from relbdd.planning import planner
from relbdd.planning.query import COUNT, FIND, Marginals
from relbdd.planning.task import Task
from relbdd.runtime import budget

Asked: TypeAlias = Literal["count", "find", "node_counts"]

_UNKNOWN = -1  # A glance was too short to tell.


class Inquiry(NamedTuple):
    """What is asked of each member. To "find", the answer is 1 or 0."""

    query: Asked
    question: Question  # Of a stand-in for the members, and without domains.
    domains: dict[int, Container[Hashable]]  # By the members' own names for their nodes.

    @property
    def attributes(self) -> list[Sequence[Hashable]]:
        """Of nodes and of edges, those that it may read. An edge's condition may read its ends."""
        rules, target = self.question.rules, self.question.target
        if self.reads_only_labels_and_states:
            return [[*rule.labels, *(s.attribute for s in rule.statements)] for rule in rules]
        data = target.node_data, target.edge_data
        return [[*rule.labels, *own.names()] for rule, own in zip(rules, data, strict=True)]

    @property
    def reads_only_labels(self) -> bool:
        rules = self.question.rules
        return self.reads_only_labels_and_states and all(rule.is_equality for rule in rules)

    @property
    def reads_only_labels_and_states(self) -> bool:
        """Whether its only conditions are what the atoms of the pattern state."""
        return not (self.domains or self.question.condition) and all(
            rule.match is None and len(rule.conditions) == len(rule.statements)
            for rule in self.question.rules
        )

    @property
    def has_same_symmetry_everywhere(self) -> bool:
        """Labels and states tell nodes apart alike in all targets; all else, by its effect."""
        return self.reads_only_labels_and_states and not self.question.criteria.max_edits

    @property
    def placeholder_label(self) -> Hashable | None:
        """The edge label that `comparison_rules` would drop for a member that lacks it."""
        question = self.question
        is_default = question.criteria.edge_label is None and question.rules[1].labels
        pattern = question.pattern
        return pattern.edge_label if is_default and pattern.edge_label_is_placeholder else None

    def without_edge_labels(self) -> Inquiry:
        question = self.question.about(self.question.target, ())
        question.rules = question.rules[0], question.rules[1]._replace(labels=())
        return self._replace(question=question)

    def answers(self, shard: Shard, members: Positions, unpacked: Union | None) -> list[Any]:
        if unpacked and self.reads_only_labels:
            union, places = unpacked, members
        else:
            union, places = shard.union(members, *self.attributes), np.arange(len(members))
        problem = self._about(shard, union).all_mappings
        found = np.zeros(len(members), np.int64)
        for case in _cases(problem):
            found = self._with_glances(case, union.offsets, places, found)
        symmetries = 1
        # The number of symmetries divides each count. Only that makes it fit 64 bits.
        if self.query != "find" and self.question.criteria.distinct and (found > 0).any():
            if self.has_same_symmetry_everywhere:
                symmetries = Symmetries.of(problem).order()
                found[found > 0] //= symmetries
            else:
                found[found > 0] = _UNKNOWN
        answers: list[Any] = found.tolist()
        if self.query == "node_counts":
            answers = [{} for _ in answers]
            holders = np.flatnonzero(found > 0)
            counted = _node_counts(problem, shard, union, places[holders], symmetries)
            for place, counts in zip(holders.tolist(), counted, strict=True):
                if counts is None:
                    found[place] = _UNKNOWN
                answers[place] = counts
        for place in np.flatnonzero(found == _UNKNOWN).tolist():
            answers[place] = self._planned(shard, members[place : place + 1])
        return answers

    def _with_glances(
        self, problem: Problem, offsets: Offsets, places: Positions, found: Offsets
    ) -> Offsets:
        if problem.pattern_size > glance.MOST_PATTERN_SIZE:
            return np.full_like(found, _UNKNOWN)
        is_find, steps = self.query == "find", glance.STEPS_TO_COUNT
        return _native.with_glances(
            budget.native(), problem, offsets, places, found, is_find, steps
        )

    def _planned(self, shard: Shard, member: Positions) -> int | dict[Node, int]:
        question = self._about(shard, union := shard.union(member, *self.attributes))
        if self.query == "node_counts":
            tally = planner.answer(Task(Marginals(singled=frozenset()), question)).value
            return naming.node_counts(tally, _names(shard, union.vertices))
        if self.query == "count":
            return planner.answer(Task(COUNT, question)).value
        return int(planner.answer(Task(FIND, question)).value is not None)

    def _about(self, shard: Shard, union: Union) -> Question:
        allowed = []
        for u, images in self.domains.items():
            names = shard.nodes.names
            assert names is not None
            fits = np.array([name in images for name in names.table], bool)
            allowed.append(Allowed(u, np.flatnonzero(fits[names.codes[union.vertices]]).tolist()))
        return self.question.about(union.graph, tuple(allowed))


def _cases(problem: Problem) -> Iterable[Problem]:
    """Problems without edits, each of which has some of the mappings."""
    return edits.variants(problem) if problem.slack else [problem]


def _node_counts(
    problem: Problem, shard: Shard, union: Union, places: Positions, symmetries: int
) -> Iterator[dict[Node, int] | None]:
    """For members that a glance could count in. None where a glance under a pin was too short."""
    if not len(places):
        return
    uses = np.zeros(problem.target_size, np.int64)
    for case in _cases(problem):
        more = _native.uses_by_glances(
            budget.native(), case, union.offsets, places, glance.STEPS_TO_COUNT
        )
        uses = np.where((uses < 0) | (more < 0), _UNKNOWN, uses + more)
    used = np.flatnonzero(uses)
    names, counts = _names(shard, union.vertices[used]), (uses[used] // symmetries).tolist()
    starts = used.searchsorted(union.offsets).tolist()
    for place in places.tolist():
        own = slice(starts[place], starts[place + 1])
        yield None if _UNKNOWN in counts[own] else dict(zip(names[own], counts[own], strict=True))


def _names(shard: Shard, vertices: Positions) -> list[Node]:
    assert shard.nodes.names is not None
    return shard.nodes.names.take(vertices).tolist()


class Job(NamedTuple):
    """Each part is a shard, with those of its members that passed the screen."""

    inquiry: Inquiry
    selections: list[tuple[Shard, Positions, Union | None]]

    @property
    def parts(self) -> int:
        return len(self.selections)

    def run(self, part: int) -> list[Any]:
        return self.inquiry.answers(*self.selections[part])
