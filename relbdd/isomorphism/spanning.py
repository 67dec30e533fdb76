"""Matching a pattern that is as large as its target, when every mapping is an isomorphism."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import pack
from relbdd.graphs.graph import Graph, Node
from relbdd.isomorphism.coloured import coloured
from relbdd.isomorphism.mappings import group_of, isomorphism_of, named
from relbdd.model.problem import Problem
from relbdd.model.question import Question, comparison_rules, rules_of
from relbdd.runtime import budget


def is_isomorphism(pattern: Graph, target: Graph, question: Question) -> bool:
    """For graphs with equally many nodes: whether a mapping must use every arc of the target."""
    return (
        bool(question.injective)
        and question.node_match is None
        and question.edge_match is None
        and type(question.max_edits) is int
        and question.max_edits == 0
        and (bool(question.induced) or _arc_count(pattern) == _arc_count(target))
    )


def _arc_count(graph: Graph) -> int:
    """Parallel edges all count. An undirected edge is two arcs, unless it is a loop."""
    if graph.directed:
        return len(graph._distinct_edges)
    if graph._edge_keys is None:
        return len(graph._neighbours.heads) + len(graph._loops)
    return len(graph._ends) + int(np.count_nonzero(graph._ends[:, 0] != graph._ends[:, 1]))


def count_isomorphisms(pattern: Graph, target: Graph, question: Question) -> tuple[int, str]:
    """The count, and the reason for it. The question gives no domains."""
    first, second = coloured([pattern, target], *comparison_rules(pattern, target, question))
    if isomorphism_of(first, second) is None:
        return 0, "a mapping would be an isomorphism, and the graphs are not isomorphic"
    if question.distinct:
        return 1, "the graphs are isomorphic: the target is the only copy"
    return group_of(first).order, "the graphs are isomorphic: the count is their group's order"


def any_isomorphism(pattern: Graph, target: Graph, question: Question) -> dict[Node, Node] | None:
    """The question gives no domains, and does not ask for the least mapping of a copy."""
    both = coloured([pattern, target], *comparison_rules(pattern, target, question))
    return named(pattern, target, isomorphism_of(*both))


def within_orbits(problem: Problem, question: Question) -> Problem:
    """Leave each vertex only the images that some isomorphism gives it."""
    pattern, target = problem.pattern, problem.target
    first, second = coloured([pattern, target], *rules_of(pattern, question))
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
