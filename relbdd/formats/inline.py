"""Graphs written in place: `a-b,b-c` has edges, `a>b` an arc, `a-b-c` a chain, `a-b,c` a loner.

In a pattern, `a!-b` and `a!>b` say that the edge or the arc is absent.
"""

from __future__ import annotations

import re

from relbdd.formats.values import node_names
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node, NumberedGraph

_CHAIN = r"\s*\w+(\s*!?(->|<-|[-<>])\s*\w+)*\s*"
_SHORT_NAME = r"([^\W\d]\d*|\d+)"


def recognises(argument: str) -> bool:
    if not re.search("[,<>!]", argument):
        # "email-eu" is a mistyped file name rather than an edge; "email-eu," is the edge.
        return bool(re.fullmatch(rf"{_SHORT_NAME}(-{_SHORT_NAME})+", argument))
    return all(re.fullmatch(_CHAIN, chain) for chain in argument.removesuffix(",").split(","))


def build(argument: str, directed: bool | None) -> NumberedGraph:
    words = list(dict.fromkeys(re.findall(r"\w+", argument)))
    nodes = dict(zip(words, node_names(words), strict=True))
    if directed is None:
        directed = "<" in argument or ">" in argument
    present: list[tuple[Node, Node]] = []
    absent: list[tuple[Node, Node]] = []
    reverse_rows: list[int] = []
    for left, bang, link, right in re.findall(r"(\w+)\s*(!?)(->|<-|[-<>])\s*(?=(\w+))", argument):
        arcs = absent if bang else present
        if "<" not in link:
            arcs.append((nodes[left], nodes[right]))
        # Among arcs, an edge goes both ways.
        if "<" in link or (link == "-" and directed and left != right):
            if link == "-" and not bang:
                reverse_rows.append(len(arcs))
            arcs.append((nodes[right], nodes[left]))
    graph = inside(Graph(present, nodes=nodes.values(), directed=directed))
    graph.absent = tuple(absent)
    if reverse_rows:
        graph.reverse_rows = tuple(reverse_rows)
    return graph


def hint_for(argument: str) -> str | None:
    """What to tell a user whose argument names no file, if it looks like mistyped edges."""
    has_link = re.search(r"--|[<>=~\u2013\u2014\u2190-\u2194]|\w\s*-\s*\w|^\w+-$", argument)
    if not has_link or re.search(r"[/\\]|\.[A-Za-z]", argument):
        return None
    if re.fullmatch(r"\w+(-\w+)+", argument):
        return f"If it is meant as edges, end it with a comma: '{argument},'"
    return "If it is meant as edges, write them as in 'a-b,b-c', and arcs as in 'a>b'"
