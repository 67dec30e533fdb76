"""The engines that only find one mapping, each for one kind of pattern."""

from __future__ import annotations

import numpy as np

from relbdd.counting.cliques import is_plain_clique
from relbdd.cp import witnesses
from relbdd.cp.backtracking import Backtracking, may_need_propagation
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.model.problem import Problem
from relbdd.planning.query import Found
from relbdd.planning.route import Engine, Unfinished
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy
from relbdd.sweep.shape import Chain, Marks, shape_of

# To look at the pattern in Python, and to copy the part of the target that it may use.
_WORK_TO_SET_UP, _WORK_PER_ENTRY = 1.2e6, 4
_LEAST_CLIQUE = 5  # Nearly every target has a smaller one, so that looking for it refutes nothing.
_WORK_FOR_PATTERN = 1e5  # For each size of clique that is sought in the pattern itself.
_WORK_TO_START_REPAIR = 3e5
_WORK_TO_PLACE = 16  # Each start tries every image of every vertex against its links.
_MOST_MATRIX_BITS = 1 << 28  # 32 MB, for the matrices of all relations together.
# For each pattern vertex and target vertex, before rotations are given up.
_WORK_PER_ROTATED_PAIR = 4096
# For each value of each domain, in a search on bit sets: to filter it, and to keep LAD's matchings.
_WORK_PER_VALUE, _BYTES_PER_VALUE = 4, 64
_MOST_EDITED_VERTICES = 512  # The search with edits recurses once for each.


class _Finder(Engine):
    queries = ("find",)

    def accepts(self) -> bool:
        task = self.task
        is_wanted = task.is_automatic or task.is_forced
        return is_wanted and super().accepts() and task.problem.injective

    def estimate(self) -> float:
        return _WORK_TO_SET_UP + _WORK_PER_ENTRY * len(self.task.problem.target.heads)

    @lazy
    def _usable(self) -> Vertices:
        return self.task.refined.usable_vertices()

    @lazy
    def _target(self) -> Adjacency:
        return self.task.refined.target.among(self._usable)

    def _named(self, vertices: list[int], images: list[int] | None) -> Found:
        if images is None:
            raise Unfinished
        if not images:
            return None
        row = np.empty(len(vertices), np.int32)
        row[vertices] = self._usable[images]
        return self._mapping(row)

    def _mapping(self, row: Vertices) -> Found:
        return self.task.named(self.task.refined.in_whole_target(row[None]))


class Colouring(_Finder):
    """It finds a clique, or refutes any pattern that has a larger one than the target."""

    name = "colouring"
    reason = "the pattern has a clique, and colours bound those of the target"
    scope = "injective mappings of a pattern that has a clique"

    def obstacle(self) -> str | None:
        least = 2 if self.task.is_forced else _LEAST_CLIQUE
        return None if self._size >= least else "the pattern has no large clique"

    def find(self) -> Found:
        problem = self.task.refined
        found = witnesses.clique(self._target, self._size, self.allowance)
        if found and not (self._size == problem.pattern_size and is_any_clique_a_solution(problem)):
            raise Withdrawn("the target has such a clique too")
        return self._named(list(range(self._size)), found and sorted(found))

    @lazy
    def _size(self) -> int:
        return witnesses.large_clique_size(self.task.problem.pattern, _WORK_FOR_PATTERN)


class _ChainFinder(_Finder):
    """For a pattern that is one path or cycle, and asks only for edges."""

    def accepts(self) -> bool:
        if not super().accepts():
            return False
        pattern = self.task.problem.pattern
        is_thin = 2 * (pattern.size - 1) <= len(pattern.heads) <= 2 * pattern.size
        return pattern.size > 2 and is_thin and bool(pattern.degrees().max() == 2)

    def obstacle(self) -> str | None:
        return None if self._chain else "the pattern is no plain path or cycle"

    @lazy
    def _chain(self) -> Chain | None:
        problem = self.task.refined
        shape = shape_of(problem, Marks()) if asks_only_for_edges(problem) else None
        return shape.chain if shape and not shape.kinds else None


class Tour(_ChainFinder):
    name = "tour"
    reason = "the pattern is a path or cycle through the whole target"
    scope = "a path or cycle through the whole target"

    def accepts(self) -> bool:
        return (
            super().accepts()
            and self.task.problem.pattern_size == self.task.problem.domain_sizes[0]
        )

    def obstacle(self) -> str | None:
        is_spanning = len(self._usable) == self.task.problem.pattern_size
        return super().obstacle() if is_spanning else "the pattern is no plain path or cycle"

    def find(self) -> Found:
        assert self._chain is not None
        found = witnesses.tour(self._target, self._chain.is_cycle, self.allowance)
        return self._named(self._chain.vertices, found)


