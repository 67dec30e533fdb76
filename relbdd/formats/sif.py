"""Cytoscape's SIF, which NetworkX lacks: `node interaction node...`, or a node alone."""

from __future__ import annotations

from relbdd.formats.builder import warn_of_lost_relations
from relbdd.formats.name_rows import filled_lines, name_rows
from relbdd.formats.text import Text, polled
from relbdd.formats.values import node_names
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph


def read(text: Text, directed: bool | None) -> NumberedGraph:
    index: dict[str, int] = {}
    ends, interactions, lines = [], [], []
    for line, (node, *rest) in polled(name_rows(text, filled_lines(text))):
        if len(rest) == 1:
            raise text.error(
                line,
                "SIF has `node interaction node...` or a node alone, but here are two names. "
                "If this is an edge list, use --format edges.",
            )
        tail = index.setdefault(node, len(index))
        for head in rest[1:]:
            ends += [tail, index.setdefault(head, len(index))]
            interactions.append(rest[0])
            lines.append(line)
    if not index:
        raise text.error(1, "the file holds no nodes.")
    graph = NumberedGraph(
        tuple(node_names(list(index))),
        ends,
        directed=bool(directed),
        edge_data=Columns({"interaction": interactions} if ends else {}),
    )
    warn_of_lost_relations(text, graph, "interaction", lines)
    return graph
