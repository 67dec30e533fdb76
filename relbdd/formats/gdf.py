"""GDF, of GUESS and Gephi, which NetworkX lacks: a `nodedef>` table, then an `edgedef>` table."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from relbdd.formats.builder import Builder
from relbdd.formats.text import Text, is_comment, quoted
from relbdd.formats.values import TRUTH, node_names
from relbdd.graphs.numbered import NumberedGraph

_HEADER = re.compile(r'(?i)\s*("?)(node|edge)def>(.*)')
_COLUMN = re.compile(r"(?is)(.*?)(?:\s([a-z]+)(?:\(\d+\))?(?:\sdefault\s(.*))?)?")
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["int", "integer", "tinyint", "smallint", "bigint", "long"], int),
    **dict.fromkeys(["float", "double"], float),
    **dict.fromkeys(["bool", "boolean"], lambda word: TRUTH[word.lower()]),
}


def read(text: Text, directed: bool | None) -> NumberedGraph:
    builder = Builder(text)
    kind, mark = "", ","
    columns: list[tuple[str, ...]] = []  # The name, type and default of each.
    for line, content in text.lines():
        if is_comment(content):
            continue
        if header := _HEADER.match(content):
            kind = header[2].lower()
            mark = next((each for each in ",;\t" if each in header[3]), mark)
            declared = (
                " ".join(cell.split()) for cell in _cells(header[1] + header[3], mark) if cell
            )
            columns = [found.groups("") for found in map(_COLUMN.fullmatch, declared) if found]
            if len(columns) < (1 if kind == "node" else 2):
                raise text.error(line, "a table of nodes needs one column, and one of edges two.")
            continue
        if not kind or not any(cells := _cells(content, mark)):  # Titles may stand above.
            continue
        if any(cells[len(columns) :]):
            raise text.error(line, f"this row has more than the {len(columns)} columns declared.")
        cells += [""] * len(columns)
        first = 1 if kind == "node" else 2
        data = {
            name: _value(text, line, word, sort)
            for (name, sort, default), cell in zip(columns[first:], cells[first:], strict=False)
            if (word := cell or default.strip("'\""))
        }
        if kind == "node":
            builder.node(line, cells[0] or None, data)
            continue
        flag = next((str(data.pop(name)) for name in list(data) if name.lower() == "directed"), "0")
        arc = _value(text, line, flag, "boolean")
        builder.edge(line, cells[0] or None, cells[1] or None, arc, data)
    if not kind:
        raise text.error(1, "GDF needs a line that starts with `nodedef>`.")
    return builder.graph(node_names(list(builder.nodes)), False, directed)


def _cells(line: str, mark: str) -> list[str]:
    """Either kind of quote may enclose a cell."""
    cell = rf"""{mark} *+(?:"((?:[^"]|"")*+)" *|'([^']*+)' *|([^{mark}]*))(?={mark}|$)"""
    return [
        (double.replace('""', '"') or single or bare).strip()
        for double, single, bare in re.findall(cell, mark + line)
    ]


def _value(text: Text, line: int, word: str, sort: str) -> Any:
    try:
        return _TYPES.get(sort.lower(), str)(word)
    except (KeyError, ValueError):
        raise text.error(line, f"{quoted(word)} is not of type {sort}.") from None
