"""Columns of dates, times of day and durations, and any other column read as one."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import Coded, Column, Flags, Numbers, Positions, classes_of, column_of
from relbdd.graphs.equality import is_missing
from relbdd.graphs.iso8601 import may_hold_times, parse_times
from relbdd.graphs.times import (
    MOST_DIGITS,
    NANOSECOND,
    SECOND,
    TIME_TYPES,
    Kind,
    exact_time,
    python_time,
)
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

Ticks: TypeAlias = NDArray[Any]
"""int64 where that holds them all, and else Python's integers."""

# A tag is a `Kind` and these bits: the item was read from text, and that text is evidently a time.
TEXT, EVIDENT = 8, 16
KIND_BITS, TAGS = 7, 32

_INT64_END = 2**63
_FOREVER = 10**40  # Seconds that stand for infinity, since no time comes near them.
_NAMES = {
    Kind.DATE: "a date without a time zone",
    Kind.ZONED_DATE: "a date with a time zone",
    Kind.TIME_OF_DAY: "a time of day without a time zone",
    Kind.ZONED_TIME_OF_DAY: "a time of day with a time zone",
    Kind.DURATION: "a duration",
    Kind.NUMBER: "a number",
}
ISO_EXAMPLES = "'2024-03-01', '2024-03-01T09:30:00+01:00', '09:30' or 'P1DT12H'"


@dataclass(eq=False)
class Times(Column):
    """Each item is a whole number of ticks, of which a second has `10**digits`."""

    tags: NDArray[np.int8]
    ticks: Ticks  # 0 where an item is missing.
    digits: int
    # Makes the objects of the library that the column came from. By default they are Python's.
    objects: Callable[[Times], list[Any]] | None = None

    def __len__(self) -> int:
        return len(self.ticks)

    def __getitem__(self, item: int) -> Any:
        return self._coded[item]

    def __reduce__(self) -> tuple[Any, ...]:
        return Times, (self.tags, self.ticks, self.digits, self.objects)

    def tolist(self) -> list[Any]:
        values = (self.objects or python_times)(self)
        for item in np.flatnonzero(~self.present()).tolist():
            values[item] = None
        return values

    def take(self, items: Positions) -> Times:
        return Times(self.tags[items], self.ticks[items], self.digits, self.objects)

    def coded(self) -> Coded:
        return self._coded

    @lazy
    def _coded(self) -> Coded:
        """Objects are made all at once, since pandas takes very long to make a single one."""
        if self.ticks.dtype == object:
            return column_of(self.tolist()).coded()
        codes, firsts = classes_of([self.ticks, self.tags.astype(np.int32)])
        return Coded(codes, self.take(firsts).tolist())

    def present(self) -> Flags:
        flags: Flags = self.tags != 0
        return flags

    def without(self, absent: Flags) -> Times:
        return replace(self, tags=self.tags * ~absent, ticks=self.ticks * ~absent)

    def ticks_at(self, digits: int) -> Ticks:
        """The same times in a unit that is at least as fine."""
        return product(self.ticks, _ticks_of([10 ** (digits - self.digits)]))


def times_of_ticks(
    kind: Kind,
    ticks: NDArray[Any],
    digits: int,
    missing: Flags,
    objects: Callable[[Times], list[Any]] | None = None,
) -> Times:
    return Times(np.int8(kind) * ~missing, ticks.astype(np.int64) * ~missing, digits, objects)


def python_times(column: Times, zone: tzinfo | None = None) -> list[Any]:
    tick, poll, values = SECOND // 10**column.digits, budget.native().poll, []
    for tag, count in zip(column.tags.tolist(), column.ticks.tolist(), strict=True):
        poll()
        values.append(python_time(tag & KIND_BITS, count * tick, zone))
    return values


