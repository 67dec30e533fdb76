"""The short search as an engine, so that it can be asked for by name."""

from __future__ import annotations

from typing import Any

from relbdd.cp import glance
from relbdd.planning import short
from relbdd.planning.query import Found
from relbdd.planning.route import Engine
from relbdd.planning.scheduler import Withdrawn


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
