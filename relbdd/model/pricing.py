"""Costs as whole numbers of one unit, which is how the native searches add them up.

Integers and fractions stay exact, in as many words as they need. Floats are rounded down, to
about fourteen digits of the largest possible sum.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.model.costs import Charge
from relbdd.model.tally import pair_keys
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

LONG_WORDS = 64  # Of a LongCost; see core/costs.hpp.
_FINE_ENOUGH = 2**36  # Units in an ordinary cost: eleven digits.
_SPARE_BITS = 7  # For the sign, the mark of what is forbidden, and the tolls of a relaxation.


class PriceList(NamedTuple):
    """What a charge costs on each pair of target vertices that it lists; on others, nothing."""

    keys: NDArray[np.int64]  # In order.
    units: NDArray[np.object_]  # 0 where forbidden.
    forbids: NDArray[np.bool_]

    def at(self, keys: NDArray[np.int64]) -> tuple[NDArray[np.object_], NDArray[np.bool_]]:
        places = self.keys.searchsorted(keys)
        places[np.append(self.keys, -1)[places] != keys] = len(self.keys)
        return np.append(self.units, 0)[places], np.append(self.forbids, False)[places]


class Pricing:
    """For a search whose numbers have `words` words, or else LONG_WORDS.

    Given a `ceiling`, it forbids what is far too dear to be part of such a total.
    """

    def __init__(
        self, charges: Sequence[Charge], words: int, ceiling: Any = math.inf, exact: bool = False
    ) -> None:
        self.charges = charges
        distinct = {_key(charge): charge for charge in charges}
        self.is_exact = exact or all(_is_rational(charge) for charge in distinct.values())
        try:
            values = {key: _values(charge, self.is_exact) for key, charge in distinct.items()}
        except OverflowError:  # An integer beyond all floats, among floats.
            self.is_exact = True
            values = {key: _values(charge, True) for key, charge in distinct.items()}
        least = {key: min([0, *own]) for key, own in values.items()}
        self.least = sum(Fraction(least[_key(charge)]) for charge in charges)  # Of any mapping.
        if ceiling != math.inf:
            most: Any = 2 * (abs(Fraction(ceiling)) - self.least)
            if not self.is_exact:  # To compare each float with a fraction would be slow.
                most = float(min(most, sys.float_info.max))
            values = {
                key: [math.inf if v > most else v for v in own] for key, own in values.items()
            }
        finite = {key: [v for v in own if v != math.inf] for key, own in values.items()}
        largest = {key: max(map(abs, own), default=0) for key, own in finite.items()}
        # No sum, nor difference of two, is larger.
        self.span = 2 * sum(Fraction(largest[_key(charge)]) for charge in charges)
        self.unit = self._unit(finite.values(), 64 * words - _SPARE_BITS)
        self.bits = int(self.span / self.unit).bit_length()
        self.words = words if self.bits <= 64 * words - _SPARE_BITS else LONG_WORDS
        if self.bits > (most_bits := 64 * LONG_WORDS - _SPARE_BITS):
            raise InputError(
                f"The sums of these costs need {self.bits:,} bits, but may have {most_bits:,}."
            )
        sizes = sorted(abs(value) for own in finite.values() for value in own if value)
        # Whether rounding takes much from an ordinary cost, because a few are vast.
        self.is_coarse = bool(sizes) and self.unit * _FINE_ENOUGH > sizes[len(sizes) // 2]
        self._lists = {key: self._list(distinct[key], own) for key, own in values.items()}

    def of(self, charge: Charge) -> PriceList:
        """Charges with the same prices and factor get the same object."""
        return self._lists[_key(charge)]

    def _unit(self, lists: Iterable[list[Any]], bits: int) -> Fraction:
        if not self.span:
            return Fraction(1)
        if not self.is_exact:
            size = self.span.numerator.bit_length() - self.span.denominator.bit_length() + 1
            return Fraction(2) ** (size - bits)
        distinct = {value for own in lists for value in own}
        return Fraction(
            math.gcd(*(value.numerator for value in distinct)),
            math.lcm(*(value.denominator for value in distinct)),
        )

    def _list(self, charge: Charge, values: list[Any]) -> PriceList:
        budget.poll()
        forbids = np.array([value == math.inf for value in values], bool)
        finite = (0 if value == math.inf else value for value in values)
        above, below = self.unit.as_integer_ratio()
        if self.is_exact:
            units = [value * below // above for value in finite]
        else:
            shift = below.bit_length() - above.bit_length()
            units = [math.floor(math.ldexp(value, shift)) for value in finite]
        keys = pair_keys(*np.array(list(charge.prices), np.int64).reshape(-1, 2).T)
        order = np.argsort(keys)
        return PriceList(keys[order], np.array(units, object)[order], forbids[order])


def _key(charge: Charge) -> Hashable:
    return id(charge.prices), charge.factor, isinstance(charge.factor, float)


def _is_rational(charge: Charge) -> bool:
    finite = (cost for cost in charge.prices.values() if cost != math.inf)
    return all(isinstance(number, Rational) for number in (charge.factor, *finite))


def _values(charge: Charge, exact: bool) -> list[Any]:
    """Infinity forbids, whatever the factor."""
    budget.require(100 * len(charge.prices))
    budget.poll()
    convert: Any = exactly if exact else float
    factor, costs = convert(charge.factor), charge.prices.values()
    values = [cost if cost == math.inf else convert(cost) * factor for cost in costs]
    if not exact and sum(map(math.isinf, values)) > sum(cost == math.inf for cost in costs):
        raise OverflowError
    return values


def exactly(number: Any) -> Any:
    return number if isinstance(number, int) else Fraction(number)


def as_words(units: NDArray[Any], forbids: NDArray[np.bool_], words: int) -> NDArray[np.uint64]:
    """As the native code reads costs."""
    budget.require(8 * words * len(units))
    marked = np.where(forbids, np.array(1 << 64 * words - 3, object), units)
    if words == 1:
        return marked.astype(np.int64).view(np.uint64)
    data = b"".join(unit.to_bytes(8 * words, "little", signed=True) for unit in marked.tolist())
    return np.frombuffer(data, np.uint64)
