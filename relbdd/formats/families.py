"""Graphs named by a family and a size, such as `cycle:5` or `grid:8x8`."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.values import Integers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget, maxima
from relbdd.runtime.errors import InputError

MAX_SIZE = 50_000_000
"""The most vertices, and the most edges, that a family may have."""

_EDGES_PER_POLL = 1 << 16
_BYTES_PER_EDGE = 8
_FEW_EDGES = 1000  # Making so few takes longer than a small query, so they are remembered.


class Member(NamedTuple):
    """One graph of a family. Its size is known before any edge is made."""

    vertices: int
    edges: int
    batches: Iterable[tuple[Integers | int, Integers]]  # The tails and the heads.


def _check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise InputError(f"a family may have at most {MAX_SIZE:,} vertices and as many edges.")


def _numbers(stop: int) -> Iterator[Integers]:
    for start in range(0, stop, _EDGES_PER_POLL):
        yield np.arange(start, min(start + _EDGES_PER_POLL, stop))


def _lattice(*sides: int, wrap: bool = False) -> Member:
    size = math.prod(sides)
    steps = [side if wrap and side > 2 else max(side - 1, 0) for side in sides]
    edges = [size // max(side, 1) * step for side, step in zip(sides, steps, strict=True)]

    def batches() -> Iterator[tuple[Integers, Integers]]:
        for axis, (side, step) in enumerate(zip(sides, steps, strict=True)):
            stride = math.prod(sides[axis + 1 :])
            for numbers in _numbers(edges[axis]):
                # A slab is the vertices that agree in all the coordinates before this axis.
                slabs, places = np.divmod(numbers, step * stride)
                starts = slabs * (side * stride)
                yield starts + places, starts + (places + stride) % (side * stride)

    return Member(size, sum(edges), batches())


def _cycle(size: int) -> Member:
    if size < 3:
        raise InputError("a cycle has at least 3 vertices.")
    return _lattice(size, wrap=True)


def _clique(size: int) -> Member:
    return Member(size, math.comb(size, 2), ((v, np.arange(v + 1, size)) for v in range(size)))


def _star(size: int) -> Member:
    leaves = max(size - 1, 0)
    return Member(size, leaves, ((0, numbers + 1) for numbers in _numbers(leaves)))


def _hypercube(dimension: int) -> Member:
    _check_size(2 ** min(dimension, 64))
    return _lattice(*[2] * dimension)


class Family(NamedTuple):
    member: Callable[..., Member]
    example: str


FAMILIES = {
    "path": Family(_lattice, "5"),
    "cycle": Family(_cycle, "4"),
    "clique": Family(_clique, "4"),
    "complete": Family(_clique, "4"),
    "star": Family(_star, "5"),
    "grid": Family(_lattice, "8x8"),
    "torus": Family(partial(_lattice, wrap=True), "4x4"),
    "hypercube": Family(_hypercube, "10"),
}


def recognises(argument: str) -> bool:
    # One letter before the colon is a Windows drive.
    return bool(re.fullmatch(r"[A-Za-z]{2,}:[\w-]*", argument))


def warn_of_both_directions(argument: str) -> None:
    warnings.warn(
        f"{argument} has each edge in both directions. For one-way arcs, write 'a>b,b>c'.",
        stacklevel=4,
    )


def check_pattern(source: object) -> None:
    """Refuse a family that is too large for a pattern, before it is built."""
    is_family = isinstance(source, str) and recognises(source) and not os.path.exists(source)
    if is_family and not str(source).lower().startswith("smiles:"):
        maxima.check_pattern(_member(str(source)).vertices)


def build(argument: str, directed: bool | None) -> NumberedGraph:
    member = _member(argument)
    if directed:
        warn_of_both_directions(argument)
    ways = 2 if directed else 1
    if member.edges <= _FEW_EDGES:
        ends = _remembered_ends(argument, ways).copy()
    else:
        with budget.Budget():
            budget.stage("reading the graphs")
            budget.require(ways * member.edges * _BYTES_PER_EDGE)
            ends = _ends(member, ways, budget.poll)
    return NumberedGraph(range(member.vertices), ends, directed=bool(directed))


@lru_cache(maxsize=64)
def _remembered_ends(argument: str, ways: int) -> NDArray[np.int32]:
    return _ends(_member(argument), ways, lambda: None)


def _ends(member: Member, ways: int, poll: Callable[[], None]) -> NDArray[np.int32]:
    """With two ways, all the edges come once more, reversed."""
    ends, done = np.empty((ways, member.edges, 2), np.int32), 0
    for tails, heads in member.batches:
        poll()
        rows = slice(done, done := done + len(heads))
        for way in range(ways):
            ends[way, rows, way], ends[way, rows, 1 - way] = tails, heads
    return ends


def _member(argument: str) -> Member:
    name, _, size = argument.lower().partition(":")
    if name not in FAMILIES:
        known = ", ".join(f"{name}:{family.example}" for name, family in FAMILIES.items())
        raise InputError(f"{argument}: no such file or family. The families are {known}.")
    family, sides = FAMILIES[name], size.split("x")
    if len(sides) != len(family.example.split("x")) or not all(
        re.fullmatch(r"[0-9]{1,18}", side) for side in sides
    ):
        raise InputError(f"{argument}: write the size as in {name}:{family.example}.")
    try:
        member = family.member(*map(int, sides))
        _check_size(max(member.vertices, member.edges))
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    return member
