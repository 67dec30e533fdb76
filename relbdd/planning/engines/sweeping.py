"""The engine that passes over the target, where all the others walk along the pattern."""

from __future__ import annotations

import math
from typing import Any, TypeVar

import numpy as np

from relbdd import _native
from relbdd.counting.lots import Lots
from relbdd.cp.filters import filtered, thorough_filters
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.problem import Problem
from relbdd.model.tally import Tally
from relbdd.optimum.priced import Priced
from relbdd.planning.engine import COUNTING, Engine, Split, first_mapping
from relbdd.planning.turns import Unfinished, Withdrawn
from relbdd.runtime.lazy import lazy
from relbdd.sweep.course import Sweep
from relbdd.sweep.least import FORBIDDING, Costs, Least
from relbdd.sweep.order import ANY_WIDTH, Order, narrow_order
from relbdd.sweep.shape import Marks, Shape, can_sweep, shape_of
from relbdd.sweep.sums import Sums, marks_for_tally

S = TypeVar("S", bound=Sweep[Any])

# For smaller ones the motif method is as quick in any target.
_SMALLEST_PATTERN = 7
_SHORTEST_CHAIN = 9  # A shorter one is a motif.
# A search this short is over before a sweep could be set up, and with small domains most are.
_FIRST_BID, _PATIENCE = 2e5, 8
_BID_AMONG_MOTIFS = 4e7  # What it takes to plan a motif of seven vertices.
# Beyond this a chain has billions of states. Few pieces, or the beam of `find`, fill less of it.
_WIDEST_FOR_CHAINS, _WIDEST = 20, 32
# A target whose frontier is more than a quarter of it is dense, and suits a search.
_VERTICES_PER_WIDTH, _ALWAYS_NARROW = 4, 8
_SHARE_FOR_ORDER = 0.01  # Of the work of a search that may make the order needless.
# Nothing says in advance what pieces will cost, and the search uses symmetry only once it is alone.
_MOST_BREADTH = 1 << 20
_WORK_PER_WALK = 20  # In a search along a chain.
_WORTH_A_LOOK = 3e7  # Beside this much work, a filter and the target's symmetry cost little.
_GROUP_WORK = 1_000_000
_LARGEST_EXPONENT = 600  # A float holds e to this power, with room to spare.
# In a narrow target a chain's sweep is polynomial and its search is not, so it gets longer turns.
_FAVOUR = 4
# A search finds room at once for a pattern that is small, or leaves much of the target free.
_LEAST_TO_FIND, _LEAST_FILLED = 16, 2 / 3
_BID_TO_FIND_IN_ROOM = 3e7  # Otherwise the search has had this long before a sweep is looked at.
_BID_FOR_BEST = 1e6  # Branch and bound has a first mapping by then, and often the proof.


