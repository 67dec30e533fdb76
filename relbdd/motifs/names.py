"""The usual names of small graphs, and their edges as text."""

from __future__ import annotations

from functools import cache
from itertools import combinations

from relbdd.graphs.graph import Graph
from relbdd.motifs.shapes import Edge, coding_of, shapes_of

# An edge is a pair of digits.
_UNDIRECTED = {
    "01": "edge",
    "01 12 02": "triangle",
    "01 02 03": "claw",
    "01 12 23 03": "square",
    "01 12 02 23": "paw",
    "01 12 23 03 02": "diamond",
    "01 02 03 34": "fork",
    "01 12 02 03 14": "bull",
    "01 12 02 03 04": "cricket",
    "01 12 02 23 34": "tadpole",
    "01 12 23 03 04": "banner",
    "01 12 23 03 02 04": "dart",
    "01 12 23 03 02 14": "kite",
    "01 12 02 03 34 04": "butterfly",
    "01 12 23 03 04 14": "house",
    "02 03 04 12 13 14": "K2,3",
    "01 02 03 04 12 13 14": "book",
    "01 02 03 12 13 23 34": "lollipop",
    "01 02 03 04 12 23 34": "gem",
    "01 02 03 04 12 23 34 14": "wheel",
}
# The triads have the codes of Holland and Leinhardt, and the motifs the names of Milo and others.
_DIRECTED = {
    "01": "arc",
    "01 10": "mutual arcs",
    "10 12": "021D",
    "01 21": "021U",
    "01 12": "021C",
    "02 20 12": "111D",
    "02 20 21": "111U",
    "01 12 02": "030T (feed-forward loop)",
    "01 12 20": "030C (feedback loop)",
    "01 10 02 20": "201",
    "02 20 10 12": "120D",
    "02 20 01 21": "120U",
    "02 20 01 12": "120C",
    "02 20 12 21 01": "210",
    "01 10 02 20 12 21": "300",
    "02 03 12 13": "bi-fan",
    "01 02 13 23": "bi-parallel",
}


def name_of(graph: Graph) -> str:
    """For a graph of a census: its usual name, or else its inline edges."""
    size, directed = len(graph.nodes), graph.directed
    return _names(size, directed).get(_shape(size, directed, graph.edges)) or inline(graph)


def inline(graph: Graph) -> str:
    return ",".join(f"{u}{'>' if graph.directed else '-'}{w}" for u, w in graph.edges)


@cache
def _names(size: int, directed: bool) -> dict[int, str]:
    """By shape. A name of a graph's own replaces that of its family."""
    path = [(u, u + 1) for u in range(size - 1)]
    named = {"path": path, "cycle": [*path, (size - 1, 0)]}
    if not directed:
        star = [(0, u) for u in range(1, size)]
        named = {"star": star, **named, "clique": list(combinations(range(size), 2))}
    for text, name in (_DIRECTED if directed else _UNDIRECTED).items():
        if int(max(text)) == size - 1:
            named[name] = [(int(edge[0]), int(edge[1])) for edge in text.split()]
    return {_shape(size, directed, edges): name for name, edges in named.items()}


def _shape(size: int, directed: bool, edges: list[Edge]) -> int:
    return int(shapes_of(size, directed).number_of[coding_of(size, directed).code_of(edges)])
