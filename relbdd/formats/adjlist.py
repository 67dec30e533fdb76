"""Adjacency lists: a node, then its neighbours.

NetworkX's reader fails on a blank line, cuts a name at `#`, and tears apart the names with blanks
that its own writer leaves unquoted.
"""

from __future__ import annotations

import re

from relbdd.formats.name_rows import filled_lines, name_rows
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import node_names
from relbdd.graphs.numbered import NumberedGraph

_HEAD = re.compile(r'"?([^:]+?)"? ?:(?:\s+|$)(.*)')  # As in `a: b c`.
_TORN = re.compile(r"\{.*|\([^)]*|\[[^\]]*")


def read(text: Text, directed: bool | None) -> NumberedGraph:
    lines = filled_lines(text)
    heads = {number: found for number, line in polled(lines) if (found := _HEAD.fullmatch(line))}
    if len(heads) == len(lines):
        rest = dict(name_rows(text, [(number, found[2]) for number, found in heads.items()]))
        rows = [(number, [found[1], *rest.get(number, [])]) for number, found in heads.items()]
    else:
        rows = name_rows(text, lines)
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
    return NumberedGraph(tuple(node_names(list(index))), ends, directed=bool(directed))
