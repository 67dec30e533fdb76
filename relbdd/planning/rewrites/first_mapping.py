"""A listing and a ranking start from what `find` finds, since more engines can find than list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from relbdd.graphs.adjacency import Vertices
from relbdd.model.ranking import Ranking
from relbdd.planning import planner
from relbdd.planning.plan import Plan
from relbdd.planning.query import FIND, LIST, Best
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps, solved
from relbdd.planning.scheduler import Withdrawn

_WORK_BEFORE_BEST = 3e6  # The first mapping is only a bound, so it is not worth an early turn.


class StartFromFind(Rewrite):
    name = "start-from-find"
    queries = ("list", "best")
    identity = "any mapping can come first, and without one there is nothing else to do"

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

    def _all_but(self, first: Vertices) -> Iterator[Vertices]:
        plan = Plan(self.descended(self.task.asking(LIST)), self.routes)
        batches = planner.carried_out(plan).value
        for rows in batches:
            is_first = (rows == first).all(axis=1)
            if not is_first.all():
                yield rows[~is_first]
            if is_first.any():
                break
        yield from batches
