"""Censuses by visiting every connected set of vertices, which needs next to no planning."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.motifs.graphlets import orbit_table, orbits_of
from relbdd.motifs.shapes import shapes_of
from relbdd.runtime import budget

_WORK_PER_SET_AND_VERTEX = 2  # Larger sets take more kinds of tree that are neither star nor path.
_MOST_WORK = 2**62


def expected_work(pairs: Adjacency, size: int) -> float:
    """By the stars of this size; or if more, by the paths in a random graph of these degrees."""
    degrees = pairs.degrees().astype(float)
    stars = degrees.copy()
    for leaves in range(1, size - 1):
        stars *= (degrees - leaves) / (leaves + 1)
    onward = float((degrees * (degrees - 1)).sum()) / max(len(pairs.heads), 1)
    sets = max(float(stars.sum()), len(pairs.heads) / 2 * onward ** (size - 2))
    return sets * _WORK_PER_SET_AND_VERTEX * (size - 2)


def induced_copies(pairs: Adjacency, size: int, directed: bool, work: float) -> list[int] | None:
    """The number of copies of each shape; or None if that takes more than so much work."""
    shapes = shapes_of(size, directed)
    budget.stage("listing the subgraphs")
    listing = pairs, size, 1 + directed, int(min(work, _MOST_WORK))
    by_code = _native.list_codes(budget.native(), listing)
    if not len(by_code):
        return None
    codes, copies = np.flatnonzero(by_code), np.zeros(len(shapes.codes), np.uint64)
    np.add.at(copies, shapes.number_of[codes], by_code[codes])
    return list(map(int, copies.tolist()))


def orbit_counts(pairs: Adjacency, size: int, work: float) -> NDArray[np.int64] | None:
    """None if one size of subgraph takes more than so much work."""
    shape = pairs.size, orbits_of(size).stop
    budget.require(2 * 8 * shape[0] * shape[1])
    counts = np.empty(shape, np.int64)
    counts[:, 0] = pairs.degrees()
    for own in range(size, 2, -1) if pairs.size else ():
        budget.stage(f"listing the subgraphs of {own} nodes")
        orbits = orbits_of(own)
        columns = orbit_table(own) - np.uint8(orbits.start)
        listing = pairs, own, 1, int(min(work, _MOST_WORK))
        found = _native.list_orbits(budget.native(), listing, columns, len(orbits))
        if not len(found):
            return None
        counts[:, orbits.start : orbits.stop] = found.reshape(-1, len(orbits))
    return counts
