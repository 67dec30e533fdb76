"""The LAD format: the number of vertices, then for each vertex a line with its neighbours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relbdd.formats.both_ends import each_edge_once, is_undirected
from relbdd.formats.builder import KEEP_ALL, labels_of
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import (
    INTEGER,
    MAX_DIGITS,
    IntegerRows,
    Integers,
    conflicting_edge,
    integer_rows,
    is_symmetric,
)
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.columns import Numbers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import GraphFormatError


class Form(NamedTuple):
    """How a vertex's line is laid out: `[label] degree (neighbour [label])...`."""

    name: str
    vertex_labels: bool
    edge_labels: bool

    def expected_widths(self, rows: IntegerRows) -> Integers:
        """How many numbers each line must hold, given the degree that it states."""
        degrees: Integers = rows.values[rows.starts + (self.vertex_labels & (rows.widths > 1))]
        return abs(degrees) * (1 + int(self.edge_labels)) + 1 + int(self.vertex_labels)


PLAIN = Form("plain-lad", False, False)
FORMS = (PLAIN, Form("vertex-labelled-lad", True, False), Form("labelled-lad", True, True))
_NAMED = {"directed-lad": PLAIN} | {form.name: form for form in FORMS}


def read(text: Text, directed: bool | None, name: str | None = None) -> NumberedGraph:
    form = _NAMED[name] if name else None
    if name == "directed-lad" and directed is None:
        directed = True
    rows = _vertex_rows(text.without_comments())
    forms = [form] if form else FORMS
    fits = {each: each.expected_widths(rows) == rows.widths for each in forms}
    candidates = [each for each in forms if fits[each].all()]
    if not candidates:
        closest = max(forms, key=lambda each: fits[each].sum())
        vertex = int(np.argmin(fits[closest]))
        raise text.error(
            rows.lines[vertex],
            f"the line of vertex {vertex} holds {rows.widths[vertex]} numbers, but read as "
            f"{closest.name} its degree calls for {closest.expected_widths(rows)[vertex]}.",
        )
    readings, errors = [], []
    for candidate in candidates:
        try:
            readings.append((candidate, _graph(text, rows, candidate, directed)))
        except GraphFormatError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    chosen, graph = readings[0]
    # Small stars happen to fit a labelled form too, but nobody means that. The two labelled
    # forms both fit only when there are no edges, and then they agree.
    if len(readings) > 1 and chosen is PLAIN and not _is_simple(graph.ends):
        text.warn(
            rows.lines[0],
            f"the lines fit both {chosen.name} and {readings[1][0].name}, and were read as "
            f"{chosen.name}. Choose with --format, --pattern-format or --target-format.",
        )
    return graph


def _is_simple(arcs: Vertices) -> bool:
    return is_symmetric(arcs) and not (arcs[:, 0] == arcs[:, 1]).any()


def _vertex_rows(text: Text) -> IntegerRows:
    rows = integer_rows(text.data, padded=True)
    if rows is None:
        raise _not_integers(text)
    if not len(rows.lines):
        raise text.error(1, "the file is empty, but LAD starts with the number of vertices.")
    size, found = int(rows.values[0]), len(rows.lines) - 1
    if rows.widths[0] != 1 or size < 0:
        raise text.error(
            rows.lines[0],
            "LAD starts with the number of vertices, alone on its line. "
            "If this is an edge list, use --format edges.",
        )
    if size != found:
        raise text.error(
            rows.lines[min(size + 1, found)],
            f"line {rows.lines[0]} promises {size} vertices, one a line, but there are {found}.",
        )
    return rows.without_first()


def _not_integers(text: Text) -> GraphFormatError:
    integer = re.compile(rb"[0-9]+|-[1-9][0-9]*")
    culprit = next(
        word
        for word in re.finditer(rb"[^ \t\n]+", text.data)
        if len(word[0]) > MAX_DIGITS or not integer.fullmatch(word[0])
    )
    return text.error(
        text.line_at(culprit.start()),
        f"LAD holds integers of up to {MAX_DIGITS} digits, separated by spaces, "
        f"but here is {quoted(culprit[0].decode())}.",
    )


def _graph(text: Text, rows: IntegerRows, form: Form, directed: bool | None) -> NumberedGraph:
    size = len(rows.starts)
    degrees = rows.values[rows.starts + form.vertex_labels]
    if (degrees < 0).any():
        vertex = int(np.argmax(degrees < 0))
        raise text.error(rows.lines[vertex], f"vertex {vertex} has a negative degree.")
    tails = np.repeat(np.arange(size), degrees)
    in_list = np.ones(len(rows.values), dtype=bool)
    in_list[0] = in_list[rows.starts] = in_list[rows.starts + form.vertex_labels] = False
    lists = rows.values[in_list].reshape(-1, 1 + form.edge_labels)
    heads = lists[:, 0]
    if len(strays := np.flatnonzero((heads < 0) | (heads >= size))):
        tail, head = tails[strays[0]], heads[strays[0]]
        raise text.error(
            rows.lines[tail],
            f"vertex {tail} lists neighbour {head}, but the graph has {size} vertices "
            f"(0 to {size - 1}).",
        )
    ends = np.column_stack([tails, heads])
    edge_labels = Numbers(lists[:, 1].copy()) if form.edge_labels else None
    if directed is None:
        directed = not is_undirected(text, ends, edge_labels)
    if edge_labels and not text.multigraph:
        row = conflicting_edge(ends, edge_labels, directed=directed)
        if row is not None:
            raise text.error(
                rows.lines[tails[row]],
                f"the edge from {tails[row]} to {heads[row]} is given again with another label. "
                + KEEP_ALL,
            )
    node_labels = Numbers(rows.values[rows.starts]) if form.vertex_labels else None
    graph = NumberedGraph(
        range(size),
        ends,
        directed=directed,
        node_data=labels_of(node_labels),
        edge_data=labels_of(edge_labels),
        node_label="label" if node_labels else None,
        edge_label="label" if edge_labels else None,
    )
    return each_edge_once(text, graph, "label")


def write(out: Outgoing, name: str | None = None) -> Iterator[str]:
    """Write the named form, or the least one that holds the labels."""
    out.numbered(0)
    form = _NAMED[name] if name else FORMS[-1]
    edge_labels = out.labels("edge", INTEGER.pattern) if form.edge_labels else []
    labels = out.labels("node", INTEGER.pattern) if form.vertex_labels else []
    if not labels and (edge_labels or (name and form.vertex_labels)):
        labels = out.required_labels(INTEGER.pattern)
    if name and form.edge_labels and not edge_labels and len(out.ends):
        out.note("needs edge labels: every edge was given the label 0.")
        edge_labels = ["0"] * len(out.ends)
    lines = [
        [*labels[tail : tail + 1], str(len(arcs))]
        + [word for head, row in arcs for word in (str(head), *edge_labels[row : row + 1])]
        for tail, arcs in enumerate(polled(out.successors()))
    ]
    if labels and lines and all(int(words[0]) == len(words) - 1 for words in lines):
        written = FORMS[1 + bool(edge_labels)].name
        out.note(f"cannot show that these lines have labels: read them with --format {written}.")
    yield str(out.size)
    yield from map(" ".join, lines)
