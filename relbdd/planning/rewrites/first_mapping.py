"""A listing and a ranking start from what `find` finds, since more engines can find than list."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from relbdd.graphs.adjacency import Vertices, connected_parts
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.planning import planner
from relbdd.planning.plan import Plan
from relbdd.planning.query import FIND, LIST, Best
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps, solved
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Answer, Task

T = TypeVar("T")

_WORK_BEFORE_BEST = 3e6  # The first mapping is only a bound, so it is not worth an early turn.
_FIRST_FREE = 8  # So few vertices leave a search little room to go astray.


class StartFromFind(Rewrite):
    name = "start-from-find"
    queries = ("list", "best")
    identity = "any mapping can come first, and without one there is nothing else to do"
    _was_hard_to_find = False  # Whether the mapping came from an engine that cannot go on to list.

    def accepts(self) -> bool:
        return self.task.lineage[-1:] != (self.name,) and self.task.problem.pattern_size > 0

    @property
    def is_fallback(self) -> bool:
        return self.task.query.name == "list"

    def obstacle(self) -> str | None:
        query = self.task.query
        return "a mapping is known" if isinstance(query, Best) and query.ranking else None

    def own_estimate(self) -> float:
        return _WORK_BEFORE_BEST if self.task.query.name == "best" else WORK_PER_TASK

    def list(self) -> Steps[Iterator[Vertices]]:
        if (mapping := (yield from solved(self.task.asking(FIND)))) is None:
            return iter(())
        first = self.task.as_row(mapping)
        return chain([first], self._all_but(first))

    def best(self, ranking: Ranking) -> Steps[None]:
        if (mapping := (yield from solved(self.task.asking(FIND)))) is not None:
            ranking.offer(self.task.as_row(mapping))
            raise Withdrawn("it only finds a first mapping")

    def noted(self, answer: Answer[T]) -> T:
        can_list = answer.method == "short" or planner.can_answer(answer.method, "list")
        self._was_hard_to_find = not can_list
        return super().noted(answer)

    def _all_but(self, first: Vertices) -> Iterator[Vertices]:
        """The mappings that differ from the first in few vertices come before the others.

        A search that could not find one mapping by itself would not find a second one either. So
        it starts with most vertices pinned to their images, and frees twice as many each time.
        """
        problem = self.task.problem
        pinned = order = list(chain.from_iterable(connected_parts(problem.pattern)))
        free = _FIRST_FREE
        while problem.ranks is None and self._was_hard_to_find and free < len(order):
            nearby = self.task.about(_with_pins(problem, order[:-free], first[0]), LIST)
            yield from self._differing(nearby, pinned, first)
            pinned, free = order[:-free], 2 * free
        yield from self._differing(self.task.asking(LIST), pinned, first)

    def _differing(
        self, task: Task[Iterator[Vertices]], vertices: Sequence[int], first: Vertices
    ) -> Iterator[Vertices]:
        """The task's mappings that do not agree with the first on all these vertices."""
        batches = planner.carried_out(Plan(self.descended(task), self.routes)).value
        images = first[:, vertices]
        for rows in batches:
            agrees = (rows[:, vertices] == images).all(axis=1)
            if not agrees.all():
                yield rows[~agrees]
            if agrees.any() and len(vertices) == first.size:  # No other mapping can agree.
                break
        yield from batches


def _with_pins(problem: Problem, vertices: Sequence[int], images: Vertices) -> Problem:
    domains, pins = problem.domains.copy(), images[vertices]
    domains[vertices] = 0
    domains[vertices, pins >> 6] = np.uint64(1) << (pins & 63).astype(np.uint64)
    return problem.with_domains(domains)
