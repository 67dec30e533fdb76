"""Adds and subtracts grouped counts, for inclusion and exclusion."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from relbdd.model.groups import Grouping, Groups
from relbdd.model.tally import times
from relbdd.runtime import budget


def signed_sum(terms: Iterable[tuple[int, Groups]], width: int) -> Groups:
    """Each term has a coefficient. No group's sum may be negative, and those of 0 are left out."""
    if not width:
        return Groups.of_total(sum(coefficient * groups.total() for coefficient, groups in terms))
    added, subtracted = Grouping(width), Grouping(width)
    for coefficient, (rows, counts) in terms:
        (added if coefficient > 0 else subtracted).add(
            Groups(rows, times(counts, abs(coefficient)))
        )
    plus, minus = added.result(), subtracted.result()
    if not len(minus.rows):
        return plus
    budget.poll()
    # Every group of `minus` is one of `plus`, so this gives each a count in the order of `plus`.
    padded = np.concatenate([np.zeros(len(plus.rows), minus.counts.dtype), minus.counts])
    counts = plus.counts - Groups(np.concatenate([plus.rows, minus.rows]), padded).merged().counts
    return Groups(plus.rows[counts != 0], counts[counts != 0])
