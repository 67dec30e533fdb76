"""The tally of a BDD: how many mappings use each image, and each pair of images."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.bdd.space import Levels, NamedSpace
from relbdd.bdd.table import FALSE, Table
from relbdd.model.tally import (
    NOTHING,
    Amounts,
    Counts,
    PatternArcs,
    Tally,
    amounts_of,
    empty_tally,
    merged,
    pair_keys,
)
from relbdd.runtime import budget


def tally_of(table: Table, space: NamedSpace, arcs: PatternArcs = ()) -> Tally:
    budget.stage("summing the marginals", "A block order is quicker for this")
    size = len(space.levels)
    space.images()  # A symbolic target must be small enough to list.
    if table.root == FALSE:
        return empty_tally(size)
    if space.levels.size == 0:  # There is one mapping, to the only vertex.
        once = Counts(np.zeros(1, np.int64), np.ones(1, np.uint64))
        return Tally(
            1, [once] * size, once._replace(values=once.values * len(arcs)) if arcs else NOTHING
        )
    groups, codes, amounts = _by_codes(table, space.levels)
    vertices = space.vertices_of(codes.astype(np.uint32)).astype(np.int64)
    order = np.argsort(groups << 32 | vertices)
    runs = np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)
    images = [Counts(vertices[run], amounts[run]) for run in runs]
    return Tally(table.count(), images, _pairs(table, space, arcs) if arcs else NOTHING)


def _pairs(table: Table, space: NamedSpace, arcs: PatternArcs) -> Counts:
    """The two ends of an edge are taken as one group of variables."""
    edges = sorted({(min(arc), max(arc)) for arc in arcs})
    groups, codes, amounts = _by_codes(table, space.levels[edges].reshape(len(edges), -1))
    halves = np.divmod(codes, np.uint64(1 << space.bits))[::-1]
    firsts, seconds = (space.vertices_of(half.astype(np.uint32)) for half in halves)
    there, back = (np.array([edge[::way] in arcs for edge in edges])[groups] for way in (1, -1))
    keys = pair_keys(firsts, seconds)[there], pair_keys(seconds, firsts)[back]
    return merged(np.concatenate(keys), np.concatenate([amounts[there], amounts[back]]))


def _by_codes(
    table: Table, levels: Levels
) -> tuple[NDArray[np.int64], NDArray[np.uint64], Amounts]:
    rows = _native.marginals(budget.native(), table, table.counts, np.ascontiguousarray(levels))
    rows = rows.reshape(-1, 2 + (width := table.counts.shape[1]))
    budget.require(3 * rows.nbytes)
    return rows[:, 0].astype(np.int64), rows[:, 1], amounts_of(rows[:, 2:], width)
