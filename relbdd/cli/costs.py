"""Costs of target nodes or edges, from a table with a row for each."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from typing import Any

from relbdd.cli.limits import reading
from relbdd.cli.names import Names
from relbdd.formats import table
from relbdd.formats.table import Row
from relbdd.formats.text import Text, quoted, read_text
from relbdd.formats.values import NUMBER
from relbdd.graphs.graph import Graph, inside
from relbdd.runtime.errors import InputError

# For each column that names a node, the headings that mark it.
_HEADINGS = {
    "node": [{"node", "vertex", "qubit", "id", "name"}],
    "edge": [{"source", "from", "tail", "src"}, {"target", "to", "head", "dst"}],
}
_COST_HEADINGS = {"cost", "weight", "error"}
_MOST_DIGITS = 1200  # Sums of longer integers cannot be searched; see model/pricing.py.
_INFINITY = re.compile(r"\+?(inf|infinity|∞)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def read_costs(
    source: str | None, kind: str, target: Graph, column: str | None
) -> str | dict[Any, float] | None:
    """What `Relation.best` takes for an attribute's name or a file; `kind` is "node" or "edge"."""
    attributes = inside(target).node_data if kind == "node" else inside(target).edge_data
    if source is None or attributes.has(source):
        return source
    if source != "-" and not os.path.exists(source):
        raise InputError(
            f"--{kind}-cost: {source!r} is neither a file nor an attribute of the target's {kind}s."
        )
    with reading(f"the {kind} costs"):
        return _read_table(read_text(source), kind, target, column)


def _read_table(text: Text, kind: str, target: Graph, column: str | None) -> dict[Any, float]:
    separator, names = table.find_separator(text), Names(target, "target")
    header, body = _split(list(table.rows(text, separator)), kind, names, column)
    if not body:
        raise text.error(1, f"no row holds a target {kind} and its cost.")
    *keys, value = _columns(text, header, body, kind, column)
    width = max(value, *keys, len(header.cells) - 1 if header else 0) + 1
    rows = [Row(line, [*cells, *[""] * (width - len(cells))]) for line, cells in body]
    mark = _decimal_mark([row.cells[value] for row in rows], separator)
    edges = set(target.edges) if kind == "edge" else set()
    costs: dict[Any, float] = {}
    for line, cells in rows:
        if any(cells[width:]):
            raise text.error(line, f"this row has {len(cells)} columns, but {width} are expected.")
        ends = tuple(names.one(cells[k], f"{text.name}, line {line}") for k in keys)
        if kind == "edge" and ends not in edges:
            if target.directed or ends[::-1] not in edges:
                raise text.error(line, f"the target has no edge from {ends[0]!r} to {ends[1]!r}.")
            ends = ends[::-1]
        cost = _cost(text, line, cells[value], mark)
        if costs.setdefault(ends if kind == "edge" else ends[0], cost) != cost:
            raise text.error(line, f"an earlier row gives this {kind} another cost.")
    return costs


def _split(
    rows: Sequence[Row], kind: str, names: Names, column: str | None
) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows of costs. Titles above the header are dropped."""
    header, needed = None, len(_HEADINGS[kind]) + 1
    for position, row in enumerate(rows):
        words = {cell.lower() for cell in row.cells if cell not in names}
        is_header = column in row.cells or words & _COST_HEADINGS
        has_node = any(cell in names for cell in row.cells)
        has_cost = row.filled >= needed and any(map(NUMBER.fullmatch, row.cells))
        if (has_node or has_cost) and not is_header:
            # Files that were joined repeat their header.
            return header, [r for r in rows[position:] if not header or r.cells != header.cells]
        if row.filled >= needed or is_header:
            header = row
    return header, []


def _columns(
    text: Text, header: Row | None, body: Sequence[Row], kind: str, column: str | None
) -> list[int]:
    """Where the node or the edge's two ends are, and then where the cost is."""
    count = len(_HEADINGS[kind])
    if header is None:
        if column is not None:
            raise text.error(body[0].line, f"there is no header to name a column {column!r}.")
        return list(range(count + 1))
    headings = {k: cell.lower() for k, cell in enumerate(header.cells) if cell}
    if len(headings) == 1 and len(header.cells) == count + 1:
        headings = dict(enumerate(map(str.lower, header.cells)))  # pandas leaves an index unnamed.
    wanted = _COST_HEADINGS if column is None else {column.lower()}
    named = [k for k, heading in headings.items() if heading in wanted]
    others = [k for k in headings if k not in named]
    marked = [[k for k in others if headings[k] in words] for words in _HEADINGS[kind]]
    keys = [found[0] for found in marked] if all(marked) else others[:count]
    values = named if named or column else [k for k in others if k not in keys]
    if len(keys) < count or len(values) != 1:
        raise text.error(
            header.line,
            f"expected the {kind} and one cost, but the columns are "
            f"{quoted(', '.join(header.cells))}. Choose the cost with --{kind}-cost-column.",
        )
    return keys + values


def _decimal_mark(cells: Sequence[str], separator: str) -> str | None:
    """The mark that the costs show to be decimal, or None if all could be thousands."""
    plain = [cell for cell in cells if NUMBER.fullmatch(cell) and not _THOUSANDS.fullmatch(cell)]
    for mark in ".,":
        if any(mark in cell for cell in plain):
            return mark
    if separator != ";":
        return "."
    return None if any("." in cell for cell in cells) else ","


def _cost(text: Text, line: int, cell: str, mark: str | None) -> float:
    number = cell.replace("\N{MINUS SIGN}", "-")
    if _INFINITY.fullmatch(number):
        return math.inf
    if not NUMBER.fullmatch(number):
        raise text.error(line, f"a cost is a plain number or inf, but here is {quoted(cell)}.")
    if _THOUSANDS.fullmatch(number) and (mark is None or mark not in number):
        raise text.error(
            line,
            f"{quoted(cell)} may be thousands or have decimals. "
            "Leave out a thousands separator, or add a 0 to the decimals.",
        )
    if number.lstrip("+-").isdigit() and len(number) <= _MOST_DIGITS:
        return int(number)
    if not math.isfinite(cost := float(number.replace(",", "."))):
        raise text.error(line, f"the cost {quoted(cell)} is too large.")
    return cost
