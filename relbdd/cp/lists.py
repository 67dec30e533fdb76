"""Sets up the search on neighbour lists: where it starts, and which target vertices are alike."""

from __future__ import annotations

from collections import Counter

import numpy as np

from relbdd import _native
from relbdd.model.problem import Problem

_MOST_WAITING = 8  # cp/waiting.hpp has the same number.


def list_search(limits: _native.Budget, problem: Problem, only_counts: bool) -> _native.Search:
    """If it `only_counts`, each class of twins in the target is visited as one vertex."""
    roots, twins = _native.search_roots(limits, problem), np.empty(0, np.int32)
    if only_counts and may_merge_twins(problem):
        sizes = _native.twin_class_sizes(limits, problem)
        kept = np.flatnonzero(sizes).astype(np.int32)
        if len(kept) < problem.target_size:
            problem, twins = problem.among(kept), sizes[kept]
    return _native.list_search(limits, problem, roots, twins, only_counts)


def may_merge_twins(problem: Problem) -> bool:
    """Twins are not joined, so only an order, an absent pair or a predicate tells them apart."""
    tells_apart = len(problem.ordering.heads) or problem.absent or problem.predicates
    return problem.injective and not tells_apart


def counts_all_leaves_by_formula(problem: Problem) -> bool:
    """Whether its leaves and twins are few enough that a count need not visit any of them."""
    alike = Counter(map(frozenset, problem.neighbours))
    return sum(n for links, n in alike.items() if len(links) < max(n, 2)) <= _MOST_WAITING
