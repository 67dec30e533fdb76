"""Draws solutions of a motif with replacement, exactly uniformly."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.events import sliding
from relbdd.events.motif import Motif, Rows
from relbdd.runtime import budget

# If fewer draws than one in this many would be accepted, another way to draw is taken.
_MOST_DRAWS_PER_SAMPLE = 256
_MOST_CELLS_AT_ONCE = 1 << 22
_SPARE_SAMPLES = 8  # With these and a quarter more, one round of draws is nearly always enough.


def by_listing(batches: Iterator[Rows], total: int, size: int, lots: Lots) -> Rows:
    """Draws ranks among the `total` solutions, and lists only as far as the highest of them."""
    ranks = np.array([lots.integers.randrange(total) for _ in range(size)])
    order = np.argsort(ranks)
    ranks, passed, found = ranks[order], 0, []
    for rows in batches:
        start, end = ranks.searchsorted([passed, passed + len(rows)])
        found.append(rows[(ranks[start:end] - passed).astype(np.intp)])
        passed += len(rows)
        if end == size:
            break
    return np.concatenate(found)[np.argsort(order)]


def by_rejection(motif: Motif, total: int, size: int, lots: Lots) -> Rows | None:
    """Draws while leaves and isolated vertices may share images, and rejects the draws that do.

    If that would reject too many, the leaves are placed like other vertices. None if even then it
    would.
    """
    timed = motif._replace(edges=motif.timed_edges)
    choices = math.prod(len(edge.lists.arcs) for edge in motif.isolated)
    for kept in ((), range(motif.size)):
        sums = sliding.Sums(timed, kept)
        relaxed = sums.relaxed_total()
        if relaxed * choices <= _MOST_DRAWS_PER_SAMPLE * total:
            break
    else:
        return None
    budget.stage("drawing the samples")
    found, missing = [], size
    while missing > 0:
        draws = (missing + missing // 4 + _SPARE_SAMPLES) * relaxed * choices // total
        draws = min(draws, _MOST_CELLS_AT_ONCE // motif.width + 1)
        rows = sums.draw_relaxed(relaxed, draws, lots.seed())
        for edge in motif.isolated:
            rows[:, edge.tail] = lots.arrays.choice(edge.lists.arcs[:, 0], draws)
        if any(motif.is_distinct):
            images = np.sort(rows[:, : motif.size], axis=1)
            rows = rows[(images[:, 1:] != images[:, :-1]).all(axis=1)]
        found.append(rows[:missing])
        missing -= len(rows)
    return np.concatenate(found)
