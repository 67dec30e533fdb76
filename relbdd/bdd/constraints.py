"""A problem's constraints as small BDDs: the paper's domains, E_ij and differences."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import reduce
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.encoding import Encoding, Levels, bits_for
from relbdd.bdd.table import Table, table_of_codes
from relbdd.graphs.adjacency import BitSets, members
from relbdd.model.problem import GREATER, Problem


class Steps(Protocol):
    """What a builder needs to know: the constraints that each pattern vertex in turn brings."""

    levels: Levels
    vertex_order: list[int]

    def at(self, step: int) -> Iterator[Table]:
        """The constraints on a vertex of `vertex_order`, and between it and those before it."""

    def penalties(self, step: int) -> Iterator[Table]:
        """More of the same, each of which may be broken at the price of one edit."""


class Constraints:
    """Makes the tables. Pairs whose variables interleave alike share one, at different levels."""

    def __init__(self, problem: Problem, encoding: Encoding) -> None:
        self.problem, self.encoding = problem, encoding
        self.codes, self.levels = encoding._codes, encoding._levels
        self.vertex_order: list[int] = np.argsort(
            self.levels.min(axis=1, initial=self.levels.size), kind="stable"
        ).tolist()
        self._orderings = problem.ordering.dicts()
        self._made: dict[Hashable, Table] = {}

    def at(self, step: int) -> Iterator[Table]:
        """The constraints between a vertex of `vertex_order` and those before it."""
        problem, u, earlier = self.problem, self.vertex_order[step], self.vertex_order[:step]
        links, orderings = problem.link_dicts[u], self._orderings[u]
        if problem.slack:
            links = {}  # They are among the penalties.
        yield self._within(u, problem.domains[u])
        for w in earlier:
            if w in links:
                yield self.related(u, w, (*problem.accepts[links[w]].tolist(), False))
        for w in earlier:
            if w in orderings:
                yield self.less(u, w) if orderings[w] == GREATER else self.less(w, u)
            if w not in links and problem.induced and not problem.slack:
                yield self.related(u, w, (*[False] * problem.accepts.shape[1], True))
        # Differences go last: arcs prune far more, which keeps the product small.
        for w in reversed(earlier):
            if (
                problem.injective
                and w not in links
                and (problem.domains[u] & problem.domains[w]).any()
            ):
                yield self.different(u, w)

    def penalties(self, step: int) -> Iterator[Table]:
        problem, u = self.problem, self.vertex_order[step]
        assert problem.slack is not None
        if problem.slack.loop_fits is not None:
            yield self._within(u, problem.slack.loop_fits[u])
        links = problem.link_dicts[u]
        for w in sorted(self.vertex_order[:step], key=lambda w: w not in links):
            costs = problem.slack.costs[links.get(w, -1)]
            for edits in range(costs.max()):
                yield self.related(u, w, tuple((costs <= edits).tolist()))

    def _within(self, u: int, vertices: BitSets) -> Table:
        return self.encoding._among(u, self.codes[members(vertices)])

    def related(self, u: int, w: int, accepted: tuple[bool, ...]) -> Table:
        """The images are a pair of an accepted kind; the last flag is for being no pair."""

        def make(levels: Levels) -> Table:
            pairs = self.problem.pairs
            listed = (np.array(accepted, bool) != accepted[-1])[pairs.all_tags()]
            ends = [self.codes[end[listed]] for end in (pairs.tails(), pairs.heads)]
            table = table_of_codes(ends, levels)
            return ~table if accepted[-1] else table

        return self._of_pair(accepted, u, w, make)

    def different(self, u: int, w: int) -> Table:
        def make(levels: Levels) -> Table:
            unequal = Table.of_rows(np.array([[1], [2]], np.uint32), [2])
            bits = (unequal.placed(np.sort(pair), levels.size) for pair in levels.T)
            return reduce(Table.__or__, bits, Table.constant(False, levels.size))

        return self._of_pair("different", u, w, make)

    def less(self, u: int, w: int) -> Table:
        """The image of u comes before that of w in the target's nodes, whatever their codes are."""

        def make(levels: Levels) -> Table:
            less = Table.constant(False, levels.size)
            for bit in range(bits_for(len(self.codes))):
                ours, theirs = (self._rank_bit(bit, own, levels.size) for own in levels)
                less = (~ours & theirs) | ((~ours | theirs) & less)
            return less

        return self._of_pair("less", u, w, make)

    def _rank_bit(self, bit: int, own: NDArray[np.int64], total: int) -> Table:
        codes = self.codes[np.arange(len(self.codes)) >> bit & 1 == 1]
        return table_of_codes([codes], own[None]).placed(np.sort(own), total)

    def _of_pair(self, name: Hashable, u: int, w: int, make: Callable[[Levels], Table]) -> Table:
        both = self.levels[[u, w]]
        used = np.sort(both, axis=None)
        shape = np.searchsorted(used, both)
        key = name, shape.tobytes()
        if key not in self._made:
            self._made[key] = make(shape)
        return self._made[key].placed(used, self.levels.size)
