"""The cheapest mappings of a relation."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table
from relbdd.graphs.adjacency import Vertices
from relbdd.model.costs import Charge
from relbdd.runtime import budget

_FIXED_POINT_BITS = 122
_SPARE_BITS = 24  # Losing this many of them is not worth a second search.


class Term(NamedTuple):
    """relation/cheapest.hpp describes the fields."""

    first: int
    second: int
    keys: NDArray[np.uint64]
    costs: NDArray[np.float64]
    is_complete: bool


def cheapest(
    table: Table, space: NamedSpace, charges: list[Charge], wanted: int, exact: bool
) -> tuple[list[Any], Vertices]:
    """The costs and the rows. `exact` promises that every mapping puts edges on edges."""
    budget.stage("looking for the cheapest mappings", "A block order is quicker for this")
    space.images()  # Refuses a target that cannot be listed.
    wanted = min(wanted, table.count())
    budget.require(100 * wanted * (1 + len(space.levels)))
    terms = _terms(space, charges, exact) if space.levels.size else []
    while True:
        rows = _search(table, space, terms, wanted)
        costs = [
            _total([c.prices.get((row[c.first], row[c.second]), 0) for c in charges])
            for row in rows.tolist()
        ]
        # A huge cost coarsens the fixed point. If the answer cannot include it, do without it.
        affordable = _within(terms, max(costs, default=math.inf))
        if _largest(affordable) >= _largest(terms) / 2**_SPARE_BITS:
            break
        terms = affordable
    ranked = sorted((i for i, cost in enumerate(costs) if cost < math.inf), key=costs.__getitem__)
    return [costs[i] for i in ranked], rows[ranked]


def _search(table: Table, space: NamedSpace, terms: list[Term], wanted: int) -> Vertices:
    levels = space.levels
    if levels.size == 0:
        return space.unrank(table, [0], wanted)
    scale = _FIXED_POINT_BITS - math.frexp(_largest(terms))[1] - len(terms).bit_length()
    order = space.block_order() or []
    codes = _native.cheapest(budget.native(), table, terms, levels, scale, order, wanted)
    return space.vertices_of(codes.reshape(-1, len(levels)))


def _largest(terms: list[Term]) -> float:
    finite = (np.abs(term.costs[np.isfinite(term.costs)]).max(initial=0) for term in terms)
    return float(max(finite, default=0))


def _within(terms: list[Term], total: float) -> list[Term]:
    """With every cost forbidden that is far too high to be part of such a total."""
    most = 2 * (abs(total) - sum(float(term.costs.min(initial=0)) for term in terms))
    distinct = {id(term.costs): term.costs for term in terms}
    cut = {key: np.where(costs > most, np.inf, costs) for key, costs in distinct.items()}
    return [term._replace(costs=cut[id(term.costs)]) for term in terms]


def _total(costs: list[Any]) -> Any:
    return math.fsum(costs) if any(isinstance(cost, float) for cost in costs) else sum(costs)


def _terms(space: NamedSpace, charges: list[Charge], exact: bool) -> list[Term]:
    target, codes = space.target, space.codes.astype(np.uint64)
    tables: dict[tuple[int, bool], tuple[NDArray[np.uint64], NDArray[np.float64]]] = {}
    terms = []
    for first, second, prices in charges:
        on_one = first == second
        if (id(prices), on_one) not in tables:
            # Listing what costs nothing too lets the search know that there is nothing else.
            if on_one:
                pairs = [(v, v) for v in range(len(codes))]
            else:
                pairs = list(
                    {(x, y) for ends in target.ends.tolist() for x, y in (ends, ends[::-1])}
                )
            ends = codes[np.array(pairs, np.intp).reshape(-1, 2)]
            keys = ends[:, 0] << 32 | (0 if on_one else ends[:, 1])
            costs = np.array([prices.get(pair, 0) for pair in pairs], np.float64)
            order = np.argsort(keys)
            tables[id(prices), on_one] = keys[order].astype(np.uint64), costs[order]
        terms.append(Term(first, -1 if on_one else second, *tables[id(prices), on_one], exact))
    return terms
