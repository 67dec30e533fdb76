"""The t/v/e format: `t vertices edges`, then `v id label [degree]` and `e id id [label]` lines."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from relbdd.formats.builder import KEEP_ALL, Unread, labels_of
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import INTEGER, Integers, conflicting_edge, integer_rows, label_value
from relbdd.graphs.columns import Column, Numbers, column_of
from relbdd.graphs.numbered import NumberedGraph

_Line: TypeAlias = tuple[int, list[str]]  # Its number and its words.

_END_MARK = re.compile(rb"\nt # -1(?=\s)")
_ID = re.compile(rb"[ \t]*[tT][ \t]+#[ \t]*(\S+)")
_COMMENT = re.compile(rb"[#%](?<!\S.).*")
# A label may be `#`, as a triple bond is. Only a vertex's degree may follow it.
_MARK_AS_LABEL = re.compile(
    rb"(?i)\s*(?:v\s+\S+\s+([#%])\S*(?:\s+[0-9]+)?|e\s+\S+\s+\S+\s+([#%])\S*)\s*"
)
# What miners print below a pattern: its support, the graphs that hold it, and a rule.
_MINER_NOTE = re.compile(r"(?i)\s*(x\s*:|x(\s+[0-9]+)*\s*$|(support|where)\s*:|-{3,}\s*$)")
_LAYOUTS = {"v": "v id label [degree]", "e": "e id id [label]"}


class _Records(NamedTuple):
    """The lines of one kind, in columns."""

    lines: Integers
    ids: Integers  # One column for vertices, two for edges.
    labels: Column | None  # None if no line has one.


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    # Files that were joined have gSpan's mark of the end within them.
    data = _END_MARK.sub(b"\n", text.data)
    if b"#" in data or b"%" in data:
        data = _COMMENT.sub(_label_or_nothing, data)
    bare = replace(text, data=data)
    if records := _records_in_bulk(bare):
        line, title = next(bare.lines())
        read = partial(_graph, text, (line, title.split()), *records, directed)
        yield Unread(read, _id_at(text.data, 0))
        return
    line, offset = 1, 0  # In the whole text, since `bare` lost gSpan's `# id` as a comment.
    for lines in _lines_by_graph(bare):
        for _ in range(lines[0][0] - line):
            offset = text.data.index(b"\n", offset) + 1
        line = lines[0][0]
        yield Unread(partial(_graph_of_lines, text, lines, directed), _id_at(text.data, offset))


def _label_or_nothing(comment: re.Match[bytes]) -> bytes:
    """What looks like a comment is kept if it stands in the place of a label."""
    start = comment.string.rfind(b"\n", 0, comment.start()) + 1
    line = _MARK_AS_LABEL.fullmatch(comment.string, start, comment.end())
    return comment[0] if line and comment.start() in (line.start(1), line.start(2)) else b""


def _id_at(data: bytes, offset: int) -> str:
    return found[1].decode() if (found := _ID.match(data, offset)) else ""


def _lines_by_graph(text: Text) -> Iterator[list[_Line]]:
    """A `t` line starts a graph, but not at the end of the file."""
    lines: list[_Line] = []
    titles: list[_Line] = []  # Those that nothing has followed yet.
    for number, line in text.lines():
        kind, *words = line.split() or [""]
        if (kind := kind.lower()) not in ("t", "v", "e"):
            if lines and _MINER_NOTE.match(line):
                continue
            raise text.error(number, f"a line starts with t, v or e, not with {quoted(kind)}.")
        if kind == "t" and lines:
            titles.append((number, [kind, *words]))
            continue
        for title in titles:
            yield lines
            lines = [title]
        titles.clear()
        lines.append((number, [kind, *words]))
    if not lines:
        raise text.error(1, "the file is empty.")
    yield lines


def _graph_of_lines(text: Text, lines: Sequence[_Line], directed: bool | None) -> NumberedGraph:
    vertices, edges = _records(text, "v", lines, 1), _records(text, "e", lines, 2)
    return _graph(text, lines[0], vertices, edges, directed)


def _graph(
    text: Text, title: _Line, vertices: _Records, edges: _Records, directed: bool | None
) -> NumberedGraph:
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
    if edges.labels and not text.multigraph:
        conflict = conflicting_edge(ends, edges.labels, directed=bool(directed))
        if conflict is not None:
            raise text.error(
                edges.lines[conflict],
                f"this edge is given again with another label. {KEEP_ALL}"
                + ("" if directed else " If the edges are arcs, use --directed."),
            )
    graph = NumberedGraph(
        range(len(ids)) if numbered else tuple(ids.tolist()),
        ends,
        directed=bool(directed),
        node_data=labels_of(vertices.labels.take(order) if vertices.labels else None),
        edge_data=labels_of(edges.labels),
        node_label="label" if vertices.labels else None,
        edge_label="label" if edges.labels else None,
    )
    # Some tools need a label on every edge, and get 0 where the graph has none.
    if isinstance(labels := edges.labels, Numbers):
        graph.edge_label_is_placeholder = labels.missing is None and not labels.values.any()
    return graph


def _check_totals(text: Text, title: _Line, vertices: int, edges: int) -> None:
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
        labels = Numbers(table[:, id_columns].copy()) if table.shape[1] > id_columns else None
        blocks.append(_Records(rows.lines + text.line_at(start) - 1, table[:, :id_columns], labels))
    return blocks[0], blocks[1]


def _records(text: Text, kind: str, lines: Sequence[_Line], id_columns: int) -> _Records:
    rows = [(number, words[1:]) for number, words in polled(lines) if words[0] == kind]
    ids: list[int] = []
    labels: list[int | str | None] = []
    for number, words in polled(rows):
        if not id_columns <= len(words) <= 3 or not all(map(INTEGER.fullmatch, words[:id_columns])):
            raise text.error(number, f"expected `{_LAYOUTS[kind]}`, with integer ids.")
        ids += map(int, words[:id_columns])
        labels.append(label_value(words[id_columns]) if len(words) > id_columns else None)
    return _Records(
        np.array([number for number, _ in rows], dtype=np.int64),
        np.array(ids, dtype=np.int64).reshape(-1, id_columns),
        column_of(labels) if any(label is not None for label in labels) else None,
    )


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(0)
    out.direction_unmarked(False)
    edge_labels = out.labels("edge", r"\S*")
    degrees = np.bincount(out.ends.ravel(), minlength=out.size).tolist()
    yield f"t {out.size} {len(out.ends)}"
    for vertex, label in enumerate(out.required_labels(r"\S+")):
        yield f"v {vertex} {label} {degrees[vertex]}"
    for row, (tail, head) in enumerate(out.edges()):
        yield " ".join([f"e {tail} {head}", *edge_labels[row : row + 1]]).rstrip()
