"""A graph's events in order of time. The graph keeps this, so only its first query sorts.

A long log is cut into *periods*, and each solution belongs to the period of its first event. A
period has lists of its own, which reach at least a window into the next. They fit the processor's
cache, so an event costs the same however long the log is.
"""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.events.motif import EventLists, Instants
from relbdd.events.windows import window_bounds, window_length
from relbdd.graphs.columns import Flags, Numbers, sorted_set
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.time_columns import Timeline, timeline
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_BYTES_TO_REVERSE_AN_ARC = 64  # Two arcs with their instants, twice over.
_NAMES_SHOWN = 12
# The lists of this many events take about three megabytes (experiments.events growth).
_LEAST_PERIOD = 1 << 16
# A period also has arrays over all vertices, so it needs at least this many events for each.
_EVENTS_PER_VERTEX = 2
_PERIOD_OVER_OVERLAP = 8


class Period:
    """Some consecutive events, followed by those with which it overlaps the next period."""

    def __init__(
        self, vertices: int, arcs: NDArray[np.int32], instants: Instants, own: int
    ) -> None:
        """The first `own` events are the period's own."""
        self._vertices, self._arcs, self._instants = vertices, arcs, instants
        self.last_start = int(instants[own - 1]) if own else 0
        self._lists: dict[bool, EventLists] = {}

    def lists(self, both_ways: bool) -> EventLists:
        """With `both_ways`, each event that is no loop also has an arc back."""
        if both_ways not in self._lists:
            arcs, instants = self._arcs, self._instants
            if both_ways:
                budget.require(_BYTES_TO_REVERSE_AN_ARC * len(arcs))
                is_arc = np.column_stack([np.ones(len(arcs), bool), arcs[:, 0] != arcs[:, 1]])
                arcs = np.stack([arcs, arcs[:, [1, 0, 2]]], axis=1)[is_arc]
                instants = instants.repeat(2)[is_arc.ravel()]
            self._lists[both_ways] = EventLists.of(self._vertices, arcs, instants)
        return self._lists[both_ways]


class EventIndex:
    """It must not refer to its graph, which would then outlive its last user."""

    def __init__(self, graph: NumberedGraph, name: Hashable) -> None:
        budget.stage("sorting the events")
        line = _checked_timeline(graph, name)
        self._vertices, self._per_second = len(graph.nodes), line.per_second
        is_float = line.values.dtype.kind == "f"
        in_order = _native.in_order_of_floats if is_float else _native.in_order_of_integers
        arcs, self._instants, self._times = in_order(budget.native(), graph.ends, line.values)
        self._arcs = arcs.reshape(-1, 3)
        self._last_window: tuple[Fraction | None, tuple[Instants, Instants]] | None = None
        self._last_periods: tuple[int, list[Period]] = 0, []

    def window(self, window: Any) -> tuple[Instants, Instants]:
        """For each instant, the first and the last instant that are at most the window away."""
        length, last = window_length(window, self._per_second, self._times), self._last_window
        if last is None or last[0] != length:
            last = self._last_window = length, window_bounds(self._times, length)
        return last[1]

    def periods(self, latest: Instants) -> list[Period]:
        """The shortest periods whose overlaps cover a window, which reaches as far as `latest`."""
        instants, length = self._instants, max(_LEAST_PERIOD, _EVENTS_PER_VERTEX * self._vertices)
        while True:
            # Simultaneous events stay in one period.
            lasts = sorted_set(instants[length - 1 :: length])
            ends = instants.searchsorted(lasts, "right")
            overlap = length // _PERIOD_OVER_OVERLAP
            if (instants.searchsorted(latest[lasts], "right") <= ends + overlap).all():
                break
            length *= 2
        known_length, periods = self._last_periods
        if known_length != length:
            periods = []
            for start, end in pairwise([0, *ends[ends < len(instants)].tolist(), len(instants)]):
                some = slice(start, end + overlap)
                periods.append(
                    Period(self._vertices, self._arcs[some], instants[some], end - start)
                )
            self._last_periods = length, periods
        return periods


def event_index(graph: NumberedGraph, name: Hashable) -> EventIndex:
    """For the times in the edge attribute of this name."""
    if graph.event_indexes is None:
        graph.event_indexes = {}
    if name not in graph.event_indexes:
        graph.event_indexes[name] = EventIndex(graph, name)
    index: EventIndex = graph.event_indexes[name]
    return index


def _checked_timeline(graph: NumberedGraph, name: Hashable) -> Timeline:
    if not len(graph.ends):
        return timeline(Numbers(np.zeros(0, np.int64)), str(name))
    if (column := graph.edge_data.column(name)) is None:
        known = ", ".join(map(repr, graph.edge_data.names()[:_NAMES_SHOWN])) or "none"
        raise InputError(
            f"time: no edge of the target has the attribute {name!r}. They have {known}."
        )
    if isinstance(column, Numbers) and column.values.dtype == bool:
        raise InputError(f"time: the attribute {name!r} holds truth values, and not times.")
    line = timeline(column, str(name))
    _refuse(graph, line.missing, f"has no time in the attribute {name!r}")
    _refuse(graph, np.isinf(line.values), f"has an infinite time in the attribute {name!r}")
    return line


def _refuse(graph: NumberedGraph, faulty: Flags, fault: str) -> None:
    if count := int(np.count_nonzero(faulty)):
        row = int(faulty.argmax())
        tail, head = (graph.nodes[v] for v in graph.ends[row].tolist())
        others = f" So it is with {count - 1:,} more." if count > 1 else ""
        raise InputError(
            f"The event from {tail!r} to {head!r} (row {row}, counted from 0) {fault}.{others} "
            "Give every event a time, or leave out the rows that have none."
        )
