"""The weights that a user gives to a target's nodes or edges, checked and held as arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.text import polled
from relbdd.graphs.columns import Column, Numbers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.costs import Costs, as_real, required_attribute
from relbdd.model.repeats import warn_of_repeated_values
from relbdd.model.tally import WORD, Amounts, pair_keys
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

_MANTISSA_BITS = 53


class WeightTable:
    """A weight for some pairs of target vertices; a node's is at (v, v). All others weigh 1.

    The keys ascend. The values are int64, float64 or Python's numbers, and end with one more 1.
    """

    adds_parallel_edges = False

    def __init__(self, keys: NDArray[np.int64], values: NDArray[Any], is_symmetric: bool) -> None:
        self.keys, self.values = keys, np.append(values, np.ones(1, values.dtype))
        self.is_symmetric = is_symmetric  # If true, (x, y) is known to weigh what (y, x) does.

    def places(self, tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.intp]:
        """Where the weights of these pairs are in `values`, `doubles` and `units`."""
        if np.array_equal(wanted := pair_keys(tails, heads), self.keys):
            return np.arange(len(wanted))
        places = self.keys.searchsorted(wanted)
        places[np.append(self.keys, -1)[places] != wanted] = len(self.keys)
        return places

    @lazy
    def number_types(self) -> set[type]:
        if self.values.dtype == object:
            return set(map(type, self.values.tolist()))
        return {float if self.values.dtype == np.float64 else int}

    @lazy
    def exponents(self) -> tuple[float, float]:
        """The binary logarithms of the least positive weight, and of the greatest."""
        positive = self.values[self.values > 0]
        return _log2(positive.min()), _log2(positive.max())

    @lazy
    def doubles(self) -> NDArray[np.float64]:
        return self.values.astype(np.float64, copy=False)

    @property
    def units(self) -> Amounts:
        """The weights times `denominator`, exactly. Every float is a fraction."""
        return self._as_fractions[0]

    @property
    def denominator(self) -> int:
        return self._as_fractions[1]

    @lazy
    def _as_fractions(self) -> tuple[Amounts, int]:
        if self.values.dtype == np.int64:
            return self.values.astype(np.uint64), 1
        if self.values.dtype == np.float64:
            units, denominator = _dyadic_fractions(self.values)
        else:
            ratios = [value.as_integer_ratio() for value in polled(self.values.tolist())]
            denominator = 1
            for own in {own for _, own in ratios}:
                budget.poll()
                denominator = math.lcm(denominator, own)
            budget.require(len(ratios) * denominator.bit_length() // 7)
            units = np.array([up * (denominator // down) for up, down in polled(ratios)], object)
        return units.astype(np.uint64) if units.max() < WORD else units, denominator


def node_table(target: NumberedGraph, given: Costs) -> WeightTable:
    if isinstance(given, str):
        vertices = np.arange(len(target.nodes))
        column = required_attribute(target.node_data.column(given), "node", given)
        values = _of_column(column, lambda v: f"node {target.nodes[v]!r}")
    else:
        nodes = list(given)
        vertices = np.array([target.vertex(node, "target") for node in polled(nodes)], np.int64)
        values = _of_list(list(given.values()), lambda place: f"node {nodes[place]!r}")
    order = np.argsort(vertices)
    return WeightTable(pair_keys(vertices, vertices)[order], values[order], is_symmetric=True)


def edge_table(target: NumberedGraph, given: Costs) -> WeightTable:
    """In an undirected target an edge weighs the same both ways, unless a dict lists both."""

    def edge_at(row: int) -> str:
        return "edge from {!r} to {!r}".format(*(target.nodes[v] for v in ends[row].tolist()))

    if isinstance(given, str):
        column = required_attribute(target.edge_data.column(given), "edge", given)
        warn_of_repeated_values(target, "target", given)
        rows = target.distinct_edges
        ends = target.ends[rows]
        values = _of_column(column.take(rows), edge_at)
    else:
        ends = np.array([target.edge(edge, "target") for edge in polled(list(given))], np.int64)
        ends = ends.reshape(-1, 2)
        values = _of_list(list(given.values()), edge_at)
    keys, is_symmetric = pair_keys(*ends.T), not target.directed
    if not target.directed:
        backwards = pair_keys(*ends.T[::-1])
        is_new = backwards != keys if isinstance(given, str) else ~np.isin(backwards, keys)
        is_symmetric = bool((is_new | (backwards == keys)).all())
        keys, values = np.append(keys, backwards[is_new]), np.append(values, values[is_new])
    order = np.argsort(keys)
    pairs, sums = _with_parallel_edges_added(keys[order], values[order])
    table = WeightTable(pairs, sums, is_symmetric)
    table.adds_parallel_edges = len(pairs) < len(keys)
    return table


def _with_parallel_edges_added(
    keys: NDArray[np.int64], values: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[Any]]:
    if (keys[1:] != keys[:-1]).all():
        return keys, values
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    values, stops = values.astype(object), [*starts[1:].tolist(), len(keys)]
    sums = values[starts]
    for place in polled(np.flatnonzero(stops - starts > 1).tolist()):
        own = values[starts[place] : stops[place]].tolist()
        # The sum is rounded once, so that it does not depend on the order of the edges.
        exact = sum(map(Fraction, own))
        if not any(isinstance(value, float) for value in own):
            sums[place] = sum(own)
        elif exact < 2**1023:
            sums[place] = float(exact)
        else:
            raise InputError("The weights of parallel edges add up to more than a float holds.")
    return keys[starts], _in_plainest_type(sums.tolist())


def _of_column(column: Column, item_at: Callable[[int], str]) -> NDArray[Any]:
    if not isinstance(column, Numbers) or column.whole is not None:
        return _of_list([1 if value is None else value for value in column], item_at)
    values = column.values.astype(np.float64 if column.values.dtype.kind == "f" else np.int64)
    if column.missing is not None:
        values[column.missing] = 1
    for place in np.flatnonzero(~np.isfinite(values) | (values < 0))[:1].tolist():
        raise _no_weight(values.item(place), item_at(place))
    return values


def _of_list(given: Sequence[Any], item_at: Callable[[int], str]) -> NDArray[Any]:
    weights: list[Any] = []
    for place, value in enumerate(polled(given)):
        weight = as_real(value.item() if isinstance(value, np.generic) else value)
        if not (isinstance(weight, Real) and weight >= 0 and weight != math.inf):  # type: ignore[operator]
            raise _no_weight(value, item_at(place))
        if isinstance(weight, Integral):
            weights.append(int(weight))
        else:
            weights.append(Fraction(weight) if isinstance(weight, Rational) else float(weight))
    return _in_plainest_type(weights)


def _in_plainest_type(weights: list[Any]) -> NDArray[Any]:
    types = set(map(type, weights))
    is_plain = Fraction not in types and max(weights, default=0) <= 2**_MANTISSA_BITS
    return np.array(weights, (np.float64 if float in types else np.int64) if is_plain else object)


def _no_weight(value: Any, item: str) -> InputError:
    return InputError(
        f"A weight is a finite number that is not negative, but the target's {item} has {value!r}."
    )


def _log2(number: Any) -> float:
    above, below = (number.item() if isinstance(number, np.generic) else number).as_integer_ratio()
    return math.log2(above) - math.log2(below)


def _dyadic_fractions(values: NDArray[np.float64]) -> tuple[Amounts, int]:
    """Numerators over the least power of two that serves them all. The values include a 1."""
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, _MANTISSA_BITS).astype(np.int64)
    zeros = np.maximum(np.frexp(mantissas & -mantissas)[1] - 1, 0)
    exponents = np.where(mantissas > 0, exponents - _MANTISSA_BITS + zeros, 0)
    shifts = exponents - exponents.min()
    budget.require(len(values) * (64 + int(shifts.max()) // 7))
    return (mantissas >> zeros).astype(object) << shifts.astype(object), 1 << -int(exponents.min())
