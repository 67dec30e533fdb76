"""The Glasgow solver's CSV: `a,b`, `a>b`, `a,b,label`, `a,,label` and `a,`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from relbdd.formats import table
from relbdd.formats.builder import Builder
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.table import Row
from relbdd.formats.text import Text, quoted
from relbdd.formats.values import label_value, node_names
from relbdd.graphs.numbered import NumberedGraph

_LABEL = r'([^\s,"]([^,\n\r]*[^\s,])?)?'


def read(text: Text, directed: bool | None) -> NumberedGraph:
    builder = Builder(text)
    first_lines: dict[str, int] = {}
    for row in _below_titles(text, list(table.rows(text, ","))):
        tail, head, arc, label = _record(text, row)
        data = {"label": label_value(label)} if label else {}
        for end in filter(None, (tail, head)):
            builder.nodes.setdefault(end, {})
            first_lines.setdefault(end, row.line)
        known = builder.nodes[tail]
        if head:
            builder.edge(row.line, tail, head, arc, data)
        elif known and data and known != data:
            raise text.error(row.line, f"node {quoted(tail)} is given again with another label.")
        else:
            known.update(data)
    bare = [name for name, data in builder.nodes.items() if not data]
    if 0 < len(bare) < len(builder.nodes):
        text.warn(first_lines[bare[0]], f"{quoted(bare[0])} has no label, unlike other nodes.")
    return builder.labelled_graph(node_names(list(builder.nodes)), directed)


def _below_titles(text: Text, rows: Sequence[Row]) -> Sequence[Row]:
    """A title stands alone, or a spreadsheet pads it to `title,,`. A lone node is `a,`."""
    titles = list(takewhile(_may_be_title, rows))
    body = rows[len(titles) :]
    if not titles or not body:
        return rows
    names = {name for row in body for name in _record(text, row)[:2]}
    if any(row.cells[0] in names for row in titles):
        return rows
    for line, cells in titles:
        text.warn(
            line, f"{quoted(cells[0])} was skipped as a title. If it is a node, write it as `a,`."
        )
    return body


def _may_be_title(row: Row) -> bool:
    return len(row.cells) != 2 and not any(row.cells[1:]) and not re.search("[>;\t]", row.cells[0])


def _record(text: Text, row: Row) -> tuple[str, str, bool, str]:
    """The tail, the head if there is one, whether they make an arc, and the label."""
    first, *rest = row.cells
    arc = ">" in first
    if not rest and not arc and (other := re.search("[;\t]", first)):
        raise text.error(
            row.line,
            f"this format separates cells by commas, but here is {other[0]!r}. "
            "Save it with commas, or if it is an ordinary edge list use --format edges.",
        )
    cells = [*map(str.strip, first.split(">", 1)), *rest]
    tail, head, label, *more = [*cells, "", ""]
    if len(cells) < 2 or not tail or (arc and not head) or any(more) or {*'">'} & {*tail, *head}:
        raise text.error(
            row.line,
            "expected `a,b`, `a>b`, `a,b,label` or `a,,label`, but here is "
            f"{quoted(','.join(row.cells))}. If this is an ordinary edge list, use --format edges.",
        )
    return tail, head, arc, label


def write(out: Outgoing) -> Iterator[str]:
    names = out.names(r'[,>"]|^[#%=+@]|^//|^-(?!\d+$)')
    node_labels, edge_labels = out.labels("node", _LABEL), out.labels("edge", _LABEL)
    out.direction_unmarked(len(out.ends) > 0)
    if edge_labels and not node_labels and not out.directed:
        out.note("with only edge labels looks like an edge list: read it with --format glasgow.")
    for vertex, name in enumerate(names):
        label = node_labels[vertex] if node_labels else ""
        yield f"{name},,{label}" if label else f"{name},"
    mark = ">" if out.directed else ","
    for row, (tail, head) in enumerate(out.edges()):
        yield ",".join([names[tail] + mark + names[head], *edge_labels[row : row + 1]])
