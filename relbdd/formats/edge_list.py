"""Edge lists: one edge a row, as SNAP, NetworkX, pandas and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from relbdd import _native
from relbdd.formats import table
from relbdd.formats.builder import declared_graph
from relbdd.formats.header import CHOOSE, MAX_TITLE_ROWS, Layout, find_layout
from relbdd.formats.outgoing import Outgoing, plain
from relbdd.formats.table import BLANKS, Row
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import (
    INTEGER,
    NUMBER,
    Integers,
    attribute_value,
    is_symmetric,
    node_names,
)
from relbdd.graphs.attributes import Attributes, Columns, Rows
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget, spreadsheet

_LABELS_A_NODE = " If it labels a node, use --format glasgow."
# Not 1.000, which may be a thousand.
_FLOAT = r"-?(0|[1-9][0-9]{0,17})\.(?!000$)(0+|[0-9]+[eE][-+][0-9]{2})"


class _Edges(NamedTuple):
    nodes: Sequence[Node]
    ends: Integers
    data: Attributes


def read(text: Text, directed: bool | None, header: bool | None = None) -> NumberedGraph:
    separator = table.find_separator(text)
    top = list(islice(table.rows(text, separator), 10 * MAX_TITLE_ROWS))
    if not top:
        raise text.error(1, "the file holds no edges.")
    edges = _edges_in_bulk(text, separator, top, header) or _edges_by_row(text, separator, header)
    if header is None and separator == BLANKS:
        _refuse_totals(text, top[0], edges)
    kinds = list(edges.data.column("Type") or [])  # Gephi's column.
    if "Directed" in kinds and all(kind in ("Directed", "Undirected") for kind in kinds):
        arcs = [kind == "Directed" for kind in kinds]
        rows = [edges.data.row(row) for row in polled(range(len(arcs)))]
        return declared_graph(edges.nodes, edges.ends, arcs, directed, edge_data=Rows(rows))
    if directed is None:
        # SNAP says so even of undirected graphs, and then lists each edge both ways.
        declared = re.search(rb"(?im)^[#%] *directed\b|\A% asym\b", text.data[:4096])
        directed = bool(declared) and not is_symmetric(edges.ends)
    return NumberedGraph(edges.nodes, edges.ends, directed=directed, edge_data=edges.data)


def _refuse_totals(text: Text, first: Row, edges: _Edges) -> None:
    """Many programs put the numbers of vertices and edges first, which looks like an edge."""
    if len(first.cells) != 2 or not isinstance(edges.nodes[0] if edges.nodes else None, int):
        return
    if not all(map(INTEGER.fullmatch, first.cells)) or len(edges.ends) < 2:
        return
    vertices, count = map(int, first.cells)
    rest = edges.ends[1:]
    if count == len(rest) and edges.nodes[rest.max()] <= vertices:
        raise text.error(
            first.line, f"this may be an edge, or the numbers of vertices and edges. {CHOOSE}"
        )


def _edges_in_bulk(
    text: Text, separator: str, top: Sequence[Row], header: bool | None
) -> _Edges | None:
    """Read a file that holds nothing but integers below its header."""
    if not all(map(INTEGER.fullmatch, top[-1].cells)):
        return None
    if sum(all(map(INTEGER.fullmatch, row.cells)) for row in top) < len(top) - MAX_TITLE_ROWS:
        return None
    layout = find_layout(text, top, header)
    if layout.first_edge == len(top):
        return None
    line, first = top[layout.first_edge]
    width, start = len(first), 0
    if width < 2 or (layout.names and width != len(layout.names)) or not separator.isascii():
        return None
    for _ in range(line - 1):
        start = text.data.index(b"\n", start) + 1
    cells = _native.integer_table(budget.native(), memoryview(text.data)[start:], separator, width)
    if cells is None:
        return None
    cells = cells.reshape(-1, width)
    ends = cells if (width, layout.tail) == (2, 0) else cells[:, [layout.tail, layout.head]]
    columns = {name: cells[:, k].tolist() for k, name in _attribute_names(layout, width).items()}
    return _Edges(*_number(ends), Columns(columns))


def _number(names: Integers) -> tuple[Sequence[int], Integers]:
    """The distinct integers in order, and the position of each of `names` among them."""
    low, high = int(names.min()), int(names.max())
    if low < 0 or high > 4 * names.size:
        nodes, positions = np.unique(names, return_inverse=True)
        return tuple(nodes.tolist()), positions.reshape(names.shape)
    used = np.zeros(high + 1, dtype=bool)
    used[names] = True
    if used.all():
        return range(high + 1), names
    return tuple(np.flatnonzero(used).tolist()), (np.cumsum(used) - 1).take(names)


def _attribute_names(layout: Layout, width: int) -> dict[int, str]:
    names: dict[int, str] = {}
    for column in range(width):
        if column not in (layout.tail, layout.head):
            name = layout.names[column] if column < len(layout.names) else ""
            names[column] = name if name and name not in names.values() else f"column{column + 1}"
    return names


def _edges_by_row(text: Text, separator: str, header: bool | None) -> _Edges:
    rows = list(table.rows(text, separator))
    layout = find_layout(text, rows, header)
    # Files that were joined repeat their header.
    body = [row for row in rows[layout.first_edge :] if row.cells != layout.names]
    width = len(layout.names) or next((len(row.cells) for row in body if row.filled > 1), 2)
    index: dict[str, int] = {}
    ends: list[int] = []
    edge_rows = []
    for line, given in polled(body):
        cells = [*given, *[""] * (width - len(given))]
        if len(given) < 2:
            raise text.error(line, f"an edge needs two nodes, but here is only {quoted(given[0])}.")
        if any(cells[width:]) or (separator == BLANKS and not layout.names and len(given) < width):
            hint = _LABELS_A_NODE * (len(given) == 3 and not given[1])
            raise text.error(
                line, f"this row has {len(given)} columns, but the first has {width}.{hint}"
            )
        tail, head = cells[layout.tail], cells[layout.head]
        if tail and head:
            ends += (index.setdefault(tail, len(index)), index.setdefault(head, len(index)))
            edge_rows.append(Row(line, cells))
        elif tail and sum(map(bool, cells)) == 1:
            index.setdefault(tail, len(index))  # "a," is a node without an edge.
        else:
            hint = _LABELS_A_NODE * (bool(tail) and width == 3 and not layout.names)
            raise text.error(line, f"an end of this edge is missing.{hint}")
    if header is None and not layout.names and body and body[0].filled == 1 and 0 not in ends:
        text.warn(body[0].line, "this was read as a node. If it is a title, start it with #.")
    if header is None and not layout.names and separator == "," and width == 3:
        words = (row for row in edge_rows if row.cells[2] and not NUMBER.fullmatch(row.cells[2]))
        if worded := next(words, None):
            text.warn(
                worded.line,
                "the third column was read as the attribute 'column3'. "
                "If it holds labels, as for the Glasgow solver, use --format glasgow.",
            )
    nodes: Sequence[Node] = tuple(_node_names(text, list(index), body))
    pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
    if nodes and isinstance(nodes[0], int):
        nodes, positions = _number(np.array(nodes, dtype=np.int64))
        pairs = positions[pairs]
    if separator == BLANKS and edge_rows and all(_has_dict(row) for row in edge_rows):
        return _Edges(nodes, pairs, Rows([_networkx_data(text, row) for row in edge_rows]))
    columns = {
        name: [attribute_value(row.cells[k], decimal_comma=separator == ";") for row in edge_rows]
        for k, name in _attribute_names(layout, width).items()
        if any(row.cells[k] for row in edge_rows)
    }
    return _Edges(nodes, pairs, Columns(columns))


def _node_names(text: Text, names: Sequence[str], body: Sequence[Row]) -> Sequence[Node]:
    whole = [_as_integer(name) if "." in name else name for name in polled(names)]
    odd = [name for name, stem in zip(names, whole, strict=True) if not INTEGER.fullmatch(stem)]
    if not odd:
        return node_names(whole)
    if 2 * len(odd) < len(names):
        text.warn(
            next(row.line for row in body if odd[0] in row.cells),
            f"most nodes are integers, but {quoted(odd[0])} is not, so all were read as text.",
        )
    return names


def _as_integer(name: str) -> str:
    """pandas may write 7 as 7.0, and `numpy.savetxt` writes it as 7.000000000000000000e+00."""
    if re.fullmatch(_FLOAT, name):
        from decimal import Decimal

        if (value := Decimal(name)) == int(value):
            return str(int(value))
    return name


def _has_dict(row: Row) -> bool:
    return len(row.cells) == 3 and row.cells[2].startswith("{")


def _networkx_data(text: Text, row: Row) -> dict[Any, Any]:
    """The attributes that `networkx.write_edgelist` puts after an edge."""
    from ast import literal_eval

    try:
        return dict(literal_eval(row.cells[2]).items())
    except (AttributeError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
        raise text.error(row.line, f"{quoted(row.cells[2])} is not a plain dict.") from None


def write(out: Outgoing, header: bool | None = None, separator: str = ",") -> Iterator[str]:
    """Blank-separated integers get no header, as in SNAP's files."""

    def cell(value: object) -> str:
        word = "" if value is None else spreadsheet.cell(value)
        bare = separator == BLANKS and not word.startswith('"') and len(word.split()) != 1
        return '"' + word + '"' if bare or ("|" in word and word[0] != '"') else word

    names = [cell(name) for name in out.names(rf"{table.FORMULA}|^{_FLOAT}$")]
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
