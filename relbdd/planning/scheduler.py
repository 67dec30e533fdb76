"""The one scheduler: rivals take turns until one of them has the answer.

Turns are measured in work and never in time, so the same rival wins on every machine. A unit of
work is about one nanosecond's worth: a word of a bit set, or an entry of a neighbour list.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Generic, Protocol, TypeVar

# After a turn without an answer, a rival waits until it can have one this many times as long. All
# the turns that it loses then cost less than its last one.
_GROWTH = 2
# A first turn under an outer limit is about this long, which is what it costs to plan a task.
_SHORT_TURN = 5e5

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Withdrawn(Exception):
    """A rival cannot finish, however long its turns are. The argument says why."""


class Rival(Protocol[T_co]):
    def estimate(self) -> float:
        """The least work for which its next turn is worth taking. Infinity: only as a last resort.

        It is asked before the first turn, and again after each turn.
        """

    def advance(self, work: float) -> T_co | None:
        """Goes on from where it stopped for about this much work. None if it has no answer yet."""

    def close(self) -> None:
        """Gives back its memory. It gets no more turns."""


class _Entry(Generic[T]):
    """A rival, and its place in the queue."""

    def __init__(self, rival: Rival[T], share: float, last_turn: float = 0) -> None:
        self.rival, self.share, self.estimate = rival, share, rival.estimate()
        self.bid = max(self.estimate, _GROWTH * last_turn) / share


class Scheduler(Generic[T]):
    """The rival with the lowest bid works until it has caught up with the next lowest.

    A bid is the work that a rival wants, divided by its share. So a wrong estimate costs a small
    multiple of what the best rival needs. Of equal bids the first goes first, and the last rival
    left has no limit.

    Args:
        rivals: They must all give the same answer, or answers that are equally good.
        share: Given a rival and whether it has had a turn, how long its turns are beside others.
    """

    def __init__(
        self, rivals: Iterable[Rival[T]], share: Callable[[Rival[T], bool], float] = lambda *_: 1
    ) -> None:
        self._share = share
        self._entries = [_Entry(rival, share(rival, False)) for rival in rivals]
        self.spent = 0.0  # The work of all the turns so far, at a guess.
        self.withdrawn: list[tuple[Rival[T], Withdrawn]] = []

    @property
    def rivals(self) -> list[Rival[T]]:
        """Those that have not withdrawn, in the order of their next turns."""
        return [entry.rival for entry in sorted(self._entries, key=attrgetter("bid"))]

    def estimate(self) -> float:
        return min(self._entries, key=attrgetter("bid")).estimate if self._entries else 0

    def advance(self, work: float = math.inf) -> T | None:
        """None if the work is used up, or if no rival is left."""
        while self._entries:
            entry, *others = sorted(self._entries, key=attrgetter("bid"))
            if work <= 0 or entry.estimate > work:
                return None
            turn = max(entry.estimate, 1, others[0].bid * entry.share if others else math.inf)
            if work < math.inf:
                # Rivals do not say how much of a turn they used. So that this hardly matters to
                # the outer limit, no turn is much longer than the rival has asked for.
                turn = min(turn, work, _GROWTH * max(entry.bid * entry.share, _SHORT_TURN))
            try:
                answer = entry.rival.advance(turn)
            except Withdrawn as why:
                self.withdrawn.append((entry.rival, why.with_traceback(None)))
                self._entries.remove(entry)
                entry.rival.close()
                continue
            if answer is not None:
                self.spent += turn / _GROWTH
                return answer
            self.spent += turn
            work -= turn if work < math.inf else 0
            self._entries[self._entries.index(entry)] = _Entry(
                entry.rival, self._share(entry.rival, True), turn
            )
        return None

    def close(self) -> None:
        for entry in self._entries:
            entry.rival.close()
        self._entries = []
