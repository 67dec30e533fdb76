"""`distinct=True`: one mapping per copy of the pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.symmetry import automorphism_group, stabiliser_orbits
from relbdd.model.problem import GREATER, LESS, Problem, make_problem
from relbdd.model.question import Question


def pose(
    pattern: GraphLike, target: GraphLike, question: Question, *, copy: bool = False
) -> Problem:
    """The problem that the user's arguments stand for, ordering included."""
    problem = make_problem(as_graph(pattern, copy=copy), as_graph(target, copy=copy), question)
    return one_per_copy(problem) if question.distinct else problem


def mappings_per_copy(problem: Problem) -> int:
    return automorphism_group(problem.links, problem.colours()).order


def one_per_copy(problem: Problem, base: Sequence[int] | None = None) -> Problem:
    """Keep, of the mappings that differ by a symmetry of the pattern, the lexicographically least.

    It is least exactly when each vertex has a lower image than any vertex that a symmetry fixing
    all those before it in `base` could put in its place.
    """
    base = range(problem.pattern_size) if base is None else base
    orbits = stabiliser_orbits(problem.links, problem.colours(), base)
    pairs = [(u, w) for u, orbit in zip(base, orbits, strict=True) for w in orbit if w != u]
    entries = [entry for u, w in pairs for entry in ((u, w, GREATER), (w, u, LESS))]
    return replace(problem, ordering=Adjacency.from_entries(problem.pattern_size, entries))
