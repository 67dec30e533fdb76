"""The mappings of a relation that meet a condition on their images."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from itertools import islice

import numpy as np

from relbdd.bdd.encoding import Encoding
from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.graphs.graph import Node
from relbdd.runtime import budget


def where(table: Table, encoding: Encoding, allowed: Mapping[Node, Node]) -> Table:
    pattern, target = encoding._pattern, encoding._target
    conditions, forced = [], {}
    for node, given in allowed.items():
        several = (
            isinstance(given, Collection)
            and not isinstance(given, str | bytes)
            and not target._has(given)
        )
        u, images = pattern._vertex(node, "pattern"), given if several else [given]
        conditions.append(encoding._within(u, images))
        if len(first := list(islice(images, 2))) == 1:
            code = encoding._code(first[0])
            for bit, level in enumerate(encoding._levels[u].tolist()):
                forced[level] = code >> bit & 1
    return conjoin(_without_dead_ends(table, forced), conditions)


def _without_dead_ends(table: Table, forced: Mapping[int, int]) -> Table:
    """Cut the edges that cannot reach true with these levels forced, so a product skips them.

    The result is not reduced.
    """
    if not forced:
        return table
    budget.require(13 * len(table.nodes))
    children = table.children.copy()
    survivor = np.arange(len(children), dtype=np.uint32)
    for level, run in table.runs():
        if level <= max(forced):
            budget.poll()
            own = children[run]
            survivor.take(own, out=own, mode="clip")
            if level in forced:
                own[:, 1 - forced[level]] = FALSE
            survivor[run] *= own.view(np.uint64)[:, 0] != 0
    return Table(children.view(np.uint64).ravel(), table.bounds, int(survivor[table.root]))


def avoiding_node(table: Table, encoding: Encoding, node: Node) -> Table:
    code = encoding._code(node)
    return conjoin(table, (~encoding._among(u, [code]) for u in range(len(encoding._levels))))


def avoiding_edge(table: Table, encoding: Encoding, edge: tuple[Node, Node]) -> Table:
    pattern, target = encoding._pattern, encoding._target
    encoding._require_edge(edge)
    codes = [encoding._code(end) for end in edge]
    ways = [codes] if pattern.directed and target.directed else [codes, codes[::-1]]

    def constraints() -> Iterator[Table]:
        for ends in pattern._ends[pattern._distinct_edges].tolist():
            for way in ways:
                placed = (encoding._among(u, [code]) for u, code in zip(ends, way, strict=True))
                yield ~reduce(Table.__and__, placed)

    return conjoin(table, constraints())
