"""Ready-made symbolic graphs. Their nodes have the same names as in the listed families."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple, cast

import numpy as np

from relbdd.bdd.space import bits_for
from relbdd.bdd.table import Table
from relbdd.graphs.graph import shown
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError, check_count
from relbdd.symbolic import words
from relbdd.symbolic.graph import SymbolicGraph
from relbdd.symbolic.numbering import Numbering
from relbdd.symbolic.target import SymbolicTarget

MOST_DIMENSIONS = 100_000
_STAGE = "building the BDD of the target"


def hypercube(dimension: int) -> SymbolicGraph:
    """The integers below `2**dimension`, joined if they differ in one bit.

    Args:
        dimension: The number of bits, at most 100,000.

    >>> hypercube(40)
    <SymbolicGraph: 1099511627776 nodes, 21990232555520 edges, undirected>
    """
    if check_count("dimension", dimension) > MOST_DIMENSIONS:
        raise InputError(f"A hypercube may have at most {MOST_DIMENSIONS:,} dimensions.")
    return _lattice((2,) * dimension, wrap=False)


def grid(*sides: int) -> SymbolicGraph:
    """A grid with any number of sides, whose nodes are numbered row by row.

    Args:
        *sides: The number of nodes along each axis.
    """
    return _lattice(sides, wrap=False)


def torus(*sides: int) -> SymbolicGraph:
    """A grid in which the two ends of every line are joined too.

    Args:
        *sides: The number of nodes along each axis.
    """
    return _lattice(sides, wrap=True)


def complete(n: int) -> SymbolicGraph:
    """The integers below `n`, all joined.

    Args:
        n: The number of nodes.
    """
    n = check_count("n", n)
    bits = bits_for(n)
    word = np.arange(bits)[::-1]
    with budget.Budget():
        budget.stage(_STAGE)
        members = words.below(word, n, bits)
        arcs = words.both(members) & ~words.equal_pairs(bits)
    return _shown(SymbolicTarget(Numbering([n]), word, members, arcs, directed=False))


def _shown(target: SymbolicTarget) -> SymbolicGraph:
    return cast(SymbolicGraph, shown(target, SymbolicGraph))


class _Factor(NamedTuple):
    word: words.Word
    members: Table
    arcs: Table


def _lattice(sides: tuple[int, ...], wrap: bool) -> SymbolicGraph:
    sides = tuple(check_count("A side", side) for side in sides) or (1,)

    @cache
    def factor(own: tuple[int, ...], is_last: bool) -> _Factor:
        if len(own) == 1:
            return _line(own[0], wrap, lowest_first=is_last and len(sides) > 1)
        half = len(own) // 2
        return _product(factor(own[:half], False), factor(own[half:], is_last))

    with budget.Budget():
        budget.stage(_STAGE)
        whole = factor((0,) if 0 in sides else sides, True)
    return _shown(SymbolicTarget(Numbering(sides), *whole, directed=False))


def _line(side: int, wrap: bool, lowest_first: bool) -> _Factor:
    bits = bits_for(side)
    word = np.arange(bits) if lowest_first else np.arange(bits)[::-1]
    source, destination, total = 2 * word, 2 * word + 1, 2 * bits
    members, forward = words.below(word, side, bits), words.successor(source, destination, total)
    if wrap and side > 2:
        forward |= words.among(source, [side - 1], total) & words.among(destination, [0], total)
    return _Factor(word, members, (forward | words.transposed(forward)) & words.both(members))


def _product(upper: _Factor, lower: _Factor) -> _Factor:
    """The Cartesian product. The upper factor has the high bits, and the top levels."""

    def stacked(above: Table, below: Table) -> Table:
        total = above.levels + below.levels
        top, bottom = np.split(np.arange(total), [above.levels])
        return above.placed(top, total) & below.placed(bottom, total)

    def staying(factor: _Factor) -> Table:
        return words.both(factor.members) & words.equal_pairs(len(factor.word))

    return _Factor(
        np.concatenate([lower.word + len(upper.word), upper.word]),
        stacked(upper.members, lower.members),
        stacked(upper.arcs, staying(lower)) | stacked(staying(upper), lower.arcs),
    )
