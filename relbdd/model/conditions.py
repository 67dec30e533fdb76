"""The options `node_condition` and `edge_condition`: who has which, and who satisfies them."""

from __future__ import annotations

import ast
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Column, Flags, Ordered, column_of
from relbdd.graphs.equality import exact_key
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.evaluation import holds
from relbdd.model.expressions import ItemExpression, Name, parsed
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

Conditions: TypeAlias = str | Mapping[Any, str]
_NAMES_SHOWN = 12
_BYTES_PER_ROW = 24  # While a condition is evaluated: two operands and a result.


class Condition(NamedTuple):
    expression: ItemExpression
    # The vertex of a pattern node, or the two of an edge as the user gave them. None: all have it.
    of: tuple[int, ...] | None

    @property
    def names_ends(self) -> bool:
        return any(name.owner in ("tail", "head") for name in self.expression.names.values())


def checked_conditions(
    kind: str, given: Conditions | None, pattern: NumberedGraph, target: NumberedGraph
) -> tuple[Condition, ...]:
    """`kind` is "node" or "edge"."""
    if given is None:
        return ()
    texts: Iterable[tuple[tuple[int, ...] | None, Any]] = [(None, given)]
    if isinstance(given, Mapping):
        texts = [
            (
                (pattern.vertex(key, "pattern"),)
                if kind == "node"
                else pattern.edge(key, "pattern"),
                text,
            )
            for key, text in given.items()
        ]
    conditions = []
    for of, text in texts:
        if not isinstance(text, str):
            raise TypeError(
                f"{kind}_condition is text such as 'weight > 20', or a dict from the pattern's "
                f"{kind}s to such text, not {text!r}. For a function, use {kind}_match."
            )
        conditions.append(Condition(parsed(text), of))
    for expression in dict.fromkeys(condition.expression for condition in conditions):
        _check_names(kind, expression, pattern, target)
    return tuple(conditions)


def _check_names(
    kind: str, expression: ItemExpression, pattern: NumberedGraph, target: NumberedGraph
) -> None:
    for place, (owner, attribute) in expression.names.items():
        if kind == "node" and owner in ("tail", "head"):
            raise expression.error(place, f"only an edge has a {owner}.")
        role, graph = ("pattern", pattern) if owner == "pattern" else ("target", target)
        item = kind if owner in ("", "pattern") else "node"
        if not (cause := missing_attribute(item, attribute, graph, role)):
            continue
        if not owner and _is_compared_to(place, expression):
            cause += f" If it is text, quote it: {attribute!r}."
        raise expression.error(place, cause)


def missing_attribute(item: str, attribute: str, graph: NumberedGraph, role: str) -> str | None:
    """The cause of an error, if the graph has nodes or edges and none has the attribute."""
    data = graph.node_data if item == "node" else graph.edge_data
    if data.has(attribute) or not (
        graph.is_symbolic or len(graph.nodes if item == "node" else graph.ends)
    ):
        return None
    known = ", ".join(map(repr, data.names()[:_NAMES_SHOWN])) or "none"
    return f"no {item} of the {role} has the attribute {attribute!r}. They have {known}."


def _is_compared_to(place: ast.expr, expression: ItemExpression) -> bool:
    """As in `kind == KC`, which is also what a shell leaves of quotes within quotes."""
    return any(
        isinstance(node, ast.Compare)
        and isinstance(node.ops[0], ast.Eq | ast.NotEq)
        and node.comparators[0] is place
        for node in ast.walk(expression.tree)
    )


class Tests:
    """Which nodes, or rows of edges, of a target satisfy each condition. Each is run once."""

    def __init__(self, kind: str, pattern: NumberedGraph, target: NumberedGraph) -> None:
        self.target = target
        is_node = kind == "node"
        self._ours: Attributes = pattern.node_data if is_node else pattern.edge_data
        self._theirs: Attributes = target.node_data if is_node else target.edge_data
        self._size = len(target.nodes if is_node else target.ends)
        self._numbers: dict[Hashable, int] = {}
        self.results: list[Flags] = []

    def run(self, expression: ItemExpression, item: int, reverse: bool = False) -> int:
        """The position in `results`, for a pattern node or edge. `reverse` swaps tail and head."""
        own = self._ours.row(item)
        used = (own.get(name) for owner, name in expression.names.values() if owner == "pattern")
        key = expression, reverse, *map(exact_key, used)

        def column(name: Name) -> Column:
            if name.owner == "pattern":
                if isinstance(found := self._ours.column(name.attribute), Ordered):
                    return found.take(np.array([item]))
                return column_of([own.get(name.attribute)])
            data = self.target.node_data if name.owner else self._theirs
            if (found := data.column(name.attribute)) is None:
                return column_of([None])
            side = int((name.owner == "head") != reverse)
            return found.take(self.target.ends[:, side]) if name.owner else found

        if key not in self._numbers:
            budget.require((len(self.results) + _BYTES_PER_ROW) * self._size)
            self._numbers[key] = len(self.results)
            self.results.append(holds(expression, column, self._size))
        return self._numbers[key]

    def require_symmetric(self, expression: ItemExpression, item: int) -> None:
        there, back = (self.run(expression, item, reverse) for reverse in (False, True))
        if not np.array_equal(self.results[there], self.results[back]):
            raise InputError(
                f"The edge condition {expression.text!r} depends on which end is the tail, but the "
                "pattern is undirected. Give it for each edge: {(tail, head): condition}."
            )
