"""`distinct=True`: one mapping per copy of the pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.cosets import rearranged
from relbdd.graphs.symmetry import automorphism_group, stabiliser_orbits
from relbdd.model.problem import GREATER, LESS, Problem


def mappings_per_copy(problem: Problem) -> int:
    """How many symmetries the pattern has."""
    return automorphism_group(problem.constrained, problem.colours()).order


def symmetries_keep(problem: Problem, colours: ArrayLike) -> bool:
    """Whether every symmetry of the pattern takes each vertex to one of the same colour."""
    own = np.asarray(colours)
    return bool((own[problem.orbits()] == own).all())


def unordered(problem: Problem) -> Problem:
    return replace(problem, ordering=Adjacency.from_entries(problem.pattern_size, []))


def breaks_all_symmetry(problem: Problem) -> bool:
    """Whether its ordering is the one that keeps the least mapping of each copy."""
    return one_per_copy(problem).ordering.dicts() == problem.ordering.dicts()


def one_per_copy(problem: Problem) -> Problem:
    """Keep, of the mappings that differ by a symmetry, the lexicographically least."""
    base = range(problem.pattern_size)
    return replace(
        problem, ordering=least_image_first(problem.constrained, problem.colours(), base)
    )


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


def least_of_copies(problem: Problem, rows: Vertices) -> Vertices:
    """In place of each mapping, the one that `one_per_copy` keeps of its copy."""
    return rearranged(rows, problem.constrained, problem.colours(), lambda own: own.argmin(axis=1))
