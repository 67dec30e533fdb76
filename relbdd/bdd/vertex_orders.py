"""The orders of the pattern's vertices that are worth trying for a BDD."""

from __future__ import annotations

from collections.abc import Iterator

from relbdd.graphs.adjacency import centre, connected_parts, most_linked_first, sizes
from relbdd.model.problem import Problem


def candidates(problem: Problem) -> Iterator[list[int]]:
    """The likeliest first. They may repeat."""
    yield (greedy := most_constrained_first(problem))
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
