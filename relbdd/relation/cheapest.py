"""The cheapest mappings of a relation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.bdd.space import Diagram, NamedSpace
from relbdd.graphs.columns import sorted_set
from relbdd.model.pricing import LONG_WORDS, Pricing, as_words
from relbdd.model.ranking import Ranking
from relbdd.model.tally import pair_keys
from relbdd.runtime import budget

_WORDS = 2


class Term(NamedTuple):
    """relation/cheapest.hpp describes the fields."""

    first: int
    second: int
    keys: NDArray[np.int64]
    costs: NDArray[np.uint64]
    is_complete: bool


def rank(diagram: Diagram, ranking: Ranking) -> None:
    table, space, exact = diagram.table, diagram.space, diagram.is_exact
    budget.stage("looking for the cheapest mappings", "A block order is quicker for this")
    space.images()  # Refuses a target that cannot be listed.
    wanted, levels = min(ranking.wanted, table.count()), space.levels
    budget.require(100 * wanted * (1 + len(levels)))

    def search() -> None:
        if levels.size == 0 or not wanted:
            return ranking.offer(space.unrank(table, [0], wanted))
        terms, is_long = _terms(space, ranking.pricing, exact), ranking.pricing.words == LONG_WORDS
        order = space.block_order() or []
        codes = _native.cheapest(budget.native(), table, terms, levels, is_long, order, wanted)
        return ranking.offer(space.vertices_of(codes.reshape(-1, len(levels))))

    ranking.fill(search, _WORDS)


def _terms(space: NamedSpace, pricing: Pricing, exact: bool) -> list[Term]:
    """Listing what costs nothing too lets the search know that there is nothing else."""
    if not pricing.charges:
        return []
    codes, vertices, ends = space.codes, np.arange(len(space.codes)), space.target.ends
    pairs = sorted_set(np.append(pair_keys(*ends.T), pair_keys(*ends.T[::-1])))
    listed = {}  # For nodes and for edges: the keys by vertices, and those by codes in order.
    for on_one, keys in ((True, pair_keys(vertices, vertices)), (False, pairs)):
        coded = pair_keys(codes[keys >> 32], codes[keys & 0xFFFFFFFF] * (not on_one))
        listed[on_one] = keys[order := np.argsort(coded)], coded[order]
    made: dict[tuple[int, bool], NDArray[np.uint64]] = {}
    terms = []
    for charge in pricing.charges:
        prices, on_one = pricing.of(charge), charge.first == charge.second
        keys, coded = listed[on_one]
        if (id(prices), on_one) not in made:
            made[id(prices), on_one] = as_words(*prices.at(keys), pricing.words)
        second = -1 if on_one else charge.second
        terms.append(Term(charge.first, second, coded, made[id(prices), on_one], exact))
    return terms
