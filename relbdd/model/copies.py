"""`distinct=True`: one mapping per copy of the pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.cosets import rearranged
from relbdd.graphs.symmetry import automorphism_group, stabiliser_orbits
from relbdd.model.problem import GREATER, LESS, Problem


class Symmetries(NamedTuple):
    """The symmetries of a pattern, as the automorphisms of a coloured graph.

    The first `size` vertices of the graph are the pattern's. Any others only rule out symmetries.
    """

    graph: Adjacency
    colours: NDArray[Any]
    size: int
    # False if they keep a condition only up to rounding. The least mapping then judges each copy.
    is_exact: bool = True

    @staticmethod
    def of(problem: Problem) -> Symmetries:
        return Symmetries(problem.constrained, problem.colours(), problem.pattern_size)

    def order(self) -> int:
        """How many there are, which is how many mappings each copy has."""
        return automorphism_group(self.graph, self.colours).order

    def orbits(self) -> list[int]:
        """For each pattern vertex, the least one that a symmetry takes it to."""
        orbits: list[int] = automorphism_group(self.graph, self.colours).orbits.tolist()
        return orbits[: self.size]

    def keep(self, colours: ArrayLike) -> bool:
        """Whether every symmetry takes each vertex to one of the same colour."""
        own = np.asarray(colours)
        return bool((own[self.orbits()] == own).all())

    def ordering(self) -> Adjacency:
        """It keeps, of the mappings that differ by a symmetry, the lexicographically least."""
        lists = least_image_first(self.graph, self.colours, range(self.graph.size))
        return lists._replace(offsets=lists.offsets[: self.size + 1])

    def least_of_copies(self, rows: Vertices) -> Vertices:
        """In place of each mapping, the one that `ordering` keeps of its copy."""
        padded = np.pad(rows, [(0, 0), (0, self.graph.size - self.size)])
        least = rearranged(padded, self.graph, self.colours, lambda own: own.argmin(axis=1))
        return np.ascontiguousarray(least[:, : self.size])


def unordered(problem: Problem) -> Problem:
    return replace(problem, ordering=Adjacency.from_entries(problem.pattern_size, []))


def breaks_all_symmetry(problem: Problem) -> bool:
    """Whether its ordering is the one that keeps the least mapping of each copy."""
    return Symmetries.of(problem).ordering().dicts() == problem.ordering.dicts()


def least_image_first(graph: Adjacency, colours: ArrayLike, base: Sequence[int]) -> Adjacency:
    """The ordering that keeps the least of symmetric mappings, comparing in the order of `base`.

    It is least exactly when each vertex has a lower image than any vertex that a symmetry fixing
    all those before it could put in its place.
    """
    orbits = stabiliser_orbits(graph, colours, base)
    pairs = [(u, w) for u, orbit in zip(base, orbits, strict=True) for w in orbit if w != u]
    entries = [entry for u, w in pairs for entry in ((u, w, GREATER), (w, u, LESS))]
    return Adjacency.from_entries(graph.size, entries)


def orders_a_link(problem: Problem) -> bool:
    """Whether its ordering compares the images of two vertices that are linked."""
    both = zip(problem.ordering.dicts(), problem.neighbours, strict=True)
    return any(not orders.keys().isdisjoint(links) for orders, links in both)


def with_order_as_direction(problem: Problem) -> Problem:
    """The same mappings, with the order of linked vertices moved into their relations.

    A pair of kind k gets the kind 2k + 1 if it leads to a later vertex, and otherwise 2k.
    """
    pairs, orders = problem.target, problem.ordering.dicts()
    rises = problem.in_whole_target(pairs.heads) > problem.in_whole_target(pairs.tails())
    allowed = {None: (1, 1), GREATER: (0, 1), LESS: (1, 0)}
    numbers: dict[tuple[int, int | None], int] = {}

    def renumbered(
        links: list[dict[int, int]], orders: list[dict[int, int]]
    ) -> list[dict[int, int]]:
        return [
            {w: numbers.setdefault((r, orders[u].get(w)), len(numbers)) for w, r in own.items()}
            for u, own in enumerate(links)
        ]

    links = renumbered(problem.neighbours, orders)
    absent = renumbered(problem.absent_links, [{}] * problem.pattern_size)
    accepts = [np.outer(problem.accepts[r], allowed[order]).ravel() for r, order in numbers]

    def is_implied(u: int, w: int, order: int) -> bool:
        between = (x for x in (*links[u], *links[w]) if orders[u].get(x) == order)
        return w in links[u] or any(orders[x].get(w) == order for x in between)

    left = [
        (u, w, r) for u, own in enumerate(orders) for w, r in own.items() if not is_implied(u, w, r)
    ]
    return replace(
        problem.relinked(links, absent, accepts),
        target=pairs._replace(tags=2 * pairs.all_tags() + rises),
        ordering=Adjacency.from_entries(problem.pattern_size, left),
    )
