"""Rivals of the search for `find`, each of which knows one kind of pattern better."""

from __future__ import annotations

import numpy as np

from relbdd.counting.cliques import is_plain_clique
from relbdd.cp import witnesses
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.numbered import Node
from relbdd.model.problem import Problem
from relbdd.planning.engine import Engine
from relbdd.planning.turns import Unfinished, Withdrawn
from relbdd.runtime.lazy import lazy
from relbdd.sweep.shape import Chain, Marks, shape_of

_FIRST_BID = 3e5  # A search this short is over before any of them could be set up.
_LEAST_CLIQUE = 5  # The search itself soon finds out that a smaller one is missing.
_WORK_FOR_PATTERN = 1e5  # For each size of clique that is sought in the pattern itself.
# Their steps count for less than the search's, and where they apply they mostly win.
_FAVOUR = 4
_REPAIR_SHARE = 4  # It gets one part in so many, which is what it costs a problem with no solution.
_WORK_TO_PLACE = 16  # Each start tries every image of every vertex against its links.
_MOST_MATRIX_BITS = 1 << 28  # 32 MB, for the matrices of all relations together.


class _Finder(Engine):
    queries = ("find",)
    methods = ("auto",)

    def expected_work(self) -> float | None:
        problem = self.task.problem
        if not (problem.injective and self.task.is_automatic):
            return None
        return _FIRST_BID + len(problem.target.heads)

    @lazy
    def _usable(self) -> Vertices:
        return self.task.refined.usable_vertices()

    @lazy
    def _target(self) -> Adjacency:
        return self.task.refined.target.among(self._usable)

    def _named(self, vertices: list[int], images: list[int] | None) -> dict[Node, Node] | None:
        if images is None:
            raise Unfinished
        if not images:
            return None
        row = np.empty(len(vertices), np.int32)
        row[vertices] = self._usable[images]
        return self._mapping(row)

    def _mapping(self, row: Vertices) -> dict[Node, Node]:
        assert self.task.question is not None
        return next(self.task.question.named(self.task.refined.in_whole_target(row[None])))


class Colouring(_Finder):
    """It finds a clique, or refutes any pattern that has a larger one than the target."""

    method = "colouring"
    reason = "the pattern has a clique, and colours bound those of the target"

    def obstacle(self) -> str | None:
        return None if self._size >= _LEAST_CLIQUE else "the pattern has no large clique"

    def find(self) -> dict[Node, Node] | None:
        problem = self.task.refined
        found = witnesses.clique(self._target, self._size, _FAVOUR * self.allowance)
        if found and not (self._size == problem.pattern_size and is_any_clique_a_solution(problem)):
            raise Withdrawn("the target has such a clique too")
        return self._named(list(range(self._size)), found and sorted(found))

    @lazy
    def _size(self) -> int:
        return witnesses.large_clique_size(self.task.problem.pattern, _WORK_FOR_PATTERN)


class Tour(_Finder):
    method = "tour"
    reason = "the pattern is a path or cycle through the whole target"

    def expected_work(self) -> float | None:
        problem = self.task.problem
        is_full = problem.pattern_size > 2 and problem.pattern_size == problem.domain_sizes[0]
        return super().expected_work() if is_full else None

    def obstacle(self) -> str | None:
        return None if self._chain else "the pattern is no plain path or cycle"

    def find(self) -> dict[Node, Node] | None:
        assert self._chain is not None
        found = witnesses.tour(self._target, self._chain.is_cycle, _FAVOUR * self.allowance)
        return self._named(self._chain.vertices, found)

    @lazy
    def _chain(self) -> Chain | None:
        problem = self.task.refined
        is_tour = asks_only_for_edges(problem) and len(self._usable) == problem.pattern_size
        shape = shape_of(problem, Marks()) if is_tour else None
        return shape.chain if shape and not shape.kinds else None


class Repair(_Finder):
    """It wins where a loose pattern fills most of the target.

    It can never say no, and so must not be the last rival left. `Search` never withdraws.
    """

    method = "repair"
    reason = "a local search moved images until every edge fitted"

    def expected_work(self) -> float | None:
        problem = self.task.problem
        if (least := super().expected_work()) is None:
            return None
        entries = problem.pattern_size + len(problem.pattern.heads)
        return _REPAIR_SHARE * (least + _WORK_TO_PLACE * entries * problem.target_size)

    def obstacle(self) -> str | None:
        return None if is_repairable(self.task.refined) else "the problem asks for more than links"

    def find(self) -> dict[Node, Node] | None:
        images = witnesses.repaired(self.task.refined, self.allowance / _REPAIR_SHARE)
        if images is None:
            raise Unfinished
        return self._mapping(np.array(images, np.int32))


def is_repairable(problem: Problem) -> bool:
    """Whether links and differences are all that it asks, and their matrices are small."""
    asks_more = problem.induced or problem.absent or len(problem.ordering.heads)
    return not asks_more and len(problem.accepts) * problem.target_size**2 <= _MOST_MATRIX_BITS


def is_any_clique_a_solution(problem: Problem) -> bool:
    return is_plain_clique(problem) and not len(problem.ordering.heads)


def asks_only_for_edges(problem: Problem) -> bool:
    """Whether any vertex may go where any other may, and a link on any pair."""
    accepted = problem.accepts[problem.pattern.all_tags()].all()
    alike = (problem.domains == problem.domains[0]).all()
    return bool(accepted and alike and not problem.induced and not problem.absent)
