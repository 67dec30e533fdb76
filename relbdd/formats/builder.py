"""What the readers share: checked numbers, and a graph put together one record at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relbdd.formats.families import MAX_SIZE
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import MAX_DIGITS, conflicting_edge
from relbdd.graphs.attributes import NO_ATTRIBUTES, Attributes, Columns, Rows
from relbdd.graphs.columns import Column
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget, maxima

_BYTES_PER_VERTEX = 16
KEEP_ALL = "To keep every edge, use --multigraph (multigraph=True)."


class Unread(NamedTuple):
    """One of a file's graphs, found but not yet read. Reading takes time in its own size only."""

    read: Callable[[], NumberedGraph]
    name: str = ""


def count(text: Text, line: int, word: str) -> int:
    """The whole number that a word of this line must be."""
    if not (word.isascii() and word.isdigit() and len(word) <= MAX_DIGITS):
        raise text.error(line, f"expected a whole number, but here is {quoted(word)}.")
    return int(word)


def position(text: Text, line: int, word: str, size: int, first: int = 1) -> int:
    """The vertex that a file which numbers them from `first` means."""
    if not 0 <= (vertex := count(text, line, word) - first) < size:
        raise text.error(line, f"there is no vertex {word}: the graph has {size}, from {first}.")
    return vertex


def check_promise(text: Text, line: int, size: int) -> int:
    """A few bytes can promise any number of vertices: refuse that before making room for them."""
    if size > max(MAX_SIZE, len(text.data)):
        raise text.error(
            line, f"this promises {size:,} vertices, but so short a file may have {MAX_SIZE:,}."
        )
    maxima.check_graph(size, 0)
    budget.require(size * _BYTES_PER_VERTEX)
    return size


def declared_graph(
    nodes: Sequence[Node],
    ends: ArrayLike,
    arcs: ArrayLike,
    directed: bool | None,
    node_data: Attributes = NO_ATTRIBUTES,
    edge_data: Attributes = NO_ATTRIBUTES,
) -> NumberedGraph:
    """A graph from a file that says which edges are `arcs`; among arcs, an edge goes both ways."""
    pairs = np.asarray(ends, dtype=np.int32).reshape(-1, 2)
    directed = bool(np.any(arcs)) if directed is None else directed
    if directed and not np.all(arcs):
        doubled = np.flatnonzero(~np.asarray(arcs, dtype=bool) & (pairs[:, 0] != pairs[:, 1]))
        edge_data = edge_data.take(np.concatenate([np.arange(len(pairs)), doubled]))
        pairs = np.concatenate([pairs, pairs[doubled, ::-1]])
    return NumberedGraph(nodes, pairs, directed=directed, node_data=node_data, edge_data=edge_data)


def labels_of(labels: Column | None) -> Attributes:
    return Columns({"label": labels}) if labels else NO_ATTRIBUTES


def warn_of_lost_relations(text: Text, graph: NumberedGraph, name: str, lines: ArrayLike) -> None:
    """Two nodes have one edge, whatever relations join them. `lines` has the line of each edge."""
    if text.multigraph or not (relations := graph.edge_data.column(name)):
        return
    row = conflicting_edge(graph.ends, relations, directed=graph.directed)
    if row is not None:
        text.warn(
            np.asarray(lines)[row],
            f"these nodes are joined already, so only their first {name} was kept. {KEEP_ALL}"
            + ("" if graph.directed else " If the edges are arcs, use --directed."),
        )


class Builder:
    """Collects named nodes and the edges between them, in any order."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.nodes: dict[Any, dict[str, Any]] = {}
        self.edges: list[tuple[int, Any, Any, bool]] = []  # Line, tail, head, whether an arc.
        self.edge_rows: list[dict[str, Any]] = []

    def node(self, line: int, key: Any, data: dict[str, Any]) -> None:
        if key is None:
            raise self.text.error(line, "a node has no id.")
        if key in self.nodes:
            raise self.text.error(line, f"node {quoted(str(key))} is declared again.")
        self.nodes[key] = data

    def edge(self, line: int, tail: Any, head: Any, arc: bool, data: dict[str, Any]) -> None:
        if tail is None or head is None:
            raise self.text.error(line, "an edge lacks its source or its target.")
        self.edges.append((line, tail, head, arc))
        self.edge_rows.append(data)

    def graph(self, names: Sequence[Node], declared: bool, directed: bool | None) -> NumberedGraph:
        """`declared` is whether the file calls the whole graph directed."""
        index = {key: vertex for vertex, key in enumerate(self.nodes)}
        ends = []
        for line, tail, head, _ in polled(self.edges):
            for end in tail, head:
                if end not in index:
                    raise self.text.error(
                        line, f"an edge ends at {quoted(str(end))}, which is not declared."
                    )
                ends.append(index[end])
        arcs = [edge[3] for edge in self.edges] or declared
        node_data, edge_data = (
            Rows(rows) if any(rows) else NO_ATTRIBUTES
            for rows in (list(self.nodes.values()), self.edge_rows)
        )
        return declared_graph(tuple(names), ends, arcs, directed, node_data, edge_data)

    def labelled_graph(self, names: Sequence[Node], directed: bool | None) -> NumberedGraph:
        """The graph, for a format in which the attribute `label` is matched by default."""
        graph = self.graph(names, False, directed)
        if graph.node_data.has("label"):
            graph.node_label = "label"
        if labels := graph.edge_data.column("label"):
            graph.edge_label = "label"
            row = conflicting_edge(graph.ends, labels, directed=graph.directed)
            if row is not None and not self.text.multigraph:
                lines = [edge[0] for edge in self.edges]
                lines += [line for line, u, v, arc in self.edges if not arc and u != v]
                raise self.text.error(
                    lines[row], f"this edge is given again with another label. {KEEP_ALL}"
                )
        return graph
