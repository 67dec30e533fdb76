"""The `packing` method: a pattern of many small components, in a target that is narrow.

It lists the copies of each kind of component, then sweeps over the target as a transfer matrix
does, remembering only which vertices ahead are taken. Identical components are never told apart.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.adjacency import Adjacency, connected_parts
from relbdd.graphs.symmetry import isomorphism
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_MOST_MAPPINGS = 200_000  # Of the components; Python lists that many in about a second.
_MOST_TALLIES = 4096  # Each state holds a number for each tally.


def count_packings(problem: Problem, most_states: float) -> int | None:
    """None if there are too many copies, or the sweep meets more than `most_states` states."""
    kinds = _kinds_of_component(problem)
    if not problem.injective or math.prod(wanted + 2 for _, wanted in kinds) > _MOST_TALLIES:
        return None
    order = _sweep_order(problem.target)
    problem = problem.among(np.array(order, np.int32))
    # A state's value is a polynomial in one integer: a digit for each tally of components so far.
    digit = problem.pattern_size * (problem.target_size + 1).bit_length() + 1
    copies: list[dict[tuple[int, int, int], int]] = [Counter() for _ in order]
    shift, fitting, room = digit, (1 << digit) - 1, _MOST_MAPPINGS
    near = [sum(1 << w for w in row) * problem.induced for row in problem.target.dicts()]
    goal = 0
    for vertices, wanted in kinds:
        for rows in Backtracking(_component(problem, vertices), "auto").batches():
            if (room := room - len(rows)) < 0:
                return None
            for row in rows.tolist():
                taken = blocked = sum(1 << v for v in row)
                for v in row:
                    blocked |= near[v]
                copies[min(row)][taken >> min(row), blocked >> min(row), shift] += 1
        fitting = sum(fitting << shift * k for k in range(wanted + 1))
        goal += shift * wanted
        shift *= wanted + 2

    budget.stage("counting")
    states = {0: 1}
    for v, starting_here in enumerate(copies):
        after: dict[int, int] = defaultdict(int)
        for number, (ahead, value) in enumerate(states.items()):
            if number % 64 == 0:
                budget.report(v / len(copies))
                budget.require((len(states) + len(after)) * (150 + shift / 7))
            after[ahead >> 1] += value
            for (taken, blocked, step), ways in starting_here.items() if not ahead & 1 else ():
                if not ahead & taken and (more := value << step & fitting):
                    after[(ahead | blocked) >> 1] += more * ways
            if len(after) > most_states:
                return None
        states = after
    return (states[0] >> goal) * math.prod(math.factorial(wanted) for _, wanted in kinds)


def _kinds_of_component(problem: Problem) -> list[tuple[list[int], int]]:
    """One component of each kind, and how many there are."""
    colours = problem.colours()
    examples: list[tuple[list[int], Adjacency]] = []
    counts: Counter[int] = Counter()
    constrained = problem.constrained
    for part in connected_parts(constrained):
        links = constrained.among(np.array(part, np.int32))
        alike = (
            kind
            for kind, (other, theirs) in enumerate(examples)
            if len(other) == len(part)
            and isomorphism(links, colours[part], theirs, colours[other]) is not None
        )
        counts[kind := next(alike, len(examples))] += 1
        if kind == len(examples):
            examples.append((part, links))
    return [(part, counts[kind]) for kind, (part, _) in enumerate(examples)]


def _component(problem: Problem, vertices: list[int]) -> Problem:
    return replace(
        problem,
        pattern=problem.pattern.among(np.array(vertices, np.int32)),
        absent=problem.absent and problem.absent.among(np.array(vertices, np.int32)),
        domains=problem.domains[vertices],
        ordering=Adjacency.from_entries(len(vertices), []),
        traits=None,
        ranks=None,
    )


def _sweep_order(graph: Adjacency) -> list[int]:
    """The given order or a breadth-first one from far out, whichever has fewer vertices pending."""
    far = connected_parts(graph)[0][-1]
    tails = graph.tails()

    def states(order: list[int]) -> float:
        position = np.argsort(order)
        first_met = position.copy()
        np.minimum.at(first_met, graph.heads, position[tails])
        pending = np.cumsum(np.bincount(first_met, minlength=graph.size) - 1)
        return float(np.exp2(np.minimum(pending, 500)).sum())

    return min(
        list(range(graph.size)),
        [v for part in connected_parts(graph, far) for v in part],
        key=states,
    )
