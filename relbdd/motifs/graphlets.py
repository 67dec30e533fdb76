"""The connected graphs of two to five vertices, and Pržulj's numbering of their orbits."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.motifs.shapes import coding_of

# The edges, as pairs of digits, and the orbit of each vertex. No rule gives these numbers.
_GRAPHLETS = (
    ("01", (0, 0)),
    ("02 12", (1, 1, 2)),
    ("01 02 12", (3, 3, 3)),
    ("02 13 23", (4, 4, 5, 5)),
    ("03 13 23", (6, 6, 6, 7)),
    ("01 02 13 23", (8, 8, 8, 8)),
    ("03 12 13 23", (9, 10, 10, 11)),
    ("02 03 12 13 23", (12, 12, 13, 13)),
    ("01 02 03 12 13 23", (14, 14, 14, 14)),
    ("02 13 24 34", (15, 15, 16, 16, 17)),
    ("03 14 24 34", (18, 19, 19, 20, 21)),
    ("04 14 24 34", (22, 22, 22, 22, 23)),
    ("03 14 23 24 34", (24, 24, 25, 26, 26)),
    ("01 14 23 24 34", (27, 28, 29, 29, 30)),
    ("04 14 23 24 34", (31, 31, 32, 32, 33)),
    ("01 02 13 24 34", (34, 34, 34, 34, 34)),
    ("04 12 13 24 34", (35, 36, 37, 37, 38)),
    ("04 13 14 23 24 34", (39, 40, 40, 41, 42)),
    ("01 04 14 23 24 34", (43, 43, 43, 43, 44)),
    ("02 13 14 23 24 34", (45, 46, 47, 48, 48)),
    ("03 04 13 14 23 24", (49, 49, 49, 50, 50)),
    ("01 03 14 23 24 34", (51, 51, 52, 53, 53)),
    ("03 04 13 14 23 24 34", (54, 54, 54, 55, 55)),
    ("04 12 13 14 23 24 34", (56, 57, 57, 57, 58)),
    ("02 04 13 14 23 24 34", (59, 59, 60, 60, 61)),
    ("01 02 13 14 23 24 34", (62, 63, 63, 64, 64)),
    ("03 04 12 13 14 23 24 34", (65, 66, 66, 67, 67)),
    ("01 02 04 13 14 23 24 34", (68, 68, 68, 68, 69)),
    ("02 03 04 12 13 14 23 24 34", (70, 70, 71, 71, 71)),
    ("01 02 03 04 12 13 14 23 24 34", (72, 72, 72, 72, 72)),
)


class Graphlet(NamedTuple):
    code: int
    orbits: tuple[int, ...]  # One for each vertex, ascending.


@cache
def graphlets_of(size: int) -> list[Graphlet]:
    coding = coding_of(size, False)
    return [
        Graphlet(coding.code_of((int(edge[0]), int(edge[1])) for edge in edges.split()), orbits)
        for edges, orbits in _GRAPHLETS
        if len(orbits) == size
    ]


def orbits_of(size: int) -> range:
    """Those of the graphlets of just this size."""
    graphlets = graphlets_of(size)
    return range(graphlets[0].orbits[0], graphlets[-1].orbits[-1] + 1)


@cache
def orbit_table(size: int) -> NDArray[np.uint8]:
    """For the code of any connected graph, the orbit of each vertex."""
    coding = coding_of(size, False)
    table = np.zeros((1 << len(coding.edges), size), np.uint8)
    for code, orbits in graphlets_of(size):
        table[coding.renumbered(code)[:, None], coding.orders] = orbits
    return table
