"""`count_by` and `support` of a finished BDD."""

from __future__ import annotations

from collections.abc import Iterable

from relbdd.bdd.groups import groups_of
from relbdd.bdd.marginals import tally_of
from relbdd.bdd.space import Diagram
from relbdd.graphs.numbered import Node
from relbdd.model.groups import grouped_vertices, named_groups, named_support


def count_by(diagram: Diagram, nodes: Iterable[Node]) -> dict[tuple[Node, ...], int]:
    table, space, _ = diagram
    groups = groups_of(table, space, grouped_vertices(space.pattern, nodes))
    return named_groups(groups, space.images())


def support(diagram: Diagram) -> dict[Node, set[Node]]:
    table, space, _ = diagram
    images = (own.keys for own in tally_of(table, space).images)
    return named_support(images, space.pattern.nodes, space.images())
