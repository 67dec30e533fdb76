"""Automorphisms and isomorphisms, by partition refinement and individualisation.

A graph is a symmetric `Adjacency` without loops, in which the tag of (u, v) determines that of
(v, u), and an integer colour for each vertex. Mappings keep both tags and colours.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.runtime import budget

_UNLIMITED = 2**62


class Generator(NamedTuple):
    """The automorphism that takes `moved[i]` to `images[i]` and fixes all other vertices."""

    moved: Vertices
    images: Vertices


class Group:
    """A group of automorphisms: all of them if `complete`, else a subgroup.

    `orbits[v]` is the least vertex of the orbit of v.
    """

    __slots__ = ("_factors", "_packed", "complete", "orbits")

    def __init__(
        self, factors: list[int], orbits: Vertices, packed: Vertices, complete: bool
    ) -> None:
        self._factors = factors
        self._packed = packed
        self.orbits = orbits
        self.complete = complete

    @property
    def order(self) -> int:
        # Multiplying in rounds keeps the operands alike in size, which matters for a factorial.
        while len(factors := self._factors) > 16:
            self._factors = [math.prod(factors[i : i + 2]) for i in range(0, len(factors), 2)]
        return math.prod(factors)

    @property
    def generators(self) -> list[Generator]:
        """Fewer than there are vertices, and none of them the identity."""
        generators, packed, at = [], self._packed, 0
        while at < len(packed):
            start, count = at + 1, packed.item(at)
            at = start + 2 * count
            generators.append(Generator(packed[start : start + count], packed[start + count : at]))
        return generators


def automorphism_group(
    graph: Adjacency,
    colours: ArrayLike,
    most_work: int | None = None,
    *,
    probe: _native.SymmetryProbe | None = None,
) -> Group:
    """The group; or, once `most_work` is exceeded, the subgroup found so far.

    A unit of work is roughly one access to memory, and is counted alike on every machine.
    A `probe` is for tests: it counts the shortcuts that fire in a wide and shallow tree.
    """
    limit = _UNLIMITED if most_work is None else min(max(most_work, 0), _UNLIMITED)
    return Group(
        *_native.automorphism_group(
            budget.native(), graph, _colour_array(graph, colours), limit, probe
        )
    )


def stabiliser_orbits(graph: Adjacency, colours: ArrayLike, base: Sequence[int]) -> list[list[int]]:
    """For each i, the sorted orbit of `base[i]` under the automorphisms that fix all of `base[:i]`.

    `base` is an order of all the vertices.
    """
    orbits = {v: [v] for v in map(int, base)}
    if sorted(base) != list(range(graph.size)):
        raise ValueError(f"The base must list each of the {graph.size} vertices once.")
    packed = _native.stabiliser_orbits(
        budget.native(), graph, _colour_array(graph, colours), list(orbits)
    )
    at = 0
    while at < len(packed):
        budget.poll()
        v, start = packed.item(at), at + 2
        at = start + packed.item(at + 1)
        orbits[v] = packed[start:at].tolist()
    return list(orbits.values())


def isomorphism(
    first: Adjacency,
    first_colours: ArrayLike,
    second: Adjacency,
    second_colours: ArrayLike,
    *,
    probe: _native.SymmetryProbe | None = None,
) -> Vertices | None:
    """The image in `second` of each vertex of `first`, checked against every edge; or None."""
    return _native.isomorphism(
        budget.native(),
        first,
        _colour_array(first, first_colours),
        second,
        _colour_array(second, second_colours),
        probe,
    )


def equitable_colours(graph: Adjacency, colours: ArrayLike) -> NDArray[np.int32]:
    """The coarsest refinement in which vertices of one colour have alike coloured neighbours.

    The new colours count from 0, keep the order of the old ones, and do not depend on how the
    vertices are numbered.
    """
    return _native.equitable_colours(budget.native(), graph, _colour_array(graph, colours))


def _colour_array(graph: Adjacency, colours: ArrayLike) -> NDArray[np.int64]:
    """The colours of a graph as the native code reads them."""
    array = np.ascontiguousarray(colours, np.int64)
    if array.shape != (graph.size,):
        raise ValueError(f"{graph.size} vertices need as many colours, not {array.size}.")
    return array
