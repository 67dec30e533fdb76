"""Whether two pattern vertices could share an image, if they were allowed to.

They cannot if they are linked and no target vertex is paired with itself; if their domains are
disjoint; or if a path of links leads from one to the other along arcs that form no cycle.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from relbdd import _native
from relbdd.model.problem import Problem
from relbdd.runtime import budget

WORK_PER_ENTRY = 10  # To test a few sets of arcs for cycles.
_MOST_DOMAINS = 64  # Each two different ones are compared.


def has_loops(problem: Problem) -> bool:
    """Whether a target vertex is paired with itself. In an injective problem none is."""
    return not problem.injective and problem.pairs_by_kind().has_loops


def may_never_collide(problem: Problem) -> bool:
    """A quick guess at `never_collide`, which does not look at the target's arcs."""
    if problem.target.tags is not None and _one_way_relations(problem):
        return True
    is_disjoint = problem.value_count() <= problem.target_size * (problem.pattern_size - 1)
    return is_disjoint and _are_all_apart(problem, set())


def never_collide(problem: Problem) -> bool:
    """For an injective problem: whether its differences follow from its other constraints."""
    ascending: set[int] = set()
    if _are_all_apart(problem, ascending):  # This spares a pass over the target for each relation.
        return True
    for relation in _one_way_relations(problem):
        kinds = problem.accepts[[*ascending, relation]].max(axis=0)
        if _native.is_acyclic(budget.native(), problem.target, kinds):
            ascending.add(relation)
    return _are_all_apart(problem, ascending)


def _one_way_relations(problem: Problem) -> list[int]:
    """Those that accept no pair from both of its ends."""
    links, accepts = problem.neighbours, problem.accepts
    ways = {(r, links[w][u]) for u, own in enumerate(links) for w, r in own.items()}
    return sorted({r for r, back in ways if r != back and not (accepts[r] & accepts[back]).any()})


def _are_all_apart(problem: Problem, ascending: set[int]) -> bool:
    """The pairs that the `ascending` relations accept must form no directed cycle."""
    links = problem.neighbours
    later = [[w for w, relation in own.items() if relation in ascending] for own in links]
    earlier = [[w for w in own if links[w][u] in ascending] for u, own in enumerate(links)]
    try:
        order = (
            list(TopologicalSorter(dict(enumerate(earlier))).static_order()) if ascending else []
        )
    except CycleError:
        return True  # A directed cycle has no homomorphism there at all.
    before, after = _reached(earlier, order), _reached(later, reversed(order))
    holders: dict[bytes, list[int]] = {}
    for u, row in enumerate(problem.domains):
        holders.setdefault(row.tobytes(), []).append(u)
    if len(holders) > _MOST_DOMAINS:
        return False
    groups = list(holders.values())
    rows, masks = problem.domains[[own[0] for own in groups]], list(map(_as_bits, groups))
    for row, own in zip(rows, groups, strict=True):
        overlapping = sum(masks[other] for other in np.flatnonzero((rows & row).any(axis=1)))
        if any(overlapping & ~(_as_bits([u, *links[u]]) | before[u] | after[u]) for u in own):
            return False
    return True


def _reached(steps: Sequence[Sequence[int]], order: Iterable[int]) -> list[int]:
    """For each vertex those that its steps lead to, as bits. In `order`, those come before it."""
    reached = [0] * len(steps)
    for u in order:
        for w in steps[u]:
            reached[u] |= reached[w] | 1 << w
    return reached


def _as_bits(vertices: Iterable[int]) -> int:
    return sum(1 << u for u in vertices)
