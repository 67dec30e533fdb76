"""The number of cliques of one size, from the leaves of a tree of pivots (Jain and Seshadhri)."""

from __future__ import annotations

import math

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.runtime import budget


def count_cliques(pairs: Adjacency, size: int, part: int = 0, parts: int = 1) -> int:
    """The number of cliques of `size` vertices, which must be at least 3."""
    tally = _native.tally_cliques(budget.native(), pairs, size, part, parts).reshape(-1, size + 1)
    entries = zip(*(axis.tolist() for axis in tally.nonzero()), strict=True)
    return sum(int(tally[p, r]) * math.comb(p, r) for p, r in entries)
