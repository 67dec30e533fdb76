"""The census of five vertices in an undirected target, by formulas that need no plan.

The approach is that of ESCAPE (Pinar, Seshadhri and Vishal): count each graph's copies, induced or
not, from the degrees, triangles and common neighbours, and take away the terms in which two of its
vertices coincide. Only the clique has no such formula, and is counted by pivoting.
"""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

from relbdd import _native
from relbdd.counting.pivoting import count_cliques
from relbdd.graphs.adjacency import Adjacency
from relbdd.motifs.shapes import coding_of, shapes_of
from relbdd.runtime import budget

# In the order of `FiveSum` in _native/motifs/five.hpp, which defines them.
_SUMS = """
    triangle_corners paws stars forks paths crickets long_tails bowties gems
    diamonds bulls darts books houses
    squares banners bicliques kites three_spokes wheels
    four_cliques tailed_cliques eared_cliques near_cliques
    pentagons
"""
_MOST_EDGES = 2**31  # With more, a sum could pass the 128 bits that it is kept in.


def applies_to(pairs: Adjacency, size: int) -> bool:
    return size == 5 and len(pairs.heads) // 2 < _MOST_EDGES


def all_copies(pairs: Adjacency) -> list[int]:
    """The copies of each shape, whether they are induced or not."""
    budget.stage("counting")
    by_degree = pairs.among(np.argsort(pairs.degrees()).astype(np.int32))
    values = _native.sums_for_five(budget.native(), by_degree)
    sums = SimpleNamespace(**dict(zip(_SUMS.split(), values, strict=True)))
    triangles, squares = sums.triangle_corners // 3, sums.squares // 2
    paws, diamonds, four_cliques = sums.paws, sums.diamonds, sums.four_cliques // 12
    budget.stage("counting cliques")
    budget.report(0, 1)
    # Each graph is written as its edges, which are pairs of digits.
    by_edges = {
        "01 02 03 04": sums.stars,
        "01 02 03 34": sums.forks - 2 * paws,
        "01 12 23 34": sums.paths - 4 * squares - 2 * paws - 3 * triangles,
        "01 02 12 03 04": sums.crickets,
        "01 02 12 03 34": sums.long_tails - 4 * diamonds - 2 * paws - 6 * triangles,
        "01 02 12 03 14": sums.bulls - 2 * diamonds,
        "01 12 23 03 04": sums.banners - 2 * diamonds,
        "01 12 23 34 04": sums.pentagons,
        "01 02 12 03 04 34": sums.bowties - 2 * diamonds,
        "01 02 12 03 13 04": sums.darts,
        "01 02 12 03 13 24": sums.kites // 2 - 12 * four_cliques,
        "02 03 04 12 13 14": sums.bicliques,
        "01 12 23 03 04 14": sums.houses - 4 * diamonds,
        "01 02 03 04 12 13 14": sums.books,
        "01 02 03 12 13 23 04": sums.tailed_cliques // 6,
        "01 02 03 04 12 23 34": sums.gems - 12 * four_cliques,
        "02 03 04 12 13 14 23": sums.three_spokes // 2,
        "01 02 03 12 13 23 04 14": sums.eared_cliques // 2,
        "01 02 03 04 12 23 34 14": sums.wheels // 2,
        "01 02 03 04 12 13 14 23 24": sums.near_cliques // 3,
        # A clique of five vertices holds ten graphs that lack one of its edges.
        "01 02 03 04 12 13 14 23 24 34": count_cliques(pairs, 5) if sums.near_cliques else 0,
    }
    coding, number_of = coding_of(5, False), shapes_of(5, False).number_of
    copies = [0] * len(by_edges)
    for edges, count in by_edges.items():
        code = coding.code_of((int(edge[0]), int(edge[1])) for edge in edges.split())
        copies[number_of[code]] = count
    return copies
