"""A problem with its costs laid out over the target's vertices and entries."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency
from relbdd.model.pricing import PriceList, Pricing
from relbdd.model.problem import Problem
from relbdd.model.tally import pair_keys
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy


class Row(NamedTuple):
    """Costs less the least of them, so that none is negative."""

    units: NDArray[Any]  # 0 where forbidden.
    forbids: NDArray[np.bool_]


class Priced:
    """A mapping costs `offset`, plus its images in `node_rows` and its pairs in `link_rows`.

    Equal rows have one number. A link's row also forbids what its relation does not accept.
    """

    def __init__(self, problem: Problem, pricing: Pricing) -> None:
        self.problem, self.pricing, self.offset = problem, pricing, 0
        self.nodes: list[Row] = []
        self.entries: list[Row] = []
        self._numbers: dict[Hashable, int] = {}
        self._made: dict[Hashable, tuple[int, int]] = {}
        pairs = problem.target
        vertices = problem.in_whole_target(np.arange(pairs.size, dtype=np.int32))
        tails, heads = vertices[pairs.tails()], vertices[pairs.heads]
        self._keys = pair_keys(vertices, vertices), pair_keys(tails, heads), pair_keys(heads, tails)
        lists: dict[tuple[int, int], list[tuple[int, PriceList]]] = {}
        for charge in pricing.charges:
            u, w, prices = charge.first, charge.second, pricing.of(charge)
            lists.setdefault((u, w), []).append((int(u != w), prices))
            if u != w:
                lists.setdefault((w, u), []).append((2, prices))
        self.node_rows = [
            self._row(lists.get((u, u), []), None, True) for u in range(problem.pattern_size)
        ]
        self.link_rows = {
            (u, w): self._row(lists.get((u, w), []), relation, u < w)
            for u, links in enumerate(problem.neighbours)
            for w, relation in links.items()
        }

    def _row(self, lists: Sequence[tuple[int, PriceList]], relation: int | None, pays: bool) -> int:
        """Each list is with the keys at which to read it."""
        key = relation, *sorted((side, id(prices)) for side, prices in lists)
        if key not in self._made:
            budget.poll()
            size = len(self._keys[relation is not None])
            budget.require(64 * size * self.pricing.words)
            units, forbids = np.zeros(size, object), np.zeros(size, bool)
            if relation is not None and not self.problem.slack:
                forbids = self.problem.accepts[relation][self.problem.target.all_tags()] == 0
            for side, prices in lists:
                more, barred = prices.at(self._keys[side])
                units, forbids = units + more, forbids | barred
            if self.pricing.words == 1:
                units = units.astype(np.int64)
            least = int(units[~forbids].min()) if not forbids.all() else 0
            self._made[key] = (
                self._number(Row((units - least) * ~forbids, forbids), relation),
                least,
            )
        number, least = self._made[key]
        self.offset += least * pays
        return number

    def _number(self, row: Row, relation: int | None) -> int:
        rows = self.nodes if relation is None else self.entries
        units = tuple(row.units.tolist()) if row.units.dtype == object else row.units.tobytes()
        number = self._numbers.setdefault(
            (relation is None, units, row.forbids.tobytes()), len(rows)
        )
        if number == len(rows):
            rows.append(row)
        return number

    @lazy
    def coloured(self) -> tuple[Adjacency, NDArray[np.int64]]:
        """The pattern, such that its automorphisms keep all constraints and all costs."""
        problem, kinds = self.problem, dict[Hashable, int]()
        lists = problem.constrained.dicts()

        def side(u: int, w: int) -> Hashable:
            return lists[u][w], self.link_rows.get((u, w))

        entries = [
            (u, w, kinds.setdefault((side(u, w), side(w, u)), len(kinds)))
            for u, own in enumerate(lists)
            for w in own
        ]
        colours = problem.colours().astype(np.int64) * len(self.nodes) + np.array(
            self.node_rows, int
        )
        return Adjacency.from_entries(problem.pattern_size, entries), colours
