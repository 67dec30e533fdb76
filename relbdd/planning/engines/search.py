"""Backtracking, which visits every mapping."""

from __future__ import annotations

from collections.abc import Iterator

from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.adjacency import Vertices
from relbdd.planning.engine import ListingEngine
from relbdd.planning.engines.counters import suits_cached


class Search(ListingEngine):
    method = "search"
    reason = "a search stops at each mapping, and needs little memory"
    queries = ("count", "find", "list")
    methods = ("auto", "search")

    def count(self) -> int:
        task = self.task
        if task.choices.method == "search":
            return Backtracking(task.refined, task.choices.filter).count()
        if len(task.problem.ordering.heads):
            self.reason = "only a search knows which mapping of a copy is the least"
        else:
            self.reason = "the graphs are too large for bit sets, and the pattern for motifs"
        return Backtracking(task.pruned, "auto", lists=not suits_cached(task.pruned)).count()

    def list(self) -> Iterator[Vertices]:
        return Backtracking(self.task.refined, self.task.choices.filter).batches()
