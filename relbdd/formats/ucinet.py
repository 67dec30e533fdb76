"""UCINET's DL, which NetworkX lacks: one network of one mode, as a matrix, edges or node lists."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from relbdd.formats.both_ends import each_edge_once, is_undirected
from relbdd.formats.builder import check_promise, count, position
from relbdd.formats.name_rows import NameRow
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import NUMBER, attribute_value, node_names, number_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph

_Word: TypeAlias = tuple[int, str]  # With its line.
_Entry: TypeAlias = tuple[int, str, str, str]  # A line, a tail, a head and a value.

_WORD = re.compile(r'"([^"]*)"|([^\s,;]+)')
_SETTING = re.compile(
    r"(?i)[\s,]*(?:(?P<key>n|nm|format|diagonal)\b[\s=]*(?P<value>\w+)|dl\b"
    r"|(?P<embedded>((row|col\w*)\s+)?labels[\s:=]*embedded:?)|(?P<labels>labels\s*:))"
)
_LAYOUTS = {"fm": "fullmatrix", "el1": "edgelist1", "nl1": "nodelist1"}
_SCOPE = (
    "relbdd reads one network of one mode, as fullmatrix, edgelist1 or nodelist1. "
    "Export any other for Pajek."
)


def read(text: Text, directed: bool | None) -> NumberedGraph:
    text = text.without_comments()
    if not (start := re.search(rb"(?i)\bdata\s*:", text.data)):
        raise text.error(1, "UCINET's DL needs a line `data:`.")
    settings, labels = _header(text, text.data[: start.start()].decode())
    size = check_promise(text, 1, count(text, 1, settings["n"]))
    if labels and not len(labels) == len(set(labels)) == size:
        raise text.error(1, f"{size} nodes need as many different labels.")
    skipped = text.line_at(start.end()) - 1
    body = Text(text.name, text.data[start.end() :]).lines()
    rows = [(skipped + line, words) for line, content in body if (words := _words(content))]
    is_embedded = "embedded" in settings
    index = {label: vertex for vertex, label in enumerate(labels)}

    def vertex(line: int, word: str) -> int:
        if not is_embedded:
            return position(text, line, word, size)
        if index.setdefault(word, len(index)) >= size:
            raise text.error(line, f"{quoted(word)} is one more than the {size} nodes promised.")
        return index[word]

    ends, weights = [], []
    for line, tail, head, value in polled(
        _entries(text, rows, settings["format"], size, is_embedded)
    ):
        if not NUMBER.fullmatch(value):
            raise text.error(line, f"expected a number, but here is {quoted(value)}.")
        pair = vertex(line, tail), vertex(line, head)
        if number_value(value):
            ends.append(pair)
            weights.append(attribute_value(value, decimal_comma=True))
    if is_embedded and len(index) < size:
        raise text.error(1, f"this promises {size} nodes, but names {len(index)}. Add `labels:`.")
    edge_data = Columns({"weight": weights} if set(weights) - {1} else {})
    if directed is None:
        directed = not is_undirected(text, ends, edge_data.column("weight"))
    graph = NumberedGraph(
        tuple(node_names(list(index))) if index else range(1, size + 1),
        ends,
        directed=directed,
        edge_data=edge_data,
    )
    return each_edge_once(text, graph, "weight")


def _words(line: str) -> list[str]:
    return [inside or bare for inside, bare in _WORD.findall(line)]


def _header(text: Text, header: str) -> tuple[dict[str, str], list[str]]:
    settings, labels, at = {"format": "fullmatrix"}, [], 0
    while found := _SETTING.match(header, at):
        at = found.end()
        if found["key"]:
            settings[found["key"].lower()] = found["value"].lower()
        elif found["embedded"]:
            settings["embedded"] = ""
        elif found["labels"]:
            more = re.compile(r"(?im)^[ \t]*(\w+ )?labels\b|^[ \t]*format\b|\Z").search(header, at)
            assert more
            labels, at = _words(header[at : more.start()]), more.start()
    if rest := header[at:].lstrip(" \t\n,"):
        line = header.count("\n", 0, len(header) - len(rest)) + 1
        raise text.error(line, f"here is {quoted(rest.splitlines()[0])}, but {_SCOPE}")
    settings["format"] = _LAYOUTS.get(settings["format"], settings["format"])
    accepted = {"format": _LAYOUTS.values(), "nm": ["0", "1"], "diagonal": ["present"]}
    for key, values in accepted.items():
        if key in settings and settings[key] not in values:
            raise text.error(1, f"this has {key} = {settings[key]}, but {_SCOPE}")
    if "n" not in settings:
        raise text.error(1, "UCINET's DL starts with `dl n = nodes`.")
    return settings, labels


def _entries(
    text: Text, rows: Sequence[NameRow], layout: str, size: int, is_embedded: bool
) -> Iterator[_Entry]:
    if layout == "fullmatrix":
        cells = [(line, word) for line, words in polled(rows) for word in words]
        yield from _matrix_entries(text, cells, size, is_embedded)
        return
    for line, (tail, *rest) in rows:
        if layout == "nodelist1" or not rest:
            yield line, tail, tail, "0"  # No edge, but it names the node.
            yield from ((line, tail, head, "1") for head in rest)
        elif len(rest) > 2:
            raise text.error(line, "a row of edgelist1 is `tail head [value]`.")
        else:
            yield line, tail, rest[0], [*rest, "1"][1]


def _matrix_entries(
    text: Text, cells: Sequence[_Word], size: int, is_embedded: bool
) -> Iterator[_Entry]:
    """A row may span lines. Embedded labels stand above the columns and before each row."""
    if len(cells) != (due := size * (size + 2 * is_embedded)):
        line = cells[-1][0] if cells else 1
        raise text.error(line, f"{size} nodes call for {due} cells, but there are {len(cells)}.")
    heads = [cells[k][1] if is_embedded else str(k + 1) for k in range(size)]
    rest = iter(cells[size * is_embedded :])
    for row in range(size):
        tail = next(rest)[1] if is_embedded else str(row + 1)
        for head, (line, value) in zip(heads, rest, strict=False):
            yield line, tail, head, value
