"""Recovers the coordinates of a Cartesian product, such as a grid, a torus or a hypercube.

It follows Imrich and Peterin: the edges at one vertex say what the factors are, and a breadth-first
sweep carries coordinates from there.
"""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency
from relbdd.runtime import budget

_MOST_DEGREE = 64  # At the vertex of least degree. Beyond it, looking costs more than it may save.


def coordinates(graph: Adjacency) -> NDArray[np.intp] | None:
    """A row for each vertex and a column for each factor; None unless there are several factors.

    Along a factor that is a path or a cycle, coordinates count steps.
    """
    degrees = graph.degrees()
    origin = int(degrees.argmin())
    if not 2 <= degrees[origin] <= _MOST_DEGREE:
        return None
    factor_of = _factors_at(graph, origin)
    if max(factor_of.values()) == 0 or not (swept := _sweep(graph, origin, factor_of)):
        return None
    places, axes = swept
    found = np.array([places[v] for v in range(graph.size)])
    if ((found[graph.tails()] != found[graph.heads]).sum(axis=1) != 1).any():
        return None
    for column, axis in zip(found.T, axes, strict=True):
        column[:] = np.argsort(depth_first_order(graph.among(np.array(axis, np.int32))))[column]
    return found


def _row(graph: Adjacency, v: int) -> list[int]:
    row: list[int] = graph.heads[graph.offsets.item(v) : graph.offsets.item(v + 1)].tolist()
    return row


def _factors_at(graph: Adjacency, origin: int) -> dict[int, int]:
    """Two edges of different factors lie on exactly one square, which has no diagonal."""
    around = {v: set(_row(graph, v)) for v in _row(graph, origin)}
    factor_of = {v: v for v in around}
    for a, b in combinations(around, 2):
        if factor_of[a] == factor_of[b]:
            continue
        corners = around[a] & around[b] - {origin}
        if b in around[a] or len(corners) != 1 or not corners.isdisjoint(around):
            factor_of = {v: factor_of[a] if f == factor_of[b] else f for v, f in factor_of.items()}
    # The farthest-numbered neighbour first, which keeps a row-by-row numbering as it is.
    numbers = {f: i for i, f in enumerate(sorted(set(factor_of.values()), reverse=True))}
    return {v: numbers[f] for v, f in factor_of.items()}


def _sweep(
    graph: Adjacency, origin: int, factor_of: dict[int, int]
) -> tuple[dict[int, tuple[int, ...]], list[list[int]]] | None:
    """The place of each vertex, and for each factor the vertices on its axis through the origin."""
    axes = [[origin] for _ in set(factor_of.values())]
    zero = (0,) * len(axes)
    places, taken, axis_of = {origin: zero}, {zero}, dict(factor_of)
    layer = {v: [origin] for v in factor_of}
    while layer:
        budget.poll()
        outer: dict[int, list[int]] = {}
        for v, inner in layer.items():
            axis = axis_of.get(v, axis_of.get(inner[0]))
            if axis is not None and (v in factor_of or all(axis_of.get(w) == axis for w in inner)):
                axis_of[v] = axis
                place = (*zero[:axis], len(axes[axis]), *zero[axis + 1 :])
                axes[axis].append(v)
            else:
                place = tuple(map(max, zero, *(places[w] for w in inner)))
            if place in taken:
                return None
            places[v] = place
            taken.add(place)
            for w in _row(graph, v):
                if w not in places and w not in layer:
                    outer.setdefault(w, []).append(v)
        layer = outer
    return (places, axes) if len(places) == graph.size == math.prod(map(len, axes)) else None


def depth_first_order(graph: Adjacency) -> list[int]:
    """From a vertex of least degree, which walks along a path or round a cycle."""
    order: dict[int, None] = {}
    pending = np.argsort(graph.degrees(), kind="stable")[::-1].tolist()
    while pending:
        if (v := pending.pop()) not in order:
            order[v] = None
            pending += _row(graph, v)[::-1]
    return list(order)
