"""Node tables: the first column names the nodes of a graph, and the others are their attributes."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relbdd.formats import ends, frames, header, totals
from relbdd.formats.frames import DataFrame
from relbdd.formats.header import MAX_TITLE_ROWS
from relbdd.formats.layout import Layout
from relbdd.formats.table import BLANKS, Body, Row, Table
from relbdd.formats.text import polled, read_text, reading_stage
from relbdd.formats.values import INTEGER, NUMBER
from relbdd.graphs.attributes import Attributes, Columns
from relbdd.graphs.columns import Column, Numbers, Positions
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import InputError

NodeTable: TypeAlias = str | os.PathLike[str] | DataFrame

_NAMES_NODES = ("", "id", "name", "node", "nodeid", "vertex", "label")


class _Nodes(NamedTuple):
    title: str  # What a message calls the table.
    names: Sequence[Node]  # None where a row has none.
    data: Columns
    error: Callable[[int, str], Exception]  # For a row and a cause.


def with_nodes(graph: NumberedGraph, source: NodeTable) -> NumberedGraph:
    """A new graph whose nodes are the table's, in its order, and then any others."""
    with reading_stage():
        if isinstance(source, str | os.PathLike):
            return _joined(graph, _read(os.fspath(source), graph))
        if frames.is_frame(source):
            return _joined(graph, _from_frame(source))
    raise TypeError(f"nodes is a DataFrame or a path, but got {type(source).__name__}.")


def _from_frame(frame: Any) -> _Nodes:
    if not (titles := frames.titles_of(frame)):
        raise InputError("The node table has no columns. If its index names the nodes, reset it.")
    return _Nodes(
        f"The node table's first column, {titles[0]!r},",
        frames.names_of(frame, titles[0]).tolist(),
        frames.attributes_of(frame, titles[1:]),
        lambda row, cause: InputError(f"The node table, row {row} from 0: {cause}"),
    )


def _read(path: str, graph: NumberedGraph) -> _Nodes:
    text, known = read_text(path), set(map(str, polled(graph.nodes)))
    table = Table(text)
    if not table.top:
        raise text.error(1, "the file holds no nodes.")
    if table.separator == BLANKS and any(
        len(row.cells) > 1 and " ".join(row.cells) in known for row in table.top
    ):
        table = Table(text, ",")  # One column, of names with blanks.
    layout = _layout(table, known)
    others = list(layout.attributes())
    body = table.body(layout.first_row, layout.ends, others)
    last = "".join(body.names.last(1))
    if totals.TOTAL.fullmatch(last) and last not in known and _sums_up(body):
        totals.warn_of_skipped_totals(text, body)
        body = table.body(layout.first_row, layout.ends, others, len(body.lines) - 1)
    for row in np.flatnonzero(body.widths > layout.width)[:1]:
        raise text.error(
            body.lines[row],
            f"this row has {body.widths[row]} columns, but the first has {layout.width}.",
        )
    are_text = bool(graph.nodes) and all(isinstance(node, str) for node in graph.nodes)
    return _Nodes(
        f"{text.name}: the first column",
        (body.names.spellings() if are_text else body.names.names(text, body.lines)).tolist(),
        Columns(layout.columns(table, body)),
        lambda row, cause: text.error(body.lines[row], cause),
    )


def _sums_up(body: Body) -> bool:
    """Whether the last row has a sum of the rows above, or none of the words that they have."""
    columns = [cells.values() for cells in body.attributes]
    numbers = [column[-1] for column in columns if isinstance(column, Numbers)]
    words = [column[-1] for column in columns if not isinstance(column, Numbers)]
    return totals.adds_up(columns, list(filter(None, numbers))) or bool(words and not any(words))


