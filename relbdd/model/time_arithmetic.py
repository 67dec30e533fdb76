"""Comparisons and arithmetic of columns that hold dates, times of day, durations or their text.

What an operation means depends on the kinds of its operands. So a rule is asked once for each pair
of tags that occurs, and NumPy does the rest on the ticks.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import EXACT_IN_FLOAT, Column, Flags, Numbers, column_of
from relbdd.graphs.time_columns import (
    EVIDENT,
    ISO_EXAMPLES,
    KIND_BITS,
    TAGS,
    TEXT,
    Ticks,
    Times,
    as_times,
    described,
    holds_time_text,
    holds_times,
    largest,
    product,
    widened,
)
from relbdd.graphs.times import Kind

_AMOUNTS = {Kind.DURATION, Kind.NUMBER}
_POINTS = {Kind.DATE, Kind.ZONED_DATE, Kind.TIME_OF_DAY, Kind.ZONED_TIME_OF_DAY}
_EVIDENT_DATES = [kind | TEXT | EVIDENT for kind in (Kind.DATE, Kind.ZONED_DATE)]
_MISSPELLED_DATE = r"(?!\d{4}-\d\d-\d\d)(?:\d+[-/.]\w+[-/.]\d+|\d{8}$)"
_AS_TIMES, _AS_THEY_ARE = 1, 2  # The ways to compare two items, of which neither is missing.


class Mismatch(Exception):
    """An operation makes no sense for some row. The argument says why."""


def check_spelling(two: Sequence[Column]) -> None:
    """Refuse a constant such as '1/3/2024' beside ISO dates, though both are only text."""
    for constant, column in (two, two[::-1]):
        text = constant[0] if len(constant) == 1 else None
        if isinstance(text, str) and re.match(_MISSPELLED_DATE, text) and holds_time_text(column):
            tags = as_times(column).tags[column.present()]
            if len(tags) and np.isin(tags, _EVIDENT_DATES).all():
                raise Mismatch(
                    f"the attribute holds ISO 8601 dates, but {text!r:.50} is written in another "
                    "way. Write it as in '2024-03-01'."
                )


def compares_times(two: Sequence[Column]) -> bool:
    if any(map(holds_times, two)):
        return True
    # A constant comes first, since it mostly settles the question without a look at the column.
    others = sorted((each for each in two if not isinstance(each, Numbers)), key=len)
    return bool(others) and all(map(holds_time_text, others))


def calculates_times(operands: Sequence[Column]) -> bool:
    return any(holds_times(each) or holds_time_text(each) for each in operands)


def compared(test: Callable[..., Any], two: Sequence[Column]) -> tuple[Flags, Flags]:
    """The rows that pass as times, and the rows that must be compared as the values they are."""
    pair = _Pair(two)
    # A column of all sorts of objects may be searched for one of them.
    is_search = test in (operator.eq, operator.ne) and any(
        holds_times(column) and not isinstance(column, Times) and _holds_other_objects(times)
        for column, times in zip(two, pair.times, strict=True)
    )

    def rule(left: int, right: int) -> int | None:
        kinds = _kinds(left, right)
        if left & right & TEXT:
            return _AS_TIMES if left == right and left & EVIDENT else _AS_THEY_ARE
        if common_kind(*kinds) and kinds != (Kind.NUMBER, Kind.NUMBER):
            return _AS_TIMES
        has_time = left < Kind.NUMBER or right < Kind.NUMBER
        return _AS_THEY_ARE if not has_time or (is_search and not _lacks_zone(*kinds)) else None

    ways = pair.outcomes(rule)
    return test(*pair.ticks()) & (ways == _AS_TIMES), ways == _AS_THEY_ARE


def chosen(two: Sequence[Column], takes_right: Flags) -> Times:
    pair = _Pair(two)
    tags = pair.outcomes(lambda *tags: common_kind(*_kinds(*tags)))
    left, right = pair.ticks()
    return Times(tags, np.where(takes_right, right, left) * (tags != 0), pair.digits)


def calculated(function: Callable[..., Any], operands: Sequence[Column]) -> Column | None:
    """The exact result, or None if the operation has to be done on `seconds`."""
    if len(operands) == 1:
        times = _amounts(operands[0])
        return Times(np.int8(Kind.DURATION) * times.present(), function(times.ticks), times.digits)
    if function in (operator.add, operator.sub):
        pair = _Pair(operands)
        rule = kind_of_sum if function is operator.add else kind_of_difference
        tags, (left, right) = pair.outcomes(lambda *tags: rule(*_kinds(*tags))), pair.ticks()
        ticks = function(widened(left, largest(left) + largest(right)), right)
        return Times(tags, ticks * (tags != 0), pair.digits)
    pair = _Pair(list(map(_amounts, operands)))
    present = pair.times[0].present() & pair.times[1].present()
    if function in (operator.floordiv, operator.mod):
        left, right = pair.ticks()
        present = present & (right != 0)
        ticks = function(widened(left, largest(left)), np.where(right != 0, right, 1)) * present
        if function is operator.floordiv:
            return _integers(ticks).without(~present)
        return Times(np.int8(Kind.DURATION) * present, ticks, pair.digits)
    if function is operator.mul and min(each.digits for each in pair.times) == 0:
        ticks = product(pair.times[0].ticks, pair.times[1].ticks)
        return Times(np.int8(Kind.DURATION) * present, ticks, pair.digits)
    return None


def seconds(column: Column) -> Column:
    """Durations as numbers."""
    if isinstance(column, Numbers):
        return column
    times = _amounts(column)
    if not times.digits:
        return _integers(times.ticks).without(~times.present())
    scale = 10**times.digits
    if largest(times.ticks) < EXACT_IN_FLOAT:
        values = times.ticks / scale
    else:  # Whole seconds stay exact, though their ticks would not fit a float.
        values = np.sign(times.ticks) * (
            abs(times.ticks) // scale + abs(times.ticks) % scale / scale
        )
    return Numbers(values.astype(np.float64), ~times.present())


def _integers(ticks: Ticks) -> Column:
    return column_of(ticks.tolist()) if ticks.dtype == object else Numbers(ticks)


def _amounts(column: Column) -> Times:
    times = as_times(column)
    if (faulty := times.present() & ~np.isin(times.tags & KIND_BITS, list(_AMOUNTS))).any():
        found = described(column, int(faulty.argmax()))
        raise Mismatch(f"this makes no sense for {found}. It needs a number or a duration.")
    return times


def _holds_other_objects(times: Times) -> bool:
    return bool(np.isin(times.tags, [Kind.NUMBER, Kind.OTHER]).any())


class _Pair:
    """Two columns read as times. A column of one value stands for that value in every row."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns, self.times = columns, list(map(as_times, columns))
        self.digits = max(each.digits for each in self.times)

    def ticks(self) -> list[Ticks]:
        return [each.ticks_at(self.digits) for each in self.times]

    def outcomes(self, rule: Callable[[int, int], int | None]) -> NDArray[np.int8]:
        """What the rule says of each row's tags, or 0 if an item is missing. None is an error."""
        left, right = self.times
        pairs = left.tags.astype(np.intp) * TAGS + right.tags
        table = np.zeros(TAGS * TAGS, np.int8)
        for pair in np.flatnonzero(np.bincount(pairs)).tolist():
            tags = divmod(pair, TAGS)
            if (outcome := rule(*tags) if all(tags) else 0) is None:
                raise self._mismatch(int((pairs == pair).argmax()), tags)
            table[pair] = outcome
        return table.take(pairs)

    def _mismatch(self, row: int, tags: tuple[int, int]) -> Mismatch:
        found = (described(each, row if len(each) > 1 else 0) for each in self.columns)
        cause = f"this makes no sense for {' and '.join(found)}."
        if _lacks_zone(*_kinds(*tags)):
            cause += " Give both a zone or neither. In text, write '2024-03-01T00:00+01:00' or Z."
        elif Kind.OTHER | TEXT in tags or Kind.NUMBER in tags:
            cause += f" Write a time in quotes, as {ISO_EXAMPLES}."
        return Mismatch(cause)


def _kinds(left: int, right: int) -> tuple[Kind, Kind]:
    return Kind(left & KIND_BITS), Kind(right & KIND_BITS)


def _lacks_zone(*kinds: Kind) -> bool:
    return set(kinds) in ({Kind.DATE, Kind.ZONED_DATE}, {Kind.TIME_OF_DAY, Kind.ZONED_TIME_OF_DAY})


def common_kind(left: Kind, right: Kind) -> Kind | None:
    if {left, right} <= _AMOUNTS:
        return Kind.DURATION
    return left if left == right and left in _POINTS else None


def kind_of_sum(left: Kind, right: Kind) -> Kind | None:
    if left in _POINTS or right in _POINTS:
        return left if right in _AMOUNTS else right if left in _AMOUNTS else None
    return common_kind(left, right)


def kind_of_difference(left: Kind, right: Kind) -> Kind | None:
    if left in _POINTS and right in _AMOUNTS:
        return left
    return Kind.DURATION if common_kind(left, right) else None
