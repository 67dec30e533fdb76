"""`--attributes`: more columns for printed mappings, with the attributes of the images."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import click

from relbdd.cli.output import print_csv, print_json_array, print_mappings, with_text_keys
from relbdd.graphs.equality import is_missing
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node
from relbdd.relation.frames import attribute_columns

attributes_option = click.option(
    "--attributes",
    multiple=True,
    metavar="NAME,...",
    help="Add these attributes of each image, as columns such as a.age.",
)


class MappingPrinter:
    """Checks the flag when it is made, before any mapping is looked for."""

    def __init__(self, pattern: Graph, target: Graph, flags: Mapping[str, Any]) -> None:
        self._nodes, self._target, self._as_json = pattern.nodes, inside(target), flags["as_json"]
        has = self._target.node_data.has
        names: list[str] = []
        for given in flags["attributes"]:
            names += [given] if has(given) else map(str.strip, given.split(","))
        self._columns = attribute_columns(inside(pattern), self._target, names)

    def print(self, mappings: Iterable[Mapping[Node, Node]]) -> None:
        nodes, labels = self._nodes, list(self._columns)
        if not labels:
            print_mappings(nodes, mappings, self._as_json)
        elif self._as_json:
            print_json_array(
                with_text_keys(m) | dict(zip(labels, self._values(m, None), strict=True))
                for m in mappings
            )
        else:
            rows = ([*map(m.__getitem__, nodes), *self._values(m, "")] for m in mappings)
            print_csv([*nodes, *labels], rows)

    def _values(self, mapping: Mapping[Node, Node], missing: object) -> list[Any]:
        row, positions = self._target.node_data.row, self._target.positions
        rows = [row(positions[mapping[node]]) for node in self._nodes]
        values = (rows[u].get(name) for u, name in self._columns.values())
        return [missing if is_missing(value) else value for value in values]
