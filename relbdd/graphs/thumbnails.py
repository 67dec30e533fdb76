"""Small pictures of small graphs, as places for the vertices and as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.figures import name_text

Edges = Sequence[Sequence[int]]

_MOST_ON_A_CIRCLE = 7  # Every order of so many vertices can be tried.
_ROUNDS = 100  # Of stress majorisation. More make no difference that shows.
_RADIUS, _ARROW_LENGTH, _ARROW_WIDTH = 3.5, 7, 3  # In pixels.
_MARGIN, _MARGIN_WITH_NAMES = 6, 36


def places_of(size: int, edges: Edges) -> NDArray[np.float64]:
    """A row (x, y) for each vertex, with both between -1 and 1."""
    angles = 2 * np.pi * (np.arange(size) + (size % 2 == 0) / 2) / max(size, 1)
    circle = np.column_stack([-np.sin(angles), np.cos(angles)])
    if size < 2:
        return np.zeros((size, 2))
    tails, heads = np.array(edges, np.intp).reshape(-1, 2).T
    if size > _MOST_ON_A_CIRCLE:
        return _with_least_stress(circle, tails, heads)
    # The order around the circle that has the shortest edges also has few crossings.
    orders = np.array([(0, *rest) for rest in permutations(range(1, size))])
    steps = (orders[:, tails] - orders[:, heads]) % size
    places: NDArray[np.float64] = circle[orders[np.minimum(steps, size - steps).sum(1).argmin()]]
    return places


def _with_least_stress(
    places: NDArray[np.float64], tails: NDArray[np.intp], heads: NDArray[np.intp]
) -> NDArray[np.float64]:
    """Stress majorisation (Gansner, Koren and North), in NumPy alone, from these places."""
    wanted = np.full((len(places), len(places)), np.inf)
    wanted[tails, heads] = wanted[heads, tails] = 1
    np.fill_diagonal(wanted, 0)
    for via in range(len(places)):
        wanted = np.minimum(wanted, wanted[:, via, None] + wanted[via])
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() + 1
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(1)) - weights, 1e-9)
    for _ in range(_ROUNDS):
        apart = np.linalg.norm(places[:, None] - places, axis=2)
        pulls = weights * wanted / np.maximum(apart, 1e-9)
        places = inverse @ (np.diag(pulls.sum(1)) - pulls) @ places
    places -= (places.max(0) + places.min(0)) / 2
    return places / float(np.abs(places).max())


def svg_of(graph: NumberedGraph, side: int, *, with_names: bool = False) -> str:
    """A square picture, `side` pixels wide, in the colour of the text around it."""
    edges = graph.ends[graph.distinct_edges].tolist()
    reach = side / 2 - (_MARGIN_WITH_NAMES if with_names else _MARGIN)
    # A point is a complex number, and y grows downwards.
    points = [complex(x, -y) * reach for x, y in places_of(len(graph.nodes), edges).tolist()]
    parts = [_edge(points[u], points[w], bool(graph.directed)) for u, w in edges]
    for node, point in zip(graph.nodes, points, strict=True):
        parts.append(f'<circle cx="{point.real:.1f}" cy="{point.imag:.1f}" r="{_RADIUS}"/>')
        if with_names:
            at = point + 13 * (point / abs(point) if abs(point) > 1 else -1j)
            parts.append(
                f'<text x="{at.real:.1f}" y="{at.imag + 4:.1f}" text-anchor="middle"'
                f' font-size="11" stroke="none">{escape(name_text(node))}</text>'
            )
    box = f"{-side / 2} {-side / 2} {side} {side}"
    return (
        f'<svg width="{side}" height="{side}" viewBox="{box}" fill="currentColor"'
        f' stroke="currentColor" stroke-opacity="0.5" overflow="visible">{"".join(parts)}</svg>'
    )


def _edge(tail: complex, head: complex, directed: bool) -> str:
    if math.isclose(abs(head - tail), 0):
        return f'<circle cx="{tail.real + 7:.1f}" cy="{tail.imag:.1f}" r="6" fill="none"/>'
    line = f'<polyline points="{_listed(tail, head)}"/>'
    if not directed:
        return line
    along = (head - tail) / abs(head - tail)
    tip = head - _RADIUS * along
    base, across = tip - _ARROW_LENGTH * along, _ARROW_WIDTH * 1j * along
    return f'{line}<polygon points="{_listed(tip, base + across, base - across)}" stroke="none"/>'


def _listed(*points: complex) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)
