"""Asks `node_match` or `edge_match`: once for attributes that it cannot tell apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice, repeat
from operator import truth
from time import monotonic
from typing import Any

import numpy as np

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Codes, Flags, Positions, classes_of
from relbdd.model.labels import Match
from relbdd.runtime import budget

_SAMPLE = 2048  # Items. If hardly two of these are alike, sorting the rest would save no calls.
_HARDLY_ALIKE = 0.97
_HELD_AT_ONCE = 1 << 14  # Dicts that are made from columns take a few hundred bytes each.
_MOST_CALLS_UNPOLLED, _SECONDS_UNPOLLED = 256, 0.005


def contents_of(data: Attributes, items: Positions, *, thorough: bool = False) -> Codes:
    """Numbers items alike only if their attributes are the same; if `thorough`, all such."""
    if len(items) > _SAMPLE and not thorough:
        sample = contents_of(data, items[:: -(-len(items) // _SAMPLE)])
        if sample.max() > _HARDLY_ALIKE * len(sample):
            return np.arange(len(items), dtype=np.int32)
    keys = []
    for column in data.take(items).contents():
        budget.poll()
        keys.append(column.coded().codes)
    return classes_of(keys)[0] if keys else np.zeros(len(items), np.int32)


def ask(match: Match, ours: Sequence[Any], theirs: Iterable[Any], fits: Flags) -> None:
    """Clear `fits[i, j]` where the callback refuses `ours[i]` and `theirs[j]`."""
    rest = iter(theirs)
    if len(ours) == 1 and fits.all():  # Each dict is wanted once, so none need be held.
        fits[0] = answers(map(match, repeat(ours[0]), rest), fits.shape[1])
        return
    for start in range(0, fits.shape[1], _HELD_AT_ONCE):
        held = list(islice(rest, _HELD_AT_ONCE))
        for own, row in zip(ours, fits[:, start : start + _HELD_AT_ONCE], strict=True):
            wanted = held if row.all() else list(compress(held, row.tolist()))
            row[row.copy()] = answers(map(match, repeat(own), wanted), len(wanted))


def answers(calls: Iterator[object], count: int) -> Flags:
    """The budget is polled as often as the speed of the calls needs."""
    found, step, poll = bytearray(), 1, budget.native().poll
    while len(found) < count:
        expected, started = min(count, len(found) + step), monotonic()
        found.extend(map(truth, islice(calls, step)))
        if len(found) < expected:
            raise RuntimeError("A match callback raised StopIteration.")
        poll()
        is_quick = monotonic() - started < _SECONDS_UNPOLLED
        step = min(2 * step, _MOST_CALLS_UNPOLLED) if is_quick else 1
    return np.frombuffer(found, bool)
