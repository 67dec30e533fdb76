"""Approximate matching as exact problems: one for each way to spend a number of edits.

Every mapping solves exactly one of these variants. Each is an ordinary problem, so the filters
keep their full strength and stay sound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import pack
from relbdd.model.problem import FORBIDDEN, Problem
from relbdd.runtime import budget


class Edit(NamedTuple):
    """Something that goes wrong between two pattern vertices, or with the loop of one."""

    first: int
    second: int
    cost: int
    joined: bool  # Whether the images are a pair of the target all the same.


def _possible_edits(problem: Problem) -> list[Edit]:
    assert problem.slack is not None
    costs, loop_fits = problem.slack.costs, problem.slack.loop_fits
    edits = [
        Edit(u, u, 1, False)
        for u in range(problem.pattern_size)
        if loop_fits is not None and (problem.domains[u] & ~loop_fits[u]).any()
    ]
    prices = [sorted(set(row[:-1].tolist()) - {0, FORBIDDEN}) for row in costs]
    for u, strict in enumerate(problem.neighbours):
        budget.poll()
        links = strict | problem.absent_links[u]
        for w in range(u) if problem.induced else (w for w in links if w < u):
            relation = links.get(w, -1)
            edits += [Edit(u, w, cost, True) for cost in prices[relation]]
            if w in strict:
                edits.append(Edit(u, w, int(costs[relation, -1]), False))
    return edits


def ways_to_spend(problem: Problem, total: int) -> Iterator[tuple[Edit, ...]]:
    possible = _possible_edits(problem)
    for count in range((total + 1) // 2, total + 1):
        for edits in combinations(possible, count):
            budget.poll()
            if sum(edit.cost for edit in edits) == total and len({e[:2] for e in edits}) == count:
                yield edits


def most_useful_edits(problem: Problem) -> int:
    assert problem.slack is not None
    worst = {edit[:2]: edit.cost for edit in sorted(_possible_edits(problem))}
    return min(problem.slack.most, sum(worst.values()))


def demands(problem: Problem) -> NDArray[np.int32]:
    """A row for each pair of vertices, or loop, that can cost an edit; see cp/edits.hpp.

    The row holds the two vertices, the row of `Slack.costs` from each side, and the most edits.
    """
    assert problem.slack is not None
    costs, loop_fits, size = problem.slack.costs, problem.slack.loop_fits, problem.pattern_size
    worst = np.where(costs == FORBIDDEN, 0, costs).max(axis=1).tolist()
    links = [
        own | loose for own, loose in zip(problem.neighbours, problem.absent_links, strict=True)
    ]
    rows = [] if loop_fits is None else [(u, u, 0, 0, 1) for u in range(size)]
    unlinked = len(costs) - 1
    for u, own in enumerate(links):
        budget.poll()
        for w in range(u) if problem.induced else (w for w in own if w < u):
            there, back = own.get(w, unlinked), links[w].get(u, unlinked)
            rows.append((u, w, there, back, worst[there]))
    return np.array(rows, np.int32).reshape(-1, 5)


def variant(problem: Problem, edits: Sequence[Edit]) -> Problem:
    """The exact problem in which just these edits are made."""
    assert problem.slack is not None
    costs, loop_fits = problem.slack.costs, problem.slack.loop_fits
    domains = problem.domains if loop_fits is None else problem.domains & loop_fits
    links = [dict(own) for own in problem.neighbours]
    loose = [dict(own) for own in problem.absent_links]
    accepts = [*problem.accepts, np.zeros(problem.accepts.shape[1], np.uint8)]
    for edit in edits:
        if edit.first == edit.second:
            assert loop_fits is not None
            domains[edit.first] = problem.domains[edit.first] & ~loop_fits[edit.first]
            continue
        for u, w in (edit[:2], edit[1::-1]):
            row = costs[links[u].pop(w, loose[u].pop(w, -1)), :-1]
            if edit.joined:
                links[u][w] = len(accepts)
                accepts.append(row == edit.cost)
            elif not problem.induced:
                loose[u][w] = len(problem.accepts)
    return replace(problem, domains=domains, slack=None).relinked(links, loose, accepts)


def all_edits(problem: Problem) -> Iterator[tuple[Edit, ...]]:
    """Each way to stay within the slack, those that cost least first."""
    for distance in range(most_useful_edits(problem) + 1):
        yield from ways_to_spend(problem, distance)


def variants(problem: Problem) -> Iterator[Problem]:
    """Those with the fewest edits first."""
    return (variant(problem, edits) for edits in all_edits(problem))


def filtered_with_edits(problem: Problem, filtered: Callable[[Problem], Problem]) -> Problem:
    """A value stays if the filter leaves it in some variant."""
    kept = np.zeros_like(problem.domains)
    for each in variants(problem):
        kept |= filtered(each).domains
        if np.array_equal(kept, problem.domains):
            return problem
    return problem.with_domains(kept)


def filtered_by_relaxed_degrees(problem: Problem) -> Problem:
    assert problem.slack is not None
    if not problem.injective:
        return problem
    needed = problem.pattern.degrees() - min(problem.slack.most, problem.pattern_size)
    return replace(
        problem, domains=problem.domains & pack(problem.target.degrees() >= needed[:, None])
    )
