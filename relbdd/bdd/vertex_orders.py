"""The orders of the pattern's vertices that are worth trying for a BDD."""

from __future__ import annotations

import math
from collections.abc import Iterator
from heapq import nsmallest
from typing import NamedTuple

from relbdd.graphs.adjacency import centre, connected_parts, most_linked_first, sizes
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_BEAM = 8
_MOST_FOR_BEAM = 100  # Pattern vertices. The search takes about 50 ms for so many.


def candidates(problem: Problem) -> Iterator[list[int]]:
    """The likeliest first. They may repeat."""
    yield (greedy := most_constrained_first(problem))
    if problem.has_small_domains() and problem.pattern_size <= _MOST_FOR_BEAM:
        yield narrowest_frontier(problem)
    yield depth_first(problem, greedy[0])
    yield depth_first(problem, centre(problem.pattern))
    yield most_linked_first(
        problem.neighbours, lambda u, _, placed: (-len(problem.neighbours[u]), placed)
    )


def shape_of(problem: Problem, order: list[int]) -> object:
    """Equal for orders that a symmetry of the problem takes to each other."""
    place, colours = {u: step for step, u in enumerate(order)}, problem.colours().tolist()
    lists = problem.constrained.dicts(), problem.ordering.dicts()
    return tuple(
        (colours[u], *(frozenset((place[w], tag) for w, tag in each[u].items()) for each in lists))
        for u in order
    )


def depth_first(problem: Problem, start: int) -> list[int]:
    """A subtree is finished, and so can be forgotten, before the next begins; small ones first."""
    links, order, seen = problem.neighbours, [], set()
    for part in connected_parts(problem.pattern, start):
        place = {u: step for step, u in enumerate(part)}
        below = dict.fromkeys(part, 1)  # In the breadth-first tree.
        for u in part[:0:-1]:
            below[min(links[u], key=place.__getitem__)] += below[u]
        pending = [part[0]]
        while pending:
            if (u := pending.pop()) not in seen:
                seen.add(u)
                order.append(u)
                pending += sorted(
                    links[u].keys() - seen, key=lambda w: (len(links[w].keys() & seen), -below[w])
                )
    return order


class _Prefix(NamedTuple):
    cost: float  # The states of all its steps, at a guess.
    placed: int  # The vertices, as bits.
    order: tuple[int, ...]
    waiting: tuple[int, ...]  # Those that still have a constraint with a later vertex.
    near: int  # The vertices that are linked to it, as bits.


def narrowest_frontier(problem: Problem) -> list[int]:
    """A beam search for the order whose states hold the least information, for small domains.

    A state remembers the image of each vertex that is linked to a later one. It also remembers an
    image that a later vertex must differ from, but only if that vertex could take it.
    """
    size, weights = problem.pattern_size, [math.log(max(n, 1)) for n in problem.domain_sizes]
    linked = [sum(1 << w for w in own) for own in problem.constrained.dicts()]
    rivals = _rivals(problem)

    def extended(prefix: _Prefix, u: int) -> _Prefix:
        placed, width, waiting = prefix.placed | 1 << u, 0.0, []
        for x in (*prefix.waiting, u):
            later = (shared for w, shared in rivals[x] if not placed >> w & 1)
            if linked[x] & ~placed:
                width += weights[x]
            elif shared := next(later, 0):
                width += shared
            else:
                continue
            waiting.append(x)
        cost = prefix.cost + math.exp(min(width, 500))
        return _Prefix(cost, placed, (*prefix.order, u), tuple(waiting), prefix.near | linked[u])

    beam = [_Prefix(0, 0, (), (), 0)]
    for _ in range(size):
        budget.poll()
        grown: dict[int, _Prefix] = {}
        for prefix in beam:
            options = prefix.near & ~prefix.placed or ~prefix.placed
            for each in (extended(prefix, u) for u in range(size) if options >> u & 1):
                grown[each.placed] = min(each, grown.get(each.placed, each))
        beam = nsmallest(_BEAM, grown.values())
    return list(beam[0].order)


def _rivals(problem: Problem) -> list[list[tuple[int, float]]]:
    """For each vertex, those that must differ from it, by the logarithm of the images at stake."""
    everyone = range(problem.pattern_size)
    others = [everyone] * len(everyone) if problem.injective else problem.ordering.dicts()
    found = []
    for u, own in enumerate(others):
        shared = sizes(problem.domains & problem.domains[u])
        each = ((w, math.log1p(shared[w])) for w in own if w != u and shared[w])
        found.append(sorted(each, key=lambda rival: -rival[1]))
    return found


def most_constrained_first(problem: Problem) -> list[int]:
    """Close cycles early and keep few vertices waiting for a neighbour.

    Next comes the vertex with the most links to those before it; then one with a far smaller
    domain, one on more triangles, one with fewer links left, and one linked to a recent vertex.
    """
    links = problem.neighbours
    scarcity = [
        -((problem.target_size // max(size, 1)).bit_length() // 2)
        for size in sizes(problem.domains)
    ]
    triangles = [sum(len(own.keys() & links[w].keys()) for w in own) for own in links]

    def preference(u: int, linked: int, placed: int) -> tuple[int, ...]:
        left = len(links[u]) - linked
        # Of two vertices on a triangle, the one with more to constrain; else the one with less.
        outlook = -left if triangles[u] else left if links[u] else problem.pattern_size
        return scarcity[u], -triangles[u], outlook, -placed

    order = most_linked_first(links, preference)
    return _with_twin_second(order, links) if order and not triangles[order[0]] else order


def _with_twin_second(order: list[int], links: list[dict[int, int]]) -> list[int]:
    """Opposite corners of a square leave the same subproblem either way round, which halves the
    states; and their common neighbours then come from one small set."""
    first = order[0]
    twins = [u for u in order[1:] if links[u] == links[first] and len(links[u]) > 1]
    return [first, *twins[:1], *(u for u in order[1:] if u not in twins[:1])]
