"""Matching a pattern that is as large as its target, when every mapping is an isomorphism."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Vertices, pack
from relbdd.graphs.cosets import rearranged
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.isomorphism.callbacks import coloured_by_callbacks
from relbdd.isomorphism.coloured import Coloured, coloured
from relbdd.isomorphism.mappings import group_of, isomorphism_of, named
from relbdd.model.problem import Problem
from relbdd.model.question import Question
from relbdd.model.tally import WORD, Counts, PatternArcs, Tally, empty_tally, pair_keys
from relbdd.runtime import budget


def is_isomorphism(question: Question) -> bool:
    """Whether a mapping must use every node and every arc of the target."""
    pattern, target, criteria = question.pattern, question.target.listed(), question.criteria
    return (
        0 < len(pattern.nodes) == len(target.nodes)
        and bool(criteria.injective)
        and (question.takes_shortcuts or criteria.node_match is criteria.edge_match is None)
        and criteria.max_edits == 0
        and (bool(criteria.induced) or _arc_count(pattern) == _arc_count(target))
    )


def _arc_count(graph: NumberedGraph) -> int:
    """Parallel edges all count. An undirected edge is two arcs, unless it is a loop."""
    if graph.directed:
        return len(graph.distinct_edges)
    if graph.edge_keys is None:
        return len(graph.neighbours.heads) + len(graph.loops)
    return len(graph.ends) + int(np.count_nonzero(graph.ends[:, 0] != graph.ends[:, 1]))


def _by_labels(question: Question) -> list[Coloured]:
    return coloured([question.pattern, question.target.listed()], *question.rules)


def _orbits(first: Coloured, second: Coloured) -> list[Vertices] | None:
    """Numbers the vertices of both alike where an isomorphism takes one to the other."""
    if (images := isomorphism_of(first, second)) is None:
        return None
    ours = group_of(first).orbits
    return [ours, ours[np.argsort(images)]]


def as_colours(question: Question) -> list[Coloured] | None:
    """Both graphs, coloured as the labels and callbacks say; None if colours cannot say that."""
    both = _by_labels(question)
    if not any(rule.match for rule in question.rules) or (orbits := _orbits(*both)) is None:
        return both
    return coloured_by_callbacks([each.graph for each in both], orbits, *question.rules)


def count_isomorphisms(first: Coloured, second: Coloured, distinct: bool) -> tuple[int, str]:
    """The count, and the reason for it."""
    if isomorphism_of(first, second) is None:
        return 0, "a mapping would be an isomorphism, and the graphs are not isomorphic"
    if distinct:
        return 1, "the graphs are isomorphic: the target is the only copy"
    return group_of(first).order, "the graphs are isomorphic: the count is their group's order"


def any_isomorphism(first: Coloured, second: Coloured) -> dict[Node, Node] | None:
    return named(first.graph, second.graph, isomorphism_of(first, second))


def tally_isomorphisms(first: Coloured, second: Coloured, arcs: PatternArcs) -> Tally:
    """Each of them uses every arc, and a vertex goes to all of an orbit equally often."""
    if (images := isomorphism_of(first, second)) is None:
        return empty_tally(first.pairs.size)
    group = group_of(first)
    total, orbits = group.order, group.orbits

    def each(keys: NDArray[Any], amount: int) -> Counts:
        amounts = np.full(len(keys), amount, np.uint64 if amount < WORD else object)
        return Counts(np.sort(keys).astype(np.int64), amounts)

    order = np.argsort(orbits, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(orbits[order])) + 1)
    rows = {int(own[0]): each(images[own], total // len(own)) for own in members}
    tails, heads = images[np.array(list(arcs), int).reshape(-1, 2)].T
    return Tally(total, [rows[u] for u in orbits.tolist()], each(pair_keys(tails, heads), total))


def sample_isomorphisms(
    first: Coloured, second: Coloured, count: int, rng: np.random.Generator
) -> Vertices:
    if (images := isomorphism_of(first, second)) is None:
        return np.zeros((0, first.pairs.size), np.int32)
    rows = np.tile(images, (count, 1))
    return rearranged(rows, *first[1:], lambda own: rng.integers(own.shape[1], size=count))


def within_orbits(problem: Problem, question: Question) -> Problem:
    """Leave each vertex only the images that some isomorphism gives it."""
    if (orbits := _orbits(*_by_labels(question))) is None:
        return problem.with_domains(np.zeros_like(problem.domains))
    ours, theirs = orbits
    budget.require(problem.domains.nbytes)
    domains = problem.domains.copy()
    for start in range(0, len(ours), 256):
        budget.poll()
        domains[start : start + 256] &= pack(ours[start : start + 256, None] == theirs)
    return problem.with_domains(domains)
