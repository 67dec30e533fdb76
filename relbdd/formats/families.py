"""Graphs named by a family and a size, such as `cycle:5` or `grid:8x8`."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from relbdd.formats.values import Integers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError

MAX_SIZE = 50_000_000
"""The most vertices, and the most edges, that a family may have."""

Built = tuple[int, Integers]  # The number of vertices, and the edges.


def _check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise InputError(f"a family may have at most {MAX_SIZE:,} vertices and as many edges.")


def _lattice(*sides: int, wrap: bool = False) -> Built:
    size = math.prod(sides)
    _check_size(size)
    steps = [side if wrap and side > 2 else max(side - 1, 0) for side in sides]
    _check_size(sum(size // max(side, 1) * step for side, step in zip(sides, steps, strict=True)))
    vertices = np.arange(size).reshape(sides)
    edges = [np.empty((0, 2), dtype=np.int64)]
    for axis, step in enumerate(steps if size else []):
        tails = vertices.take(np.arange(step), axis)
        heads = vertices.take(np.arange(step) + 1, axis, mode="wrap")
        edges.append(np.column_stack([tails.ravel(), heads.ravel()]))
    return size, np.concatenate(edges)


def _cycle(size: int) -> Built:
    if size < 3:
        raise InputError("a cycle has at least 3 vertices.")
    return _lattice(size, wrap=True)


def _clique(size: int) -> Built:
    _check_size(size * (size - 1) // 2)
    return size, np.column_stack(np.triu_indices(size, 1))


def _star(size: int) -> Built:
    _check_size(size)
    leaves = np.arange(1, size)
    return size, np.column_stack([np.zeros_like(leaves), leaves])


def _hypercube(dimension: int) -> Built:
    _check_size(2 ** min(dimension, 64))
    return _lattice(*[2] * dimension)


class Family(NamedTuple):
    build: Callable[..., Built]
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


def build(argument: str, directed: bool | None) -> NumberedGraph:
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
        vertices, ends = family.build(*map(int, sides))
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    if directed:
        warn_of_both_directions(argument)
        ends = np.concatenate([ends, ends[:, ::-1]])
    return NumberedGraph(range(vertices), ends, directed=bool(directed))
