"""More columns for printed mappings: the rows of their events, and what `--attributes` names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import click

from relbdd.cli.output import print_csv, print_json_array, print_mappings, with_text_keys
from relbdd.graphs.equality import is_missing
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node
from relbdd.relation.frames import attribute_columns
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.events import mappings as events
else:
    events = Deferred("events.mappings")

attributes_option = click.option(
    "--attributes",
    multiple=True,
    metavar="NAME,...",
    help="Add these attributes of each image or event, as columns such as a.age.",
)


class MappingPrinter:
    """Checks the flag when it is made, before any mapping is looked for."""

    def __init__(self, pattern: Graph, target: Graph, flags: Mapping[str, Any]) -> None:
        self._nodes, self._target, self._as_json = pattern.nodes, inside(target), flags["as_json"]
        has_events = flags.get("time") is not None
        tables = [self._target.node_data, *[self._target.edge_data] * has_events]
        names: list[Hashable] = []
        for given in flags.get("attributes", ()):
            is_one_name = any(table.has(given) for table in tables)
            names += [given] if is_one_name else map(str.strip, given.split(","))
        self._event_columns: dict[str, tuple[int, Hashable | None]] = {}
        if has_events:
            self._event_columns, names = events.event_columns(inside(pattern), self._target, names)
        self._columns = attribute_columns(inside(pattern), self._target, names)
        self._labels = [*self._columns, *self._event_columns]

    def print(self, mappings: Iterable[Mapping[Node, Node]]) -> None:
        nodes, labels = self._nodes, self._labels
        if not labels:
            print_mappings(nodes, mappings, self._as_json)
        elif self._as_json:
            print_json_array(map(self.with_columns, mappings))
        else:
            rows = ([*map(m.__getitem__, nodes), *self._values(m, "")] for m in mappings)
            print_csv([*nodes, *labels], rows)

    def with_columns(self, mapping: Mapping[Node, Node]) -> dict[str, Any]:
        """The mapping keyed by text, and then its further columns."""
        values = self._values(mapping, None)
        return with_text_keys(mapping) | dict(zip(self._labels, values, strict=True))

    def _values(self, mapping: Any, missing: object) -> list[Any]:
        target, values = self._target, []
        if self._columns:
            rows = [target.node_data.row(target.positions[mapping[node]]) for node in self._nodes]
            values = [rows[u].get(name) for u, name in self._columns.values()]
        for position, name in self._event_columns.values():
            event = mapping.events[position]
            values.append(event if name is None else target.edge_data.row(event).get(name))
        return [missing if is_missing(value) else value for value in values]
