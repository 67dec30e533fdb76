"""The search in a fixed order as an engine: for one short turn, or for a count in many."""

from __future__ import annotations

from typing import Any

from relbdd import _native
from relbdd.cp import glance
from relbdd.planning import short
from relbdd.planning.query import Found
from relbdd.planning.route import Engine, Unfinished
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_UNLIMITED = 2**64 - 1


class ShortSearch(Engine):
    """Without a named method it has had its turn before any plan is made; see planning/short.py."""

    name = "short"
    queries = ("count", "find")
    reason = short.REASON
    scope = f"up to {glance.MOST_PATTERN_SIZE} pattern nodes"
    checks_predicates = True

    def accepts(self) -> bool:
        task = self.task
        is_asked_for = task.is_forced and super().accepts()
        return is_asked_for and task.problem.pattern_size <= glance.MOST_PATTERN_SIZE

    def count(self) -> int:
        return int(self._searched())

    def find(self) -> Found:
        mapping: Found = self._searched()
        return mapping

    def _searched(self) -> Any:
        if (answer := short.search_if_it_fits(self.task)) is None:
            raise Withdrawn("the target is too large, or the search too long")
        return answer.value


class FixedOrder(Engine):
    """It neither propagates nor caches, so each of its steps takes only a few nanoseconds."""

    name = "fixed-order"
    queries = ("count",)
    reason = "a search on bit sets checks each part of the condition as soon as it can"
    scope = f"{ShortSearch.scope} and {glance.MOST_WHOLE_TARGET_SIZE:,} target nodes"
    checks_predicates = True

    def accepts(self) -> bool:
        task = self.task
        if not (super().accepts() and (task.is_forced or task.has_predicates)):
            return False
        return glance.counts_in_turns(task.pruned)

    def count(self) -> int:
        budget.stage("counting")
        self._search.turn = int(min(self.allowance, _UNLIMITED))
        if (total := self._search.count()) is None:
            raise Unfinished
        return total

    @lazy
    def _search(self) -> _native.Search:
        problem = self.task.pruned
        relations = len(problem.accepts) + 3  # An order and being apart have rows too.
        budget.require(relations * problem.target_size**2 / 4)
        return _native.fixed_order_count(budget.native(), problem)
