"""The number types in which nested sums are weighted, and the arrays of weights in each.

An exact sum is taken modulo 2^64 and as many more moduli as its size needs, and put together by the
Chinese remainder theorem. A sum of doubles takes one pass, and comes with a bound on its error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.counting.programs import DOUBLES, RESIDUES, WORDS, Program
from relbdd.graphs.adjacency import Vertices, unpack
from relbdd.model.link_lists import LinkLists
from relbdd.model.problem import Problem
from relbdd.model.tally import WORD, Amounts, product_of
from relbdd.model.weight_tables import WeightTable
from relbdd.model.weights import Weights
from relbdd.runtime import budget

_TERMS_PER_BLOCK = 256  # As in counting/numbers.hpp.
_BITS_PER_MODULUS = 62
_WORK_PER_RESIDUE = 4  # A product modulo a word takes a division.


class TargetWeights:
    """The weights at the vertices and entries of a problem's target, given their powers.

    With an `order`, they are at those of `ordered`, which is `problem.among(order)`.
    """

    def __init__(self, weights: Weights, problem: Problem, order: Vertices | None = None) -> None:
        self.weights, self._problem, self._order = weights, problem, order
        self._places: dict[tuple[WeightTable, bool, bool], NDArray[np.intp]] = {}
        self.ordered, pairs = problem, problem.target
        if order is not None:
            # As tags, the entries' numbers follow them into the new order.
            numbered = pairs._replace(tags=np.arange(len(pairs.heads), dtype=np.int32))
            self.ordered = replace(problem, target=numbered).among(order)
            self._entry_order = self.ordered.target.all_tags()
            tags = None if pairs.tags is None else pairs.tags[self._entry_order]
            self.ordered.target = self.ordered.target._replace(tags=tags)

    def units(self, powers: int, of_entries: bool) -> Amounts:
        units = np.ones(self._length(of_entries), np.uint64)
        for table, places in self._factors(powers, of_entries):
            budget.require(len(units) * (64 + self.weights.most_units.bit_length() // 7))
            units = product_of(units, table.units[places])
        return units

    def doubles(self, powers: int, of_entries: bool) -> NDArray[np.float64]:
        doubles = np.ones(self._length(of_entries))
        for table, places in self._factors(powers, of_entries):
            doubles *= table.doubles[places]
        return doubles

    def _length(self, of_entries: bool) -> int:
        return len(self._problem.target.heads) if of_entries else self._problem.target_size

    def _factors(
        self, powers: int, of_entries: bool
    ) -> Iterator[tuple[WeightTable, NDArray[np.intp]]]:
        for table, is_backwards in self.weights.factors_of(powers):
            budget.poll()
            if (key := (table, is_backwards, of_entries)) not in self._places:
                self._places[key] = self._looked_up(*key)
            yield table, self._places[key]

    def _looked_up(self, table: WeightTable, is_backwards: bool, of_entries: bool) -> NDArray[Any]:
        """The entries are looked up before they are reordered, since ascending keys are quicker."""
        pairs = self._problem.target
        vertices = np.arange(pairs.size, dtype=np.int32)
        ends: list[Vertices] = [pairs.tails(), pairs.heads] if of_entries else [vertices, vertices]
        tails, heads = map(self._problem.in_whole_target, ends)
        places = table.places(heads, tails) if is_backwards else table.places(tails, heads)
        if self._order is None:
            return places
        return places[self._entry_order if of_entries else self._order]


class WeightedProgram:
    """A program, with the powers of each of its relations and domains."""

    def __init__(
        self, program: Program, target: TargetWeights, relations: list[int], domains: list[int]
    ) -> None:
        self._program, self._target = program, target
        self._relations, self._domains = relations, domains

    def in_doubles(self) -> Program:
        return self._with(DOUBLES, 0, self._target.doubles)

    def exactly(self, most: int, run: Callable[[Program], list[Amounts]]) -> list[Amounts]:
        """What `run` gives, in units, if no number in that is above `most`."""
        units = cache(self._target.units)

        def residues(modulus: int) -> list[Amounts]:
            def reduced(powers: int, of_entries: bool) -> Amounts:
                own = units(powers, of_entries)
                is_reduced = modulus == WORD and own.dtype != object
                return own if is_reduced else (own % modulus).astype(np.uint64)

            weighting = WORDS if modulus == WORD else RESIDUES
            return run(self._with(weighting, modulus % WORD, reduced))

        known, product, modulus = residues(WORD), WORD, 2**63 + 1
        while product <= most:
            modulus -= 2
            if math.gcd(modulus, product) == 1:
                budget.require(sum(map(len, known)) * (64 + product.bit_length() // 3))
                inverse = pow(product, -1, modulus)
                for place, residue in enumerate(residues(modulus)):
                    budget.poll()
                    own = known[place].astype(object)
                    known[place] = own + (residue - own) * inverse % modulus * product
                product *= modulus
        return known

    def _with(
        self, weighting: int, modulus: int, values: Callable[[int, bool], Amounts]
    ) -> Program:
        @cache
        def bits(powers: int, of_entries: bool) -> NDArray[np.uint64]:
            own = values(powers, of_entries).view(np.uint64)
            budget.require(own.nbytes * bits.cache_info().misses)
            return own

        def of_relation(powers: int, relation: LinkLists) -> NDArray[np.uint64]:
            own = bits(powers, True)
            return own if relation.entries is None else own[relation.entries]

        of_vertices = (bits(powers, False) for powers in self._domains)
        return self._program._replace(
            is_wide=False,
            weighting=weighting,
            modulus=modulus,
            entry_weights=list(map(of_relation, self._relations, self._program.relations)),
            vertex_weights=[
                own * unpack(domain, len(own))
                for own, domain in zip(of_vertices, self._program.domains, strict=True)
            ],
        )


def exact_passes(most: int) -> int:
    """About how many counts it costs to get sums of up to this size exactly."""
    return 1 + _WORK_PER_RESIDUE * math.ceil((most >> 64).bit_length() / _BITS_PER_MODULUS)


def rounding_error(problem: Problem, weights: Weights) -> float:
    """A bound on the relative error of weighted homomorphisms that are summed in doubles.

    No term is negative, so errors only add up. Each pattern vertex takes one sum, which is along a
    neighbour list or in blocks. Each factor is rounded and multiplied, and so is each operand.
    """
    in_blocks = _TERMS_PER_BLOCK + problem.target_size / _TERMS_PER_BLOCK
    longest = max(in_blocks, int(problem.target.degrees().max(initial=0)))
    size = problem.pattern_size
    return (size * (longest + 2 * size) + 2 * len(weights.factors)) * 2.0**-53
