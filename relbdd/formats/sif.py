"""Cytoscape's SIF, which NetworkX lacks: `node interaction node...`, or a node alone."""

from __future__ import annotations

from relbdd.formats.builder import warn_of_lost_relations
from relbdd.formats.name_rows import NameRow, filled_lines, name_rows
from relbdd.formats.text import Text, is_comment, polled
from relbdd.formats.values import node_names
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph


def read(text: Text, directed: bool | None) -> NumberedGraph:
    index: dict[str, int] = {}
    ends, interactions, lines = [], [], []
    for line, (node, *rest) in polled(_rows(text)):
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


def _rows(text: Text) -> list[NameRow]:
    """As in Cytoscape, tabs separate the names if the file has any, and otherwise blanks do."""
    lines = filled_lines(text)
    if any("\t" in line for _, line in lines):
        whole = [(number, line.strip()) for number, line in text.lines() if not is_comment(line)]
        return name_rows(text, whole, "\t")
    for mark in ",;":
        # Split at blanks, the rows that a spreadsheet saves would be nodes without edges.
        rows = [
            line
            for _, line in polled(lines)
            if line.count(mark) >= 2 and len(line.split()) < 3 and not line.startswith('"')
        ]
        if rows and len(rows) >= sum(len(line.split()) >= 3 for _, line in polled(lines)):
            return name_rows(text, lines, mark)
    return name_rows(text, lines, " ")