def python_dates(column: Times) -> list[Any]:
    days = (column.ticks // (86_400 * 10**column.digits)).astype("datetime64[D]")
    # NumPy gives an integer for a day outside Python's years.
    return [np.datetime64(day, "D") if type(day) is int else day for day in days.tolist()]


def largest(ticks: Ticks) -> int:
    return max(int(ticks.max(initial=0)), -int(ticks.min(initial=0)))


def widened(ticks: Ticks, bound: int) -> Ticks:
    """In a type whose arithmetic is exact for results up to this size."""
    return ticks if bound < _INT64_END else ticks.astype(object)


def product(ticks: Ticks, factors: Ticks) -> Ticks:
    if len(factors) == 1 and factors[0] == 1:
        return ticks
    result: Ticks = widened(ticks, largest(ticks) * largest(factors)) * factors
    return result


def _ticks_of(counts: Sequence[int]) -> Ticks:
    return np.array(counts, np.int64 if max(map(abs, counts), default=0) < _INT64_END else object)


def _joined(seconds: NDArray[np.int64], fraction: NDArray[np.int64], digits: int) -> Ticks:
    ticks: Ticks = widened(seconds, (largest(seconds) + 1) * 10**digits) * 10**digits + fraction
    return ticks


def holds_times(column: Column) -> bool:
    """Whether some value is an object that stands for a time. Text does not count."""
    if not isinstance(column, Coded):
        return isinstance(column, Times)
    return any(issubclass(each, TIME_TYPES) for each in column.derived(_types))


def holds_time_text(column: Column) -> bool:
    return isinstance(column, Coded) and column.derived(may_hold_times)


def _types(values: Sequence[Any]) -> set[type]:
    return set(map(type, values))


def as_times(column: Column) -> Times:
    """Any column as ticks, with a tag that says what each item was. This never fails.

    ISO 8601 text is parsed. A number is so many seconds, and a float is rounded to nanoseconds.
    """
    if isinstance(column, Times):
        return column
    if isinstance(column, Numbers):
        missing = ~column.present()
        values = np.where(missing, 0, column.values)
        if values.dtype.kind != "f":
            return times_of_ticks(Kind.NUMBER, values, 0, missing)
        if np.abs(values).max(initial=0) < _INT64_END / 2:
            fraction, seconds = np.modf(values)
            digits = 9 if fraction.any() else 0
            parts = seconds.astype(np.int64), np.rint(fraction * 1e9).astype(np.int64)
            return Times(np.int8(Kind.NUMBER) * ~missing, _joined(*parts, digits), digits)
    coded = column.coded()
    return coded.derived(_times_of_values).take(coded.codes)


def _times_of_values(values: Sequence[Any]) -> Times:
    tags = np.full(len(values), Kind.OTHER | TEXT, np.int8)
    parts: list[tuple[Any, Times]] = []
    if others := [item for item, value in enumerate(values) if not isinstance(value, str)]:
        parts.append((others, _times_of_objects([values[item] for item in others])))
    for each in parse_times(values) if len(others) < len(values) else ():
        tag = np.full(len(each.items), each.kind | TEXT | EVIDENT * each.is_evident, np.int8)
        ticks = _joined(each.seconds, each.fraction, each.digits)
        parts.append((each.items, Times(tag, ticks, each.digits)))
    digits = max((part.digits for _, part in parts), default=0)
    ticks = np.zeros(len(values), np.int64)
    for items, part in parts:
        own = part.ticks_at(digits)
        ticks = ticks.astype(np.result_type(ticks, own), copy=False)
        tags[items], ticks[items] = part.tags, own
    return Times(tags, ticks, digits)


def _times_of_objects(values: Sequence[Any]) -> Times:
    kinds, counts, poll = [], [], budget.native().poll
    for value in values:
        poll()
        kind, count = (Kind.MISSING, 0) if is_missing(value) else _exact(value)
        kinds.append(kind)
        counts.append(count)
    common = math.gcd(SECOND, *counts)
    digits = next(n for n in range(MOST_DIGITS + 1) if common % (SECOND // 10**n) == 0)
    tick = SECOND // 10**digits
    return Times(np.array(kinds, np.int8), _ticks_of([count // tick for count in counts]), digits)


def _is_real(value: Any) -> bool:
    return isinstance(value, Number) and hasattr(value, "as_integer_ratio")


def _exact(value: Any) -> tuple[Kind, int]:
    if isinstance(value, TIME_TYPES):
        return exact_time(value) or (Kind.OTHER, 0)
    number: Any = value.item() if isinstance(value, np.generic) else value
    if not _is_real(number):
        return Kind.OTHER, 0
    above, below = max(-_FOREVER, min(number, _FOREVER)).as_integer_ratio()
    tick = NANOSECOND if isinstance(number, float) else 1
    return Kind.NUMBER, (2 * above * (SECOND // tick) + below) // (2 * below) * tick


def described(column: Column, item: int) -> str:
    """For a message: what an item is, with the item."""
    column = column.take(np.array([item]))
    value, tag = column[0], int(as_times(column).tags[0])
    shown = f"{value!r:.50}" if tag & TEXT else f"{value!s:.50}"
    if (kind := Kind(tag & KIND_BITS)) in _NAMES:
        return f"{_NAMES[kind]} ({shown})"
    return f"text that is not ISO 8601 ({shown})" if tag & TEXT else f"the value {shown}"


class Timeline(NamedTuple):
    """A column as one array, in which order and differences are exact."""

    values: NDArray[Any]  # int64, or float64 for a column of floats. 0 where an item is missing.
    per_second: int | None  # How many of the values' unit make 1. None for integers and floats.
    missing: Flags
    kind: Kind


def timeline(column: Column, name: str) -> Timeline:
    """Numbers, times or ISO 8601 text of one kind. `name` is the attribute's, for messages."""
    missing = ~column.present()
    if isinstance(column, Numbers):
        return Timeline(np.where(missing, 0, column.values), None, missing, Kind.NUMBER)
    times = as_times(column)
    kinds, first = times.tags & KIND_BITS, int(missing.argmin()) if len(missing) else 0
    if missing.all():
        return Timeline(np.zeros(len(column), np.int64), None, missing, Kind.NUMBER)
    kind = Kind(kinds[first])
    if (faulty := ~missing & ((kinds != kind) | (kinds == Kind.OTHER))).any():
        items = dict.fromkeys([first, int(faulty.argmax())])
        found = " and ".join(described(column, item) for item in items)
        raise InputError(
            f"The attribute {name!r} holds {found}. It must hold only numbers, or only times of "
            f"one kind, as objects or as text such as {ISO_EXAMPLES}."
        )
    if kind == Kind.NUMBER and (numbers := _plain_numbers(column.coded())) is not None:
        return timeline(numbers, name)
    ticks, digits = times.ticks, times.digits
    while digits and ticks.dtype == object and not (ticks % 10).any():
        ticks, digits = ticks // 10, digits - 1
    if largest(ticks) >= _INT64_END:
        raise InputError(
            f"The values of the attribute {name!r} are too large or too fine to be held exactly "
            "in 64 bits. Round them, or leave out the extreme ones."
        )
    per_second = None if kind == Kind.NUMBER and not digits else 10**digits
    return Timeline(ticks.astype(np.int64, copy=False), per_second, missing, kind)


def _plain_numbers(column: Coded) -> Numbers | None:
    """NumPy's scalars as an array. None for decimals and fractions, which floats would round."""
    values: list[Any] = []
    for value in column.values:
        value = value.item() if isinstance(value, np.generic) else value
        if is_missing(value) or not _is_real(value):
            value = None
        values.append(value)
    numbers = column_of(values)
    return numbers.take(column.codes) if isinstance(numbers, Numbers) else None
