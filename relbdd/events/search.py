"""The method "search": backtracking that gives one pattern edge after another an event."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.events.motif import Motif, Rows
from relbdd.model.groups import Groups
from relbdd.model.tally import amounts_of
from relbdd.runtime import budget

_MOST_CELLS_AT_ONCE = 1 << 18  # A megabyte of solutions, which stays in the cache.
_WORK_FOR_A_FIRST_SOLUTION = 1e7
_UNLIMITED = 2**62
# A trial starts from one in this many events, so a search that is too long wastes little.
_TRIAL_STRIDE = 64
_TRIAL_FROM = 1 << 14  # With fewer first events than this, a trial would see too few of them.


def listing(
    motifs: Sequence[Motif], is_empty: Callable[[Motif], bool] = lambda _: False
) -> Iterator[Rows]:
    """All the solutions, in order of the times of their first events. No batch is empty.

    If the first solution of a period is hard to find, `is_empty` is asked whether it has none.
    """
    if not motifs[0].edges:
        yield np.zeros((1, 0), np.int32)
        return
    most, width = 1, motifs[0].width
    for done, motif in enumerate(motifs):
        if not all(len(edge.lists.arcs) for edge in motif.edges):
            continue
        if _starts_slowly(ordered := _in_search_order(motif)) and is_empty(motif):
            continue
        search = _native.EventSearch(ordered)
        while True:
            budget.stage("searching the events")
            budget.report(done / len(motifs), 1 / len(motifs))
            if not len(cells := search.list(budget.native(), most)):
                break
            yield cells.reshape(-1, width)
            most = min(8 * most, _MOST_CELLS_AT_ONCE // width + 1)


def _starts_slowly(ordered: Motif) -> bool:
    try:
        with budget.at_most(_WORK_FOR_A_FIRST_SOLUTION, on_one_thread=True):
            _native.EventSearch(ordered).list(budget.native(), 1)
    except _native.WorkUsedUp:
        return True
    return False


def count(motif: Motif, grouped: Sequence[int]) -> Groups:
    """The solutions for each combination of images of the `grouped` vertices."""
    groups = count_within(motif, grouped, _UNLIMITED)
    assert groups is not None
    return groups


def count_within(motif: Motif, grouped: Sequence[int], work: int) -> Groups | None:
    """The same, or None if that takes more work. Trying one event is a unit of work."""
    if not motif.edges:
        return Groups.of_total(1)
    ordered, limits = _in_search_order(motif), budget.native()
    if work < _UNLIMITED and len(ordered.edges[0].lists.arcs) >= _TRIAL_FROM:
        share = work // _TRIAL_STRIDE
        if not _native.count_events_by_search(limits, ordered, grouped, _TRIAL_STRIDE, share):
            return None
    found = _native.count_events_by_search(limits, ordered, grouped, 1, work)
    return found and groups_of(*found, len(grouped))


def groups_of(images: NDArray[Any], words: NDArray[np.uint64], limbs: int, width: int) -> Groups:
    """From what a native count returns."""
    counts = amounts_of(words, limbs)
    return Groups(images.reshape(len(counts), width)[counts != 0], counts[counts != 0])


def _in_search_order(motif: Motif) -> Motif:
    """The first edge in time, and then always the earliest with most ends that have images."""
    waiting, ordered, bound = list(motif.timed_edges), [], set[int]()
    while waiting:
        budget.poll()
        known = [(edge.tail in bound) + (edge.head in bound) for edge in waiting]
        ordered.append(edge := waiting.pop(known.index(max(known))))
        bound.update((edge.tail, edge.head))
    return motif._replace(edges=(*ordered, *motif.isolated))
