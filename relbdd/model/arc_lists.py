"""All the arcs of a graph, from which a condition reads distances, degrees and attributes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.index import ArcLists, index_of
from relbdd.model.tally import pair_keys
from relbdd.runtime import budget

_BYTES_PER_ARC = 48  # While the arcs are sorted.


def arc_lists(graph: NumberedGraph) -> ArcLists:
    """They are made once for each graph."""
    index = index_of(graph)
    if index.arc_lists is None:
        budget.require(2 * _BYTES_PER_ARC * len(graph.ends))
        size, ends = len(graph.nodes), graph.ends
        if graph.directed:
            rows = np.arange(len(ends), dtype=np.int32)
            index.arc_lists = ArcLists(_lists(size, ends, rows), _lists(size, ends[:, ::-1], rows))
        else:
            rows = np.arange(len(ends), dtype=np.int32).repeat(2)
            both = _lists(size, np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2), rows)
            index.arc_lists = ArcLists(both, both)
    return index.arc_lists


def _lists(size: int, ends: Vertices, rows: Vertices) -> Adjacency:
    _, firsts = np.unique(pair_keys(ends[:, 0], ends[:, 1]), return_index=True)
    offsets = ends[firsts, 0].searchsorted(np.arange(size + 1)).astype(np.int64)
    return Adjacency(offsets, ends[firsts, 1], rows[firsts])


def first_rows(graph: NumberedGraph) -> Vertices:
    """For each row of the graph's edges, the first row that has the same ends."""
    lists = arc_lists(graph).successors
    entries = pair_keys(lists.tails(), lists.heads).searchsorted(pair_keys(*graph.ends.T))
    return lists.all_tags()[entries]


def degrees_of(graph: NumberedGraph, function: str) -> NDArray[np.int64]:
    """How many neighbours, predecessors or successors each vertex has. A loop counts once."""
    if function == "degree" or not graph.directed:
        degrees = graph.neighbours.degrees()
        degrees[graph.loops] += 1
        return degrees
    lists = arc_lists(graph)
    return (lists.predecessors if function == "in_degree" else lists.successors).degrees()
