"""What the rewrites share that split a task into cases with no mapping in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.model.tally import PatternArcs, Tally, empty_tally, sum_of
from relbdd.model.weights import Weights
from relbdd.planning import planner
from relbdd.planning.plan import Plan
from relbdd.planning.query import COUNT, FIND, LIST, Found, Query, Total, sample_query
from relbdd.planning.rewrite import Rewrite, Steps
from relbdd.planning.task import Task


class SumOfCases(Rewrite):
    @abstractmethod
    def cases(self) -> Iterator[Problem]:
        """Each mapping solves exactly one. `find` and a listing take them in this order."""

    def cases_to_count(self) -> Iterator[tuple[int, Problem]]:
        """Each with the number of cases that it stands for."""
        return ((1, case) for case in self.cases())

    def first_task(self) -> Task[Any] | None:
        case = next(self.cases(), None)
        query = self.task.query
        query = _size_of_a_case(query.weights) if query.method == "sample" else query
        return None if case is None else self.descended(self.task.about(case, query))

    def count(self) -> Steps[int]:
        total = 0
        for weight, case in self.cases_to_count():
            total += weight * (yield from self.on(case, COUNT))
        return total

    def total(self, weights: Weights) -> Steps[Fraction]:
        total = Fraction(0)
        for case in self.cases():
            total += yield from self.on(case, self.task.query)
        return total

    def marginals(
        self, arcs: PatternArcs, singled: frozenset[int] | None, weights: Weights | None = None
    ) -> Steps[Tally]:
        size = self.task.problem.pattern_size
        whole = empty_tally(size)
        for case in self.cases():
            whole = sum_of([whole, (yield from self.on(case, self.task.query))], size)
        return whole

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Steps[Vertices]:
        counts = []
        for case in self.cases():
            counts.append((yield from self.on(case, _size_of_a_case(weights))))
        self.commit()
        lots = Lots(seed)
        denominator = math.lcm(*(count.denominator for count in counts))
        places = lots.places((int(count * denominator) for count in counts), size)
        rows = np.empty((size if places else 0, self.task.problem.pattern_size), np.int32)
        for number, case in enumerate(self.cases()):
            if samples := places.get(number):
                rows[samples] = yield from self.on(
                    case, sample_query(len(samples), lots.seed(), weights)
                )
        return rows

    def find(self) -> Steps[Found]:
        for case in self.cases():
            if (mapping := (yield from self.on(case, FIND))) is not None:
                return mapping
        return None

    def list(self) -> Steps[Iterator[Vertices]]:
        """A case is planned only when the listing reaches it."""
        yield from ()
        tasks = (self.descended(self.task.about(case, LIST)) for case in self.cases())
        answers = (planner.carried_out(Plan(task, self.routes)) for task in tasks)
        return chain.from_iterable(answer.value for answer in answers)

    def best(self, ranking: Ranking) -> Steps[None]:
        ranking.is_of_parts = True
        for case in self.cases():
            yield from self.on(case, self.task.query)


def _size_of_a_case(weights: Weights | None) -> Query[Any]:
    return Total(weights) if weights else COUNT
