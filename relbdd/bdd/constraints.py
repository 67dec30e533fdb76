"""A problem's constraints as small BDDs: the paper's domains, E_ij and differences."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.precedence import are_stacked, stacked_less
from relbdd.bdd.predicates import table_of_predicate
from relbdd.bdd.space import Levels, Space, bits_for
from relbdd.bdd.table import Table, table_of_codes
from relbdd.graphs.adjacency import BitSets, members
from relbdd.model.problem import FORBIDDEN, GREATER, Problem


class Factor(NamedTuple):
    """One constraint, with what it says and of which pattern vertices; see docs/bdd-files.md."""

    kind: str
    vertices: tuple[int, ...]
    table: Table
    number: int | None = None  # Tells apart those of one kind that are about all the vertices.

    @staticmethod
    def of_pair(kind: str, u: int, w: int, table: Table) -> Factor:
        return Factor(kind, (min(u, w), max(u, w)), table)

    @property
    def name(self) -> str:
        numbers = self.vertices if self.number is None else [self.number]
        return "_".join([self.kind, *map(str, numbers)])


class Steps(Protocol):
    """What a builder needs to know: the constraints that each pattern vertex in turn brings."""

    levels: Levels
    vertex_order: list[int]

    def factors(self, step: int) -> Iterator[Factor]:
        """The domain of a vertex of `vertex_order`, then its constraints with those before it."""

    def at(self, step: int) -> Iterator[Table]:
        """The tables of `factors`."""

    def penalties(self, step: int) -> Iterator[Table]:
        """More of the same, each of which may be broken at the price of one edit."""


class Constraints:
    """Makes the tables. Pairs whose variables interleave alike share one, at different levels."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self.problem, self.space = problem, space
        self.codes, self.levels = space.codes, space.levels
        self.vertex_order: list[int] = np.argsort(
            self.levels.min(axis=1, initial=self.levels.size), kind="stable"
        ).tolist()
        self._orderings = problem.ordering.dicts()
        self._made: dict[Hashable, Table] = {}

    def at(self, step: int) -> Iterator[Table]:
        return (factor.table for factor in self.factors(step))

    def factors(self, step: int) -> Iterator[Factor]:
        problem, u, earlier = self.problem, self.vertex_order[step], self.vertex_order[:step]
        links, orderings = self.required_links(u), self._orderings[u]
        yield Factor("domain", (u,), self.within(u, problem.domains[u]))
        for w in earlier:
            if w in links:
                kind = "edge" if w in problem.neighbours[u] else "nonedge"
                yield Factor.of_pair(kind, u, w, self.related(u, w, links[w]))
        for w in earlier:
            if w in orderings:
                pair = (u, w) if orderings[w] == GREATER else (w, u)
                yield Factor("less", pair, self.less(*pair))
            if w not in links and self.requires_non_edges:
                apart = (*[False] * problem.accepts.shape[1], True)
                yield Factor.of_pair("nonedge", u, w, self.related(u, w, apart))
        for number, predicate in enumerate(problem.predicates):
            if u in predicate.scope and set(predicate.scope) <= {u, *earlier}:
                table = table_of_predicate(problem, predicate, self.space)
                yield Factor("condition", tuple(predicate.scope), table, number)
        # Differences go last: arcs prune far more, which keeps the product small.
        for w in reversed(earlier):
            joined = w in links and not links[w][-1]
            if problem.injective and not joined and (problem.domains[u] & problem.domains[w]).any():
                yield Factor.of_pair("different", u, w, self.different(u, w))

    @property
    def requires_non_edges(self) -> bool:
        return self.problem.induced

    def required_links(self, u: int) -> dict[int, tuple[bool, ...]]:
        """For each vertex that u's image must be related to, the flags of `related`."""
        problem = self.problem
        return {
            w: (*problem.accepts[r].tolist(), is_loose)
            for is_loose, links in ((False, problem.neighbours), (True, problem.absent_links))
            for w, r in links[u].items()
        }

    def penalties(self, step: int) -> Iterator[Table]:
        return iter(())

    def within(self, u: int, vertices: BitSets) -> Table:
        return self.space.among(u, self.codes[members(vertices)])

    def related(self, u: int, w: int, accepted: tuple[bool, ...]) -> Table:
        """The images are a pair of an accepted kind; the last flag is for being no pair."""

        def make(levels: Levels) -> Table:
            pairs = self.problem.target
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
            if are_stacked(levels):
                return stacked_less(self.codes, levels)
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


class ApproximateConstraints(Constraints):
    """For a problem with slack: loops, edges and non-edges are penalties, not requirements."""

    requires_non_edges = False

    def required_links(self, u: int) -> dict[int, tuple[bool, ...]]:
        assert self.problem.slack is not None
        allowed = self.problem.slack.costs != FORBIDDEN
        links = self.problem.neighbours[u].items()
        return {w: tuple(allowed[r].tolist()) for w, r in links if not allowed[r].all()}

    def penalties(self, step: int) -> Iterator[Table]:
        slack, u = self.problem.slack, self.vertex_order[step]
        assert slack is not None
        if slack.loop_fits is not None:
            yield self.within(u, slack.loop_fits[u])
        links = self.problem.neighbours[u] | self.problem.absent_links[u]
        for w in sorted(self.vertex_order[:step], key=lambda w: w not in links):
            costs = slack.costs[links.get(w, -1)]
            for edits in range(costs[costs != FORBIDDEN].max()):
                yield self.related(u, w, tuple((costs <= edits).tolist()))
