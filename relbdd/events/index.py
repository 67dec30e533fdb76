"""A graph's events in order of time. The graph keeps this, so only its first query sorts."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import numpy as np

from relbdd.events.motif import EventLists, Instants
from relbdd.events.windows import window_bounds, window_length
from relbdd.graphs.columns import Flags, Numbers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.time_columns import Timeline, timeline
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_BYTES_TO_SORT_AN_EVENT = 48  # Its time twice, its place in the order, its instant and its arc.
_NAMES_SHOWN = 12


class EventIndex:
    """It must not refer to its graph, which would then outlive its last user."""

    def __init__(self, graph: NumberedGraph, name: Hashable) -> None:
        budget.stage("sorting the events")
        budget.require(_BYTES_TO_SORT_AN_EVENT * len(graph.ends))
        line = _checked_timeline(graph, name)
        order = np.argsort(line.values, kind="stable")
        budget.poll()
        times = line.values[order]
        is_new = np.ones(len(times), bool)
        is_new[1:] = times[1:] != times[:-1]
        self._vertices, self._per_second = len(graph.nodes), line.per_second
        self._times = times[is_new]
        self._instants = np.cumsum(is_new, dtype=np.int32) - np.int32(1)
        self._arcs = np.empty((len(order), 3), np.int32)
        self._arcs[:, 0], self._arcs[:, 1] = graph.ends.take(order, axis=0).T
        self._arcs[:, 2] = order
        self._lists: dict[bool, EventLists] = {}
        self._last_window: tuple[Fraction | None, tuple[Instants, Instants]] | None = None

    def lists(self, both_ways: bool) -> EventLists:
        """Of all events. With `both_ways`, each that is no loop also has an arc back."""
        if both_ways not in self._lists:
            arcs, instants = self._arcs, self._instants
            if both_ways:
                budget.require(_BYTES_TO_SORT_AN_EVENT * len(arcs))
                is_arc = np.column_stack([np.ones(len(arcs), bool), arcs[:, 0] != arcs[:, 1]])
                arcs = np.stack([arcs, arcs[:, [1, 0, 2]]], axis=1)[is_arc]
                instants = instants.repeat(2)[is_arc.ravel()]
            self._lists[both_ways] = EventLists.of(self._vertices, arcs, instants)
        return self._lists[both_ways]

    def window(self, window: Any) -> tuple[Instants, Instants]:
        """For each instant, the first and the last instant that are at most the window away."""
        length, last = window_length(window, self._per_second), self._last_window
        if last is None or last[0] != length:
            last = self._last_window = length, window_bounds(self._times, length)
        return last[1]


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
