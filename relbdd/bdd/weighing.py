"""The total of a BDD under weights, by one pass from the root down.

A state is a node, with the bits so far of the images that some weight has yet to read. Equal states
merge. So in a block order the work goes with the size of the BDD, and not with its mappings.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.space import Space
from relbdd.bdd.table import FALSE, Table
from relbdd.model.tally import Amounts, product_of, total_of, with_room
from relbdd.model.weights import Weights
from relbdd.runtime import budget

_MOST_STATES = 1 << 19  # More go on in two halves, which keeps the memory small.


class _States(NamedTuple):
    nodes: NDArray[np.uint32]
    codes: dict[int, NDArray[np.uint32]]  # By pattern vertex.
    amounts: Amounts  # Doubles, or else units.

    def take(self, places: Any) -> _States:
        codes = {u: own[places] for u, own in self.codes.items()}
        return _States(self.nodes[places], codes, self.amounts[places])


def total_of_paths(table: Table, space: Space, weights: Weights) -> Fraction:
    """The space must have some variables."""
    budget.stage("adding up the weights")
    last_levels = space.levels.max(axis=1).tolist()
    due: dict[int, list[Any]] = {}  # The factors that can be read after each level.
    needed_until: dict[int, int] = {}
    for u, w, own in weights.factors:
        due.setdefault(level := max(last_levels[u], last_levels[w]), []).append((u, w, own))
        needed_until |= {end: max(level, needed_until.get(end, 0)) for end in (u, w)}
    one = np.ones(1, np.float64 if (rounds := _may_round(table, weights)) else np.uint64)
    total, pending = Fraction(0), [(0, _States(np.array([table.root], np.uint32), {}, one))]
    while pending:
        level, states = pending.pop()
        budget.require(len(states.nodes) * _bytes_per_state(states, weights) * (4 + len(pending)))
        budget.poll()
        if level == table.levels or not len(states.nodes):
            total += Fraction(states.amounts.sum() if rounds else total_of(states.amounts))
        elif len(states.nodes) > _MOST_STATES:
            half = len(states.nodes) // 2
            pending += [(level, states.take(part)) for part in (slice(half), slice(half, None))]
        else:
            u, bit = space.order[level]
            states = _branched(table, states, level, u if u in needed_until else None, bit)
            for first, second, own in due.get(level, ()):
                places = own.places(*(space.vertices_of(states.codes[e]) for e in (first, second)))
                amounts = states.amounts
                amounts = (
                    amounts * own.doubles[places]
                    if rounds
                    else product_of(amounts, own.units[places])
                )
                states = states._replace(amounts=amounts)
            codes = {w: own for w, own in states.codes.items() if needed_until[w] > level}
            # States that differ in the bits of an image stay apart until that is forgotten.
            may_merge = len(codes) < len(states.codes) or u not in codes
            states = states._replace(codes=codes)
            pending.append((level + 1, _merged(states) if may_merge else states))
    return total if rounds else total / weights.denominator


def _may_round(table: Table, weights: Weights) -> bool:
    """`Weights.fit_doubles` leaves room for only so many mappings."""
    return weights.may_round and table.count() < 2**128


def _bytes_per_state(states: _States, weights: Weights) -> int:
    is_long = states.amounts.dtype == object
    return 32 + 4 * len(states.codes) + (is_long and 32 + weights.most_units.bit_length() // 7)


def _branched(table: Table, states: _States, level: int, u: int | None, bit: int) -> _States:
    """With both values of the level's variable, which is noted as this bit of u, if u is given."""
    is_tested = (states.nodes >= table.bounds[level + 1])[:, None]
    children = np.where(is_tested, table.children[states.nodes], states.nodes[:, None])
    parents, values = np.nonzero(children != FALSE)
    branched = states.take(parents)._replace(nodes=children[parents, values])
    if u is not None:
        branched.codes[u] = (values << bit | branched.codes.get(u, 0)).astype(np.uint32)
    return branched


def _merged(states: _States) -> _States:
    if len(states.nodes) < 2:
        return states
    states = states.take(np.lexsort([*states.codes.values(), states.nodes]))
    differs = [own[1:] != own[:-1] for own in (states.nodes, *states.codes.values())]
    starts = np.flatnonzero(np.append(True, np.any(differs, axis=0)))
    amounts = states.amounts
    amounts = amounts if amounts.dtype == np.float64 else with_room(amounts, len(amounts))
    return states.take(starts)._replace(amounts=np.add.reduceat(amounts, starts))
