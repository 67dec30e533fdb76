"""The option `condition`: what it reads of a mapping, and the target's values for that.

`compiling.predicates_of` turns a `MappingCondition` into predicates, which the engines check.
"""

from __future__ import annotations

import ast
from typing import Any, NamedTuple

import numpy as np

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Column, Numbers, column_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.arc_lists import degrees_of, first_rows
from relbdd.model.conditions import missing_attribute
from relbdd.model.labels import labels_of
from relbdd.model.mapping_expressions import DEGREES, Key, Mention, parsed_mapping_condition
from relbdd.model.repeats import warn_of_repeated_values


class Item(NamedTuple):
    """What a value depends on: the image of one node, of an edge, or of the ends of a path."""

    kind: str  # "node", "edge" or "distance"; or "event" for an edge that is a variable itself.
    variables: tuple[int, ...]


class Reading(NamedTuple):
    """One value that the condition reads of a mapping."""

    item: Item
    function: str  # One of DEGREES, or "" for an attribute or a distance.
    attribute: str


class MappingCondition:
    """The text of a condition, checked against the two graphs.

    The variables are the pattern's vertices. With `has_events`, the edge at position i is also a
    variable, with the number `len(pattern.nodes) + i`, and its value is a row of the target.
    """

    def __init__(
        self, text: Any, pattern: NumberedGraph, target: NumberedGraph, *, has_events: bool = False
    ) -> None:
        if not isinstance(text, str):
            raise TypeError(f"condition is text such as 'a.age < b.age', not {text!r}.")
        self.expression = parsed_mapping_condition(text)
        self.pattern, self.has_events = pattern, has_events
        self.readings = {
            place: self._reading(place, mention, target)
            for place, mention in self.expression.names.items()
        }
        if not (self.readings or len(pattern.nodes)):
            raise self.expression.error(self.expression.tree, "the pattern has no node to test.")

    @property
    def variables(self) -> set[int]:
        return {u for reading in self.readings.values() for u in reading.item.variables}

    @property
    def ties_nodes(self) -> bool:
        """Whether some part of it is about more than one variable."""
        parts = map(self.items_in, self.expression.conjuncts)
        return any(len({u for item in items for u in item.variables}) > 1 for items in parts)

    def items_in(self, node: ast.expr) -> list[Item]:
        """Those that this part of the expression reads, each once."""
        return list({self.readings[place].item: None for place in self.expression.names_in(node)})

    def _reading(self, place: ast.expr, mention: Mention, target: NumberedGraph) -> Reading:
        kind, keys, attribute = mention
        if kind == "edge":
            item = self._edge(place, keys)
            self._require_attribute(place, "edge", attribute, target)
            return Reading(item, "", attribute)
        vertices = tuple(map(self._vertex, keys))
        if kind == "distance":
            return Reading(Item(kind, vertices), "", "")
        if kind == "node":
            self._require_attribute(place, "node", attribute, target)
        return Reading(Item("node", vertices), kind if kind in DEGREES else "", attribute)

    def _vertex(self, key: Key) -> int:
        """A file may give as text a name that the condition has as a number, or the reverse."""
        value = key.value
        is_numeral = isinstance(value, str) and value.isascii() and value.isdigit()
        for node in (value, int(value) if is_numeral else str(value)):
            if self.pattern.has(node):
                return self.pattern.positions[node]
        known = ", ".join(map(repr, self.pattern.nodes[:12])) or "none"
        raise self.expression.error(
            key.place, f"the pattern has no node {value!r}. It has {known}."
        )

    def _edge(self, place: ast.expr, keys: tuple[Key, ...]) -> Item:
        pattern, error = self.pattern, self.expression.error
        edges: list[list[int]] = pattern.ends.tolist()
        if len(keys) == 1:
            if not self.has_events:  # Among inline arcs, an edge takes two rows but one position.
                edges = [edge for row, edge in enumerate(edges) if row not in pattern.reverse_rows]
            if type(position := keys[0].value) is not int or not 0 <= position < len(edges):
                cause = f"the pattern has {len(edges)} edges, and their positions count from 0."
                raise error(keys[0].place, f"{cause} To name the ends, write edge(a, b).")
            ends = edges[position]
        else:
            ends = list(map(self._vertex, keys))
            ways = [ends] if pattern.directed else [ends, ends[::-1]]
            if not (positions := [i for i, edge in enumerate(edges) if edge in ways]):
                tail, head = (pattern.nodes[u] for u in ends)
                raise error(place, f"the pattern has no edge from {tail!r} to {head!r}.")
            if len(positions) > 1 and self.has_events:
                choices = " or ".join(f"edge({i})" for i in positions[:4])
                raise error(place, f"the pattern repeats this edge. Write {choices}.")
            position = positions[0]
        if self.has_events:
            return Item("event", (len(pattern.nodes) + position,))
        return Item("edge", tuple(ends))

    def _require_attribute(
        self, place: ast.expr, kind: str, attribute: str, target: NumberedGraph
    ) -> None:
        if cause := missing_attribute(kind, attribute, target, "target"):
            raise self.expression.error(place, cause)


class TargetValues:
    """The columns of one target that a condition reads.

    A column for a node has an entry for each vertex, and one for an event has an entry for each
    row. A column for an edge starts with a missing value, which stands for an edge that is not
    there, and then has an entry for each row.
    """

    def __init__(self, condition: MappingCondition, target: NumberedGraph) -> None:
        self.condition, self.target = condition, target
        self._columns: dict[tuple[str, str, str], Column] = {}

    def column(self, place: ast.expr) -> Column:
        """For a name of the expression that is no distance."""
        item, function, attribute = self.condition.readings[place]
        if (key := (item.kind, function, attribute)) not in self._columns:
            self._columns[key] = self._made(place, *key)
        return self._columns[key]

    def size(self, item: Item) -> int:
        """The length of the item's columns."""
        if item.kind == "node":
            return len(self.target.nodes)
        return len(self.target.ends) + (item.kind == "edge")

    def _made(self, place: ast.expr, kind: str, function: str, attribute: str) -> Column:
        target = self.target
        if function:
            return Numbers(degrees_of(target, function))
        if kind == "node":
            return _column(target.node_data, attribute, len(target.nodes))
        column = _column(target.edge_data, attribute, len(target.ends))
        if kind == "event":
            return column
        if not len(column):
            return column_of([None])
        self._require_one_value_per_pair(place, attribute)
        rows = np.arange(-1, len(column))
        return column.take(rows).without(rows < 0)

    def _require_one_value_per_pair(self, place: ast.expr, attribute: str) -> None:
        """A mapping does not say on which of two parallel edges a pattern edge lands."""
        target = self.target
        if target.edge_keys is None:
            return warn_of_repeated_values(target, "target", attribute)
        codes = labels_of(target.edge_data, len(target.ends), (attribute,)).codes
        if len(differing := np.flatnonzero(codes != codes[first_rows(target)])):
            tail, head = (target.nodes[v] for v in target.ends[differing[0]].tolist())
            raise self.condition.expression.error(
                place,
                f"the target has parallel edges from {tail!r} to {head!r} that differ in "
                f"{attribute!r}, and a mapping does not choose among them. Use time= (--time) if "
                "they are events, or edge_condition to ask for any one of them.",
            )
        return None


def _column(data: Attributes, attribute: str, size: int) -> Column:
    column = data.column(attribute)
    return column_of([None]).take(np.zeros(size, np.intp)) if column is None else column
