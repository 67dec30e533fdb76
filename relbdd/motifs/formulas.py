"""Censuses of three or four vertices in an undirected target, which need no plan at all."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.motifs.graphlets import graphlets_of, orbits_of
from relbdd.motifs.shapes import shapes_of
from relbdd.runtime import budget


def apply_to(pairs: Adjacency, size: int) -> bool:
    """No orbit's sum exceeds the homomorphisms of the star, which must leave a word to spare."""
    return size in (3, 4) and bool((pairs.degrees().astype(float) ** (size - 1)).sum() < 2.0**62)


def induced_copies(pairs: Adjacency, size: int) -> list[int]:
    """Of each shape."""
    sums, number_of = _by_degree(pairs, size)[1].sum(axis=0), shapes_of(size, False).number_of
    graphlets = sorted(graphlets_of(size), key=lambda graphlet: int(number_of[graphlet.code]))
    return [int(sums[orbits[0]]) // orbits.count(orbits[0]) for _, orbits in graphlets]


def orbit_counts(pairs: Adjacency, size: int) -> NDArray[np.int64]:
    order, rows = _by_degree(pairs, size)
    budget.require(2 * rows.nbytes)
    counts = np.empty_like(rows)
    counts[order] = rows
    return counts


def _by_degree(pairs: Adjacency, size: int) -> tuple[Vertices, NDArray[np.int64]]:
    """The vertices in order of degree, and their orbit counts."""
    budget.stage("counting")
    order = np.argsort(pairs.degrees()).astype(np.int32)
    ordered = pairs.among(order)
    budget.report(0, 1 if size == 3 else 0.2)
    words = _native.orbits_by_formulas(budget.native(), ordered, size)
    return order, words.view(np.int64).reshape(-1, orbits_of(size).stop)
