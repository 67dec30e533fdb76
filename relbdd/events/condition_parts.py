"""Sorts the parts of `condition` by when they can be checked. The model compiles them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relbdd.events.motif import EventLists
from relbdd.graphs.columns import Flags
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.compiling import predicates_of
from relbdd.model.mapping_conditions import MappingCondition
from relbdd.model.predicates import Predicate


class ConditionParts(NamedTuple):
    domains: dict[int, Flags]  # From the parts about one vertex: the images that satisfy them.
    # By the position of a pattern edge, the parts about just its event and its ends.
    of_edges: dict[int, list[Predicate]]
    others: tuple[Predicate, ...]  # A method checks each as soon as its variables are known.

    def tests_of(self, pattern: NumberedGraph, position: int, lists: EventLists) -> list[Flags]:
        """For each part about this pattern edge, the arcs that satisfy it."""
        variables = *pattern.ends[position].tolist(), len(pattern.nodes) + position
        values = dict(zip(variables, lists.arcs.T, strict=True))
        return [part.holds(values, len(lists.arcs)) for part in self.of_edges.get(position, ())]


def condition_parts(condition: MappingCondition, target: NumberedGraph) -> ConditionParts:
    size, vertices = len(condition.pattern.nodes), len(target.nodes)
    edges = [{*ends, size + j} for j, ends in enumerate(condition.pattern.ends.tolist())]
    domains: dict[int, Flags] = {}
    of_edges: dict[int, list[Predicate]] = {}
    others = []
    for part in predicates_of(condition, target):
        scope = part.scope or [0]  # A constant allows the first vertex all images, or none.
        position = next((j for j, own in enumerate(edges) if own.issuperset(scope)), None)
        if len(scope) == 1 and (u := scope[0]) < size:
            domains[u] = domains.get(u, True) & part.holds({u: np.arange(vertices)}, vertices)
        elif position is not None and not part.reads_distances:
            of_edges.setdefault(position, []).append(part)
        else:
            others.append(part)
    return ConditionParts(domains, of_edges, tuple(others))
