"""The engine that passes over the target, where all the others walk along the pattern."""

from __future__ import annotations

import math
from typing import Any, TypeVar

import numpy as np

from relbdd import _native
from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.ranking import Ranking
from relbdd.model.tally import PatternArcs, Tally
from relbdd.optimum.priced import Priced
from relbdd.planning.query import COUNTING, Best, Found, Marginals
from relbdd.planning.route import CountingEngine, Split, Unfinished
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime.lazy import lazy
from relbdd.sweep import course
from relbdd.sweep.least import FORBIDDING, Costs, Least
from relbdd.sweep.order import ANY_WIDTH, MOST_EFFORT, Order, narrow_order
from relbdd.sweep.positions import WIDEST_FOR_POSITIONS, positions_wanted
from relbdd.sweep.shape import Marks, Shape, can_sweep, shape_of
from relbdd.sweep.sums import Sums

S = TypeVar("S", bound=course.Sweep[Any])

_SMALLEST_PATTERN = 7  # A smaller one has too few partial solutions for merging them to pay.
_SHORTEST_CHAIN = 9  # A shorter one seldom meets the frontier, yet costs as many states.
_WORK_TO_SET_UP = 8e5  # To find the pattern's shape, and a first order of the target.
_WORK_WITH_COSTS = 4e6  # To lay out the costs as well.
# The states are few only if the pattern is in pieces, or long, or leaves little of the target free.
_WORK_WITHOUT_PRUNING = 1.5e8
_LEAST_TO_FIND, _LEAST_FILLED = 16, 2 / 3
# Beyond this a chain has billions of states. Few pieces, or the beam of `find`, fill less of it.
_WIDEST_FOR_CHAINS, _WIDEST = 20, 32
# A target whose frontier is more than a quarter of it is dense, not narrow.
_VERTICES_PER_WIDTH, _ALWAYS_NARROW = 4, 8
_MOST_BREADTH = 1 << 20  # Nothing says in advance what pieces will cost, so it gives up at this.
_MOST_WORK_FOR_PIECES = 1e8  # A few pieces reach only few of the states that an order allows.
_OVERESTIMATE = 8  # The work that an order promises is up to this many times too high.
_EFFORT_PER_TURN = 1 / 8  # The share of a turn that may go into finding a better order.
_EFFORT_GROWTH = 8
_MOST_UNDIVIDED_WORK = 1e11  # Some minutes.


