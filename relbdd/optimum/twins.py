"""Sets up the branch and bound for a connected pattern that consists mostly of twins.

optimum/twin_search.cpp bounds each class of twins by its cheapest candidates.
"""

from __future__ import annotations

from collections import Counter

from relbdd import _native
from relbdd.graphs.adjacency import connected_parts, most_linked_first
from relbdd.model.problem import Problem
from relbdd.optimum.bounding import BranchAndBound


def is_mostly_twins(problem: Problem) -> bool:
    """Whether the pattern is connected, and most vertices have the neighbours of another."""
    apart = [frozenset(links) for links in problem.neighbours]
    linked = [links | {u} for u, links in enumerate(apart)]
    with_twins = sum(size for size in Counter(apart + linked).values() if size > 1)
    return 2 * with_twins > problem.pattern_size and len(connected_parts(problem.pattern)) == 1


class TwinSearch(BranchAndBound):
    """The problem is injective and has no predicates."""

    def _make_search(self) -> _native.Bounding:
        return _native.make_twin_search(self._limits, self._problem, self._layout)

    def _search_order(self) -> list[int]:
        """High degrees first, so that the leaves are left for the assignment problem."""
        problem = self.priced.problem
        links, sizes = problem.neighbours, problem.domain_sizes
        return most_linked_first(links, lambda u, *_: (sizes[u] > 1, -len(links[u]), sizes[u]))
