"""Sets up the native search for a problem, and draws its solutions in batches.

On bit sets it starts with forward checking and a one-sweep all-different test. If that is not
enough, path counts and distances filter every node. Restarts take turns between smallest domain and
domain over failures, prefer values of high degree, and keep nogoods. A value that fails rules out
its twins. Restarts stop at the first solution, so none is listed twice. A named filter replaces the
built-in ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from relbdd import _native
from relbdd.cp.filters import compacted, filters_named
from relbdd.cp.lists import list_search
from relbdd.graphs.adjacency import Vertices, connected_parts
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_MOST_FOR_BIT_SETS = 1 << 14  # Target vertices; their rows then take 32 MB for each relation.
_BITS_PER_WORD = 64
_SHORT_ROW = 2048  # Up to this many bits, a row costs no more than a neighbour list.
_LONG_PATTERN = 2048  # Up to here `exact_if_unbranched` saves a builder under a second.
_SMALL_PATTERN = 8  # So few vertices leave propagation nothing to save.
_BATCH_CELLS = 1 << 15  # A batch stays in the processor's cache.
_UNLIMITED = 2**64 - 1
PATIENCE = 1 << 22  # Work, of some milliseconds, after which a batch is handed over as it is.


class Backtracking:
    """One search. It belongs to the budget under which it is made."""

    def __init__(
        self,
        problem: Problem,
        filter: str,
        *,
        as_in_papers: bool = False,
        lists: bool | None = None,
        only_counts: bool = False,
    ) -> None:
        """`lists` chooses neighbour lists or bit sets. None leaves that to `suits_lists`."""
        self.is_on_lists = False
        self._limits = budget.native()
        self._search: _native.Search | None = None
        self._width = problem.pattern_size
        self._empty_mappings = int(self._width == 0)
        if filter == "auto":
            problem = compacted(problem)
        filters = [] if filter == "auto" else filters_named(problem, filter)
        budget.stage("searching")
        if self._width == 0 or (problem.injective and self._width > problem.target_size):
            return
        if as_in_papers:
            self._search = _native.plain_search(self._limits, problem, filters)
        elif (filter == "auto" and suits_lists(problem)) if lists is None else lists:
            self.is_on_lists = True
            self._search = list_search(self._limits, problem, only_counts)
        else:
            self._search = _native.tuned_search(self._limits, problem, filters)

    @property
    def finished(self) -> bool:
        return self._search.finished if self._search else not self._empty_mappings

    @property
    def effort(self) -> tuple[int, int]:
        """The nodes of the search tree so far, and how many of them failed."""
        search = self._search
        return (search.nodes, search.fail_nodes) if search else (1, int(self._width > 0))

    def count(self) -> int:
        """How many solutions are left."""
        total = self.count_within(math.inf)
        assert total is not None
        return total

    def count_within(self, most_work: float) -> int | None:
        """None if that was not enough. The next call goes on from there."""
        if self._search is None:
            return len(self.take(1))
        self._search.turn = int(min(most_work, _UNLIMITED))
        return self._search.count()

    def take(self, most: int, most_work: float = math.inf) -> Vertices:
        """Up to `most` more solutions as rows; none only if there are no more, or no more work."""
        if self._search is None:
            count, self._empty_mappings = self._empty_mappings, 0
            return np.zeros((count, self._width), np.int32)
        self._search.turn = int(min(most_work, _UNLIMITED))
        rows = self._search.take(self._limits, most, PATIENCE)
        return rows.reshape(-1, self._width)

    def take_after(self, begun: Vertices, most: int) -> Vertices:
        """The given rows and `most` more solutions; fewer only if there are no more."""
        if self._search is None:
            return begun
        self._search.turn = _UNLIMITED
        rows = self._search.take_after(self._limits, begun, most, self._width)
        return rows.reshape(-1, self._width)

    def batches(self) -> Iterator[Vertices]:
        sizes = batch_sizes(self._width)
        while not self.finished:
            if len(rows := self.take(next(sizes))):
                yield rows


def batch_sizes(width: int) -> Iterator[int]:
    """They start at one row, since many callers want only the first few mappings."""
    most = 1
    while True:
        yield most
        most = min(8 * most, 1 + _BATCH_CELLS // max(1, width))


def work_in_rows(problem: Problem, has_small_domains: bool) -> float:
    """At least how many neighbourhoods a count by search reads, from the target's mean degree.

    Labels, or a large pattern, may end every branch at once. Then it promises nothing.
    """
    if has_small_domains or problem.pattern_size > _SMALL_PATTERN or not problem.target_size:
        return 0
    degree = len(problem.target.heads) / problem.target_size
    return float(problem.target_size * degree ** max(0, min(problem.pattern_size - 2, 2)))


def suits_lists(problem: Problem) -> bool:
    """Propagation on bit sets pays for long rows only if the pattern is large enough to need it."""
    return is_large_and_sparse(problem) and (
        problem.target_size > _MOST_FOR_BIT_SETS
        or problem.pattern_size <= _SMALL_PATTERN
        or _never_branches(problem)
    )


def may_need_propagation(problem: Problem) -> bool:
    """Whether it is only the size of the target that speaks against bit sets."""
    is_large = problem.target_size > _MOST_FOR_BIT_SETS and problem.pattern_size > _SMALL_PATTERN
    return is_large and not _never_branches(problem)


def is_large_and_sparse(problem: Problem) -> bool:
    return problem.target_size > _SHORT_ROW and is_sparse(problem)


def is_sparse(problem: Problem) -> bool:
    """Whether a neighbour list has, on average, fewer entries than a row of bits has words."""
    return len(problem.target.heads) < problem.target_size**2 / _BITS_PER_WORD


def _never_branches(problem: Problem) -> bool:
    """In paths and cycles, a connected pattern's first edge decides where all the others go."""
    if not problem.injective or problem.target.degrees().max(initial=0) > 2:
        return False
    return len(connected_parts(problem.pattern)) == 1


def exact_if_unbranched(problem: Problem) -> Problem:
    """For a large pattern in paths and cycles, keep only the values that some solution uses.

    A builder would carry each wrong start, with all the vertices that it has used, to its dead end.
    For a path of 5,000 in one of 5,003, that is the difference between 4 s and over 15 s.
    """
    if (
        problem.pattern_size <= _LONG_PATTERN
        or problem.slack is not None
        or problem.uses
        or not _never_branches(problem)
    ):
        return problem
    domains = np.zeros_like(problem.domains)
    vertices = np.arange(problem.pattern_size)
    for rows in Backtracking(problem, "auto", lists=True).batches():
        for row in rows:
            domains[vertices, row >> 6] |= np.uint64(1) << (row & 63).astype(np.uint64)
    return problem.with_domains(domains)
