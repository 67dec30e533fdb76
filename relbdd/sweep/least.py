"""The cheapest mappings from one sweep; without costs, any mappings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.tally import pair_keys
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy
from relbdd.sweep.course import ChainCourse, Course, KindCourse, Sweep, by_place
from relbdd.sweep.order import Order
from relbdd.sweep.shape import Chain, Marks, Shape

FORBIDDING = np.iinfo(np.int64).max


class Costs:
    """Of each image, and of each entry of the target for the links (u, w) with u < w."""

    def __init__(
        self,
        problem: Problem,
        of_nodes: NDArray[np.int64],
        of_links: Mapping[tuple[int, int], NDArray[np.int64]],
    ) -> None:
        self.of_nodes, self._of_links, self._target = of_nodes, of_links, problem.target
        self._numbers: dict[bytes, int] = {}
        self._known: dict[tuple[int, bool], int] = {}

    def of_link(self, u: int, w: int) -> NDArray[np.int64]:
        """With u on the entry's tail, whichever of the two is less."""
        if (given := self._of_links.get((min(u, w), max(u, w)))) is None:
            return np.zeros(len(self._target.heads), np.int64)
        return given if u < w else given[self._reverses]

    def marks(self) -> Marks:
        return Marks(lambda u: self._number(self.of_nodes[u]), self._mark_of_link)

    def of_mappings(self, problem: Problem, piece: list[int], rows: Vertices) -> NDArray[np.int64]:
        totals, is_forbidden = np.zeros(len(rows), np.int64), np.zeros(len(rows), bool)
        for i, u in enumerate(piece):
            terms = [self.of_nodes[u, rows[:, i]]]
            for w in problem.neighbours[u]:
                if (given := self._of_links.get((u, w))) is not None:
                    terms.append(given[self._entries(rows[:, i], rows[:, piece.index(w)])])
            for term in terms:
                budget.poll()
                is_forbidden |= term == FORBIDDING
                totals += term  # What wraps around is overwritten.
        totals[is_forbidden] = FORBIDDING
        return totals

    def _mark_of_link(self, u: int, w: int) -> int:
        key = id(self._of_links.get((min(u, w), max(u, w)))), u < w
        if key not in self._known:
            self._known[key] = self._number(self.of_link(u, w))
        return self._known[key]

    def _number(self, costs: NDArray[np.int64]) -> int:
        return self._numbers.setdefault(costs.tobytes(), len(self._numbers))

    def _entries(self, tails: Vertices, heads: Vertices) -> NDArray[np.intp]:
        return self._keys.searchsorted(pair_keys(tails, heads))

    @lazy
    def _keys(self) -> NDArray[np.int64]:
        return pair_keys(self._target.tails(), self._target.heads)

    @lazy
    def _reverses(self) -> NDArray[np.intp]:
        return self._entries(self._target.heads, self._target.tails())


class Found(NamedTuple):
    cost: int
    row: Vertices  # In the vertices of the problem's own target.


class Least(Sweep[_native.SweptCheapest]):
    """For a shape made with the marks of the costs."""

    def __init__(
        self, problem: Problem, shape: Shape, order: Order, k: int, costs: Costs | None = None
    ) -> None:
        super().__init__(problem, shape, order)
        self._k, self._costs = k, costs
        self._wanted = -(-k // shape.symmetries)
        self._places: list[Vertices] = []
        self._offset = 0  # What every mapping costs beyond what the native sweep knows of.

    def kind_course(self, kind: list[list[int]], mappings: Vertices) -> KindCourse:
        costs = np.zeros(len(mappings), np.int64)
        if self._costs:
            costs = self._costs.of_mappings(self.problem, kind[0], mappings)
        cheapest = np.argsort(costs, kind="stable")[: np.count_nonzero(costs != FORBIDDING)]
        order, starts = by_place(mappings[cheapest])
        ranks = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
        kept = cheapest[order[ranks < self._wanted]]
        self._places.append(mappings[kept])
        return KindCourse(len(kind), len(kind[0]), self._places[-1], costs=costs[kept])

    def chain_course(self, chain: Chain) -> ChainCourse:
        course = super().chain_course(chain)
        if self._costs is None:
            return course
        nodes = self._costs.of_nodes[chain.vertices[0]].copy()
        entries = self._costs.of_link(*chain.vertices[:2])
        arcs = course.arcs & (entries != FORBIDDING)
        lowest = int(entries[arcs].min()) if arcs.any() else 0
        self._offset = lowest * (course.length - (not chain.is_cycle))
        return course._replace(
            roles=course.roles * (nodes != FORBIDDING),
            arcs=arcs,
            node_costs=nodes,
            entry_costs=np.where(arcs, entries, lowest) - lowest,
        )

    def start(self, course: Course) -> _native.SweptCheapest:
        return _native.SweptCheapest(budget.native(), course, min(self._wanted, FORBIDDING))

    def best(self) -> list[Found]:
        """Once `advance` is done."""
        return list(islice(self._mappings(), min(self._k, FORBIDDING)))

    def _mappings(self) -> Iterator[Found]:
        costs, rows = self.native.best(budget.native())
        symmetries, size = self.shape.symmetries, len(rows) // max(1, len(costs))
        for i, cost in enumerate(costs.tolist()):
            solution = rows[i * size : (i + 1) * size].tolist()
            for number in range(symmetries):
                budget.keep(2 + self.problem.pattern_size // 16)
                yield Found(cost + self._offset, self._arranged(solution, number))

    def _arranged(self, solution: list[int], number: int) -> Vertices:
        """One of the mappings that a solution stands for. Each number gives another."""
        row, length = np.empty(self.problem.pattern_size, np.int32), self.shape.chain_length
        if chain := self.shape.chain:
            number, turn = divmod(number, length if chain.is_cycle else 1)
            number, is_reversed = divmod(number, 1 if chain.is_oriented else 2)
            images = solution[turn:length] + solution[:turn]
            row[chain.vertices] = images[::-1] if is_reversed else images
        left, before = solution[length:], 0
        for kind, places in zip(self.shape.kinds, self._places, strict=True):
            for done, piece in enumerate(kind):
                number, pick = divmod(number, len(kind) - done)
                row[piece] = places[left.pop(pick) - before]
            before += len(places)
        return row