class Rotation(_ChainFinder):
    """A local search, which wins where a backtracking search would wall its own path in."""

    name = "rotation"
    reason = "a path was extended and rotated until it was the path or cycle sought"
    scope = "a path or cycle"

    def find(self) -> Found:
        assert self._chain is not None
        vertices, target = self._chain.vertices, self._target
        if target.size < len(vertices):
            return None
        # It can never say no, so with no limit it would run for ever on a problem without mappings.
        most_work = _WORK_PER_ROTATED_PAIR * len(vertices) * target.size
        work = min(self.allowance, most_work)
        found = witnesses.rotated(target, len(vertices), self._chain.is_cycle, work)
        if found is None and work == most_work:
            raise Withdrawn("it found no mapping, and cannot show that there is none")
        return self._named(vertices, found)


class Repair(_Finder):
    """A local search, which wins where a loose pattern fills most of the target."""

    name = "repair"
    reason = "a local search moved images until every edge fitted"
    scope = "injective mappings"

    def estimate(self) -> float:
        return _WORK_TO_START_REPAIR + len(self.task.problem.target.heads) + self._work_to_place

    def obstacle(self) -> str | None:
        return None if is_repairable(self.task.refined) else "the problem asks for more than links"

    def find(self) -> Found:
        # It can never say no, so with no limit it would run for ever on a problem without mappings.
        most_work = self._work_to_place**2
        images = witnesses.repaired(self.task.refined, min(self.allowance, most_work))
        if images is None and self.allowance >= most_work:
            raise Withdrawn("it found no mapping, and cannot show that there is none")
        if images is None:
            raise Unfinished
        return self._mapping(np.array(images, np.int32))

    @property
    def _work_to_place(self) -> float:
        problem = self.task.problem
        entries = problem.pattern_size + len(problem.pattern.heads)
        return _WORK_TO_PLACE * entries * problem.target_size


class BitSets(Engine):
    """In a very large target, propagation and restarts take turns with the search on lists."""

    name = "bit-sets"
    queries = ("find",)
    reason = "the search on neighbour lists went astray, and one with restarts did not"
    scope = "a problem of any kind"
    checks_predicates = True

    def accepts(self) -> bool:
        task = self.task
        return super().accepts() and (
            task.is_forced or (task.is_automatic and may_need_propagation(task.problem))
        )

    def estimate(self) -> float:
        return _WORK_PER_VALUE * self.task.problem.value_count()

    def obstacle(self) -> str | None:
        if self.task.is_forced:
            return None
        if _BYTES_PER_VALUE * self.task.problem.value_count() > budget.native().bytes_left:
            return "it needs more memory"
        return None if self.task.search.is_on_lists else "the search is on bit sets already"

    def find(self) -> Found:
        rows = self._search.take(1, self.allowance)
        if not (len(rows) or self._search.finished):
            raise Unfinished
        return self.task.named(rows)

    @lazy
    def _search(self) -> Backtracking:
        return Backtracking(self.task.refined, self.task.choices.filter, lists=False)


class Conflicts(Engine):
    """It spends a budget of edits on the parts of the pattern that have no mapping."""

    name = "conflicts"
    queries = ("find",)
    reason = "edits were spent only on the parts of the pattern that have no mapping"
    scope = (
        "`max_edits`, without `using` or a condition on several nodes, in graphs of moderate size"
    )

    def accepts(self) -> bool:
        task = self.task
        if not (task.has_edits and (task.is_automatic or task.is_forced)):
            return False
        if task.has_uses or task.is_ordered or task.has_predicates:
            return False
        size, room = task.problem.pattern_size, task.problem.target_size
        return 0 < size <= _MOST_EDITED_VERTICES and max(size**2, room) * room <= _MOST_MATRIX_BITS

    def obstacle(self) -> str | None:
        """The edits can also be tried set by set, which takes little memory."""
        size, room = self.task.problem.pattern_size, self.task.problem.target_size
        # The domains at each depth and the shortest walks may take an eighth of the free memory.
        bits = (size * size + room) * max(room, 64)
        return "it needs more memory" if bits > budget.native().bytes_left else None

    def estimate(self) -> float:
        """That of finding the ends of the walks in the target."""
        problem = self.task.problem
        return len(problem.target.heads) * problem.target_size / 2

    def find(self) -> Found:
        problem = self.task.problem
        if problem.is_plainly_unsolvable():
            return None
        if (images := self._search.advance(self.allowance)) is None:
            raise Unfinished
        rows = np.array(images, np.int32).reshape(-1, problem.pattern_size)
        return self.task.named(problem.in_whole_target(rows))

    @lazy
    def _search(self) -> witnesses.FewestEdits:
        return witnesses.FewestEdits(self.task.problem)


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
