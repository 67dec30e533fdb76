"""Problems with one constraint fewer, which often have the symmetry that it spoiled."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relbdd.graphs.adjacency import Vertices, flags_of, sizes
from relbdd.graphs.columns import Flags
from relbdd.model.problem import Problem
from relbdd.model.tally import pair_keys


class Widened(NamedTuple):
    vertex: int
    problem: Problem


def widened(problem: Problem) -> Widened | None:
    """If just one vertex has a domain within another, the problem in which it has that other.

    All the rest of the domains must be equal or disjoint, as labels make them.
    """
    if len(set(problem.domain_sizes)) < 2:
        return None
    holders: dict[bytes, list[int]] = {}
    for u, row in enumerate(problem.domains):
        holders.setdefault(row.tobytes(), []).append(u)
    firsts = [own[0] for own in holders.values()]
    rows = problem.domains[firsts]
    [covered] = sizes(np.bitwise_or.reduce(rows, keepdims=True))
    overlap = sum(problem.domain_sizes[u] for u in firsts) - covered
    for u, *others in holders.values() if overlap else ():
        if not others and problem.domain_sizes[u] == overlap:
            is_around = ~(problem.domains[u] & ~rows).any(axis=1)
            for w in (w for w, around in zip(firsts, is_around, strict=True) if around and w != u):
                domains = problem.domains.copy()
                domains[u] = domains[w]
                return Widened(u, replace(problem, domains=domains, traits=None))
    return None


def first_absent_pair(problem: Problem) -> tuple[int, int]:
    return next((u, w) for u, own in enumerate(problem.absent_links) for w in own)


def without_absent_pair(problem: Problem, u: int, w: int) -> Problem:
    return problem.relinked(problem.neighbours, _loose_but(problem, u, w), list(problem.accepts))


def with_pair_joined(problem: Problem, u: int, w: int, is_alike: bool) -> Problem:
    """The mappings that break just this absent pair, which becomes a link.

    Unless it `is_alike`, no symmetry can exchange the new link with another.
    """
    links, accepts = [dict(own) for own in problem.neighbours], list(problem.accepts)
    for tail, head in ((u, w), (w, u)):
        barred = 1 - problem.accepts[problem.absent_links[tail][head]]
        alike = (r for r, row in enumerate(accepts) if is_alike and np.array_equal(row, barred))
        if (relation := next(alike, len(accepts))) == len(accepts):
            accepts.append(barred)
        links[tail][head] = relation
    return problem.relinked(links, _loose_but(problem, u, w), accepts)


def _loose_but(problem: Problem, u: int, w: int) -> list[dict[int, int]]:
    loose = [dict(own) for own in problem.absent_links]
    del loose[u][w], loose[w][u]
    return loose


def loosened(problem: Problem) -> Problem | None:
    """Without uses, absent pairs, predicates and a vertex's own domain.

    None if it has none of these.
    """
    wider = widened(problem)
    if not (wider or problem.uses or problem.absent or problem.predicates):
        return None
    return replace(wider.problem if wider else problem, uses=(), absent=None, predicates=())


def meets_the_rest(problem: Problem, rows: Vertices) -> Flags:
    """Which mappings of the `loosened` problem, in the whole target's vertices, solve this one."""
    if problem.ranks is not None:
        order = np.argsort(problem.ranks)
        rows = order[problem.ranks[order].searchsorted(rows)].astype(np.int32)
    fits = np.ones(len(rows), bool)
    for domain, images in zip(problem.domains, rows.T, strict=True):
        fits &= flags_of(domain, images)
    for ways in problem.uses:
        held = [np.logical_and.reduce([rows[:, u] == v for u, v in pins]) for pins in ways]
        fits &= np.logical_or.reduce([np.zeros(len(rows), bool), *held])
    for predicate in problem.predicates:
        fits &= predicate.holds(rows.T, len(rows))
    pairs = problem.target
    if problem.absent and len(pairs.heads):
        keys, kinds = pair_keys(pairs.tails(), pairs.heads), pairs.all_tags()
        for u, own in enumerate(problem.absent_links):
            for w, relation in own.items():
                wanted = pair_keys(rows[:, u], rows[:, w])
                entries = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
                fits &= (keys[entries] != wanted) | (problem.accepts[relation, kinds[entries]] > 0)
    return fits
