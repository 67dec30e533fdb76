"""`EventSolutions`: the `Solutions` of a question with `time`, each of which chooses events."""

from __future__ import annotations

import html
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from relbdd.counting.lots import Lots
from relbdd.events import counting, mappings
from relbdd.events.answers import EventAnswers
from relbdd.events.mappings import EventMapping
from relbdd.events.motif import Rows
from relbdd.events.question import EventQuestion
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import Node, is_mapping
from relbdd.model import naming
from relbdd.model.groups import grouped_vertices, named_groups, named_support
from relbdd.model.narrowing import Narrowing
from relbdd.planning.query import QueryName
from relbdd.queries import event_frames, streams
from relbdd.queries.arguments import LIMITS, budget_of
from relbdd.queries.solutions import Solutions
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, check_choice, check_count

_EXPLAINED = ("count", "total", "find", "list", "sample", "marginals", "node_counts", "edge_counts")
_SAME_AS = {"total": "count", "node_counts": "marginals", "edge_counts": "marginals"}
_NO_BDD = "A BDD holds the images of nodes, and cannot tell which events were chosen."
_NO_CNF = "A model holds the images of nodes, and cannot tell which events were chosen."
_NO_COSTS = "Events have no costs or weights. `to_frame` lists the solutions with their attributes."


def _refuse(what: str, reason: str) -> NoReturn:
    raise InputError(f"{what} cannot be combined with time. {reason}")


def _refuse_weights(node_weight: Any, edge_weight: Any) -> None:
    if node_weight is not None or edge_weight is not None:
        _refuse("A weight", _NO_COSTS)


