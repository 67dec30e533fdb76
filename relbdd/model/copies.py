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


def mappings_per_copy(problem: Problem, also_keeping: Problem | None = None) -> int:
    """How many symmetries the pattern has; or how many of them keep other domains as well."""
    colours = problem.colours().astype(np.int64)
    if also_keeping is not None:
        colours = colours * problem.pattern_size + also_keeping.colours()
    return automorphism_group(problem.constrained, colours).order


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


def least_of_copies(problem: Problem, rows: Vertices) -> Vertices:
    """In place of each mapping, the one that `one_per_copy` keeps of its copy."""
    return rearranged(rows, problem.constrained, problem.colours(), lambda own: own.argmin(axis=1))
