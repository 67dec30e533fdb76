"""From what was typed in a flag or a cell to the nodes that it names."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy


class Names:
    """The nodes of one graph, by the way they print. `role` is "pattern" or "target"."""

    def __init__(self, graph: Graph, role: str) -> None:
        self._graph, self._role = inside(graph), role

    @lazy
    def _nodes(self) -> dict[str, list[Node]]:
        nodes: dict[str, list[Node]] = {}
        for node in self._graph.nodes:
            nodes.setdefault(str(node), []).append(node)
        return nodes

    def _matching(self, name: str) -> list[Node]:
        spellings = _spellings(name)
        if self._graph.is_symbolic:
            numbers = (int(text) for text in spellings if re.fullmatch("[0-9]{1,4000}", text))
            return [number for number in numbers if self._graph.has(number)][:1]
        return next((self._nodes[text] for text in spellings if text in self._nodes), [])

    def __contains__(self, name: str) -> bool:
        return bool(self._matching(name))

    def one(self, name: str, place: str) -> Node:
        """`place` says where the name was found, for the message if it is wrong."""
        nodes = self._matching(name)
        if len(nodes) != 1:
            amount = "several nodes that print as" if nodes else "no node"
            raise InputError(f"{place}: the {self._role} has {amount} {name.strip()!r}.")
        return nodes[0]

    def several(self, names: str, place: str) -> list[Node]:
        """Names as in a row of CSV, or one name with commas of its own."""
        if names in self:
            return [self.one(names, place)]
        return [self.one(cell, place) for cell in _cells(names, place)]


def _spellings(name: str) -> tuple[str, ...]:
    # Our CSV puts an apostrophe before some names, and pandas may write 7 as 7.0.
    return name, name.strip(), name.removeprefix("'"), name.removesuffix(".0")


def _cells(names: str, place: str) -> list[str]:
    try:
        rows = list(csv.reader(names.splitlines(), skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}.") from None
    return [cell for row in rows for cell in row if cell]


def _sides(flag: str, value: str, ours: Names) -> tuple[str, str]:
    cuts = [k for k, letter in enumerate(value) if letter == "="]
    if not cuts:
        raise InputError(f"{flag}: expected NODE=A,B,... but got {value!r}.")
    cut = next((k for k in cuts if value[:k] in ours), cuts[0])
    return value[:cut], value[cut + 1 :]


def read_domains(
    flag: str, values: Sequence[str], pattern: Graph, target: Graph
) -> dict[Node, list[Node]]:
    """The target nodes that values of the form NODE=A,B,... allow each pattern node."""
    ours, theirs = Names(pattern, "pattern"), Names(target, "target")
    domains: dict[Node, list[Node]] = {}
    for value in values:
        node, names = _sides(flag, value, ours)
        images = theirs.several(names, flag)
        domains.setdefault(ours.one(node, flag), []).extend(images)
    return domains


def read_open_domains(
    flag: str, values: Sequence[str], pattern: Graph
) -> dict[Node, list[list[Node]]]:
    """The same for targets that are yet to be read: for each name, the nodes that it may mean."""
    ours = Names(pattern, "pattern")
    domains: dict[Node, list[list[Node]]] = {}
    for value in values:
        node, names = _sides(flag, value, ours)
        images = domains.setdefault(ours.one(node, flag), [])
        for texts in map(_spellings, _cells(names, flag)):
            numbers = (int(text) for text in texts if re.fullmatch("0|-?[1-9][0-9]{0,99}", text))
            images.append([*texts, *numbers])
    return domains