class Sweep(CountingEngine):
    """Its first turns improve the order of the target, for as long as that may save more work."""

    name = "sweep"
    queries = ("find", "best", *COUNTING)
    scope = "injective mappings of paths, cycles and small components"
    _order: Order | None = None
    _effort = 0.0  # That went into the order.
    _sweep: course.Sweep[Any] | None = None

    @property
    def reason(self) -> str:  # type: ignore[override]
        is_long = self._shape and self._shape.chain
        what = "a long path or cycle" if is_long else "many small components"
        return f"the pattern is {what} in a narrow target"

    def accepts(self) -> bool:
        task = self.task
        if not super().accepts():
            return False
        if task.is_forced or task.query.name == "best":
            return True
        if task.query.name == "find":
            return task.is_automatic and task.problem.pattern_size >= _SHORTEST_CHAIN
        return task.problem.pattern_size >= _SMALLEST_PATTERN

    @property
    def is_fallback(self) -> bool:
        """Listing the mappings of a large component may be hopeless, and a rewrite may spare it."""
        is_in_any_pieces = self.task.choices.method == "packing" or self.task.query.name == "best"
        return not (is_in_any_pieces or self.task.is_ordered or self._shape_within_limits)

    def obstacle(self) -> str | None:
        query = self.task.query
        if obstacle := super().obstacle():
            return obstacle
        if isinstance(query, Best) and query.ranking.pricing.words > 1:
            return "sums of the costs need more than 57 bits"
        if self._shape is None and self.task.is_forced:
            return "it needs injective=True, and few kinds of component"
        if self._shape is None or not (self.task.is_forced or _is_worth_a_sweep(self._shape)):
            return "the pattern is neither a long path or cycle, nor in small pieces"
        self._improve_order(self.allowance)
        return None if self._order else "the target is not narrow"

    def estimate(self) -> float:
        if self._order is None:
            return self._first_estimate()
        if not (self._shape and self._shape.chain):
            counts = self.task.query.name in COUNTING and not self.task.is_forced
            return max(_WORK_TO_SET_UP, min(self._order.states, _MOST_WORK_FOR_PIECES) * counts)
        if self._sweep:
            return _WORK_TO_SET_UP
        work = self._order.work_for(self._shape) / _OVERESTIMATE
        if self.task.query.name not in COUNTING:
            work = _WORK_TO_SET_UP  # Its first passes keep only a few states.
        if self._effort < MOST_EFFORT:
            return min(work, _EFFORT_GROWTH * self._effort / _EFFORT_PER_TURN)
        return work

    @property
    def split(self) -> Split | None:
        """A part gives one vertex a domain of its own, after which a chain is no chain."""
        if self.task.choices.method == "packing" or not (self._shape and self._shape.chain):
            return "domain"
        return "none" if self.task.is_forced or self.estimate() < _MOST_UNDIVIDED_WORK else None

    def count(self) -> int:
        return self._finished(self._sums()).count()

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Tally:
        return self._finished(self._sums()).tally(arcs)

    def sample(self, size: int, seed: int) -> Vertices:
        return self._finished(self._sums()).sample(size, Lots(seed).arrays)

    def find(self) -> Found:
        return self.task.named(self._cheapest_rows(1))

    def best(self, ranking: Ranking) -> None:
        ranking.offer(self._cheapest_rows(ranking.wanted))

    def close(self) -> None:
        if self._sweep:
            self._sweep.close()

    def _first_estimate(self) -> float:
        problem, query = self.task.problem, self.task.query.name
        if query == "best":
            return _WORK_WITH_COSTS
        size = problem.pattern_size
        is_in_pieces = len(problem.pattern.heads) < 2 * size - 2
        prunes = _is_tight(problem) if query == "find" else is_in_pieces or size >= _SHORTEST_CHAIN
        return _WORK_TO_SET_UP if prunes else _WORK_WITHOUT_PRUNING

    def _improve_order(self, turn: float) -> None:
        problem, shape = self.task.refined, self._shape
        assert shape is not None
        is_foreseen = shape.chain is not None and self.task.query.name in COUNTING
        effort = min(turn * _EFFORT_PER_TURN, MOST_EFFORT) if is_foreseen else MOST_EFFORT
        if effort < min(_EFFORT_GROWTH * self._effort, MOST_EFFORT) or self._effort == MOST_EFFORT:
            return
        if self.task.is_forced:
            widest = WIDEST_FOR_POSITIONS if self._positions else ANY_WIDTH
        elif is_foreseen and all(len(kind[0]) == 1 for kind in shape.kinds):
            widest = _WIDEST_FOR_CHAINS
        else:
            widest = min(max(_ALWAYS_NARROW, problem.target_size // _VERTICES_PER_WIDTH), _WIDEST)
        self._order = narrow_order(problem, shape, widest, effort) or self._order
        self._effort = effort

    def _best_order(self) -> tuple[Problem, Shape, Order]:
        self._improve_order(self.allowance)
        assert self._shape is not None and self._order is not None
        if self.estimate() > self.allowance:
            raise Unfinished
        return self.task.refined, self._shape, self._order

    def _sums(self) -> Sums:
        if not isinstance(self._sweep, Sums):
            only_count = self.task.query.name == "count"
            self._sweep = Sums(*self._best_order(), self._positions, only_count=only_count)
        return self._sweep

    def _cheapest_rows(self, wanted: int) -> Vertices:
        if not isinstance(self._sweep, Least):
            self._sweep = Least(*self._best_order(), wanted, self._costs)
        rows = [row for _, row in self._finished(self._sweep).best()]
        problem = self.task.refined
        return problem.in_whole_target(np.array(rows, np.int32).reshape(-1, problem.pattern_size))

    def _finished(self, sweep: S) -> S:
        is_foreseen = sweep.shape.chain is not None and not sweep.shape.kinds
        most_breadth = math.inf if is_foreseen or self.task.is_forced else _MOST_BREADTH
        try:
            if sweep.advance(self.allowance, most_breadth):
                return sweep
        except _native.OutOfMemory:
            if self.task.is_forced:
                raise
        else:
            if sweep.breadth <= most_breadth:
                raise Unfinished
        raise Withdrawn("the target is not narrow enough")

    @property
    def _positions(self) -> list[int]:
        query, shape = self.task.query, self._shape
        assert shape is not None
        return positions_wanted(shape, query.singled) if isinstance(query, Marginals) else []

    @lazy
    def _costs(self) -> Costs | None:
        if not isinstance(query := self.task.query, Best):
            return None
        priced = Priced(self.task.refined, query.ranking.pricing)
        nodes, entries = (
            [np.where(forbids, FORBIDDING, units) for units, forbids in rows]
            for rows in (priced.nodes, priced.entries)
        )
        links = {(u, w): entries[row] for (u, w), row in priced.link_rows.items() if u < w}
        return Costs(priced.problem, np.array(nodes)[priced.node_rows], links)

    @lazy
    def _shape(self) -> Shape | None:
        shape = self._shape_within_limits
        return self._shaped(any_pieces=True) if shape is None and self.task.is_forced else shape

    @lazy
    def _shape_within_limits(self) -> Shape | None:
        return self._shaped(any_pieces=False)

    def _shaped(self, any_pieces: bool) -> Shape | None:
        query, marks = self.task.query, Marks()
        if isinstance(query, Marginals):
            arcs = query.arcs
            marks = Marks(of_link=lambda u, w: (u, w) in arcs)
        if self._costs:
            marks = self._costs.marks()
        # Few pieces can be counted in a target of any width, which "packing" promises.
        short_chains = self.task.choices.method != "packing"
        # Not `pruned`, since a filter may tell apart the vertices of a chain.
        return shape_of(self.task.refined, marks, any_pieces=any_pieces, short_chains=short_chains)


def _is_worth_a_sweep(shape: Shape) -> bool:
    """Beside one short component, isolated vertices leave no partial solutions to merge."""
    components = sum(len(kind) for kind in shape.kinds if len(kind[0]) > 1)
    return shape.chain_length >= _SHORTEST_CHAIN or components > 1


def _is_tight(problem: Problem) -> bool:
    """Whether it nearly fills the target, and may be a chain or in pieces."""
    size = problem.pattern_size
    if size < max(_LEAST_TO_FIND, _LEAST_FILLED * problem.target_size) or not can_sweep(problem):
        return False
    return len(problem.pattern.heads) < 2 * (size - 1) or problem.pattern.degrees().max() <= 2
