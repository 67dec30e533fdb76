"""How the plans of elimination.py estimate sizes and work: from degrees, or link by link."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from relbdd.counting.motifs import Motif
from relbdd.counting.programs import Instructions
from relbdd.model.link_lists import LinkLists

_OVERLAP = 0.4  # The share of a vertex's neighbours that one of them has too.
# To begin a list, and to begin a turn of a loop, cost as much as so many entries.
_WORK_PER_LIST, _WORK_PER_TURN = 4, 60


class Step(NamedTuple):
    """From one image along a link."""

    work: float
    degree: float  # How many vertices it leads to.
    size: float  # How many of those are in the domain of the other end.


class Planner(Instructions):
    """It estimates sizes as if all links were alike, from the degrees of the whole target.

    `share` says how much of the target is in some domains; vertices count by their degrees.
    """

    # If so there are more ways to compare, and each is dropped once it costs more than another.
    # That changes the numbers of the instructions, which the shares in a checkpoint depend on.
    tells_links_apart = False
    work_per_turn = 0  # Of a loop, besides the work inside it.

    def __init__(
        self, vertices: int, entries: int, squared_degrees: float, share: Callable[[int], float]
    ) -> None:
        super().__init__()
        self.vertices = max(vertices, 1)
        self.degree = max(squared_degrees / max(entries, 1), 1.5)  # Of the end of a random edge.
        self.roots = max(entries, 1) / self.degree
        self.share = share
        self._steps_into: dict[int, Step] = {}

    def step(self, motif: Motif, u: int, w: int, is_outermost: bool) -> Step:
        """For the link from u to w. The image of u may be that of the outermost loop."""
        if (domains := motif.domains[w]) not in self._steps_into:
            size = self.degree * self.share(domains)
            self._steps_into[domains] = Step(self.degree, self.degree, size)
        return self._steps_into[domains]

    def work_to_spread(self, motif: Motif, u: int, w: int) -> float:
        """Over all the images of a link."""
        return self.roots * self.degree

    def size_of_meet(self, motif: Motif, u: int, size: float, other: float) -> float:
        """Of two sets of images of u that different links lead to."""
        return min(size, other)

    def overlap(self, motif: Motif, u: int, step: Step, are_joined: bool) -> float:
        """Of the images of u around one vertex, the share that a step from another leads to."""
        chance = max(1 / self.degree, min(self.degree / self.vertices, _OVERLAP))
        return _OVERLAP if are_joined else chance

    def reach(self, steps: int) -> float:
        """How many vertices lie so many steps from one."""
        return self.degree**steps


class TypedPlanner(Planner):
    """It estimates from the lists of each link, which in a typed network differ widely.

    Here `share` counts each vertex once.
    """

    tells_links_apart = True
    work_per_turn = _WORK_PER_TURN

    def __init__(
        self, vertices: int, share: Callable[[int], float], lists: Callable[[int], LinkLists]
    ) -> None:
        super().__init__(vertices, vertices, vertices, share)
        self.roots, self._lists = self.vertices, lists

        @cache
        def step(there: int, back: int, start: int, end: int, is_outermost: bool) -> Step:
            own = lists(there)
            degree = len(own.lists.heads) / max(vertices * share(start), own.tail_count, 1)
            if not is_outermost:  # A vertex that a link has led to is more likely to be a hub.
                degree = math.sqrt(degree * own.met_degree)
            allowed = min(1, vertices * share(end) / max(lists(back).tail_count, 1))
            return Step(degree + _WORK_PER_LIST, degree, degree * allowed)

        self._step = step

    def step(self, motif: Motif, u: int, w: int, is_outermost: bool) -> Step:
        links, domains = motif.links, motif.domains
        return self._step(links[u][w], links[w][u], domains[u], domains[w], is_outermost)

    def work_to_spread(self, motif: Motif, u: int, w: int) -> float:
        return self.vertices + len(self._lists(motif.links[u][w]).lists.heads)

    def size_of_meet(self, motif: Motif, u: int, size: float, other: float) -> float:
        """The two sets are taken to be independent."""
        return size * min(1, other / self._size(motif, u))

    def overlap(self, motif: Motif, u: int, step: Step, are_joined: bool) -> float:
        return self.size_of_meet(motif, u, 1, step.size)

    def reach(self, steps: int) -> float:
        return self.vertices

    def _size(self, motif: Motif, u: int) -> float:
        return self.vertices * self.share(motif.domains[u])
