"""Which format a file is in, from its name and its content."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from itertools import dropwhile, islice
from typing import TYPE_CHECKING

from relbdd.formats import lookalikes
from relbdd.formats.ends import named_pair
from relbdd.formats.text import Text
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.formats import extensions, graph6, header, matrix, molecule_signs, table
else:
    extensions = Deferred("formats.extensions")
    graph6 = Deferred("formats.graph6")
    header = Deferred("formats.header")
    matrix = Deferred("formats.matrix")
    molecule_signs = Deferred("formats.molecule_signs")
    table = Deferred("formats.table")

EXTENSIONS = {
    ".lad": "lad",
    **dict.fromkeys([".graph", ".tve", ".gspan"], "tve"),
    **dict.fromkeys([".csv", ".tsv", ".edges", ".edgelist", ".el"], "edges"),
    **dict.fromkeys([".dimacs", ".clq", ".col", ".gr"], "dimacs"),
    **dict.fromkeys([".adj", ".matrix"], "matrix"),
    **dict.fromkeys([".net", ".pajek"], "pajek"),
    ".grf": "grf",
    ".mivia": "mivia",
    ".g6": "graph6",
    ".s6": "sparse6",
    ".d6": "digraph6",
    ".graphml": "graphml",
    ".gml": "gml",
    ".mtx": "matrix-market",
    **dict.fromkeys([".smi", ".smiles", ".ism", ".can", ".cxsmiles"], "smiles"),
    **dict.fromkeys([".sdf", ".sd", ".mol"], "sdf"),
    **dict.fromkeys([".json", ".cyjs"], "json"),
    **{
        f".{name}": name for name in ("metis", "adjlist", "sif", "gexf", "gfu", "gfd", "geu", "ged")
    },
}

# Openings that leave no doubt, whatever the extension. Comments are gone by then.
_SIGNATURES = {
    "dimacs": rb"\s*(c\b.*\n\s*)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "gml": rb"\s*((Creator|Version)\b.*\n\s*)*+graph\s*\[",
    "json": rb'\s*(\{\s*"|\[\s*[\[{])',
    "pajek": rb"(?i)\s*\*(vertices|network)\b",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|graphml)",
    "gdf": rb'(?i)\s*+(.*\n\s*+){0,10}?"?nodedef>',
    "dl": rb"(?i)\s*dl[\s,]+(n[rcm]?[\s=]+\d|format\s*=|labels\s+embedded)",
    "graph6": rb"\s*>>(graph|sparse|digraph)6<<",
}
# Openings that decide when the extension does not. What matches none is a table.
_OPENINGS = {
    "lad": rb"\s*\d+[ \t]*\n",
    "tve": rb"\s*(t\b.*\s+v[ \t]+\d+\s|v[ \t]+\d+[ \t]+\S|t[ \t]+0[ \t]+0\s*\Z"
    rb"|T\b.*\s+V[ \t]+[01][ \t]+\S.*\s+[VE][ \t]+\d)",
    "graph6": rb"(\s*+[:&]?[?-~]++[ \t]*+(\n|\Z))++\s*\Z",
}
_GEXF = rb"(?s)\s*(<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*+<(\w+:)?gexf\b"
_GLASGOW_ARC = rb'(?m)^("?)[^,>\n"\t;]+>[^,>\n\t;"]+\1(,[^,\n]*)?,*$'
_SAMPLE_ROWS = 100


def extension(name: str) -> str:
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def by_extension(name: str) -> str | None:
    suffix = extension(name)
    return "mivia" if re.fullmatch(r"\.[ab]\d\d", suffix) else EXTENSIONS.get(suffix)


def claimed_format(text: Text) -> str | None:
    """The format that the extension stands for, unless the content belies it."""
    claimed = by_extension(text.name)
    if claimed in ("smiles", "sdf"):
        return claimed if molecule_signs.may_hold(claimed, text) else None
    if claimed in (None, "lad", "edges"):
        return claimed
    return None if extensions.is_misleading(extension(text.name), text) else claimed


def detect(text: Text) -> str:
    if re.match(rb"(?i)\s*%%?MatrixMarket", text.data[:4096]):
        return "matrix-market"
    if re.match(_GEXF, text.data[: 1 << 16]):
        return "gexf"
    head = Text(text.name, text.data[: 1 << 16]).without_comments().data
    name = _first_match(_SIGNATURES, head)
    if name is None:
        lookalikes.refuse_unread_format(text, head, extension(text.name))
    name = name or claimed_format(text) or _first_match(_OPENINGS, head) or "edges"
    if name == "graph6" and not by_extension(text.name) and _is_words_between_bars(head):
        name = "edges"
    if name == "tve" and re.match(rb"\s*\d", head):  # Both are saved as .graph.
        return "metis"
    if name == "lad" and _is_grf(text, head):
        return "grf"
    return _kind_of_table(text) if name == "edges" else name


def _first_match(openings: Mapping[str, bytes], head: bytes) -> str | None:
    return next((name for name, opening in openings.items() if re.match(opening, head)), None)


def _is_words_between_bars(head: bytes) -> bool:
    """`Pisa|Rome` has only letters of graph6, but not as many as its first calls for."""
    lines = head.split()
    others = [line for line in lines if not graph6.is_whole(line)]
    rows = sum(bool(re.fullmatch(rb"\w+(\|\w*)+", line)) for line in others)
    return rows >= max(1, len(lines) - len(others))


def _is_grf(text: Text, head: bytes) -> bool:
    """Both start with the size, but LAD has one line for a vertex and vf3 at least two."""
    start = re.match(rb"\s*(\d{1,18})[ \t]*\n\s*0[ \t]+\S+[ \t]*\n", head)
    return start is not None and sum(1 for _ in text.without_comments().lines()) > 2 * int(start[1])


def _labels_every_node(text: Text) -> bool:
    """One row `a,,label` may be an edge with an end missing, but hardly one for each node."""
    rows = [row.cells for row in table.rows(text, ",") if row.filled > 1]
    labelled = {cells[0] for cells in rows if not cells[1] and cells[2]}
    return bool(rows) and all(cell in labelled for cells in rows for cell in cells[:2] if cell)


def _is_glasgow_but_for_commas(rows: list[table.Row]) -> bool:
    """Arcs `a>b`, and beside them only rows with no second cell, as those that label nodes."""
    rest = [row for row in rows if not re.fullmatch(r"[^<>]*[^<>=-]>[^<>]+", row.cells[0])]
    arcs_as_names = any(">" in cell for row in rows for cell in row.cells[1:2])
    return len(rest) < len(rows) and not arcs_as_names and not any(any(r.cells[1:2]) for r in rest)


def _kind_of_table(text: Text) -> str:
    separator = table.find_separator(text)
    top = list(islice(table.rows(text, separator), _SAMPLE_ROWS))
    if not top or any(named_pair(row.cells) for row in top[: header.MAX_TITLE_ROWS + 1]):
        return "edges"
    if matrix.recognises(text, top, len(top) < _SAMPLE_ROWS):
        return "matrix"
    if separator in ";\t" and _is_glasgow_but_for_commas(top):
        raise text.error(
            top[0].line,
            f"this looks like the Glasgow format, which needs commas, but here is {separator!r}. "
            "Save it with commas, or if it is an ordinary edge list use --format edges.",
        )
    if separator in (",", table.BLANKS) and _is_glasgow(text, separator, top):
        return "glasgow"
    lookalikes.refuse_false_edges(text, top)
    return "edges"


def _is_glasgow(text: Text, separator: str, top: list[table.Row]) -> bool:
    if b">" in text.data and re.search(_GLASGOW_ARC, data := text.without_comments().data):
        if re.search(rb"(?m)^[^,>\s]+ *[-=]+>", data):
            raise text.error(top[0].line, "write an arc as `a>b`, or as `a,b` with --directed.")
        # Split at blanks, `a > b` has three cells, and a title has no arc.
        arcs = dropwhile(lambda row: not any(">" in cell for cell in row.cells), top)
        if separator == "," or all(len(row.cells) == 1 or ">" in row.cells for row in arcs):
            return True
    narrow = separator == "," and not any(any(row.cells[3:]) for row in top)
    return narrow and _has_cell_after_empty(text.data) and _labels_every_node(text)


def _has_cell_after_empty(data: bytes) -> bool:
    """The pattern stops at each comma, so the far quicker searches for plain bytes go first."""
    may_have = b" " in data or b'"' in data or b",," in data
    return may_have and bool(re.search(rb', *("")?, *[^,\s]', data))
