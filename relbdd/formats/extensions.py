"""Whether a file is a table of edges although its extension is that of another format."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from relbdd.formats.ends import named_pair
from relbdd.formats.table import Table
from relbdd.formats.text import Text
from relbdd.formats.values import INTEGER, NUMBER
from relbdd.runtime.errors import GraphFormatError

_Rows: TypeAlias = Sequence[Sequence[str]]


def is_misleading(extension: str, text: Text) -> bool:
    """Whether the rows are those of an edge list, and show no sign of the extension's format."""
    if extension not in _SIGNS:
        return False
    try:
        rows = [row.cells for row in Table(text.without_comments()).top]
    except GraphFormatError:
        return False
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 2:
        return False
    is_header = named_pair(rows[0]) and not any(row[0] in rows[0] for row in rows[1:])
    return bool(is_header) or not _SIGNS[extension](text, rows)


def _opens_with(pattern: str) -> Callable[[Text, _Rows], bool]:
    return lambda _, rows: bool(re.match(pattern, rows[0][0]))


def _has_metis_totals(text: Text, rows: _Rows) -> bool:
    """Whether the first row could count the lines below it, or the edges in them."""
    if not all(map(INTEGER.fullmatch, rows[0])):
        return False
    vertices, edges = map(int, rows[0][:2])
    lines = sum(1 for _ in text.without_comments().lines()) - 1
    if lines * len(rows[0]) == 2 * edges and lines <= vertices:
        return True
    is_weighted = len(rows[0]) > 2
    names = [cell for row in rows[1:] for cell in row if not is_weighted]
    return lines == vertices and all(name.isdecimal() and int(name[:19]) <= lines for name in names)


def _has_interactions(_: Text, rows: _Rows) -> bool:
    kinds = {row[1] for row in rows}
    are_nodes = all(map(NUMBER.fullmatch, kinds)) or not kinds.isdisjoint(row[0] for row in rows)
    return len(rows[0]) > 2 and not are_nodes


def _lists_neighbours(_: Text, rows: _Rows) -> bool:
    """An edge list may have weights where the further neighbours would be."""
    further = [cell for row in rows for cell in row[2:]]
    if not further or not all(map(NUMBER.fullmatch, further)):
        return True
    are_names = all(INTEGER.fullmatch(cell.removesuffix(":")) for row in rows for cell in row)
    return are_names and len({row[0] for row in rows}) == len(rows)


_SIGNS: dict[str, Callable[[Text, _Rows], bool]] = {
    ".gexf": _opens_with("<"),
    ".cyjs": _opens_with(r"[\[{]"),
    ".gspan": _opens_with("[tvTV]$"),
    ".metis": _has_metis_totals,
    ".sif": _has_interactions,
    ".adjlist": _lists_neighbours,
    # A file of the RI solver has a number alone in its first row.
    **dict.fromkeys([".gfu", ".gfd", ".geu", ".ged"], lambda *_: False),
}
