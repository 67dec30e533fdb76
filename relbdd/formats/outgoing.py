"""A graph as the writers see it, which keeps track of what a format leaves out."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from relbdd.formats.text import quoted
from relbdd.formats.values import NUMBER, Integers, is_symmetric
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


class Outgoing:
    """A writer takes what its format can hold. `losses` names whatever it has not taken."""

    def __init__(self, graph: NumberedGraph, format: str) -> None:
        self.graph, self.format = graph, format
        self.size, self.directed = len(graph.nodes), graph.directed
        rows = graph.distinct_edges
        self.ends: Integers = graph.ends[rows].astype(np.int64)
        self._columns = {
            "node": _columns(graph.node_data, range(self.size)),
            "edge": _columns(graph.edge_data, rows.tolist() if graph.edge_data.names() else []),
        }
        self.label_names = {"node": graph.node_label, "edge": graph.edge_label}
        self._taken: set[tuple[str, str]] = set()
        self._notes: list[str] = []

    def note(self, loss: str) -> None:
        self._notes.append(f"{self.format} {loss}")

    def refuse(self, what: str) -> InputError:
        return InputError(f"{self.format} cannot hold {what}")

    def has_parallel_edges(self) -> bool:
        if self.graph.edge_keys is None:
            return False
        codes = self.graph.sorted_edge_codes
        return bool((codes[1:] == codes[:-1]).any())

    def refuse_parallel_edges(self) -> None:
        if self.has_parallel_edges():
            raise self.refuse("parallel edges. Use GraphML, or leave out --multigraph.")

    def losses(self) -> list[str]:
        dropped = [
            f"{self.format} cannot hold the {kind} attribute {name!r}, which was left out."
            for kind, columns in self._columns.items()
            for name in columns
            if (kind, name) not in self._taken
        ]
        return self._notes + dropped

    def edges(self) -> Iterator[list[int]]:
        for start in range(0, len(self.ends), 1 << 14):
            budget.poll()
            yield from self.ends[start : start + (1 << 14)].tolist()

    def numbered(self, first: int) -> None:
        """The format has no names, and numbers the vertices from `first`."""
        if any(node != number for number, node in enumerate(self.graph.nodes, first)):
            self.note(f"cannot hold node names: the nodes were numbered in order, from {first}.")

    def names(self, forbidden: str = "") -> list[str]:
        """The names as text; numbers instead if some are not fit for the format."""
        names = [str(node) for node in self.graph.nodes]
        unfit = re.compile(rf"[\x00-\x1f]|^\s|\s$|^$|{forbidden or '^$'}")
        bad = next(filter(unfit.search, names), None)
        if bad is None and len(set(names)) == len(names):
            return names
        what = "names that print alike" if bad is None else f"the name {quoted(bad)}"
        self.note(f"cannot hold {what}: the nodes were numbered in order, from 0.")
        return list(map(str, range(self.size)))

    def direction_unmarked(self, read_as_directed: bool) -> None:
        if self.directed and not read_as_directed:
            self.note("cannot say that this graph is directed: read it with --directed.")

    def successors(self) -> list[list[tuple[int, int]]]:
        """For each vertex, pairs of a head and the edge's row. An edge is listed at both ends."""
        self.direction_unmarked(not self.directed or not is_symmetric(self.ends))
        budget.require(64 * self.size + 200 * len(self.ends))
        lists: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        for row, (tail, head) in enumerate(self.edges()):
            lists[tail].append((head, row))
            if not self.directed and tail != head:
                lists[head].append((tail, row))
        return lists

    def labels(self, kind: str, allowed: str) -> list[str]:
        """The labels as text, each matching `allowed`, or nothing if there are none."""
        name = self.label_names[kind]
        if name is None or name not in self._columns[kind]:
            return []
        self._taken.add((kind, name))
        words = ["" if value is None else str(value) for value in self._columns[kind][name]]
        for word in dict.fromkeys(words):
            if not re.fullmatch(allowed, word):
                what = f"the {kind} label {quoted(word)}" if word else f"{kind}s without a label"
                raise self.refuse(f"{what}. GraphML and JSON can.")
        return words

    def required_labels(self, allowed: str) -> list[str]:
        labels = self.labels("node", allowed)
        if not labels and self.size:
            self.note("needs node labels: every node was given the label 0.")
        return labels or ["0"] * self.size

    def attributes(
        self, kind: str, fits: Callable[[str, Sequence[Any]], object]
    ) -> dict[str, Sequence[Any]]:
        """The attributes whose name and values the format can hold."""
        kept = {name: values for name, values in self._columns[kind].items() if fits(name, values)}
        self._taken.update((kind, name) for name in kept)
        if (label := self.label_names[kind]) in kept:
            self.note(f"has no labels: to match the {kind}s' own, use --{kind}-label {label}.")
        return kept

    def weights(self) -> list[str]:
        """The edge attribute `weight` as text, if every edge has a number there other than 0."""

        def fits(name: str, values: Sequence[Any]) -> bool:
            return name == "weight" and all(
                type(value) in (int, float) and value and NUMBER.fullmatch(str(value))
                for value in values
            )

        return [str(value) for value in self.attributes("edge", fits).get("weight", ())]


def plain(values: Iterable[Any]) -> bool:
    """Whether these are numbers, or text without control characters."""
    return all(
        not re.search(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", value)
        if isinstance(value, str)
        else isinstance(value, int | float | None)
        for value in values
    )


def row_of(columns: Mapping[str, Sequence[Any]], item: int) -> dict[str, Any]:
    return {name: values[item] for name, values in columns.items() if values[item] is not None}


def _columns(data: Attributes, items: Sequence[int]) -> dict[str, Sequence[Any]]:
    found = {str(name): data.column(name) for name in data.names()}
    return {name: [values[item] for item in items] for name, values in found.items() if values}
