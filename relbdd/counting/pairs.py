"""The count of quotients.py for each pair of images of two pattern vertices.

One of the two is the outermost loop of every term, and the other gathers within it. Where their
images must differ, the quotients that merge them only cancel the pairs of equal images. So both
those quotients and those pairs are left out.
"""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import numpy as np

from relbdd import _native
from relbdd.counting import quotients
from relbdd.counting.elimination import Estimate
from relbdd.counting.gathering import BackwardPlanner
from relbdd.counting.homomorphisms import Homomorphisms
from relbdd.counting.motifs import Motif
from relbdd.graphs.adjacency import connected_parts
from relbdd.model.groups import Groups
from relbdd.model.problem import Problem
from relbdd.model.tally import WORD
from relbdd.runtime import budget

_BYTES_PER_VALUE = 25  # Of one instruction at one target vertex, on one thread.


def obstacle(problem: Problem) -> str | None:
    """Why `PairCount` cannot count the problem, if it cannot."""
    if len(connected_parts(problem.pattern)) > 1:
        return "the pattern is not connected"
    if why := quotients.obstacle(problem, counts=False):
        return why
    most = int(problem.target.degrees().max(initial=0)) ** (problem.pattern_size - 2)
    return "the count of a pair could pass 2^64" if most >= WORD else None


class PairCount(Homomorphisms):
    """Plans when it is made, so that `cost` can be looked at before `run`."""

    def __init__(self, problem: Problem, first: int, second: int) -> None:
        super().__init__(problem)
        budget.stage("planning the count")
        terms = self._terms(first, second)
        planners = {motif: BackwardPlanner(self.planner, motif) for motif, _, _ in terms}
        ways = []
        for is_reversed in (False, True):
            weights: Counter[Estimate] = Counter()
            for (motif, u, w), weight in terms.items():
                budget.poll()
                planner, (outer, inner) = planners[motif], (w, u) if is_reversed else (u, w)
                weights[planner.gathered(outer, inner, -1, planner.everyone)] += weight
            ways.append((sum(gather.cost for gather in weights), is_reversed, weights))
        self.cost, self._is_reversed, weights = min(ways)
        self._gathers = [
            (weight % WORD, *self.planner.all[gather.instruction].operands)
            for gather, weight in weights.items()
            if weight
        ]
        self._operands = [number for _, *both in self._gathers for number in both]

    def _terms(self, first: int, second: int) -> dict[tuple[Motif, int, int], int]:
        """The coefficient of each motif, with what the two vertices have become in it."""
        if (pattern := quotients.motif_of(self.problem)) is None:
            return {}
        unjoined = quotients.non_edges(self.problem)
        terms: Counter[tuple[Motif, int, int]] = Counter()
        for extra in range(len(unjoined) + 1):
            for added in combinations(unjoined, extra):
                motif, places = self.tidied(pattern.linked(added))
                terms[motif, places[first], places[second]] += (-1) ** extra
        if self.problem.injective:
            supergraphs, terms = terms, Counter()
            for (motif, u, w), sign in supergraphs.items():
                for weight, (quotient, blocks) in motif.quotients(self.may_meet) if sign else ():
                    if blocks[u] != blocks[w]:
                        quotient, places = self.tidied(quotient)
                        terms[quotient, places[blocks[u]], places[blocks[w]]] += sign * weight
        return {term: weight for term, weight in terms.items() if weight}

    def bytes_needed(self) -> int:
        """At most, for the values of the instructions."""
        values = len(self.planner.needed_for(self._operands)) * self.problem.target_size
        return _BYTES_PER_VALUE * values * budget.current().threads

    def run(self) -> Groups:
        if not self._gathers:
            return Groups.none(2)
        budget.stage("counting the groups", "Narrow the mappings first")
        needed = sorted(self.planner.needed_for(self._operands))
        tables = [number for number in needed if self.planner.all[number].depth < 0]
        program, number = self._program(tables, needed)
        terms = [(weight, number[outer], number[inner]) for weight, outer, inner in self._gathers]
        # The results fit a word, so it does no harm that the terms wrap around.
        program = program._replace(is_wide=False)
        found = _native.sum_pairs(budget.native(), self.problem.target, program, terms)
        budget.require(4 * found.nbytes)
        rows, counts = Groups.of_pairs(found[::2], found[1::2])
        if self.problem.injective:
            kept = np.flatnonzero(rows[:, 0] != rows[:, 1])
            rows, counts = rows.take(kept, axis=0), counts[kept]
        return Groups(
            self.problem.in_whole_target(rows[:, :: -1 if self._is_reversed else 1]), counts
        )
