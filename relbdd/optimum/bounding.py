"""Sets up the native branch and bound: its order, its idle vertices and the symmetry it skips.

The bound is the cheapest image of a spanning forest, by min-plus from the leaves. There images need
not differ, but each use of a target vertex pays a Lagrangian toll, which subgradient steps tune.
Twins of the pattern take their images in order, and cost at least the cheapest images left.
Vertices without edges are placed last, as an assignment problem.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import BitSets, Vertices, bit_set, connected_parts, most_linked_first
from relbdd.graphs.cosets import elements
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.copies import Symmetries, breaks_all_symmetry, least_image_first
from relbdd.model.pricing import LONG_WORDS, as_words
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.optimum.priced import Priced, Row
from relbdd.runtime import budget

_MOST_WORK = 2**62
_IMAGES_PER_OFFER = 1 << 20  # NumPy copies these in some milliseconds.
_WORD_BITS, _FINER_BITS = 57, 20  # Small integers are scaled up, so that tolls can be fractions.


class Layout(NamedTuple):
    """optimum/bounding.hpp describes the fields."""

    order: list[int]
    idle: list[list[int]]
    classes: list[int]
    node_rows: list[int]
    link_rows: list[int]
    node_costs: NDArray[np.uint64]
    entry_costs: NDArray[np.uint64]
    is_long: bool
    grain: int
    wanted: int


class BranchAndBound:
    """It offers what it finds to the ranking, also when the time runs out."""

    def __init__(self, priced: Priced, ranking: Ranking) -> None:
        self.priced, self.ranking, self._limits = priced, ranking, budget.native()
        problem, pricing = priced.problem, priced.pricing
        self._grain = 1 << max(0, min(_FINER_BITS, _WORD_BITS - pricing.bits))
        idle = _idle_groups(priced)
        self._idle = [u for group in idle for u in group]
        order = [u for u in self._search_order() if u not in set(self._idle)]
        self._copies = _symmetries_of_equal_copies(priced)
        self._symmetries = np.arange(problem.pattern_size, dtype=np.int32)[None]
        self._problem = self._without_symmetry(order)
        self._layout = Layout(
            order,
            idle,
            _twin_classes(priced, order) if self._problem is not problem else [*range(len(order))],
            priced.node_rows,
            list(priced.link_rows.values()),
            self._laid_out(priced.nodes),
            self._laid_out(priced.entries),
            pricing.words == LONG_WORDS,
            self._grain,
            min(-(-ranking.wanted // len(self._symmetries)), _MOST_WORK),
        )
        self._search = self._make_search()

    def _make_search(self) -> _native.Bounding:
        return _native.make_bounding(self._limits, self._problem, self._layout)

    def _search_order(self) -> list[int]:
        """Depth first, so that the forest of the relaxation has long paths; large pieces first."""
        problem = self.priced.problem
        links, sizes = problem.neighbours, problem.domain_sizes
        piece = {u: len(part) for part in connected_parts(problem.pattern) for u in part}
        return most_linked_first(
            links, lambda u, _, when: (-when, sizes[u] > 1, -piece[u], -len(links[u]))
        )

    def run(self, most_work: float) -> bool:
        """False if the work ran out. It goes on from there when it is run again."""
        budget.stage("looking for the cheapest mappings")
        try:
            is_done = self._search.run(int(min(most_work, _MOST_WORK)), self._ceiling())
        except _native.TimeUp:
            self._report()
            raise
        rows = self._report()
        if is_done and self._idle and self.ranking.wanted > 1:
            others = self._with_other_idle_images(rows)
            self._offer(_stacked(others, self._layout.wanted, rows.shape[1]))
        return is_done

    def _report(self) -> Vertices:
        """Tell the ranking of the bound and of the solutions so far, which are also returned."""
        rows = self._found(self._search)
        bound = int.from_bytes(self._search.bound(self._limits).tobytes(), "little", signed=True)
        self.ranking.raise_bound(self.priced.offset + -(-bound // self._grain))
        self._offer(rows)
        return rows

    def _laid_out(self, rows: list[Row]) -> NDArray[np.uint64]:
        words = self.priced.pricing.words
        each = [as_words(units * self._grain, forbids, words) for units, forbids in rows]
        return np.concatenate([np.zeros(0, np.uint64), *each])

    def _ceiling(self, cost: Any = None) -> NDArray[np.uint64]:
        cost, pricing = self.ranking.ceiling if cost is None else cost, self.priced.pricing
        units = (
            0 if cost == math.inf else math.ceil(Fraction(cost) / pricing.unit) - self.priced.offset
        )
        is_beyond = cost == math.inf or units.bit_length() > pricing.bits + 1
        return as_words(
            np.array([max(units, 0) * self._grain], object),
            np.array([is_beyond and units >= 0]),
            pricing.words,
        )

    def _found(self, search: _native.Bounding) -> Vertices:
        return search.found(self._limits).reshape(-1, self._problem.pattern_size)

    def _offer(self, rows: Vertices) -> None:
        """Each row stands for one mapping under each symmetry."""
        step = 1 + _IMAGES_PER_OFFER // self._symmetries.size
        for start in range(0, len(rows), step):
            if start:
                budget.poll()
            copies = rows[start : start + step, self._symmetries].reshape(-1, rows.shape[1])
            if self._copies:
                copies = self._copies.least_of_copies(copies)
            self.ranking.offer(self.priced.problem.in_whole_target(copies))

    def _without_symmetry(self, order: list[int]) -> Problem:
        """Of mappings that a symmetry makes equal, keep that which takes cheap images first."""
        priced, problem = self.priced, self.priced.problem
        if (len(problem.ordering.heads) and not self._copies) or not problem.injective:
            return problem
        graph, colours = priced.coloured
        colours = colours.copy()
        colours[self._idle] = colours.max() + 1 + np.arange(len(self._idle))
        if not (generators := automorphism_group(graph, colours).generators):
            return problem
        if not self._copies:
            self._symmetries = _stacked(
                elements(generators, graph.size), self.ranking.wanted, graph.size
            )
        units = priced.nodes[priced.node_rows[order[0]]].units.copy()
        for w in islice(problem.neighbours[order[0]], 1):
            row, least = (
                priced.entries[priced.link_rows[order[0], w]],
                np.full_like(units, 1 << priced.pricing.bits),
            )
            np.minimum.at(least, problem.target.tails()[~row.forbids], row.units[~row.forbids])
            units += least
        ranks = np.argsort(np.argsort(units, kind="stable")).astype(np.int32)
        return replace(
            problem, ordering=least_image_first(graph, colours, order + self._idle), ranks=ranks
        )

    def _with_other_idle_images(self, rows: Vertices) -> Iterator[Vertices]:
        """These solutions and all that differ only in idle vertices, cheapest first (Lawler).

        A subproblem waits under its parent's cost, and is solved only when that comes up.
        """
        size, ties = self._problem.target_size, count(0, -1)
        pending: list[tuple[Any, bool, int, BitSets, Vertices]] = []

        def push(cost: Any, is_open: bool, domains: BitSets, row: Vertices) -> None:
            if not is_open:
                cost = self.ranking.cost(self.priced.problem.in_whole_target(row).tolist())
            heappush(pending, (cost, is_open, next(ties), domains, row))

        for row in rows:
            domains = self._problem.domains.copy()
            for u in self._layout.order:
                domains[u] = bit_set([row[u]], size)
            push(None, False, domains, row)
            budget.require(len(pending) * domains.nbytes)
            budget.poll()
        layout = self._layout._replace(
            idle=[[u] for u in self._idle], classes=[*range(len(self._layout.order))], wanted=1
        )
        while pending:
            budget.require(len(pending) * self._problem.domains.nbytes)
            cost, is_open, _, domains, row = heappop(pending)
            if is_open:
                search = _native.make_bounding(
                    self._limits, self._problem.with_domains(domains), layout
                )
                search.run(_MOST_WORK, self._ceiling(math.inf))
                for found in self._found(search):
                    push(None, False, domains, found)
                continue
            yield row
            for u in self._idle:
                others, image = domains.copy(), bit_set([row[u]], size)
                others[u] &= ~image
                push(cost, True, others, row)
                domains[u] = image


def _stacked(rows: Iterator[Vertices], most: int, width: int) -> Vertices:
    """The first `most` rows as one array."""
    images = bytearray()
    for row in islice(rows, min(most, _MOST_WORK)):
        images += np.asarray(row, np.int32).tobytes()
        budget.require(len(images))
        budget.poll()
    return np.frombuffer(images, np.int32).reshape(-1, width)


def _idle_groups(priced: Priced) -> list[list[int]]:
    problem, groups = priced.problem, dict[Hashable, list[int]]()
    if problem.injective and not problem.induced:
        degrees = problem.constrained.degrees() + problem.ordering.degrees()
        degrees[list(problem.tested_vertices())] += 1
        for u in np.flatnonzero(degrees == 0).tolist():
            groups.setdefault((priced.node_rows[u], problem.domains[u].tobytes()), []).append(u)
    return list(groups.values())


def _twin_classes(priced: Priced, order: list[int]) -> list[int]:
    """Two vertices are twins if exchanging just those two keeps all constraints and costs."""
    graph, colours = priced.coloured
    lists, numbers, classes = graph.dicts(), dict[Hashable, int](), []
    unused = count()
    for u in order:
        own = frozenset(lists[u].items())
        # Twins that are linked have the same list once each is added to its own.
        keys = [(colours[u], own), *((colours[u], own | {(u, t)}) for t in set(lists[u].values()))]
        known = [numbers[key] for key in keys if key in numbers]
        classes.append(known[0] if known else next(unused))
        numbers.update(dict.fromkeys(keys, classes[-1]))
    return classes


def _symmetries_of_equal_copies(priced: Priced) -> Symmetries | None:
    """The pattern's symmetries, if the problem wants one mapping of each copy and all cost alike.

    The search may then visit whichever mapping of a copy suits it, and report the least.
    """
    problem = priced.problem
    if not (problem.injective and len(problem.ordering.heads) and breaks_all_symmetry(problem)):
        return None
    symmetries = Symmetries.of(problem)
    return symmetries if automorphism_group(*priced.coloured).order == symmetries.order() else None
