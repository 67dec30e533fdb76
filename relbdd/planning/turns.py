"""Rivals take turns, under budgets counted in work, until one of them finishes.

Work is counted alike on every machine, so the same rival wins everywhere. A unit is about one
nanosecond's worth: a word of a bit set, or an entry of a neighbour list.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

# A rival that runs out of work asks for this many times as much. All the turns that it loses
# then cost less than its last one.
GROWTH = 2


class Rival(Protocol):
    bid: float  # The work that it expects to need from here. Infinity: only as a last resort.


R = TypeVar("R", bound=Rival)
T = TypeVar("T")


class Unfinished(Exception):
    """The turn is over. The rival may have raised its bid."""


class Withdrawn(Exception):
    """The rival cannot finish, whatever it is given. The argument says why."""


def take_turns(rivals: Iterable[R], attempt: Callable[[R, float], T]) -> tuple[R, T]:
    """The winner and its result. Of equal bids the first goes first.

    The lowest bidder may work for as long as the next one expects to need; the last one left has
    no limit. So a wrong estimate costs a small multiple of what the best rival needs. If all
    withdraw, the last one's `Withdrawn` is raised.
    """
    left = list(rivals)
    while True:
        rival, *others = sorted(left, key=lambda each: each.bid)
        bid, allowance = rival.bid, others[0].bid if others else math.inf
        try:
            return rival, attempt(rival, allowance)
        except Unfinished:
            if rival.bid == bid:
                rival.bid = GROWTH * max(allowance, 1)
        except Withdrawn:
            left.remove(rival)
            if not left:
                raise
