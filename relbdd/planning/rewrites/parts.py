"""Hands a task over to the user's executor or checkpoint."""

from __future__ import annotations

from typing import Any

from relbdd.planning.rewrite import Rewrite
from relbdd.planning.task import Answer, Task


class InParts(Rewrite):
    """Its parts may run on other machines, so planning/parts.py solves them and not a plan here."""

    name = "parts"
    queries = ("count", "marginals")
    identity = "what a short turn does not finish is split into parts"
    is_final = True
    is_fallback = False

    def accepts(self) -> bool:
        splitter = self.task.splitter
        return bool(splitter and (splitter.executor is not None or self.task.query.name == "count"))

    def first_task(self) -> Task[Any]:
        return self.task.asking(self.task.query)

    def advance(self, work: float) -> Answer[Any]:
        splitter = self.task.splitter
        assert splitter is not None
        solve = splitter.count if self.task.query.name == "count" else splitter.marginals
        return solve(self.first_task())
