"""Homomorphisms of a forest of any size, leaf by leaf, in integers of any size."""

from __future__ import annotations

from bisect import bisect
from itertools import accumulate

import numpy as np

from relbdd.counting.arithmetic import TargetWeights
from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices, connected_parts, unpack
from relbdd.model.problem import Problem
from relbdd.model.tally import (
    Amounts,
    PatternArcs,
    Tally,
    by_entry,
    by_vertex,
    empty_tally,
    product_of,
    times,
    total_of,
    with_room,
)
from relbdd.model.weights import Weights
from relbdd.runtime import budget


def is_forest_problem(problem: Problem) -> bool:
    if problem.injective or problem.induced or problem.absent:
        return False
    trees = len(connected_parts(problem.pattern))
    return len(problem.pattern.heads) == 2 * (problem.pattern_size - trees)


def cycle_cut_vertex(problem: Problem) -> int | None:
    """For homomorphisms of a pattern that has just one cycle, a vertex on that cycle."""
    if problem.injective or problem.induced or problem.absent:
        return None
    trees = len(connected_parts(problem.pattern))
    if len(problem.pattern.heads) != 2 * (problem.pattern_size - trees + 1):
        return None
    degrees = problem.pattern.degrees().tolist()
    leaves = [u for u, degree in enumerate(degrees) if degree == 1]
    for leaf in leaves:
        for w in problem.neighbours[leaf]:
            degrees[w] -= 1
            leaves += [w] * (degrees[w] == 1)
    on_cycle = (u for u, degree in enumerate(degrees) if degree > 1)
    return min(on_cycle, key=problem.domain_sizes.__getitem__)


class ForestCount:
    """Each tree hangs from its first vertex. Going up gives the count, and coming down the rest.

    With weights, which must lie on links, each mapping counts as its units.
    """

    def __init__(self, problem: Problem, weights: Weights | None = None) -> None:
        self._weighted = weights and TargetWeights(weights, problem)
        self.problem, self.pairs = problem, problem.target
        self.order = [u for tree in connected_parts(problem.pattern) for u in tree]
        position = {u: place for place, u in enumerate(self.order)}
        firsts = {u: min([u, *problem.neighbours[u]], key=position.__getitem__) for u in self.order}
        self.parents = {u: parent for u, parent in firsts.items() if parent != u}
        # At each image of a vertex: the mappings of its subtree, and what that gives its parent.
        self.below: dict[int, Amounts] = {}
        self.upwards: dict[int, Amounts] = {}

    def count(self, keeps: bool = False) -> int:
        budget.stage("counting")
        problem, total = self.problem, 1
        for done, u in enumerate(reversed(self.order)):
            budget.report(done / len(self.order))
            budget.require(100 * (len(self.pairs.heads) + problem.target_size * len(self.below)))
            own = self._below(u) if keeps else self._below(u, self.below.pop(u, None))
            if (parent := self.parents.get(u)) is None:
                total *= total_of(own)
                continue
            given = self._summed(self._along(parent, u, own))
            self.below[parent] = product_of(self._below(parent), given)
            if keeps:
                self.upwards[u] = given
        return total

    def tally(self, arcs: PatternArcs) -> Tally:
        problem, tails = self.problem, self.pairs.tails()
        if not (total := self.count(keeps=True)):
            return empty_tally(problem.pattern_size)
        budget.stage("summing the marginals")
        images: dict[int, Amounts] = {}
        entries = np.zeros(len(tails), np.uint64)
        for done, u in enumerate(self.order):
            budget.report(done / len(self.order))
            own = self._below(u)
            if (parent := self.parents.get(u)) is None:
                images[u] = times(own, total // total_of(own))
                continue
            outside = images[parent] // np.maximum(self.upwards[u], 1)
            arriving = self._along(u, parent, outside)
            images[u] = product_of(own, self._summed(arriving))
            if (u, parent) in arcs:
                entries = _plus(entries, product_of(own[tails], arriving))
            if (parent, u) in arcs:
                entries = _plus(entries, product_of(outside[tails], self._along(parent, u, own)))
        rows = [by_vertex(problem, images[u]) for u in range(problem.pattern_size)]
        return Tally(total, rows, by_entry(problem, entries))

    def sample(self, count: int, lots: Lots) -> Vertices:
        """No rows if there is no mapping."""
        problem, pairs = self.problem, self.pairs
        rows = np.zeros((count * bool(self.count(keeps=True)), problem.pattern_size), np.int32)
        budget.stage("drawing samples")
        for u in self.order if len(rows) else ():
            budget.poll()
            values: Vertices
            if (parent := self.parents.get(u)) is None:
                values, weights = np.arange(pairs.size, dtype=np.int32), self._below(u)
                starts, stops = np.zeros(count, int), np.full(count, pairs.size)
            else:
                values, weights = pairs.heads, self._along(parent, u, self._below(u))
                starts, stops = pairs.offsets[rows[:, parent]], pairs.offsets[rows[:, parent] + 1]
            ends = [0, *accumulate(weights.tolist())]
            spans = zip(starts.tolist(), stops.tolist(), strict=True)
            rows[:, u] = values[
                [
                    bisect(ends, lots.integers.randrange(ends[a], ends[b]), a, b) - 1
                    for a, b in spans
                ]
            ]
        return problem.in_whole_target(rows)

    def _below(self, u: int, known: Amounts | None = None) -> Amounts:
        if (known := self.below.get(u, known)) is not None:
            return known
        return self._weighed(
            u, u, unpack(self.problem.domains[u], self.pairs.size).astype(np.uint64)
        )

    def _along(self, u: int, w: int, values: Amounts) -> Amounts:
        """For each entry, the value at its head if u and w may have its ends as images."""
        accepted = self.problem.accepts[self.problem.neighbours[u][w]].view(bool)
        at_heads = values[self.pairs.heads]
        if not accepted.all():
            at_heads[~accepted[self.pairs.all_tags()]] = 0
        return self._weighed(u, w, at_heads)

    def _weighed(self, u: int, w: int, values: Amounts) -> Amounts:
        if not (self._weighted and (powers := self._weighted.weights.powers.get((u, w)))):
            return values
        return product_of(values, self._weighted.units(powers, of_entries=u != w))

    def _summed(self, entries: Amounts) -> Amounts:
        """For each target vertex, the sum over its entries."""
        degrees = self.pairs.degrees()
        entries = with_room(entries, int(degrees.max(initial=1)))
        sums = np.zeros(self.pairs.size, entries.dtype)
        sums[degrees > 0] = np.add.reduceat(entries, self.pairs.offsets[:-1][degrees > 0])
        return sums


def _plus(one: Amounts, other: Amounts) -> Amounts:
    sums: Amounts = with_room(one, 2) + with_room(other, 2)
    return sums
