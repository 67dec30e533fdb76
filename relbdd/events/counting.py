"""Chooses between the two methods that count the solutions of a motif."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relbdd.events import search, sliding
from relbdd.events.motif import Motif
from relbdd.model.groups import Groups
from relbdd.model.tally import times
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

SEARCH, SLIDING_WINDOW = "search", "sliding-window"
METHODS = ("auto", SEARCH, SLIDING_WINDOW)

# The search is the quicker method where windows hold few events. In the least time that one term of
# the sliding window takes, the search does about this much work (experiments.events).
_WORK_PER_EVENT = 5
_WORK_PER_JOINED_PAIR = 10
_WORK_TO_PLAN_A_TERM = 10_000


class Counted(NamedTuple):
    groups: Groups
    method: str
    reason: str  # It completes "method: search, because ...".


def count(motifs: Sequence[Motif], grouped: Sequence[int], method: str) -> Iterator[Counted]:
    """For each period, its solutions for each combination of images of the `grouped` vertices."""
    budget.stage("counting the solutions", "A shorter window leaves fewer events to combine")
    span = 1 / len(motifs)
    for done, whole in enumerate(motifs):
        budget.report(done * span, span)
        motif, factor = _without_free_vertices(whole, grouped)
        counted = _count(motif, grouped, method, done * span, span)
        rows, counts = counted.groups if factor else Groups.none(len(grouped))
        yield counted._replace(groups=Groups(rows, times(counts, factor)))


def is_empty_by_count(motif: Motif) -> bool:
    """Whether a count that needs no listing shows that the motif has no solution."""
    if motif.isolated or why_only_search(motif):
        return False
    return not _count(motif, (), "auto", 0, 1).groups.total()


def why_only_search(motif: Motif) -> str | None:
    """None if a sliding window can count the motif's events."""
    if not motif.timed_edges:
        return "the pattern has no edge"
    if len(motif.timed_edges) > sliding.MOST_EDGES:
        return f"the pattern has more than {sliding.MOST_EDGES} edges"
    if any(variable >= motif.size for variable in motif.tested):
        return "the condition compares an event with other parts of the solution"
    if not motif.tested.isdisjoint(edge.tail for edge in motif.isolated):
        return "the condition compares an isolated pattern node with others"
    return None


def _count(motif: Motif, grouped: Sequence[int], method: str, start: float, span: float) -> Counted:
    obstacle = why_only_search(motif)
    if motif.isolated:
        obstacle = obstacle or "the images of an isolated pattern node have to be listed"
    if obstacle and method == SLIDING_WINDOW:
        raise InputError(f"The method {method!r} does not apply, because {obstacle}.")
    if obstacle or method == SEARCH:
        return Counted(search.count(motif, grouped), SEARCH, obstacle or "it was asked for")
    sums = sliding.Sums(motif, grouped)
    if method == SLIDING_WINDOW:
        return Counted(sums.count(grouped, start, span), method, "it was asked for")
    each = (edge.lists for edge in motif.edges)
    one_pass = max(
        _WORK_PER_EVENT * len(own.arcs) + _WORK_PER_JOINED_PAIR * own.pairs for own in each
    )
    work = sums.terms * (one_pass + _WORK_TO_PLAN_A_TERM)
    if (groups := search.count_within(motif, grouped, work)) is not None:
        return Counted(groups, SEARCH, "the windows hold few events that fit together")
    return Counted(
        sums.count(grouped, start, span), SLIDING_WINDOW, "a search would try too many events"
    )


def _without_free_vertices(motif: Motif, grouped: Sequence[int]) -> tuple[Motif, int]:
    """Isolated vertices that may go anywhere only multiply the count, by the factor returned."""
    free = {
        edge.tail: len(edge.lists.arcs)
        for edge in motif.isolated
        if edge.tail not in {*grouped, *motif.tested}
        and len(edge.lists.arcs) == edge.lists.vertices
    }
    if not free:
        return motif, 1
    vertices, others = max(free.values()), motif.size - len(free)
    is_injective = any(motif.is_distinct)
    factor = (
        math.perm(max(vertices - others, 0), len(free)) if is_injective else vertices ** len(free)
    )
    return motif._replace(edges=tuple(e for e in motif.edges if e.tail not in free)), factor
