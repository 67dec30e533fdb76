"""The method "sliding-window", which counts and draws solutions without listing them.

It searches for images of the pattern's vertices, and not for events. Once those are placed, each
pattern edge has a list of events, and a window that slides over the lists counts the sequences.

A *leaf* is a vertex with a single edge. It need not be placed, since its edge can take the list of
all events at the other end. That lets a leaf share its image with another vertex, and inclusion and
exclusion takes those cases out again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from relbdd import _native
from relbdd.events.motif import Motif, MotifEdge, Rows
from relbdd.events.search import groups_of
from relbdd.events.signed import signed_sum
from relbdd.model.groups import Groups
from relbdd.runtime import budget

# The window holds a number for each two edges, and the native search recurses once for each vertex.
MOST_EDGES = 256
# Each term is a pass over the events. This many allow six leaves around one centre.
_MOST_TERMS = 1000


class PlacementPlan(NamedTuple):
    """_native/events/placements.hpp describes the fields."""

    motif: Motif
    anchor: int
    order: tuple[int, ...]


class _Merging(NamedTuple):
    """One term of inclusion and exclusion, in which some leaves share an image."""

    coefficient: int
    merged: dict[int, int]  # For some leaves, the vertex that stands for them.


class Sums:
    """The plans for one motif, of which no vertex is isolated. The `kept` vertices are placed."""

    def __init__(self, motif: Motif, kept: Collection[int]) -> None:
        self._motif, kept = motif, {*kept, *motif.tested}
        degrees = Counter(end for edge in motif.edges for end in edge[:2])
        self._leaves = [u for u, degree in degrees.items() if degree == 1 and u not in kept]
        self._placed = [u for u in degrees if u not in self._leaves]
        while (mergings := self._all_mergings()) is None:
            self._placed.append(self._leaves.pop())
        self._mergings = mergings

    @property
    def terms(self) -> int:
        return len(self._mergings)

    def count(self, grouped: Sequence[int], start: float, span: float) -> Groups:
        """The solutions for each combination of images of the `grouped` vertices.

        Its progress is reported as going from `start` to `start + span`.
        """

        def counted(number: int, merging: _Merging) -> tuple[int, Groups]:
            budget.report(start + span * number / self.terms, span / self.terms)
            return merging.coefficient, _count(self._plan(merging.merged), grouped)

        return signed_sum((counted(*each) for each in enumerate(self._mergings)), len(grouped))

    def relaxed_total(self) -> int:
        """How many solutions there are if the leaves may have any images."""
        return _count(self._plan({}), ()).total()

    def draw_relaxed(self, total: int, draws: int, seed: int) -> Rows:
        """Draws uniformly from those solutions, of which there are `total`."""
        words = np.frombuffer(total.to_bytes(8 * -(-total.bit_length() // 64), "little"), np.uint64)
        cells = _native.draw_events_by_windows(budget.native(), self._plan({}), words, draws, seed)
        return cells.reshape(draws, -1)

    def _all_mergings(self) -> list[_Merging] | None:
        """The partitions with at most one placed vertex in a block. None if there are too many."""
        mergings = [_Merging(1, {})]
        if not any(self._motif.is_distinct):
            return mergings
        for done, leaf in enumerate(self._leaves):
            for coefficient, merged in list(mergings):
                for u in self._placed + [w for w in self._leaves[:done] if w not in merged]:
                    # The Möbius function gains the factor -n when a block of n vertices grows.
                    block = 1 + list(merged.values()).count(u)
                    if self._may_have_solutions(larger := merged | {leaf: u}):
                        mergings.append(_Merging(-block * coefficient, larger))
                if len(mergings) > _MOST_TERMS:
                    return None
        return mergings

    def _may_have_solutions(self, merged: dict[int, int]) -> bool:
        return all(
            lists.has_loops or merged.get(tail, tail) != merged.get(head, head)
            for tail, head, _, lists in self._motif.edges
        )

    def _plan(self, merged: dict[int, int]) -> PlacementPlan:
        motif = self._motif
        edges = tuple(
            MotifEdge(merged.get(tail, tail), merged.get(head, head), position, lists)
            for tail, head, position, lists in motif.edges
        )
        # Leaves that are merged with each other are placed too, but need no image of their own.
        is_distinct = tuple(own and u in self._placed for u, own in enumerate(motif.is_distinct))
        placed = {*self._placed, *merged.values()}
        anchor = _anchor(edges, placed)
        order = _placing_order(edges, placed, edges[anchor])
        return PlacementPlan(motif._replace(edges=edges, is_distinct=is_distinct), anchor, order)


def _count(plan: PlacementPlan, grouped: Sequence[int]) -> Groups:
    return groups_of(*_native.count_events_by_windows(budget.native(), plan, grouped), len(grouped))


def _anchor(edges: Sequence[MotifEdge], placed: set[int]) -> int:
    """The edge to start from: the one whose placed ends settle the lists of most other edges."""

    def merit(position: int) -> tuple[int, int, int]:
        ends = placed.intersection(edges[position][:2])
        within = sum(ends.issuperset(edge[:2]) for edge in edges)
        return len(ends), within, sum(not ends.isdisjoint(edge[:2]) for edge in edges)

    return max(range(len(edges)), key=merit)


def _placing_order(
    edges: Sequence[MotifEdge], placed: set[int], anchor: MotifEdge
) -> tuple[int, ...]:
    """After the ends of the anchor, always the vertex with most edges to those before it."""
    order = [u for u in dict.fromkeys(anchor[:2]) if u in placed]
    while len(order) < len(placed):
        before = set(order)
        links = {u: 0 for edge in edges for u in edge[:2] if u in placed and u not in before}
        for tail, head, *_ in edges:
            for u, w in ((tail, head), (head, tail)):
                if u in links and w in before:
                    links[u] += 1
        order.append(max(links, key=links.__getitem__))
    return tuple(order)
