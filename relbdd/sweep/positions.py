"""The marginals of single vertices of a path. `_native/sweep/positions.hpp` has the method."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from relbdd import _native
from relbdd.model.problem import Problem
from relbdd.model.tally import Counts, amounts_of, merged, times
from relbdd.runtime import budget
from relbdd.sweep.shape import Chain, Shape

WIDEST_FOR_POSITIONS = 60  # The colours of the frontier are the bits of one word.
_STRIDE = 1 << 20  # The work between two chances to end a turn.


def positions_wanted(shape: Shape, singled: frozenset[int] | None) -> list[int]:
    """The places along a path, from 0, of the vertices that need marginals of their own."""
    if shape.chain is None or shape.chain.is_cycle:
        return []
    return [i for i, u in enumerate(shape.chain.vertices) if singled is None or u in singled]


def marginals_at(
    positions: Sequence[int], chain: Chain, problem: Problem, sums: _native.SweptSums, factor: int
) -> Generator[int, None, dict[int, Counts]]:
    """By pattern vertex, with each solution counted `factor` times. It yields the work it does."""
    last = len(chain.vertices) - 1
    # A path that equals its reverse has the same marginals at both ends.
    places = {i: i if chain.is_oriented else min(i, last - i) for i in positions}
    ends = problem.target.tails(), problem.target.heads
    tails, heads = (problem.in_whole_target(end).astype(np.int64) for end in ends)
    found: dict[int, Counts] = {}
    # Two passes, each with a narrow range of places, keep far fewer numbers than one would.
    for is_late in (False, True):
        if not (own := {i for i in places.values() if (2 * i > last) == is_late}):
            continue
        least, most = max(1, min(own)), max(1, *own)
        native = _native.SweptPositions(budget.native(), sums, least, most)
        while not native.advance(_STRIDE):
            yield _STRIDE
        width = len(sums.total(budget.native()))
        counts = amounts_of(native.counts(budget.native()), width).reshape(len(heads), -1)
        for i in own:
            # The edge that has i vertices before it leads to the vertex at place i.
            column = counts[:, max(i, 1) - least]
            keys, values = merged((heads if i else tails)[column != 0], column[column != 0])
            found[i] = Counts(keys, times(values, factor))
    return {chain.vertices[i]: found[place] for i, place in places.items()}
