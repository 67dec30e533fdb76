"""Reads dates, times of day and durations from ISO 8601 text, many at a time.

The *shape* of a text is that text with each digit as 0. A column has few shapes, so the grammar
is matched once for each, and NumPy then reads the digits at the places that the match gives.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import Flags, Positions, column_of
from relbdd.graphs.times import Kind
from relbdd.runtime import budget

_Integers: TypeAlias = NDArray[np.int64]

_LONGEST = 64  # No text of the grammar has more characters.
_FRACTION = r"(?:[.,](?P<fraction>0{1,18}))?"
_CLOCK = rf"""(?P<hour>00) (?:(?P<colon>:?)(?P<minute>00) (?:(?P=colon)(?P<second>00){_FRACTION})?)?
    (?P<zone> Z | [ ]?(?P<sign>[-+])(?P<zone_hour>00)(?::?(?P<zone_minute>00))? )?"""
_GRAMMAR = {
    Kind.DATE: rf"""(?P<year>0000) (?:-(?P<only_month>00) | (?: -(?P<ordinal>000)
        | (?P<dash>-?) (?:(?P<month>00)(?P=dash)(?P<day>00) | W(?P<week>00)(?P=dash)(?P<weekday>0))
        ) (?:[T ]{_CLOCK})?)""",
    Kind.TIME_OF_DAY: rf"(?:T|(?=00:)){_CLOCK}",
    Kind.DURATION: rf"""(?P<sign>-?) P(?=.) (?:(?P<week>0{{1,9}})W)? (?:(?P<day>0{{1,9}})D)?
        (?:T(?=.) (?:(?P<hour>0{{1,9}})H)? (?:(?P<minute>0{{1,12}})M)?
        (?:(?P<second>0{{1,15}}){_FRACTION}S)?)?""",
}
_SECONDS_IN = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_ZONED = {Kind.DATE: Kind.ZONED_DATE, Kind.TIME_OF_DAY: Kind.ZONED_TIME_OF_DAY}


class Parsed(NamedTuple):
    """Valid texts of one shape. Each is `seconds + fraction / 10**digits`."""

    items: Positions
    kind: Kind
    seconds: _Integers
    fraction: _Integers
    digits: int
    is_evident: bool  # It starts as 2024-03-01 or 09:30 does, and so is hardly anything else.


def may_hold_times(values: Sequence[Any]) -> bool:
    """A quick test for text that starts like a date, a time of day or a duration."""
    starts = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{2}:[0-9]{2}|-?PT?[0-9.,]+[WDHMS]").match
    return any(starts(value) for value in values if isinstance(value, str))


def parse_times(values: Sequence[Any]) -> Iterator[Parsed]:
    """Leaves out the values that are not ISO 8601 text."""
    texts = np.array(
        [v if isinstance(v, str) and len(v) <= _LONGEST and v.isascii() else "" for v in values],
        dtype=bytes,
    )
    letters = texts.view(np.uint8).reshape(len(texts), texts.itemsize)
    digits = letters - np.uint8(ord("0"))
    shapes = (letters - digits * (digits < 10)).view(texts.dtype).ravel()
    for shape, items in _groups(shapes):
        budget.poll()
        for kind in _GRAMMAR:
            if match := _pattern(kind).fullmatch(shape):
                yield _Fields(match, digits[items]).parsed(kind, items)


@cache
def _pattern(kind: Kind) -> re.Pattern[str]:
    return re.compile(_GRAMMAR[kind], re.VERBOSE)


def _groups(shapes: NDArray[Any]) -> Iterator[tuple[str, Positions]]:
    if len(shapes) and (shapes == shapes[0]).all():
        yield shapes[0].decode(), np.arange(len(shapes))
    elif len(shapes):
        coded = column_of(list(map(bytes.decode, shapes.tolist()))).coded()
        ends = np.bincount(coded.codes).cumsum()[:-1]
        yield from zip(coded.values, np.split(coded.codes.argsort(), ends), strict=True)


class _Fields:
    """The numbers in texts of one shape. Reading one also checks its range."""

    def __init__(self, match: re.Match[str], digits: NDArray[np.uint8]) -> None:
        self.match, self.digits = match, digits
        self.found = {name: text for name, text in match.groupdict().items() if text}
        self.valid: Flags = np.ones(len(digits), bool)

    def number(self, name: str, least: int = 0, most: int | None = None) -> _Integers:
        """A field that the shape lacks has its least value."""
        if name not in self.found:
            return np.full(len(self.digits), least)
        values = np.zeros(len(self.digits), np.int64)
        for place in range(*self.match.span(name)):
            values *= 10
            values += self.digits[:, place]
        if most is not None:
            self.valid &= (least <= values) & (values <= most)
        return values

    def parsed(self, kind: Kind, items: Positions) -> Parsed:
        fraction, sign = self.number("fraction"), -1 if self.found.get("sign") == "-" else 1
        if kind == Kind.DURATION:
            parts = [self.number(name) * length for name, length in _SECONDS_IN.items()]
            seconds, fraction = sign * np.sum(parts, axis=0), sign * fraction
        else:
            seconds = self._clock("") + self.number("second", 0, 59)
            self.valid &= seconds + (fraction > 0) <= _SECONDS_IN["day"]  # 24:00 ends a day.
            if kind == Kind.DATE:
                seconds += self._days() * _SECONDS_IN["day"]
            if "zone" in self.found:
                kind, seconds = _ZONED[kind], seconds - sign * self._clock("zone_")
        digits, valid = len(self.found.get("fraction", "")), self.valid
        is_evident = self.match.string.startswith(("0000-00-00", "00:00"))
        return Parsed(items[valid], kind, seconds[valid], fraction[valid], digits, is_evident)

    def _clock(self, prefix: str) -> _Integers:
        hours, minutes = self.number(f"{prefix}hour", 0, 24), self.number(f"{prefix}minute", 0, 59)
        return hours * 3600 + minutes * 60

    def _days(self) -> _Integers:
        months = (self.number("year") - 1970) * 12
        if "week" in self.found:
            # A week belongs to the year of its Thursday, and 1970 began on a Thursday.
            first = _first_day(months)
            thursday = first + -first % 7 + 7 * (self.number("week", 1, 53) - 1)
            self.valid &= thursday < _first_day(months + 12)
            return thursday + self.number("weekday", 1, 7) - 4
        months += self.number("only_month" if "only_month" in self.found else "month", 1, 12) - 1
        day, span = ("ordinal", 12) if "ordinal" in self.found else ("day", 1)
        days = _first_day(months) + self.number(day, 1, 366) - 1
        self.valid &= days < _first_day(months + span)
        return days


def _first_day(months: _Integers) -> _Integers:
    return months.astype("datetime64[M]").astype("datetime64[D]").view(np.int64)
