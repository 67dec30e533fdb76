"""The t/v/e format: `t vertices edges`, then `v id label [degree]` and `e id id [label]` lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, quoted
from relbdd.formats.values import INTEGER, Integers, conflicting_edge, integer_rows, label_value
from relbdd.graphs.attributes import NO_ATTRIBUTES, Columns
from relbdd.graphs.numbered import NumberedGraph

_LAYOUTS = {"v": "v id label [degree]", "e": "e id id [label]"}


class _Records(NamedTuple):
    """The lines of one kind, in columns."""

    lines: Integers
    ids: Integers  # One column for vertices, two for edges.
    labels: list[int | str | None]  # Empty if no line has one.


def read(text: Text, directed: bool | None) -> NumberedGraph:
    text = text.without_comments()
    title = _title(text)
    vertices, edges = _records_in_bulk(text) or _records_by_line(text)
    _check_totals(text, title, len(vertices.lines), len(edges.lines))

    order = np.argsort(vertices.ids[:, 0], kind="stable")
    ids = vertices.ids[order, 0]
    if len(repeats := order[1:][ids[1:] == ids[:-1]]):
        row = repeats.min()
        raise text.error(vertices.lines[row], f"vertex {vertices.ids[row, 0]} is declared again.")
    if len(strays := np.argwhere(~np.isin(edges.ids, ids))):
        row, end = strays[0]
        raise text.error(edges.lines[row], f"vertex {edges.ids[row, end]} has no `v` line.")
    numbered = np.array_equal(ids, np.arange(len(ids)))
    ends = edges.ids if numbered else np.searchsorted(ids, edges.ids)
    if edges.labels:
        conflict = conflicting_edge(ends, edges.labels, directed=bool(directed))
        if conflict is not None:
            raise text.error(
                edges.lines[conflict],
                "this edge is given again with another label."
                + ("" if directed else " If the edges are arcs, use --directed."),
            )
    node_labels = [vertices.labels[row] for row in order.tolist()] if vertices.labels else []
    return NumberedGraph(
        range(len(ids)) if numbered else tuple(ids.tolist()),
        ends,
        directed=bool(directed),
        node_data=Columns({"label": node_labels}) if node_labels else NO_ATTRIBUTES,
        edge_data=Columns({"label": edges.labels}) if edges.labels else NO_ATTRIBUTES,
        node_label="label" if node_labels else None,
        edge_label="label" if edges.labels else None,
    )


def _title(text: Text) -> tuple[int, list[str]]:
    for number, line in text.lines():
        return number, line.split()
    raise text.error(1, "the file is empty.")


def _check_totals(text: Text, title: tuple[int, list[str]], vertices: int, edges: int) -> None:
    """Catch a file that was cut off. Some tools write `t graph-id vertices`, or no totals."""
    line, words = title
    if len(words) != 3 or words[0] != "t" or not all(map(INTEGER.fullmatch, words[1:])):
        return
    first, second = int(words[1]), int(words[2])
    if (first, second) != (vertices, edges) and (first == vertices or second != vertices):
        raise text.error(
            line,
            f"this promises {first} vertices and {second} edges, "
            f"but the file has {vertices} and {edges}.",
        )


def _records_in_bulk(text: Text) -> tuple[_Records, _Records] | None:
    """Read the usual file: a `t` line, a block of `v` lines and one of `e` lines, all integers."""
    data = text.data
    first_vertex, first_edge = data.find(b"\nv "), data.find(b"\ne ")
    if not (data.startswith(b"t ") and data.find(b"\n") == first_vertex < first_edge):
        return None
    blocks = []
    for kind, start, stop, id_columns in (
        (b"\nv ", first_vertex, first_edge + 1, 1),
        (b"\ne ", first_edge, len(data), 2),
    ):
        block = data[start:stop]
        rows = integer_rows(block.replace(kind, b"\n"))
        if rows is None or (table := rows.table()) is None:
            return None
        if len(table) != block.count(kind) or table.shape[1] not in (2, 3):
            return None
        labels = table[:, id_columns].tolist() if table.shape[1] > id_columns else []
        blocks.append(_Records(rows.lines + text.line_at(start) - 1, table[:, :id_columns], labels))
    return blocks[0], blocks[1]


def _records_by_line(text: Text) -> tuple[_Records, _Records]:
    found: dict[str, list[tuple[int, list[str]]]] = {"v": [], "e": []}
    second_title = 0
    for position, (number, line) in enumerate(text.lines()):
        kind, *words = line.split() or [""]
        if kind in found:
            found[kind].append((number, words))
        elif kind != "t":
            raise text.error(number, f"a line starts with t, v or e, not with {quoted(kind)}.")
        elif position > 0:
            second_title = second_title or number
        if second_title and kind != "t":  # A last `t # -1`, as gSpan writes, starts no graph.
            raise text.error(second_title, "a second graph starts here. Keep one graph in a file.")
    return _records(text, "v", found["v"], 1), _records(text, "e", found["e"], 2)


def _records(text: Text, kind: str, rows: list[tuple[int, list[str]]], id_columns: int) -> _Records:
    ids: list[int] = []
    labels: list[int | str | None] = []
    for number, words in rows:
        if not id_columns <= len(words) <= 3 or not all(map(INTEGER.fullmatch, words[:id_columns])):
            raise text.error(number, f"expected `{_LAYOUTS[kind]}`, with integer ids.")
        ids += map(int, words[:id_columns])
        labels.append(label_value(words[id_columns]) if len(words) > id_columns else None)
    return _Records(
        np.array([number for number, _ in rows], dtype=np.int64),
        np.array(ids, dtype=np.int64).reshape(-1, id_columns),
        labels if any(label is not None for label in labels) else [],
    )


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(0)
    out.direction_unmarked(False)
    edge_labels = out.labels("edge", r"([^\s#%]\S*)?")
    degrees = np.bincount(out.ends.ravel(), minlength=out.size).tolist()
    yield f"t {out.size} {len(out.ends)}"
    for vertex, label in enumerate(out.required_labels(r"[^\s#%]\S*")):
        yield f"v {vertex} {label} {degrees[vertex]}"
    for row, (tail, head) in enumerate(out.edges()):
        yield " ".join([f"e {tail} {head}", *edge_labels[row : row + 1]]).rstrip()
