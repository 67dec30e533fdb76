"""One clique, one long path or cycle, one solution by local search, or one with the fewest edits.

Each search gives None if `most_work` was not enough, and an empty list if there is no such thing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, neighbour_lists
from relbdd.model.edits import demands
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_UNLIMITED = 2**63


def clique(graph: Adjacency, size: int, most_work: float) -> list[int] | None:
    return _native.find_clique(budget.native(), graph, size, _whole(most_work))


def repaired(problem: Problem, most_work: float) -> list[int] | None:
    """The work is also the seed, so that a longer try starts elsewhere."""
    work = _whole(most_work)
    return _native.find_by_repair(budget.native(), problem, work, work)


def large_clique_size(graph: Adjacency, most_work: float) -> int:
    """That of a clique which the graph has; the largest, unless it is hard to find."""
    low, high = 1, int(graph.degrees().max(initial=0)) + 1
    while low < high:
        size = (low + high + 1) // 2
        low, high = (size, high) if clique(graph, size, most_work) else (low, size - 1)
    return low


def tour(graph: Adjacency, is_cycle: bool, most_work: float) -> list[int] | None:
    """Its vertices in order. A path is a cycle through one more vertex, which is joined to all."""
    size = graph.size
    if not is_cycle:
        spokes = [np.full(size, size), np.arange(size)]
        ends = np.hstack([[graph.tails(), graph.heads], spokes]).T.astype(np.int32, order="C")
        graph, _ = neighbour_lists(size + 1, ends)
    found = _native.find_tour(budget.native(), graph, _whole(most_work))
    if is_cycle or not found:
        return found
    cut = found.index(size)
    return found[cut + 1 :] + found[:cut]


def rotated(graph: Adjacency, length: int, is_cycle: bool, most_work: float) -> list[int] | None:
    """The vertices of a path or cycle, in order. The work is also the seed."""
    return _native.find_by_rotations(budget.native(), graph, length, is_cycle, _whole(most_work))


class FewestEdits:
    """A search that keeps the conflicts that it has learnt from one turn to the next."""

    def __init__(self, problem: Problem) -> None:
        assert problem.slack is not None
        rows = demands(problem)
        most = min(problem.slack.most, int(rows[:, -1].sum()))
        costs = np.ascontiguousarray(problem.slack.costs)
        problem = replace(problem, slack=problem.slack._replace(costs=costs))
        self._search = _native.edit_search(budget.native(), problem, rows, most)

    def advance(self, most_work: float) -> list[int] | None:
        return self._search.advance(_whole(most_work))


def _whole(work: float) -> int:
    return int(min(work, _UNLIMITED))
