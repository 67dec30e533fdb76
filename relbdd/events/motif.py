"""A temporal motif with all its options resolved, which is what the two methods work on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.columns import Flags
from relbdd.model.predicates import Predicate
from relbdd.runtime import budget

Instants: TypeAlias = NDArray[np.int32]
"""Times by their ranks among the target's different times."""

Rows: TypeAlias = NDArray[np.int32]
"""Solutions. Each row has the images of the pattern's vertices, and then the rows of its events."""

NO_POSITION = -1


class EventLists(NamedTuple):
    """Some events in order of time, and the same events listed by tail, by head and by both.

    An *arc* is an event in one direction. An event that fits in either direction has two.
    """

    arcs: NDArray[np.int32]  # A row for each arc: its tail, its head, and the row of its event.
    arrays: tuple[NDArray[Any], ...]  # _native/events/event_lists.hpp describes them.
    vertices: int  # How many the target has.
    has_loops: bool

    @staticmethod
    def of(vertices: int, arcs: NDArray[np.int32], instants: Instants) -> EventLists:
        arrays = _native.event_arrays(budget.native(), vertices, arcs, instants)
        return EventLists(arcs, arrays, vertices, bool((arcs[:, 0] == arcs[:, 1]).any()))

    @staticmethod
    def of_domain(domain: Flags) -> EventLists:
        """A loop at each vertex of the domain, so that a search can treat it as it does events."""
        arcs = np.flatnonzero(domain).astype(np.int32)[:, None].repeat(3, axis=1)
        return EventLists.of(len(domain), arcs, np.zeros(len(arcs), np.int32))

    @property
    def pairs(self) -> int:
        """How many ordered pairs of vertices have an arc."""
        *_, pair_heads, _, _ = self.arrays
        return len(pair_heads)

    def only(self, kept: Flags) -> EventLists:
        """The lists of the arcs that are flagged."""
        instants = self.arrays[0][: len(kept)]
        return EventLists.of(self.vertices, self.arcs.compress(kept, axis=0), instants[kept])


class MotifEdge(NamedTuple):
    tail: int
    head: int
    position: int  # Its place in the order of time.
    lists: EventLists  # The arcs that it may land on.


class Motif(NamedTuple):
    """It stands for the solutions that start in one period of time; see `index.py`."""

    size: int  # How many vertices it has.
    # An isolated vertex stands here as a loop at NO_POSITION, with the lists of its domain.
    edges: tuple[MotifEdge, ...]
    is_distinct: tuple[bool, ...]  # The vertices that are marked here need different images.
    window: tuple[Instants, Instants]  # For each instant, the first and the last within reach.
    last_start: int  # The last instant of the period. The lists also have some later events.
    # The parts of `condition` that the lists do not settle. Their variables are the columns of a
    # solution's row.
    predicates: tuple[Predicate, ...]

    @property
    def timed_edges(self) -> tuple[MotifEdge, ...]:
        return tuple(edge for edge in self.edges if edge.position != NO_POSITION)

    @property
    def isolated(self) -> tuple[MotifEdge, ...]:
        return tuple(edge for edge in self.edges if edge.position == NO_POSITION)

    @property
    def tested(self) -> set[int]:
        """The variables that the predicates read."""
        return {variable for predicate in self.predicates for variable in predicate.scope}

    @property
    def width(self) -> int:
        """The length of a solution's row."""
        return self.size + len(self.timed_edges)

    def with_events(self, rows: Sequence[int]) -> Motif:
        """The motif in which each edge may land only on the event with the given row."""
        pinned = (
            edge._replace(lists=edge.lists.only(edge.lists.arcs[:, 2] == row))
            for edge, row in zip(self.timed_edges, rows, strict=True)
        )
        return self._replace(edges=(*pinned, *self.isolated))
