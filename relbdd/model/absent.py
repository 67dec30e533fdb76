"""The option `absent`: arcs that the images of pattern vertices must not have."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.index import Arcs
from relbdd.runtime.errors import InputError

Absent: TypeAlias = frozenset[tuple[int, int]]  # In an undirected pattern, each both ways.


def checked_absent(pattern: NumberedGraph, given: Iterable[tuple[Node, Node]] | None) -> Absent:
    """With those that the pattern itself has."""
    if isinstance(given, str) or not isinstance(given, Iterable | None):
        raise TypeError(f"absent is a list of pairs of pattern nodes, not {given!r}.")
    present = {(u, w) for u, w in pattern.ends.tolist()}
    arcs = set()
    for pair in (*pattern.absent, *(() if given is None else given)):
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise InputError(
                f"absent is a list of pairs of pattern nodes, but {pair!r} is no pair."
            )
        u, w = (pattern.vertex(end, "pattern") for end in pair)
        ways = {(u, w)} if pattern.directed else {(u, w), (w, u)}
        if ways & present:
            raise InputError(
                f"The pattern has an edge from {pair[0]!r} to {pair[1]!r}, so it cannot be absent."
            )
        arcs |= ways
    return frozenset(arcs)


def with_absent(arcs: Arcs, absent: Absent, absent_class: int) -> tuple[Arcs, Adjacency | None]:
    """The pattern's arcs with these in a class of their own; and apart, pairs that have only such.

    Those are tagged with their kind, offset as `Problem.absent` says.
    """
    size, old = arcs.pairs.size, arcs.kinds.tolist()
    sides = {(u, w): old[k] for u, own in enumerate(arcs.pairs.dicts()) for w, k in own.items()}
    linked = set(sides)
    loops = np.zeros(size, np.int32) if arcs.loops is None else arcs.loops.copy()
    for u, w in absent:
        if u == w:
            loops[u] = absent_class
        else:
            sides[u, w] = [absent_class, sides.get((u, w), (0, 0))[1]]
            sides[w, u] = [sides.get((w, u), (0, 0))[0], absent_class]
    kinds = {kind: number for number, kind in enumerate(sorted(set(map(tuple, sides.values()))))}
    links = [(*pair, kinds[tuple(sides[pair])]) for pair in linked]
    loose = [(*pair, len(kinds) + kinds[tuple(sides[pair])]) for pair in sides.keys() - linked]
    table = np.array(list(kinds) or [(0, 0)], np.int32)
    return (
        Arcs(Adjacency.from_entries(size, links), table, loops if loops.any() else None),
        Adjacency.from_entries(size, loose) if loose else None,
    )
