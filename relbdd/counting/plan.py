"""Chooses how to count, and says why."""

from __future__ import annotations

import math
from typing import NamedTuple

from relbdd.counting.cached import CachedCount
from relbdd.counting.forests import count_forest, is_forest_problem
from relbdd.cp.backtracking import Backtracking, has_narrow_domains, shrunk
from relbdd.cp.filters import filtered, narrowed, thorough_parts
from relbdd.graphs.adjacency import connected_parts
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

METHODS = ("cached", "motif", "packing")

_MOST_FOR_BIT_SETS = 1 << 15
_MOST_CACHED_VERTICES = 1000
# By pattern size, roughly the native work that would fit in the time that planning a motif takes.
_PLANNING_WORK = (0, 1e4, 1e4, 5e4, 2e5, 1e6, 8e6, 4e7, 2e8)


class Counted(NamedTuple):
    total: int
    method: str
    reason: str


def count_mappings(problem: Problem, method: str, filter: str) -> Counted:
    """The problem has no ordering: the mappings of each copy are all counted."""
    if problem.slack:
        from relbdd.model.edits import count_with_edits

        used: dict[str, None] = {}

        def count(variant: Problem) -> int:
            counted = count_mappings(variant, method, filter)
            used[counted.method] = None
            return counted.total

        total = count_with_edits(problem, count)
        return Counted(total, "+".join(used), "each way to make the edits is counted by itself")
    if filter != "auto":
        problem = filtered(problem, filter)
    if problem.pattern_size == 0 or problem.is_plainly_unsolvable():
        return Counted(int(problem.pattern_size == 0), "none", "the sizes or the domains decide it")
    if method == "auto":
        return _by_best_method(problem)
    if method == "cached":
        total = CachedCount(problem).run()
    elif method == "motif":
        total = _by_motif_method(problem)
    else:
        total = _by_packing_method(problem)
    return Counted(total, method, "it was asked for")


def _by_motif_method(problem: Problem) -> int:
    from relbdd.counting import quotients

    if (reason := quotients.obstacle(problem)) and is_forest_problem(problem):
        return count_forest(problem)
    if reason:
        raise InputError(f"method='motif' does not apply: {reason}.")
    if quotients.is_plain_clique(problem):
        budget.stage("counting")
        return quotients.count_cliques(problem, problem.pattern_size, problem.domains[0])
    return quotients.MotifCount(problem).run()


def _by_packing_method(problem: Problem) -> int:
    from relbdd.counting.packing import count_packings

    total = count_packings(problem, math.inf)
    if total is None:
        raise InputError(
            "method='packing' does not apply: it needs injective=True, and few kinds of component "
            "with few copies each."
        )
    return total


def _by_best_method(problem: Problem) -> Counted:
    """Each quick attempt may do about as much work as setting up the next method would."""
    size = problem.pattern_size
    if narrow := has_narrow_domains(problem):
        problem = shrunk(problem, known_narrow=True)
        if problem.is_plainly_unsolvable():
            return Counted(0, "none", "filtering leaves a domain empty")
    on_bits = suits_cached(problem)
    cached = CachedCount(problem) if on_bits else None
    work = _planning_work(problem)
    if cached and (narrow or _least_work(problem) < 4 * work):
        budget.stage("counting")
        if (total := cached.attempt(work * (8 if narrow else 1))) is not None:
            return Counted(total, "cached", "a short search was enough")

    from relbdd.counting import quotients

    if quotients.is_plain_clique(problem):
        return Counted(_by_motif_method(problem), "motif", "cliques are counted by pivoting")
    if not quotients.obstacle(problem):
        plan = quotients.MotifCount(problem)
        # Dense patterns leave little to eliminate, and may be quicker on bit sets after all.
        if cached and size > 6 and (total := cached.attempt(plan.cost / 8)) is not None:
            return Counted(total, "cached", "the search beat the estimate for the motif method")
        reason = f"the pattern is small: its count is a sum of {len(plan.terms)} simpler ones"
        return Counted(plan.run(), "motif", reason)
    if is_forest_problem(problem):
        return Counted(count_forest(problem), "motif", "a forest is counted leaf by leaf")
    if not on_bits:
        reason = "the graphs are too large for bit sets, and the pattern for the motif method"
        return Counted(Backtracking(problem, "auto", lists=True).count(), "search", reason)
    return _count_large_pattern(problem)


def suits_cached(problem: Problem) -> bool:
    return (
        problem.target_size <= _MOST_FOR_BIT_SETS and problem.pattern_size <= _MOST_CACHED_VERTICES
    )


def _planning_work(problem: Problem) -> float:
    size = problem.pattern_size
    if size >= len(_PLANNING_WORK):
        return _PLANNING_WORK[4]
    non_edges = math.comb(size, 2) - len(problem.links.heads) // 2
    supergraphs = 2 ** min(non_edges, 12) if problem.induced else 0
    return _PLANNING_WORK[size] + supergraphs * _PLANNING_WORK[min(size - 1, 5)] * 2


def _least_work(problem: Problem) -> float:
    """A low guess at the counter's work on a pattern that has many mappings."""
    degree = len(problem.pairs.heads) / problem.target_size
    if problem.pattern_size > 8:
        return 0
    return (
        problem.target_size
        * (8 + problem.target_size / 128)
        * degree ** max(0, min(problem.pattern_size - 2, 2))
    )


def _count_large_pattern(problem: Problem) -> Counted:
    from relbdd.counting.packing import count_packings

    parts = connected_parts(problem.links)
    in_pieces = sum(len(part) > 1 for part in parts) > 1 and max(map(len, parts)) <= 12
    if in_pieces and (total := count_packings(problem, 200_000)) is not None:
        return Counted(total, "packing", "the pattern is many small components in a narrow target")
    problem = narrowed(problem, thorough_parts(problem))
    if problem.is_plainly_unsolvable():
        return Counted(0, "none", "filtering leaves a domain empty")
    kept = problem.usable_vertices()
    cached = CachedCount(problem.among(kept) if len(kept) < problem.target_size else problem)
    total = cached.run()
    reason = "the pattern is large"
    if cached.symmetries:
        reason += f"; the {' and the '.join(sorted(cached.symmetries))} had symmetry to use"
    return Counted(total, "cached", reason)
