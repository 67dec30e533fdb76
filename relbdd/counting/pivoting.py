"""The numbers of cliques in a graph, from the leaves of a tree of pivots (Jain and Seshadhri)."""

from __future__ import annotations

import math

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.runtime import budget


def count_cliques(pairs: Adjacency, size: int, part: int = 0, parts: int = 1) -> int:
    """The number of cliques of `size` vertices, which must be at least 3."""
    tally = _native.tally_cliques(budget.native(), pairs, size, part, parts).reshape(-1, size + 1)
    entries = zip(*(axis.tolist() for axis in tally.nonzero()), strict=True)
    return sum(int(tally[p, r]) * math.comb(p, r) for p, r in entries)


def count_all_cliques(pairs: Adjacency) -> list[int]:
    """The numbers of cliques of 0, 1, 2, ... vertices, up to the largest."""
    leaves, width = _native.tally_all_cliques(budget.native(), pairs)
    tally = leaves.reshape(-1, width)
    # A leaf with h held vertices and p pivots adds x^h (1 + x)^p to the polynomial whose
    # coefficients are the counts. Horner's rule in 1 + x sums those with additions alone.
    pivots, held = tally.nonzero()
    counts = np.zeros((pivots + held).max(initial=0) + 1, object)
    for row in tally[: len(counts), : len(counts)][::-1]:
        budget.poll()
        counts[1:] = counts[1:] + counts[:-1]
        counts += row.astype(object)
    return [1, *counts[1:]]
