"""What the native sweep is given, and the driver that lists the pieces' mappings and runs it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.adjacency import Adjacency, Vertices, unpack
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.sweep.order import Order
from relbdd.sweep.shape import Chain, Shape

_ROLES = np.array([[1], [2], [4]], np.uint8)  # Inner, first and last, as in sweep/course.hpp.
_WORK_PER_IMAGE, _BYTES_PER_IMAGE = 60, 40  # To list it, and to sort it into a place.
_STRIDE = 1 << 22  # The work between two looks at the number of states: some milliseconds.


class ChainCourse(NamedTuple):
    length: int
    is_cycle: bool
    is_oriented: bool
    roles: NDArray[np.uint8]  # For each target vertex, where in the chain it may stand.
    arcs: NDArray[np.bool_]  # For each entry, whether the chain may go from its tail to its head.
    node_costs: NDArray[np.int64] | None = None
    entry_costs: NDArray[np.int64] | None = None  # None of them is negative.


class KindCourse(NamedTuple):
    wanted: int
    size: int
    places: Vertices  # Where a piece may lie: rows of target vertices.
    weights: NDArray[np.uint64] | None = None  # How many times each place counts.
    costs: NDArray[np.int64] | None = None


class Course(NamedTuple):
    target: Adjacency
    order: Vertices
    induced: bool
    chain: ChainCourse | None
    kinds: list[KindCourse]


Native = TypeVar("Native", "_native.SweptSums", "_native.SweptCheapest")


class Sweep(ABC, Generic[Native]):
    """One sweep, which goes on where it stopped. It belongs to the budget under which it runs."""

    native: Native

    def __init__(self, problem: Problem, shape: Shape, order: Order) -> None:
        self.problem, self.shape, self.order = problem, shape, order
        self.work = 0
        self.breadth = 0  # The most states in one layer, or mappings of one piece, so far.
        self._strides = self._run()

    def advance(self, work: float = math.inf, most_breadth: float = math.inf) -> bool:
        """Works for about so long, or until it is too broad. True once it is done."""
        self._until = self.work + work
        for more in self._strides:
            self.work += more
            if self.work >= self._until or self.breadth > most_breadth:
                return False
        return True

    def close(self) -> None:
        """Gives back its memory."""
        self._strides.close()
        vars(self).pop("native", None)

    @abstractmethod
    def kind_course(self, kind: list[list[int]], mappings: Vertices) -> KindCourse:
        """From all the mappings of the kind's first piece."""

    @abstractmethod
    def start(self, course: Course) -> Native: ...

    def afterwards(self) -> Iterator[int]:
        """More work once the native sweep is done, in strides as for `advance`."""
        return iter(())

    def chain_course(self, chain: Chain) -> ChainCourse:
        problem, (first, second, *_, last) = self.problem, chain.vertices
        flags = unpack(problem.domains[[second, first, last]], problem.target_size)
        roles = np.bitwise_or.reduce(flags * _ROLES)
        accepted = problem.accepts[problem.neighbours[first][second]].view(bool)
        arcs = accepted[problem.target.all_tags()]
        return ChainCourse(len(chain.vertices), chain.is_cycle, chain.is_oriented, roles, arcs)

    def _run(self) -> Generator[int, None, None]:
        problem, kinds = self.problem, []
        for kind in self.shape.kinds:
            batches, count = [np.zeros((0, len(kind[0])), np.int32)], 0
            piece = replace(problem.of_vertices(kind[0]), ranks=None)
            for rows in Backtracking(piece, "auto", lists=True).batches():
                batches.append(rows)
                self.breadth = max(self.breadth, count := count + len(rows))
                budget.require(_BYTES_PER_IMAGE * count * rows.shape[1])
                yield _WORK_PER_IMAGE * rows.size
            kinds.append(self.kind_course(kind, np.concatenate(batches)))
        chain = self.chain_course(self.shape.chain) if self.shape.chain else None
        budget.stage("sweeping over the target")
        self.native = native = self.start(
            Course(problem.target, self.order.vertices, problem.induced, chain, kinds)
        )
        done = 0
        while not native.advance(int(max(1, min(_STRIDE, self._until - self.work)))):
            self.breadth = max(self.breadth, native.states)
            yield native.work - done
            done = native.work
        yield from self.afterwards()


def by_place(mappings: Vertices) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A stable order that brings together those with the same images, and where each run starts."""
    images = np.sort(mappings, axis=1)
    order = np.arange(len(images))
    for column in images.T:
        budget.poll()
        order = order[np.argsort(column[order], kind="stable")]
    return order, np.flatnonzero(np.diff(images[order], axis=0, prepend=-1).any(axis=1))
