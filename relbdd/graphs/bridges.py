"""Tells the edges that lie on a cycle from the bridges, in linear time and within the limits."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import Vertices, neighbour_lists
from relbdd.graphs.columns import Flags
from relbdd.runtime import budget

_STEPS_BETWEEN_POLLS = 4096


def edges_on_cycles(size: int, ends: Vertices) -> Flags:
    """For each edge of a simple undirected graph, whether it lies on a cycle.

    In a depth-first forest every other edge leads to an ancestor. So the edge from a vertex to its
    parent is a bridge exactly if no other edge leaves the vertex's subtree.
    """
    order, parents, depths = _depth_first_forest(size, ends)
    tails, heads = ends.T
    is_tail_deeper = depths[tails] > depths[heads]
    lower, upper = np.where(is_tail_deeper, tails, heads), np.where(is_tail_deeper, heads, tails)
    closes = np.array(parents, np.int32)[lower] != upper
    leaving = (
        np.bincount(lower[closes], minlength=size) - np.bincount(upper[closes], minlength=size)
    ).tolist()
    for step, vertex in enumerate(reversed(order)):
        if step % _STEPS_BETWEEN_POLLS == 0:
            budget.poll()
        if parents[vertex] >= 0:
            leaving[parents[vertex]] += leaving[vertex]
    return np.asarray(closes | (np.array(leaving)[lower] > 0))


def _depth_first_forest(size: int, ends: Vertices) -> tuple[list[int], list[int], Vertices]:
    """The vertices in preorder, the parent of each (-1 for a root), and the depth of each."""
    lists = neighbour_lists(size, np.ascontiguousarray(ends, np.int32))[0]
    offsets, heads = lists.offsets.tolist(), lists.heads.tolist()
    order: list[int] = []
    parents, depths = [-1] * size, [0] * size
    waiting = list(range(size))
    while waiting:
        if depths[vertex := waiting.pop()]:
            continue
        if len(order) % _STEPS_BETWEEN_POLLS == 0:
            budget.poll()
        order.append(vertex)
        depths[vertex] = 1 if parents[vertex] < 0 else depths[parents[vertex]] + 1
        for other in heads[offsets[vertex] : offsets[vertex + 1]]:
            if not depths[other]:
                parents[other] = vertex
                waiting.append(other)
    return order, parents, np.array(depths, np.int32)