def _layout(table: Table, known: set[str]) -> Layout:
    """`known` is the graph's nodes, as text."""
    top = table.top
    wide = [k for k, row in enumerate(top[: MAX_TITLE_ROWS + 1]) if row.filled > 1]
    # Above the header may stand titles, each alone in its row, or with gaps over groups of columns.
    full = [k for k in wide[1:2] if top[wide[0]].filled < top[k].filled and _heads_numbers(top, k)]
    for position in dict.fromkeys([*full, *wide[:1], 0]):
        if _is_header(table, position, known) and known.isdisjoint(
            r.cells[0] for r in top[:position]
        ):
            names = top[position].cells
            if header.is_one_short(table, position + 1, names):  # R's row names have no title.
                names = ["", *names]
            return Layout(position + 1, names, len(names), [0])
    return Layout(0, header.header_in_comment(table), max(len(row.cells) for row in top), [0])


def _heads_numbers(top: Sequence[Row], position: int) -> bool:
    row = top[position]
    return bool(header.is_word_above_numbers(row, top[position + 1 :], range(len(row.cells))))


def _is_header(table: Table, position: int, known: set[str]) -> bool:
    """A node table is expected to have a header, so it takes a reason to think otherwise."""
    row, rest = table.top[position], table.top[position + 1 :]
    name, columns = row.cells[0], range(len(row.cells))
    if name in known or NUMBER.fullmatch(name):
        return False
    if (verdict := header.is_word_above_numbers(row, rest, columns)) is not None:
        return verdict
    if ends.key(name) in _NAMES_NODES:
        return True
    recurs = any(other.cell(k) == row.cells[k] != "" for other in rest for k in columns[1:])
    if recurs or header.shape(name) in (header.shape(other.cells[0]) for other in rest):
        return False
    if len(columns) == 1:
        table.text.warn(
            row.line, "this was read as a header. If it is a node, put `name` above it."
        )
    return True


def _joined(graph: NumberedGraph, table: _Nodes) -> NumberedGraph:
    listed, own = _of_one_type(table.names, graph.nodes)
    index: dict[Node, int] = {}
    for row, name in enumerate(polled(listed)):
        if name is None:
            raise table.error(row, "the node has no name.")
        if index.setdefault(name, row) != row:
            raise table.error(row, f"node {name!r} is listed again.")
    positions = np.array([index.setdefault(node, len(index)) for node in polled(own)], np.int32)
    nodes = tuple(index)
    if lacking := len(nodes) - len(listed):
        first = nodes[len(listed)]
        if lacking == len(own):
            raise InputError(f"{table.title} names none of the graph's nodes, such as {first!r}.")
        warnings.warn(
            f"{table.title} lacks {lacking:,} of the graph's nodes, such as {first!r}. "
            "They were kept, without the table's attributes.",
            stacklevel=2,
        )
    columns = _placed(graph.node_data, positions, len(nodes))
    if both := [name for name in table.data.names() if name in columns]:
        raise InputError(f"Both the graph and the node table have the attribute {both[0]!r}.")
    return NumberedGraph(
        nodes,
        positions[graph.ends],
        directed=graph.directed,
        node_data=Columns(columns | _placed(table.data, np.arange(len(listed)), len(nodes))),
        edge_data=graph.edge_data,
        node_label=graph.node_label,
        edge_label=graph.edge_label,
        edge_keys=graph.edge_keys,
    )


def _of_one_type(
    listed: Sequence[Node], own: Sequence[Node]
) -> tuple[Sequence[Node], Sequence[Node]]:
    """7 in one table is "7" in the other. The graph keeps its type, if the table's names fit it."""
    types = set(map(type, own))
    if types == {int} and any(isinstance(name, str) for name in listed):
        if all(INTEGER.fullmatch(str(name)) for name in listed):
            return list(map(int, listed)), own
        own, types = list(map(str, own)), {str}
    if types == {str}:
        return [str(name) if type(name) is int else name for name in listed], own
    return listed, own


def _placed(data: Attributes, positions: Positions, size: int) -> dict[Any, Column]:
    """Each column with its items at these positions among `size`, and missing values elsewhere."""
    items, absent = np.zeros(size, np.intp), np.ones(size, bool)
    items[positions], absent[positions] = np.arange(len(positions)), False
    found = {name: data.column(name) for name in data.names()}
    taken = {name: column.take(items) for name, column in found.items() if column}
    return {name: each.without(absent) for name, each in taken.items()} if absent.any() else taken
