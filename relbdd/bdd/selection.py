"""The mappings of a relation that meet a condition on their images."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from itertools import islice

import numpy as np

from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.graphs.numbered import Node
from relbdd.model.domains import Allowed
from relbdd.model.narrowing import Narrowing
from relbdd.runtime import budget


def narrowed(table: Table, space: NamedSpace, narrowing: Narrowing) -> Table:
    if narrowing.allowed:
        table = _where(table, space, narrowing.allowed)
    for ends in narrowing.avoided:
        table = _avoiding(table, space, ends)
    for ends in narrowing.used:
        table &= ~_avoiding(table, space, ends)
    return table


def _where(table: Table, space: NamedSpace, allowed: Iterable[Allowed]) -> Table:
    conditions, forced = [], {}
    for u, images in allowed:
        conditions.append(space.within(u, images))
        if len(first := list(islice(images, 2))) == 1:
            code = space.code(first[0])
            for bit, level in enumerate(space.levels[u].tolist()):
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


def _avoiding(table: Table, space: NamedSpace, ends: tuple[Node, ...]) -> Table:
    """`ends` is one node, or the two of an edge."""
    pattern, target, codes = space.pattern, space.target, [space.code(end) for end in ends]
    if len(codes) == 1:
        return conjoin(table, (~space.among(u, codes) for u in range(len(space.levels))))
    ways = [codes] if pattern.directed and target.directed else [codes, codes[::-1]]

    def constraints() -> Iterator[Table]:
        for ends in pattern.ends[pattern.distinct_edges].tolist():
            for way in ways:
                placed = (space.among(u, [code]) for u, code in zip(ends, way, strict=True))
                yield ~reduce(Table.__and__, placed)

    return conjoin(table, constraints())
