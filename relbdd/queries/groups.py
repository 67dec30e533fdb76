"""`count_by` and `support` of a `Solutions`. For `method` and `explain`, both are marginals."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

from relbdd.bdd.space import Diagram
from relbdd.graphs.adjacency import members
from relbdd.graphs.numbered import Node
from relbdd.isomorphism import spanning
from relbdd.model.groups import Groups, grouped_vertices, named_groups, named_support
from relbdd.planning import groups, support
from relbdd.planning.query import Marginals, Query
from relbdd.planning.task import Answer, Task
from relbdd.queries.answers import Answers
from relbdd.relation import groups as of_diagram

T = TypeVar("T")


def count_by(answers: Answers, nodes: Iterable[Node]) -> dict[tuple[Node, ...], int]:
    question = answers.question
    vertices = grouped_vertices(question.pattern, nodes)
    if not vertices:
        return named_groups(Groups.of_total(answers.count().value), ())
    nodes = [question.pattern.nodes[u] for u in vertices]
    if len(vertices) == 1:
        tally = answers.tally(
            Marginals(singled=None if question.criteria.distinct else frozenset(vertices))
        )
        if isinstance(tally, Diagram):
            return of_diagram.count_by(tally, nodes)
        found = Groups.of_images(tally.images[vertices[0]])
    elif diagram := answers.diagram_for("marginals"):
        return of_diagram.count_by(diagram, nodes)
    else:
        answer = groups.answer(_task(answers, groups.CountBy(vertices)))
        found = answers.note("marginals", answer)
        answers.known.setdefault("count", Answer(found.total(), *answer[1:]))
    return named_groups(found, question.target.listed().nodes)


def support_of(answers: Answers) -> dict[Node, set[Node]]:
    if diagram := answers.diagram_for("marginals"):
        return of_diagram.support(diagram)
    pattern, target = answers.question.pattern, answers.question.target.listed()
    is_whole = not (any(answers.narrowing) or answers.question.criteria.distinct)
    if is_whole and spanning.is_isomorphism(answers.question):  # Its marginals follow from orbits.
        if isinstance(tally := answers.tally(Marginals()), Diagram):
            return of_diagram.support(tally)
        return named_support((own.keys for own in tally.images), pattern.nodes, target.nodes)
    found = answers.note("marginals", support.answer(_task(answers, support.Support())))
    return named_support(map(members, found), pattern.nodes, target.nodes)


def _task(answers: Answers, query: Query[T]) -> Task[T]:
    task = answers.task(Marginals()).asking(query)
    if task.choices.method == "isomorphism":  # It takes only a whole question, and no part of one.
        task.choices = task.choices._replace(method="auto")
    return task
