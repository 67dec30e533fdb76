"""Sets up the native search that grows a connected common subgraph of two sparse graphs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices, connected_parts
from relbdd.mcs.items import Labelled
from relbdd.runtime import budget

_MOST_EDGES = 512  # See kMostGrownEdges in mcs/growth.hpp.
# The share of the edges that lie outside a spanning forest. In random unlabelled graphs with a
# larger share, the walks of the bound reach almost everything, and the partition search is faster.
_MOST_CYCLES_PER_EDGE = 0.2


class ArcGraph(NamedTuple):
    """mcs/growth.hpp describes the fields."""

    lists: Adjacency
    labels: NDArray[np.int32]
    heads: Vertices
    kinds: NDArray[np.int32]


def can_grow(first: Labelled, second: Labelled) -> bool:
    """Whether both graphs are simple and small enough, and on average are nearly forests."""
    if not all(0 < len(g.arcs) <= _MOST_EDGES and _is_simple(g) for g in (first, second)):
        return False
    return (_cycles_per_edge(first) + _cycles_per_edge(second)) / 2 <= _MOST_CYCLES_PER_EDGE


def _is_simple(graph: Labelled) -> bool:
    pairs = {frozenset(arc[:2]) for arc in graph.arcs if arc.tail != arc.head}
    return len(pairs) == len(graph.arcs)


def _cycles_per_edge(graph: Labelled) -> float:
    in_forest = len(graph.labels) - len(connected_parts(graph.graph.neighbours))
    return 1 - in_forest / len(graph.arcs)


def grown(first: Labelled, second: Labelled, kind: str) -> tuple[list[tuple[int, int]], int, int]:
    """The matched vertices or edges, an upper bound on their number, and the nodes searched."""
    if len(first.arcs) > len(second.arcs):
        pairs, bound, nodes = grown(second, first, kind)
        return sorted((a, b) for b, a in pairs), bound, nodes
    budget.stage("searching for a common subgraph")
    numbers: dict[Hashable, int] = {}
    ours, theirs = _arc_graph(first, numbers), _arc_graph(second, numbers)
    images, bound, nodes = _native.growth_search(budget.native(), ours, theirs, kind == "induced")
    if kind == "induced":
        # The native search counts the edges of a spanning tree, so it misses a single vertex.
        pairs = [(u, v) for u, v in enumerate(images) if v >= 0] or _one_pair(first, second)
        return pairs, bound + bool(pairs), nodes
    edge_at = {arc: number // 2 for number, arc in enumerate(_arcs(theirs))}
    moved = [(images[tail], images[head], alike) for tail, head, alike in _arcs(ours)[::2]]
    return [(edge, edge_at[arc]) for edge, arc in enumerate(moved) if arc in edge_at], bound, nodes


def _one_pair(first: Labelled, second: Labelled) -> list[tuple[int, int]]:
    """Two vertices with the same label, if there are any."""
    vertex_of = {label: v for v, label in enumerate(second.labels)}
    return [(u, vertex_of[label]) for u, label in enumerate(first.labels) if label in vertex_of][:1]


def _arc_graph(graph: Labelled, numbers: dict[Hashable, int]) -> ArcGraph:
    """`numbers` gives the labels and the kinds of both graphs their numbers."""
    labels = [numbers.setdefault(("vertex", label), len(numbers)) for label in graph.labels]
    arcs = [
        (tail, head, numbers.setdefault((labels[tail], labels[head], label, is_back), len(numbers)))
        for u, v, label, _ in graph.arcs
        for tail, head, is_back in ((u, v, False), (v, u, graph.directed))
    ]
    _, heads, kinds = np.array(arcs, np.int32).reshape(-1, 3).T.copy()
    return ArcGraph(
        Adjacency.from_entries(len(labels), arcs), np.array(labels, np.int32), heads, kinds
    )


def _arcs(graph: ArcGraph) -> list[tuple[int, int, int]]:
    """The tail, the head and the kind of each arc."""
    heads = graph.heads.tolist()
    return [(heads[arc ^ 1], heads[arc], kind) for arc, kind in enumerate(graph.kinds.tolist())]
