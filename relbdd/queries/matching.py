"""The entry points for subgraph matching. Each answers as one query of a `Solutions` would."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from relbdd.formats.sources import GraphLike
from relbdd.graphs.numbered import Node
from relbdd.model.conditions import Conditions
from relbdd.model.labels import Label, Match
from relbdd.model.options import explaining_options
from relbdd.planning import planner
from relbdd.planning.query import COUNT, FIND, Query
from relbdd.planning.task import Task
from relbdd.queries.arguments import budget_of, planning_of, question_of
from relbdd.queries.dispatch import solutions_for
from relbdd.queries.solutions import Solutions
from relbdd.runtime.progress import Progress

if TYPE_CHECKING:
    from relbdd.events.windows import Window
    from relbdd.relation.relation import Relation

T = TypeVar("T")


@explaining_options
def solutions(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Solutions:
    """All the mappings of the pattern into the target, as a set that is never listed.

    This checks the options and solves nothing. Each query then gets the engine that suits it, and
    has the limits to itself. A `method` holds for the queries that it can answer.

    Args:
        OPTIONS

    >>> squares = solutions("cycle:4", "grid:3x3")
    >>> squares.count(), squares.using(node=0).count(), squares.avoiding(node=4).find()
    (32, 8, None)
    """
    return solutions_for(None, locals())


@explaining_options
def count(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> int:
    """How many mappings of the pattern into the target there are, exactly.

    A mapping gives each pattern node a different target node, so that edges land on edges. A
    square has 8 symmetries, so each face of the cube is counted 8 times, or once if `distinct`.

    Args:
        OPTIONS

    >>> count("cycle:4", "hypercube:3"), count("cycle:4", "hypercube:3", distinct=True)
    (48, 6)
    """
    if time is not None or window is not None:
        return solutions_for("count", locals()).count()
    return _only_answer(COUNT, locals())


@explaining_options
def find(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> dict[Node, Node] | None:
    """One mapping, or None if there is none. With `max_edits`, one with the fewest edits.

    Args:
        OPTIONS

    >>> find("a>b,b>c", "1>2,2>3")
    {'a': 1, 'b': 2, 'c': 3}
    """
    if time is not None or window is not None:
        return solutions_for("find", locals()).find()
    return _only_answer(FIND, locals())


@explaining_options
def matches(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Iterator[dict[Node, Node]]:
    """The mappings, found as they are asked for. It is safe to stop early.

    `timeout` counts the time spent searching, not the time spent between mappings.

    Args:
        OPTIONS

    >>> sorted(mapping["b"] for mapping in matches("a-b,b-c", "path:4"))
    [1, 1, 2, 2]
    """
    return iter(solutions_for("list", locals()))


@explaining_options
def compile(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    order: str | Iterable[Node] = "auto",
    codes: str | Mapping[Node, int] = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
) -> Relation:
    """All the mappings of the pattern into the target, as one BDD (Cortadella and Valiente).

    A BDD can be ranked, combined, saved and exported, but on a large network it may not fit.
    `solutions` answers without one. A BDD cannot hold events, so `time` is an `InputError` here.

    Args:
        OPTIONS

    >>> compile("path:3", "cycle:4").count()
    8
    """
    return solutions_for("compile", locals()).compile(order=order, codes=codes)


def _only_answer(query: Query[T], arguments: Mapping[str, Any]) -> T:
    """What that query of `solutions_for` gives, without a `Solutions` to keep it."""
    choices, splitter = planning_of(query.name, arguments)
    with budget_of(arguments):
        # A variable for the task would keep its tables alive for as long as an error is kept.
        question = question_of(arguments, copy=False)
        return planner.answer(Task(query, question, choices, splitter=splitter)).value
