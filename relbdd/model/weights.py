"""The weight of a mapping: the product of the weights of the images of its nodes and edges.

Engines that must be exact work in whole *units*, of which `Weights.denominator` make 1.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.symmetry import Group, automorphism_group
from relbdd.model.costs import Costs, on_edges, on_nodes
from relbdd.model.labels import UNLABELLED, Rule
from relbdd.model.problem import Problem
from relbdd.model.tally import Amounts, product_of
from relbdd.model.weight_tables import WeightTable, edge_table, node_table
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

K = TypeVar("K")
Number: TypeAlias = int | Fraction | float
Factor: TypeAlias = tuple[int, int, WeightTable]  # It is read at the images of the two vertices.

# Doubles reach from 2^-1022 to 2^1024. This leaves room to add up 2^128 products.
_SAFE_EXPONENT = 880


class Weights:
    """The factors between two pattern vertices are also known by their *powers*.

    That is one integer, with a digit for each table and way round that says how often it is a
    factor. So the powers of merged vertices add up, and equal powers mean equal weights.
    """

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.factors = factors
        self.tables = Counter(table for _, _, table in factors)
        self._digit_bits = len(factors).bit_length()

    @lazy
    def powers(self) -> dict[tuple[int, int], int]:
        """For the pairs of pattern vertices that have factors; a vertex's own are at (u, u)."""
        numbers = {table: number for number, table in enumerate(self.tables)}
        powers: Counter[tuple[int, int]] = Counter()
        for u, w, table in self.factors:
            digit = 2 * numbers[table]
            powers[u, w] += 1 << self._digit_bits * digit
            if u != w:
                powers[w, u] += 1 << self._digit_bits * (digit + (not table.is_symmetric))
        return dict(powers)

    def factors_of(self, powers: int) -> Iterator[tuple[WeightTable, bool]]:
        """Each table as often as it is a factor, with whether it is read backwards."""
        for table in self.tables:
            for is_backwards in (False, True):
                powers, times = divmod(powers, 1 << self._digit_bits)
                yield from [(table, is_backwards)] * times

    def check_parallel_edges(self, edge_rule: Rule) -> None:
        """A sum over parallel edges would include those that the rule does not let match."""
        if edge_rule != UNLABELLED and any(table.adds_parallel_edges for table in self.tables):
            raise InputError(
                "The weights of parallel edges are added up, which would include edges that the"
                " labels or conditions reject. Remove those edges from the target, or give"
                " edge_weight as a dict with one weight for each pair of nodes."
            )

    def lie_on_links(self, problem: Problem) -> bool:
        """Whether every weighted edge must land on a pair. One that an edit has broken need not."""
        return all(u == w or w in problem.neighbours[u] for u, w, _ in self.factors)

    def symmetries(self, problem: Problem) -> Group:
        """The group of those symmetries of the problem that keep the weight of every mapping."""
        numbers: dict[Hashable, int] = {}

        def number(*key: Hashable) -> int:
            return numbers.setdefault(key, len(numbers))

        tags = problem.constrained.dicts()
        pairs = {(u, w) for u, own in enumerate(tags) for w in own} | set(self.powers)
        entries = [
            (u, w, number(tags[u].get(w), self.powers.get((u, w))))
            for u, w in sorted(pairs)
            if u != w
        ]
        numbers.clear()
        colours = [number(c, self.powers.get((u, u))) for u, c in enumerate(problem.colours())]
        graph = Adjacency.from_entries(problem.pattern_size, entries)
        return automorphism_group(graph, np.array(colours, np.int32))

    @lazy
    def number_type(self) -> type[Number]:
        """That of the results: float if any weight is one, or else Fraction if any is one."""
        types = {own for table in self.tables for own in table.number_types}
        return float if float in types else Fraction if Fraction in types else int

    @lazy
    def fit_doubles(self) -> bool:
        """Whether no sum of products of these weights can overflow or underflow."""
        spans = ((times, *table.exponents) for table, times in self.tables.items())
        return sum(times * max(-least, most) for times, least, most in spans) < _SAFE_EXPONENT

    @property
    def may_round(self) -> bool:
        """Whether a total may be added up in doubles."""
        return self.number_type is float and self.fit_doubles

    @lazy
    def denominator(self) -> int:
        return math.prod(table.denominator**times for table, times in self.tables.items())

    @lazy
    def most_units(self) -> int:
        """No mapping weighs more, and neither does any part of one."""
        return math.prod(int(table.units.max()) ** times for table, times in self.tables.items())

    def units_of(self, rows: Vertices) -> Amounts:
        """What each of these mappings weighs."""
        budget.require(len(rows) * (64 + self.most_units.bit_length() // 3))
        units = np.ones(len(rows), np.uint64)
        for u, w, table in self.factors:
            budget.poll()
            units = product_of(units, table.units[table.places(rows[:, u], rows[:, w])])
        return units

    def doubles_of(self, rows: Vertices) -> NDArray[np.float64]:
        doubles = np.ones(len(rows))
        for u, w, table in self.factors:
            doubles *= table.doubles[table.places(rows[:, u], rows[:, w])]
        return doubles

    def shown(self, total: Fraction) -> Number:
        """A total in the type of the user's weights."""
        return self._quotient(total.numerator, total.denominator)

    def all_shown(self, units: dict[K, int]) -> dict[K, Number]:
        shown: dict[K, Number] = {}
        for key, own in units.items():
            if len(shown) % 4096 == 0:
                budget.poll()
            shown[key] = self._quotient(own, self.denominator)
        return shown

    def _quotient(self, above: int, below: int) -> Number:
        if self.number_type is not float:
            return Fraction(above, below) if self.number_type is Fraction else above // below
        try:
            if (quotient := above / below) >= sys.float_info.min or not above:
                return quotient
        except OverflowError:
            pass
        raise InputError(
            f"A sum of these weights is about 1e{math.log10(above) - math.log10(below):.0f}, which"
            " no float holds. Scale the weights, or give them as integers or fractions."
        )


def weights_of(
    pattern: NumberedGraph,
    target: NumberedGraph,
    node_weight: Costs | None,
    edge_weight: Costs | None,
) -> Weights:
    """The weights have the forms of costs."""
    listed = target.listed()
    of_nodes = on_nodes(pattern, "node_weight", node_weight, partial(node_table, listed))
    of_edges = on_edges(pattern, listed, "edge_weight", edge_weight, partial(edge_table, listed))
    return Weights([*of_nodes, *of_edges])
