"""Edge lists: one edge a row, as SNAP, NetworkX, pandas and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from relbdd.formats import edge_index, table, totals
from relbdd.formats.edge_table import MissingEnd, edge_rows, number_nodes, table_graph
from relbdd.formats.ends import Ends
from relbdd.formats.header import CHOOSE
from relbdd.formats.layout import Layout, find_layout
from relbdd.formats.outgoing import Outgoing, plain
from relbdd.formats.table import BLANKS, Body, Table
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import INTEGER, NUMBER, WHOLE_FLOAT, is_symmetric
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Attributes, Columns, Rows
from relbdd.graphs.columns import Coded, Column, Flags
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import spreadsheet

_LABELS_A_NODE = " If it labels a node, use --format glasgow."
_LISTS_NEIGHBOURS = " If each row lists neighbours, use --format adjlist or --format metis."
_OPENING_BYTES = 4096  # SNAP and KONECT describe a graph in its first few lines.
_SAYS_DIRECTED = rb"(?im)^[#%] *directed\b|\A\s*%\s*asym\b"
_SAYS_TWO_SIDED = rb"(?im)^%[ \t,;|]*bip\b[ \t,;|]*\w*[ \t,;|]*$"


def read(
    text: Text, directed: bool | None, header: bool | None = None, ends: Ends | None = None
) -> NumberedGraph:
    rows = Table(text)
    if not rows.top:
        raise text.error(1, "the file holds no edges.")
    if header is None and ends is None and (graph := edge_index.read(rows, directed)):
        return graph
    layout = find_layout(rows, header, ends)
    body = _body(rows, layout, is_stated=header is not None or ends is not None)
    nodes, pairs = number_nodes(body.names.names(text, body.lines))
    data = _edge_data(rows, layout, body)
    if header is None:
        _check_without_header(rows, layout, body, nodes, pairs)
    try:
        pairs, data = edge_rows(pairs, data)
    except MissingEnd as error:
        labels = pairs[error.row, 0] >= 0 and len(body.attributes) == 1 and not layout.names
        hint = _LABELS_A_NODE * bool(labels)
        if (pairs.max(axis=0) < 0).any():
            hint += " Its whole column is empty: if others hold the ends, use --ends."
        raise text.error(body.lines[error.row], f"an end of this edge is missing.{hint}") from None
    del body
    opening, node_data = text.data[:_OPENING_BYTES], Columns({})
    if re.search(_SAYS_TWO_SIDED, opening):
        nodes, pairs, node_data = _sides_apart(nodes, pairs)
    # SNAP says so even of undirected graphs, and then lists each edge both ways.
    suggested = bool(re.search(_SAYS_DIRECTED, opening)) and not is_symmetric(pairs)
    graph = table_graph(nodes, pairs, data, directed, suggested or text.rows_are_arcs)
    graph.node_data = node_data
    return graph


def _body(rows: Table, layout: Layout, is_stated: bool) -> Body:
    """The rows of edges and lone nodes, checked for their width.

    `is_stated` is whether the user has said how the table is laid out.
    """
    ends, others = layout.ends, list(layout.attributes())
    body = rows.body(layout.first_row, ends, others)
    if layout.width == 2 and not set(layout.names).isdisjoint(body.names.words):
        # A title is a node too, so a row that repeats the header is an edge.
        body = rows.body(layout.first_row, ends, skips_headers=False)
    if layout.names and totals.ends_in_totals(rows.text, body, is_stated):
        body = rows.body(layout.first_row, ends, others, len(body.lines) - 1)
    # Between blanks an empty cell leaves no trace, so only a header can vouch for a short row.
    least = layout.width if rows.separator == BLANKS and not layout.names else 2
    for row in np.flatnonzero((body.widths < least) | (body.widths > layout.width))[:1].tolist():
        line, width = body.lines[row], body.widths[row]
        hint = "" if layout.names else _LISTS_NEIGHBOURS
        if width < 2:
            only = quoted(rows.line(line).strip())
            raise rows.text.error(line, f"an edge needs two nodes, but here is only {only}.{hint}")
        if width == 3 and not body.names.filled[2 * row + 1]:
            hint = _LABELS_A_NODE
        raise rows.text.error(
            line, f"this row has {width} columns, but the first has {layout.width}.{hint}"
        )
    return body


def _check_without_header(
    rows: Table, layout: Layout, body: Body, nodes: Sequence[Node], pairs: Vertices
) -> None:
    """Warn or ask where a table without a header may mean something else."""
    if not len(pairs):
        return
    text, first = rows.text, rows.top[0]
    is_like_glasgow = (rows.separator, layout.width, layout.ends) == (",", 3, (0, 1))
    if (
        is_like_glasgow
        and not layout.names
        and (row := body.attributes[0].first_word(_is_word)) is not None
    ):
        text.warn(
            body.lines[row],
            "the third column was read as the attribute 'column3'. "
            "If it holds labels, as for the Glasgow solver, use --format glasgow.",
        )
    if layout.first_row:
        return
    if first.filled == 1 and np.count_nonzero(pairs == pairs[0, 0]) == 1:
        text.warn(first.line, "this was read as a node. If it is a title, start it with #.")
    # Many programs put the numbers of vertices and edges first, which looks like an edge.
    if rows.separator != BLANKS or len(first.cells) != 2 or len(pairs) < 2:
        return
    if all(map(INTEGER.fullmatch, first.cells)) and isinstance(nodes[0], int):
        vertices, edges = map(int, first.cells)
        if edges == len(pairs) - 1 and nodes[pairs[1:].max()] <= vertices:
            raise text.error(
                first.line,
                f"this may be an edge, or the numbers of vertices and edges. {CHOOSE}"
                + _LISTS_NEIGHBOURS * (vertices == edges),
            )


def _is_word(cell: str) -> bool:
    return not NUMBER.fullmatch(cell)


def _edge_data(rows: Table, layout: Layout, body: Body) -> Attributes:
    columns = layout.columns(rows, body)
    if rows.separator == BLANKS and layout.width == 3 and len(columns) == 1:
        (column,) = columns.values()
        if _holds_dicts(column):
            return _networkx_data(rows.text, body, column.coded())
    return Columns(columns)


def _holds_dicts(column: Column) -> bool:
    return isinstance(column, Coded) and all(
        value is None or str(value).startswith("{") for value in column.values
    )


def _networkx_data(text: Text, body: Body, column: Coded) -> Rows:
    """The attributes that `networkx.write_edgelist` puts after an edge."""
    from ast import literal_eval

    dicts: list[dict[Any, Any]] = []
    for code, spelling in enumerate(polled(column.values)):
        try:
            dicts.append(dict(literal_eval(spelling or "{}").items()))
        except (AttributeError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
            line = body.lines[np.argmax(column.codes == code)]
            raise text.error(line, f"{quoted(spelling)} is not a plain dict.") from None
    return Rows(Coded(column.codes, dicts).tolist())


def _sides_apart(
    nodes: Sequence[Node], pairs: Vertices
) -> tuple[Sequence[Node], Vertices, Columns]:
    """KONECT numbers each of two kinds of node from 1, so 1 on the left is not 1 on the right."""
    used: Flags = np.zeros((2, len(nodes)), bool)
    used[1, pairs[:, 1]] = True
    used[0] = ~used[1]  # A lone node stands in the left column.
    used[0, pairs[:, 0]] = True
    sides, vertices = used.nonzero()
    names = zip(sides.tolist(), vertices.tolist(), strict=True)
    positions = (used.cumsum(dtype=np.int32) - 1).reshape(used.shape)
    return (
        tuple(f"{'LR'[side]}{nodes[vertex]}" for side, vertex in polled(names)),
        positions[[0, 1], pairs],
        Columns({"side": Coded(sides.astype(np.int32), ["left", "right"])}),
    )


def write(out: Outgoing, header: bool | None = None, separator: str = ",") -> Iterator[str]:
    """Blank-separated integers get no header, as in SNAP's files."""

    def cell(value: object) -> str:
        word = "" if value is None else spreadsheet.cell(value)
        bare = separator == BLANKS and not word.startswith('"') and len(word.split()) != 1
        return '"' + word + '"' if bare or ("|" in word and word[0] != '"') else word

    names = [cell(name) for name in out.names(rf"{table.FORMULA}|^{WHOLE_FLOAT}$")]
    if header is None:
        numbers = all(map(INTEGER.fullmatch, names))
        header = separator != BLANKS or not numbers or bool(out.graph.edge_data.names())
    columns = out.attributes(
        "edge",
        lambda name, values: (
            header
            and name not in ("source", "target")
            and plain([name, *values])
            and all(spreadsheet.as_text(value) == str(value) for value in {name, *values})
        ),
    )
    marked = out.directed and separator == BLANKS and not is_symmetric(out.ends)
    out.direction_unmarked(marked)
    if marked:
        yield "# Directed graph"
    if header:
        yield separator.join(["source", "target", *map(cell, columns)])
    for row, (tail, head) in enumerate(out.edges()):
        rest = (cell(values[row]) for values in columns.values())
        yield separator.join([names[tail], names[head], *rest])
    for vertex in np.flatnonzero(np.bincount(out.ends.ravel(), minlength=out.size) == 0).tolist():
        yield separator.join(
            [names[vertex], *["" if separator == "," else '""'] * (1 + len(columns))]
        )