class EventSolutions(Solutions):
    """The solutions of a temporal motif. Each is an `EventMapping`; see docs/events.md."""

    def __init__(self, events: EventAnswers, limits: Callable[[], Budget]) -> None:
        self._events, self._limits = events, limits
        self._pattern, self._target = events.question.pattern, events.question.target

    @property
    def pattern(self) -> Graph:
        return shown(self._pattern)

    @property
    def target(self) -> Graph:
        return shown(self._target)

    def count(self) -> int:
        with self._limits():
            return self._events.count()

    def total(self, node_weight: Any = None, edge_weight: Any = None) -> int:
        _refuse_weights(node_weight, edge_weight)
        return self.count()

    def find(self) -> EventMapping | None:
        return None if self._events.total == 0 else next(iter(self), None)

    def __bool__(self) -> bool:
        return self.find() is not None if self._events.total is None else self._events.total > 0

    def __contains__(self, mapping: object) -> bool:
        """A plain dict is in the set if some choice of events goes with it."""
        if not is_mapping(mapping, self._pattern, self._target):
            return False
        assert isinstance(mapping, Mapping)
        pinned = self._events.narrowed(
            Narrowing.where(self._pattern, self._target, {u: [v] for u, v in mapping.items()})
        )
        with self._limits():
            return pinned.has_solution(getattr(mapping, "events", None))

    def __iter__(self) -> Iterator[EventMapping]:
        batches = streams.within(self._limits(), self._events.listing())
        return (mapping for rows in batches for mapping in self._named(rows))

    def arrays(self, rows: int = 65536) -> Iterator[NDArray[np.int32]]:
        if not check_count("rows", rows):
            raise InputError("rows must be at least 1.")
        return streams.within(self._limits(), streams.regrouped(self._events.listing(), rows))

    def marginals(
        self, node_weight: Any = None, edge_weight: Any = None
    ) -> dict[Node, dict[Node, Any]]:
        _refuse_weights(node_weight, edge_weight)
        with self._limits():
            return naming.marginals(self._events.tally, self._pattern.nodes, self._target.nodes)

    def node_counts(self, node_weight: Any = None, edge_weight: Any = None) -> dict[Node, Any]:
        _refuse_weights(node_weight, edge_weight)
        with self._limits():
            return naming.node_counts(self._events.tally, self._target.nodes)

    def edge_counts(self, node_weight: Any = None, edge_weight: Any = None) -> NoReturn:
        _refuse(
            "edge_counts",
            "Several events may join the same nodes. `count_by` counts by pairs of nodes, and "
            "`to_frame` lists the events.",
        )

    def sample(
        self, k: int = 1, seed: int | None = 0, node_weight: Any = None, edge_weight: Any = None
    ) -> list[dict[Node, Node]]:
        _refuse_weights(node_weight, edge_weight)
        k, lots = check_count("k", k), Lots(None if seed is None else operator.index(seed))
        if not k:
            return []
        with self._limits():
            budget.stage(f"making room for {k:,} samples", "Ask for fewer at a time")
            budget.keep(k * (2 + len(self._pattern.nodes) + len(self._pattern.ends)))
            if not len(rows := self._events.sample(k, lots)):
                raise InputError("There is no mapping to sample.")
            budget.stage("naming the samples")
            poll, drawn = budget.native().poll, list[dict[Node, Node]]()
            for mapping in self._named(rows):
                poll()
                drawn.append(mapping)
            return drawn

    def count_by(self, nodes: Iterable[Node]) -> dict[tuple[Node, ...], int]:
        with self._limits():
            groups = self._events.groups(grouped_vertices(self._pattern, nodes))
            return named_groups(groups, self._target.nodes)

    def support(self) -> dict[Node, set[Node]]:
        with self._limits():
            images = (counts.keys for counts in self._events.tally.images)
            return named_support(images, self._pattern.nodes, self._target.nodes)

    def to_frame(self, attributes: Iterable[Hashable] = (), limit: int | None = None) -> Any:
        with self._limits():
            return event_frames.frame_of(self._events, attributes, limit)

    def where(self, images: Mapping[Node, Node]) -> Solutions:
        return self._narrowed(Narrowing.where(self._pattern, self._target, images))

    def using(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Solutions:
        return self._narrowed(Narrowing.using(self._target, node, edge))

    def avoiding(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Solutions:
        return self._narrowed(Narrowing.avoiding(self._target, node, edge))

    def best(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("best", _NO_COSTS)

    def compile(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("compile", _NO_BDD)

    def export_factors(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("export_factors", _NO_BDD)

    def export_cnf(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("export_cnf", _NO_CNF)

    def terms(self) -> NoReturn:
        _refuse("terms", _NO_BDD)

    def export_terms(self, *arguments: Any, **options: Any) -> NoReturn:
        _refuse("export_terms", _NO_BDD)

    def explain(self, query: str = "count") -> str:
        check_choice("query", query, _EXPLAINED)
        if (known := self._events.methods.get(_SAME_AS.get(query, query))) is None:
            with self._limits():
                return self._events.forecast()
        return "method: {}, because {}".format(*known)

    def _repr_html_(self) -> str:
        total = self._events.total
        summary = "not counted yet; call <code>count()</code>" if total is None else f"{total:,}"
        graphs = f"Pattern: {self.pattern!r}", f"Events: {self.target!r}"
        return f"<p><b>Solutions</b>: {summary}<br>{'<br>'.join(map(html.escape, graphs))}</p>"

    def _how_counted(self, query: QueryName) -> tuple[str, str]:
        return self._events.methods["count"]

    def _narrowed(self, more: Narrowing) -> Solutions:
        return EventSolutions(self._events.narrowed(more), self._limits)

    def _named(self, rows: Rows) -> Iterator[EventMapping]:
        return mappings.named(self._pattern, self._target, rows)


def solutions_for(query: QueryName | None, arguments: Mapping[str, Any]) -> EventSolutions:
    """As the function of this name in `dispatch.py`, for arguments with `time` or `window`."""
    if query == "compile":
        _refuse("compile", _NO_BDD)
    if query == "best":
        _refuse("cheapest", _NO_COSTS)
    method = arguments.get("method", "auto")
    check_choice("With time, method", method, counting.METHODS)
    if method == counting.SLIDING_WINDOW and query in ("find", "list"):
        raise InputError(f"The method {method!r} only counts and draws. To list, use 'search'.")
    given = {name: arguments.get(name) for name in LIMITS}
    with (first := budget_of(given)):
        question = EventQuestion(arguments, copy=query is None)
    limits = (lambda: first) if query else partial(budget_of, given)
    return EventSolutions(EventAnswers(question, Narrowing(), method), limits)
