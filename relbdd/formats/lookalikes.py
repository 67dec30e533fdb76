"""Files that would pass for edge lists and give a wrong graph. Naming a format skips the checks."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from relbdd.formats.table import Row
from relbdd.formats.text import Text
from relbdd.formats.values import NUMBER

_Cells: TypeAlias = Sequence[Sequence[str]]

_DOT = rb"(?s)\s*(/\*.*?\*/\s*|//[^\n]*\s*)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{"
_UNREAD = {".lgl": "LGL", ".tgf": "TGF"}


def refuse_unread_format(text: Text, head: bytes, extension: str) -> None:
    if name := "DOT" if re.match(_DOT, head) else _UNREAD.get(extension):
        raise text.error(
            1, f"this looks like {name}, which relbdd does not read. Save it as GML or GraphML."
        )


def refuse_false_edges(text: Text, top: Sequence[Row]) -> None:
    """`top` is the first rows of a table that has no header to name the ends of its edges."""
    rows = [row.cells for row in top]
    for applies, cause in _MISTAKES:
        if applies(rows):
            raise text.error(
                top[0].line, f"{cause} If the first two columns are edges, use --format edges."
            )


def _is_spoilt_matrix(rows: _Cells) -> bool:
    """A total or a stray column must not turn a matrix into edges between 0 and 1."""
    binary = sum(len(row) > 3 and set(row[1:4]) <= {"0", "1"} for row in rows)
    return binary >= 3 and 2 * binary >= len(rows) and len(rows) <= 2 * len(rows[-1])


def _is_adjacency_list(rows: _Cells) -> bool:
    return all(re.match(r"[^\s:]+ ?:( |$)", " ".join(row[:2])) for row in rows)


def _lists_neighbours(rows: _Cells) -> bool:
    """Each node has a row, in which the further cells are nodes as much as the second is."""
    lists = {row[0]: list(filter(None, row[1:])) for row in rows}
    further = [name for others in lists.values() for name in others[1:]]
    if len(lists) < len(rows) or not further:
        return False
    if any(len(set(others) & lists.keys()) < len(others) for others in lists.values()):
        return False
    # Small weights look like nodes, so numbers need more: a row alone, or each edge at both ends.
    return not all(map(NUMBER.fullmatch, further)) or not all(lists.values()) or _is_mutual(lists)


def _is_metis(rows: _Cells) -> bool:
    """The numbers of vertices and edges, and then the neighbours of vertex 1, 2, ..."""
    lists = {str(v): list(filter(None, row)) for v, row in enumerate(rows[1:], start=1)}
    totals = [str(len(lists)), f"{sum(map(len, lists.values())) / 2:g}"]
    return list(rows[0][:2]) == totals and _is_mutual(lists)


def _is_mutual(lists: Mapping[str, Sequence[str]]) -> bool:
    return all(u != v and u in lists.get(v, ()) for u, others in lists.items() for v in others)


def _has_split_tuples(rows: _Cells) -> bool:
    return all(re.fullmatch(r"[(\[][^)\]]*", row[0]) for row in rows)


def _has_misplaced_dict(rows: _Cells) -> bool:
    """NetworkX does not quote a name with blanks, so its dict of attributes moves to the right."""
    return any(
        len(row) > 3 and row[-1].endswith("}") and any(cell.startswith("{") for cell in row[3:])
        for row in rows
    )


def _has_link_between_ends(rows: _Cells) -> bool:
    """As in `a -- b` or `a knows b`: names recur in the third column, but never in the second."""
    if any(len(row) < 3 for row in rows):
        return False
    first, second, third = ({row[column] for row in rows} for column in range(3))
    if all(re.fullmatch("[-=<>\u2013\u2014\u2190-\u2194]+", link) for link in second):
        return True
    recurring = (name for name in first & third if name and not NUMBER.fullmatch(name))
    return second.isdisjoint(first | third) and any(recurring)


_MISTAKES: list[tuple[Callable[[_Cells], bool], str]] = [
    (_is_metis, "this looks like METIS: two totals, then lists of neighbours. Use --format metis."),
    (_lists_neighbours, "each row seems to list a node's neighbours. Use --format adjlist."),
    (
        _is_spoilt_matrix,
        "this looks like an adjacency matrix, but is not a square with the same names along both "
        "sides.",
    ),
    (_is_adjacency_list, "this looks like an adjacency list. Write one edge a row."),
    (
        _has_split_tuples,
        "the rows start with an open bracket. Write an edge as `a,b`, and quote a name that has "
        "commas or blanks.",
    ),
    (_has_misplaced_dict, "some names seem to have blanks. Quote them, or separate with tabs."),
    (
        _has_link_between_ends,
        "the ends of the edges seem to be in columns 1 and 3. Say so with --ends 1,3, or with a "
        "header such as `source link target`.",
    ),
]
