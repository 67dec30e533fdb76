"""The engines that visit every mapping."""

from __future__ import annotations

import math
from abc import ABC
from collections.abc import Callable, Iterator
from itertools import chain
from typing import ClassVar

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.cp.backtracking import Backtracking, is_sparse
from relbdd.graphs.adjacency import Vertices, members
from relbdd.graphs.numbered import Node
from relbdd.model.tally import Tally, Tallying
from relbdd.planning.engine import COUNTERS, COUNTING, SETTLES, ListingEngine
from relbdd.planning.engines.searching_counters import suits_cached
from relbdd.planning.task import Query
from relbdd.planning.turns import Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_WITHOUT_LISTING = "`node_counts` (--by node) and `using` (--using) need no such list"
_WORK_PER_IMAGE = 20  # To find it, and to sort it into a tally.
_FIRST_ON_LISTS = 2e6  # The work in which lists must find a mapping, or else bit sets take over.


class _Visiting(ListingEngine, ABC):
    """A turn that is over goes on where it stopped."""

    queries: ClassVar[tuple[Query, ...]] = ("find", "list", *COUNTING)

    def marginals(self) -> Tally:
        self._visit(self._tallying.add)
        return self._tallying.result()

    def sample(self) -> Vertices:
        self._visit(self._reservoir.add)
        return self._reservoir.rows[: len(self._reservoir.rows) * bool(self._reservoir.seen)]

    def all_mappings(self) -> Iterator[Vertices]:
        """In any order."""
        return self.list()

    @lazy
    def _batches(self) -> Iterator[Vertices]:
        return self.all_mappings()

    @lazy
    def _tallying(self) -> Tallying:
        return Tallying(self.task.problem.pattern_size, self.task.request.arcs)

    @lazy
    def _reservoir(self) -> _Reservoir:
        request = self.task.request
        return _Reservoir(request.size, self.task.problem.pattern_size, Lots(request.seed))

    def _visit(self, add: Callable[[Vertices], None]) -> None:
        left, batches = self.allowance, self._batches
        if len(self.task.problem.ordering.heads):
            budget.stage("listing the least mapping of each copy", _WITHOUT_LISTING)
        for rows in batches:
            add(rows)
            if (left := left - _WORK_PER_IMAGE * rows.size) < 0:
                raise Unfinished


class _Reservoir:
    """Each of its rows is at all times a uniform choice among the mappings so far."""

    def __init__(self, size: int, width: int, lots: Lots) -> None:
        self.rows, self.seen, self._lots = np.empty((size, width), np.int32), 0, lots

    def add(self, batch: Vertices) -> None:
        self.seen += len(batch)
        drawn = self._lots.arrays.integers(self.seen, size=len(self.rows))
        self.rows[drawn < len(batch)] = batch[drawn[drawn < len(batch)]]


class Decided(_Visiting):
    """No domain leaves a choice."""

    method = "none"
    reason = "the sizes or the domains decide it"
    queries = (*_Visiting.queries, "best")
    methods = ("auto", *COUNTERS)

    def expected_work(self) -> float | None:
        problem = self.task.problem
        if problem.is_plainly_unsolvable() or problem.value_count() == problem.pattern_size:
            return SETTLES
        if self.task.query in COUNTING and (pruned := self.task.pruned) is not problem:
            self.reason = "filtering leaves a domain empty"
            return SETTLES if pruned.is_plainly_unsolvable() else None
        return None

    def count(self) -> int:
        return sum(map(len, self.list()))

    def best(self) -> None:
        for rows in self.list():
            self.task.ranking.offer(rows)

    def list(self) -> Iterator[Vertices]:
        problem = self.task.problem
        if problem.value_count() == problem.pattern_size and not problem.is_plainly_unsolvable():
            images = [members(row).item() for row in problem.domains]
            if problem.is_solution(images):
                return iter([problem.in_whole_target(np.array([images], np.int32))])
        return iter(())


class Search(_Visiting):
    method = "search"
    reason = "a search stops at each mapping, and needs little memory"
    methods = ("auto", "search")

    def expected_work(self) -> float:
        is_first = self.task.query not in COUNTING or len(self.task.problem.ordering.heads)
        return 1 if is_first else math.inf

    def find(self) -> dict[Node, Node] | None:
        assert self.task.question is not None
        if len(rows := self._search.take(1, self.allowance)):
            return next(self.task.question.named(rows))
        if not self._search.finished:
            raise Unfinished
        return None

    @lazy
    def _search(self) -> Backtracking:
        return Backtracking(self.task.refined, self.task.choices.filter)

    def count(self) -> int:
        return self._to_the_end(only_counts=True).count()

    def list(self) -> Iterator[Vertices]:
        """Where labels leave few candidates, lists are quicker, if they find a mapping at once."""
        task = self.task
        if task.is_automatic and task.has_small_domains and is_sparse(task.refined):
            lists = Backtracking(task.refined, "auto", lists=True)
            if len(first := lists.take(1, _FIRST_ON_LISTS)):
                return chain([first], lists.batches())
        return self._search.batches()

    def all_mappings(self) -> Iterator[Vertices]:
        return self._to_the_end().batches()

    def _to_the_end(self, only_counts: bool = False) -> Backtracking:
        task = self.task
        if task.choices.method == "search":
            return Backtracking(task.refined, task.choices.filter, only_counts=only_counts)
        if len(task.problem.ordering.heads):
            self.reason = "a search knows which mapping of a copy is the least"
        else:
            self.reason = "the graphs are too large for bit sets, and the pattern for motifs"
        return Backtracking(
            task.pruned, "auto", lists=not suits_cached(task.pruned), only_counts=only_counts
        )
