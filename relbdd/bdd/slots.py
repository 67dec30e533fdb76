"""Plans the states of the top-down builder on bit sets: which sets a state holds at each step.

A state is the domains of the vertices still to be mapped. Vertices that the mapped ones have
constrained alike share one set, a *slot*, so a state is a few sets however large the pattern is.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from relbdd.model.problem import APART, Problem
from relbdd.runtime import budget


class Slot(NamedTuple):
    """bdd/block.hpp describes the fields of this and of `Step`."""

    source: int
    members: list[int]
    relations: tuple[int, ...]
    walks: list[int]


class Step(NamedTuple):
    vertex: int
    source: int
    slots: list[Slot]


def plan_steps(problem: Problem, order: Sequence[int]) -> list[Step]:
    links, orderings = problem.neighbours, problem.ordering.dicts()
    constrained = problem.constrained.dicts() if problem.absent else links
    unlinked: tuple[int, ...] = (APART,) if problem.induced else ()
    slot_of = dict.fromkeys(order, 0)
    steps = []
    for u in order:
        source = slot_of.pop(u)
        distances = _distances(links, u, slot_of)
        groups: dict[tuple[int, tuple[int, ...], bool], list[int]] = {}
        for w, slot in slot_of.items():
            relations = (constrained[u][w],) if w in constrained[u] else unlinked
            if w in orderings[u]:
                relations += (orderings[u][w],)
            groups.setdefault((slot, relations, w in distances), []).append(w)
        slots: list[Slot] = []
        for (slot, relations, _), group in groups.items():
            for w in group:
                slot_of[w] = len(slots)
            slots.append(Slot(slot, group, relations, _walks([distances.get(w, 0) for w in group])))
        steps.append(Step(u, source, slots))
        budget.poll()
    return steps


def _distances(links: list[dict[int, int]], start: int, allowed: dict[int, int]) -> dict[int, int]:
    distances, queue = {start: 0}, [start]
    for u in queue:
        for w in links[u]:
            if w in allowed and w not in distances:
                distances[w] = distances[u] + 1
                queue.append(w)
    return distances


def _walks(distances: list[int]) -> list[int]:
    """A vertex at distance d lands at the end of a walk of d steps, and so of d + 2 steps.

    Forgetting the target vertices that are out of reach is what lets states merge.
    """
    if max(distances) < 2:
        return []
    longest = {distance % 2: distance for distance in sorted(distances)}
    return sorted(longest.values())
