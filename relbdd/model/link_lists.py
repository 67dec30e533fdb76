"""For one relation, the target's neighbour lists with only the pairs that it accepts.

In a network with many kinds of arcs these lists are far shorter than the whole ones. They play the
part that a table for each kind of arc plays in a database.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, BitSets, Vertices, members
from relbdd.graphs.columns import Flags, Positions
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

# The lists that are kept may take this many times the memory of the whole lists.
_MOST_KEPT = 4
_MOST_SETS_KEPT = 64  # They take as much memory as one array with a number for each vertex.


@dataclass(eq=False)
class LinkLists:
    lists: Adjacency
    tails: Vertices | None  # The vertices whose lists are not empty; None if that may be any.
    entries: Positions | None  # Which entries of the whole lists these are; None if they are all.

    @property
    def tail_count(self) -> int:
        return self.lists.size if self.tails is None else len(self.tails)

    @lazy
    def met_degree(self) -> float:
        """The mean length of the list in which a random entry stands. Hubs weigh more in it."""
        offsets = self.lists.offsets
        tails = np.arange(self.lists.size) if self.tails is None else self.tails
        degrees = (offsets[1:].take(tails) - offsets.take(tails)).astype(float)
        return float(degrees @ degrees) / max(len(self.lists.heads), 1)


class PairsByKind:
    """An index of one target's pairs. A labelled graph keeps it from one query to the next."""

    def __init__(self, pairs: Adjacency) -> None:
        self.pairs = pairs
        self._made: dict[bytes, LinkLists] = {}
        self._bytes = 0
        self._entries_at: dict[bytes, int] = {}

    def lists(self, accepted: Flags) -> LinkLists:
        """`accepted` has a flag for each kind of pair."""
        if accepted.all():
            return LinkLists(self.pairs._replace(tags=None), None, None)
        if (made := self._made.get(key := accepted.tobytes())) is None:
            entries = self._entries_of(np.flatnonzero(accepted).tolist())
            lists, tails = _native.lists_of_entries(budget.native(), self.pairs, entries)
            made = LinkLists(Adjacency(*lists), tails, entries)
            self._bytes += (size := made.lists.offsets.nbytes + 3 * made.lists.heads.nbytes)
            if self._bytes > _MOST_KEPT * (self.pairs.offsets.nbytes + 2 * self.pairs.heads.nbytes):
                self._made, self._bytes = {}, size
            self._made[key] = made
        return made

    def count(self, accepted: Flags) -> int:
        """How many entries have one of the accepted kinds."""
        sizes = np.diff(self._by_kind[0])[: len(accepted)]
        return int(sizes[accepted[: len(sizes)]].sum())

    @lazy
    def degree_counts(self) -> tuple[Positions, Positions]:
        """The different lengths of the whole lists, and how many have each."""
        counts = np.bincount(self.pairs.degrees())
        degrees = np.flatnonzero(counts)
        return degrees, counts[degrees]

    @lazy
    def has_loops(self) -> bool:
        return bool((self.pairs.tails() == self.pairs.heads).any())

    def entries_at(self, vertices: BitSets) -> int:
        """How long the whole lists of a set of vertices are together."""
        if (known := self._entries_at.get(key := vertices.tobytes())) is None:
            own, offsets = members(vertices), self.pairs.offsets
            known = int(offsets[1:].take(own).sum() - offsets.take(own).sum())
            if len(self._entries_at) >= _MOST_SETS_KEPT:
                self._entries_at = {}
            self._entries_at[key] = known
        return known

    def _entries_of(self, kinds: list[int]) -> NDArray[np.int64]:
        starts, entries = self._by_kind
        runs = [entries[starts[k] : starts[k + 1]] for k in kinds if k + 1 < len(starts)]
        if len(runs) == 1:
            return runs[0]
        budget.require(2 * sum(run.nbytes for run in runs))
        # A stable sort merges runs that are already in order.
        return np.sort(np.concatenate([entries[:0], *runs]), kind="stable")

    @lazy
    def _by_kind(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Where the entries of each kind start, and all the entries in that order."""
        return _native.entries_by_tag(budget.native(), self.pairs)
