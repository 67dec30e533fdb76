"""Matching a pattern that is as large as its target, when every mapping is an isomorphism."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import pack
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.isomorphism.coloured import Coloured, coloured
from relbdd.isomorphism.mappings import group_of, isomorphism_of, named
from relbdd.model.problem import Problem
from relbdd.model.question import Question
from relbdd.runtime import budget


def is_isomorphism(question: Question) -> bool:
    """Whether a mapping must use every node and every arc of the target."""
    pattern, target, criteria = question.pattern, question.target.listed(), question.criteria
    return (
        0 < len(pattern.nodes) == len(target.nodes)
        and bool(criteria.injective)
        and criteria.node_match is None
        and criteria.edge_match is None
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


def _both(question: Question) -> list[Coloured]:
    return coloured([question.pattern, question.target.listed()], *question.rules)


def count_isomorphisms(question: Question) -> tuple[int, str]:
    """The count, and the reason for it. The question gives no domains."""
    first, second = _both(question)
    if isomorphism_of(first, second) is None:
        return 0, "a mapping would be an isomorphism, and the graphs are not isomorphic"
    if question.criteria.distinct:
        return 1, "the graphs are isomorphic: the target is the only copy"
    return group_of(first).order, "the graphs are isomorphic: the count is their group's order"


def any_isomorphism(question: Question) -> dict[Node, Node] | None:
    """The question gives no domains, and does not ask for the least mapping of a copy."""
    first, second = _both(question)
    return named(first.graph, second.graph, isomorphism_of(first, second))


def within_orbits(problem: Problem, question: Question) -> Problem:
    """Leave each vertex only the images that some isomorphism gives it."""
    first, second = _both(question)
    images = isomorphism_of(first, second)
    if images is None:
        return problem.with_domains(np.zeros_like(problem.domains))
    ours = group_of(first).orbits
    theirs = ours[np.argsort(images)]
    budget.require(problem.domains.nbytes)
    domains = problem.domains.copy()
    for start in range(0, len(ours), 256):
        budget.poll()
        domains[start : start + 256] &= pack(ours[start : start + 256, None] == theirs)
    return problem.with_domains(domains)
