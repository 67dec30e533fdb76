"""The engines that count by sums and formulas."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from relbdd.counting import quotients
from relbdd.counting.cliques import CliqueCount, is_plain_clique
from relbdd.counting.forests import ForestCount, is_forest_problem
from relbdd.counting.lots import Lots
from relbdd.counting.rejection import Rejection
from relbdd.graphs.adjacency import Vertices
from relbdd.model.pins import Unpinned
from relbdd.model.tally import NOTHING, Tally, by_entry, by_vertex, empty_tally, times
from relbdd.planning.conditioning import sample_by_conditioning
from relbdd.planning.engine import COUNTING, Engine, Split
from relbdd.planning.task import Request
from relbdd.planning.turns import Unfinished
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

P = TypeVar("P", quotients.MotifCount, Rejection)

# By pattern size, roughly the native work that would fit in the time that planning a motif takes.
PLANNING_WORK = (0, 1e4, 1e4, 5e4, 2e5, 1e6, 8e6, 4e7, 2e8)
_GLANCE = 2e5  # The work of a search that is over before a filter or a sweep could be set up.
# With small domains the cached search mostly wins, so its rivals wait this many times longer.
PATIENCE = 8
# The cost of a motif plan counts steps that are this many times quicker than the counter's.
_MOTIF_STEPS_PER_WORK = 8


class Counter(Engine):
    queries = COUNTING

    def obstacle(self) -> str | None:
        if len(self.task.problem.ordering.heads):
            return "the answer depends on which mapping of each copy is the least"
        return None

    @property
    def is_forced(self) -> bool:
        return self.task.choices.method != "auto"

    def set_up_work(self) -> float:
        """What must be spent before a method that plans can count anything."""
        problem = self.task.pruned
        size = problem.pattern_size
        work = PLANNING_WORK[size] if size < len(PLANNING_WORK) else _GLANCE
        if (problem.induced or problem.absent) and size < len(PLANNING_WORK):
            supergraphs = 2 ** min(quotients.non_edge_count(problem), quotients.MOST_NON_EDGES)
            work += supergraphs * PLANNING_WORK[min(size - 1, 5)] * 2
        return work * (PATIENCE if self.task.has_small_domains else 1)


class Pinned(Counter):
    """What is left is smaller, has fewer cycles, and lies around the images."""

    method = "pins"
    reason = "some pattern nodes have just one image"
    methods = ("auto",)

    def expected_work(self) -> float | None:
        sizes = self.task.pruned.domain_sizes
        return min(_GLANCE, self.set_up_work()) if 1 in sizes and max(sizes) > 1 else None

    def count(self) -> int:
        return int(self._about_rest(self.task.request) or 0)

    def marginals(self) -> Tally:
        arcs = self.task.request.arcs
        rest = self._about_rest(Request(self._unpinned.arcs(arcs)))
        return self._unpinned.tally(rest or empty_tally(0), arcs)

    def sample(self) -> Vertices:
        if (rest := self._about_rest(self.task.request)) is None:
            return np.zeros((0, self._unpinned.size), np.int32)
        return self._unpinned.rows(rest)

    @lazy
    def _unpinned(self) -> Unpinned:
        return Unpinned(self.task.pruned)

    def _about_rest(self, request: Request) -> Any:
        if (rest := self._unpinned.rest) is None:
            return None
        value, self.method, self.reason = self.task.about(rest, self.task.query, request)
        return value


class _InShares(Counter):
    method = "motif"
    methods = ("auto", "motif")

    @property
    def split(self) -> Split:  # type: ignore[override]
        return "shares" if self.is_forced or not self.task.has_small_domains else "branching"


class Cliques(_InShares):
    reason = "cliques are counted by pivoting"

    def expected_work(self) -> float | None:
        return self.set_up_work() if is_plain_clique(self.task.pruned) else None

    def obstacle(self) -> str | None:
        are_too_many = self.task.query != "count" and not self._cliques.are_few_enough()
        return super().obstacle() or ("there are over 2^128 cliques" if are_too_many else None)

    @lazy
    def _cliques(self) -> CliqueCount:
        problem = self.task.pruned
        return CliqueCount(problem, problem.pattern_size, problem.domains[0])

    def count(self) -> int:
        budget.stage("counting")
        return self._cliques.count()

    def marginals(self) -> Tally:
        budget.stage("summing the marginals")
        problem, arcs = self.task.pruned, self.task.request.arcs
        vertices, entries = self._cliques.tables(bool(arcs))
        images = by_vertex(problem, vertices)
        pairs = by_entry(problem, times(entries, len(arcs))) if arcs else NOTHING
        return Tally(sum(images.values.tolist()), [images] * problem.pattern_size, pairs)

    def sample(self) -> Vertices:
        budget.stage("drawing samples")
        request = self.task.request
        return self.task.pruned.in_whole_target(self._cliques.draw(request.size, request.seed))


class Motif(_InShares):
    reason = "the pattern is small: its count is a sum of simpler ones"
    _is_planned = False

    def expected_work(self) -> float:
        return self.set_up_work()

    def obstacle(self) -> str | None:
        if self._is_planned:
            return None
        return super().obstacle() or quotients.obstacle(
            self.task.pruned, self.task.query == "count"
        )

    def count(self) -> int:
        return self._planned(self._terms).run()

    def marginals(self) -> Tally:
        return self._planned(self._terms).tally()

    def sample(self) -> Vertices:
        lots = Lots(self.task.request.seed)
        self.reason = "the pattern is small: its homomorphisms are drawn, and collisions rejected"
        rows = self._planned(self._rejection).sample(self.task.request.size, lots.arrays)
        if rows is not None:
            return rows
        self.reason = "few homomorphisms are solutions, so one image is drawn at a time"
        return sample_by_conditioning(self.task, lots)

    @lazy
    def _terms(self) -> quotients.MotifCount:
        task = self.task
        count = quotients.MotifCount(
            task.pruned, None if task.query == "count" else task.request.arcs
        )
        self.reason = f"the pattern is small: its count is a sum of {len(count.terms)} simpler ones"
        return count

    @lazy
    def _rejection(self) -> Rejection:
        return Rejection(self.task.pruned)

    def _planned(self, plan: P) -> P:
        if not self._is_planned:
            self._is_planned, self.bid = True, plan.cost / _MOTIF_STEPS_PER_WORK
            if self.bid > self.allowance:
                raise Unfinished
        return plan


class Forest(Counter):
    method = "motif"
    reason = "a forest is counted leaf by leaf"
    methods = ("auto", "motif")

    def expected_work(self) -> float | None:
        return self.set_up_work() if is_forest_problem(self.task.pruned) else None

    def count(self) -> int:
        return ForestCount(self.task.pruned).count()

    def marginals(self) -> Tally:
        return ForestCount(self.task.pruned).tally(self.task.request.arcs)

    def sample(self) -> Vertices:
        request = self.task.request
        return ForestCount(self.task.pruned).sample(request.size, Lots(request.seed))
