"""Adjacency lists: a node, then its neighbours.

NetworkX's reader fails on a blank line, cuts a name at `#`, and tears apart the names with blanks
that its own writer leaves unquoted.
"""

from __future__ import annotations

import re

from relbdd.formats.both_ends import each_edge_once
from relbdd.formats.name_rows import NameRow, filled_lines, name_rows
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import node_names
from relbdd.graphs.numbered import NumberedGraph

_HEAD = re.compile(r'"?([^:]+?)"? ?:(?:\s+|$)(.*)')  # As in `a: b c`.
_TORN = re.compile(r"\{.*|\([^)]*|\[[^\]]*")


def read(text: Text, directed: bool | None) -> NumberedGraph:
    rows = _rows(text)
    if not rows:
        raise text.error(1, "the file holds no nodes.")
    index = {name: vertex for vertex, name in enumerate(dict.fromkeys(row[0] for _, row in rows))}
    ends = []
    for _, (node, *neighbours) in polled(rows):
        for neighbour in neighbours:
            ends += [index[node], index.setdefault(neighbour, len(index))]
    if torn := next(filter(_TORN.fullmatch, index), None):
        raise text.error(
            next(number for number, row in rows if torn in row),
            f"{quoted(torn)} is hardly a name. An adjacency list has no attributes, "
            "and a name with blanks or commas needs quotes, or tabs between the names.",
        )
    nodes = tuple(node_names(list(index)))
    return each_edge_once(text, NumberedGraph(nodes, ends, directed=bool(directed)))


def _rows(text: Text) -> list[NameRow]:
    """If any node has a colon, all that have neighbours must."""
    lines = filled_lines(text)
    heads = {number: found for number, line in polled(lines) if (found := _HEAD.fullmatch(line))}
    if heads:
        rests = [(number, heads[number][2] if number in heads else line) for number, line in lines]
        names = dict(name_rows(text, rests))
        if all(len(own) == 1 for number, own in names.items() if number not in heads):
            for number, found in heads.items():
                names[number] = [found[1], *names.get(number, [])]
            return sorted(names.items())
    rows = name_rows(text, lines)
    for number, (node, *others) in polled(rows):
        if number in heads and ":" in (node[-1], *others[:1]):
            raise text.error(
                number, "this node has a colon, but others have none. Write all rows alike."
            )
    return rows