class Sweeping(Engine):
    queries = ("find", "best", *COUNTING)
    methods = ("auto", "sweep", "packing")
    _most_work = math.inf
    _is_weighed = False

    @property
    def is_forced(self) -> bool:
        return self.task.choices.method != "auto"

    @property
    def method(self) -> str:  # type: ignore[override]
        return self.task.choices.method if self.is_forced else "sweep"

    @property
    def reason(self) -> str:  # type: ignore[override]
        is_long = self._shape and self._shape.chain
        what = "a long path or cycle" if is_long else "many small components"
        return f"the pattern is {what} in a narrow target"

    @property
    def split(self) -> Split | None:  # type: ignore[override]
        """A part gives one vertex a domain of its own, after which a chain is no chain."""
        is_whole = self.method != "packing" and self._shape and self._shape.chain
        return None if is_whole else "domain"

    def expected_work(self) -> float | None:
        task = self.task
        size = task.problem.pattern_size
        if task.query == "best":
            return _BID_FOR_BEST
        if task.query == "find":
            if size < _SHORTEST_CHAIN or not task.is_automatic:
                return None
            return _FIRST_BID if _is_tight(task.problem) else _BID_TO_FIND_IN_ROOM
        is_in_pieces = size >= _SMALLEST_PATTERN and len(task.problem.pattern.heads) < 2 * size - 2
        if size < _SHORTEST_CHAIN and not (self.is_forced or is_in_pieces):
            # As a rival of the motif method, only for where that is slow or does not apply.
            return _BID_AMONG_MOTIFS if size >= _SMALLEST_PATTERN else None
        return _FIRST_BID * (_PATIENCE if task.has_small_domains else 1)

    def obstacle(self) -> str | None:
        if len(self.task.problem.ordering.heads):
            return "the answer depends on which mapping of each copy is the least"
        if self.task.query == "best" and self.task.ranking.pricing.words > 1:
            return "sums of the costs need more than 57 bits"
        if self._shape is None and self.is_forced:
            return "it needs injective=True, and few kinds of component"
        if self._shape is None or not (self.is_forced or _is_worth_a_sweep(self._shape)):
            if self.task.query == "marginals":
                return "for marginals, the pattern must be a long cycle or in small pieces"
            return "the pattern is neither a long path or cycle, nor in small pieces"
        return None if self._order else "the target is not narrow"

    def count(self) -> int:
        return self._finished(self._sums).count()

    def marginals(self) -> Tally:
        return self._finished(self._sums).tally(self.task.request.arcs)

    def sample(self) -> Vertices:
        request = self.task.request
        return self._finished(self._sums).sample(request.size, Lots(request.seed).arrays)

    def find(self) -> dict[Node, Node] | None:
        assert self.task.question is not None
        found = self._finished(self._least).best()
        batches = (self.task.refined.in_whole_target(row[None]) for _, row in found)
        return first_mapping(self.task.question, batches)

    def best(self) -> None:
        if rows := [row for _, row in self._finished(self._least).best()]:
            self.task.ranking.offer(self.task.refined.in_whole_target(np.array(rows)))

    @lazy
    def _costs(self) -> Costs | None:
        if self.task.query != "best":
            return None
        priced = Priced(self.task.refined, self.task.ranking.pricing)
        nodes, entries = (
            [np.where(forbids, FORBIDDING, units) for units, forbids in rows]
            for rows in (priced.nodes, priced.entries)
        )
        links = {(u, w): entries[row] for (u, w), row in priced.link_rows.items() if u < w}
        return Costs(priced.problem, np.array(nodes)[priced.node_rows], links)

    @lazy
    def _shape(self) -> Shape | None:
        # Not `pruned`, since a filter may tell apart the vertices of a chain.
        problem, request, marks = self.task.refined, self.task.request, Marks()
        if self.task.query == "marginals":
            marks = marks_for_tally(problem, request.arcs, request.only_sums)
        if self._costs:
            marks = self._costs.marks()
        # Few pieces can be counted in a target of any width, which "packing" promises.
        short_chains = self.method != "packing"
        return shape_of(problem, marks, any_pieces=self.is_forced, short_chains=short_chains)

    @lazy
    def _order(self) -> Order | None:
        problem, shape = self.task.refined, self._shape
        assert shape is not None
        if self.is_forced:
            return narrow_order(problem, shape, ANY_WIDTH)
        if self._search_work < math.inf:
            effort = _SHARE_FOR_ORDER * self._search_work
            return narrow_order(problem, shape, _WIDEST_FOR_CHAINS, effort)
        widest = max(_ALWAYS_NARROW, problem.target_size // _VERTICES_PER_WIDTH)
        return narrow_order(problem, shape, min(widest, _WIDEST))

    @lazy
    def _search_work(self) -> float:
        """Roughly, by the walks that never turn straight back. Infinite where there is no guess."""
        target, shape = self.task.refined.target, self._shape
        assert shape is not None
        if self.task.query not in COUNTING or any(len(kind[0]) > 1 for kind in shape.kinds):
            return math.inf
        degrees, entries, length = target.degrees(), max(1, len(target.heads)), shape.chain_length
        branching = max(1.0, float(degrees @ (degrees - 1)) / entries)
        walks = entries * math.exp(min((length - 2) * math.log(branching), _LARGEST_EXPONENT))
        return _WORK_PER_WALK * length * walks

    @lazy
    def _sums(self) -> Sums:
        assert self._shape is not None and self._order is not None
        only_count = self.task.query == "count"
        return Sums(self.task.refined, self._shape, self._order, only_count=only_count)

    @lazy
    def _least(self) -> Least:
        assert self._shape is not None and self._order is not None
        wanted = self.task.ranking.wanted if self._costs else 1
        return Least(self.task.refined, self._shape, self._order, wanted, self._costs)

    def _finished(self, sweep: S) -> S:
        if self.is_forced:
            sweep.advance()
            return sweep
        is_foreseen = sweep.shape.chain is not None and not sweep.shape.kinds
        if not self._is_weighed and sweep.shape.chain:
            self._is_weighed = True
            self._weigh(sweep)
        work = min(
            self.allowance * (_FAVOUR if is_foreseen else _FAVOUR / 2), self._most_work - sweep.work
        )
        most_breadth = math.inf if is_foreseen else _MOST_BREADTH
        try:
            if sweep.advance(work, most_breadth):
                return sweep
            if sweep.breadth <= most_breadth and sweep.work < self._most_work:
                raise Unfinished
        except _native.OutOfMemory:
            pass
        sweep.close()
        raise Withdrawn("the target is not narrow enough")

    def _weigh(self, sweep: Sweep[Any]) -> None:
        """Stands back where a search along the chain is the better bet."""
        problem, shape = sweep.problem, sweep.shape
        work, search = sweep.order.work_for(shape), self._search_work
        if _WORTH_A_LOOK < work <= search:
            if filtered(problem, thorough_filters(problem)).is_plainly_unsolvable():
                raise Withdrawn("filtering leaves a domain empty")
            if search < math.inf:
                group = automorphism_group(problem.target, [0] * problem.target_size, _GROUP_WORK)
                search /= min(group.order, math.exp(_LARGEST_EXPONENT))
        if self.task.query not in COUNTING:
            return
        if search < work:
            raise Withdrawn("the pattern is short enough for a search")
        self._most_work = _FAVOUR * search
        if (bid := work / (2 * _FAVOUR**2)) > self.allowance:
            self.bid = bid
            raise Unfinished


def _is_worth_a_sweep(shape: Shape) -> bool:
    """The search counts one component with isolated vertices by formula."""
    components = sum(len(kind) for kind in shape.kinds if len(kind[0]) > 1)
    return shape.chain_length >= _SHORTEST_CHAIN or components > 1


def _is_tight(problem: Problem) -> bool:
    """Whether it nearly fills the target, and may be a chain or in pieces."""
    size = problem.pattern_size
    if size < max(_LEAST_TO_FIND, _LEAST_FILLED * problem.target_size) or not can_sweep(problem):
        return False
    return len(problem.pattern.heads) < 2 * (size - 1) or problem.pattern.degrees().max() <= 2
