"""Single dates, times of day and durations, from any library, as exact integers and back.

The word *time* covers all three. A date is the midnight at its start.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np


class Kind(IntEnum):
    """What a value is. Only times of one kind can be compared."""

    MISSING = 0
    DATE = 1  # With or without a time of day, counted from 1970.
    ZONED_DATE = 2  # Counted from 1970 in UTC.
    TIME_OF_DAY = 3  # Counted from midnight.
    ZONED_TIME_OF_DAY = 4
    DURATION = 5
    NUMBER = 6  # Beside a time, a number stands for so many seconds.
    OTHER = 7


Exact: TypeAlias = tuple[Kind, int]
"""A time as its kind and a number of attoseconds, which are NumPy's finest unit."""

TIME_TYPES = (date, time, timedelta, np.datetime64, np.timedelta64)
MOST_DIGITS = 18
SECOND: int = 10**MOST_DIGITS
MICROSECOND, NANOSECOND, DAY = SECOND // 10**6, SECOND // 10**9, SECOND * 86_400
DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9, "ps": 12, "fs": 15, "as": 18}  # After the point.
_UNITS = {"W": 7 * DAY, "D": DAY, "h": 3600 * SECOND, "m": 60 * SECOND} | {
    unit: SECOND // 10**digits for unit, digits in DIGITS.items()
}
_EPOCH = datetime(1970, 1, 1)
_EPOCH_DAY = _EPOCH.toordinal()


def exact_time(value: Any) -> Exact | None:
    """None for what is no time, or has no fixed length, as a month. The value is not missing."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _exact_numpy(value)
    if hasattr(value, "asm8"):  # pandas' times reach beyond the fields of Python's.
        exact = _exact_numpy(value.asm8)
        return (Kind.ZONED_DATE, exact[1]) if exact and getattr(value, "tzinfo", None) else exact
    if isinstance(value, timedelta):
        microseconds = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return Kind.DURATION, microseconds * MICROSECOND + _beyond_microseconds(value)
    days = (value.toordinal() - _EPOCH_DAY) * DAY if isinstance(value, date) else None
    if not isinstance(value, datetime | time):
        return None if days is None else (Kind.DATE, days)
    seconds = (value.hour * 60 + value.minute) * 60 + value.second
    count = (seconds * 10**6 + value.microsecond) * MICROSECOND + _beyond_microseconds(value)
    if (offset := value.utcoffset()) is not None:
        count -= offset // timedelta.resolution * MICROSECOND
    if days is None:
        return Kind.TIME_OF_DAY if offset is None else Kind.ZONED_TIME_OF_DAY, count
    return Kind.DATE if offset is None else Kind.ZONED_DATE, days + count


def _beyond_microseconds(value: Any) -> int:
    return int(getattr(value, "nanosecond", 0)) * NANOSECOND


def _exact_numpy(value: Any) -> Exact | None:
    is_date = isinstance(value, np.datetime64)
    unit, step = np.datetime_data(value.dtype)
    if unit not in _UNITS:
        return _exact_numpy(value.astype("datetime64[D]")) if is_date else None
    return Kind.DATE if is_date else Kind.DURATION, int(value.view(np.int64)) * step * _UNITS[unit]


def python_time(kind: int, count: int, zone: tzinfo | None = None) -> Any:
    """The inverse of `exact_time`, down to nanoseconds. Zoned dates are shown in `zone`."""
    microseconds, nanosecond = divmod(count // NANOSECOND, 1000)
    value: Any
    try:
        value = timedelta(microseconds=microseconds)
        if kind != Kind.DURATION:
            value += _EPOCH
        if kind in (Kind.ZONED_DATE, Kind.ZONED_TIME_OF_DAY):
            value = value.replace(tzinfo=UTC).astimezone(zone or UTC)
    except OverflowError:  # Python's years end at 9999.
        return _numpy_time(kind, count)
    if kind in (Kind.TIME_OF_DAY, Kind.ZONED_TIME_OF_DAY):
        value = value.timetz()
    return with_nanosecond(value, nanosecond)


def _numpy_time(kind: int, count: int) -> Any:
    numpy_type: Any = np.timedelta64 if kind == Kind.DURATION else np.datetime64
    unit = next(unit for unit in DIGITS if count % _UNITS[unit] == 0)
    return numpy_type(count // _UNITS[unit], unit)


def with_nanosecond(value: Any, nanosecond: int) -> Any:
    """A `datetime`, `time` or `timedelta` that is up to 999 nanoseconds later or longer."""
    if not nanosecond:
        return value
    fine = _FINE_TYPES[type(value)](*value.__reduce_ex__(4)[1])
    fine.nanosecond = nanosecond
    return fine


def _by_exact_time(test: Callable[[Any, Any], bool]) -> Any:
    def compare(self: Any, other: Any) -> Any:
        ours, theirs = exact_time(self), exact_time(other)
        if ours and theirs and ours[0] == theirs[0]:
            return test(ours[1], theirs[1])
        return NotImplemented

    return compare


class _Nanoseconds:
    """Adds nanoseconds to one of Python's types, for the libraries that have no type for them."""

    nanosecond = 0
    __eq__, __ne__ = _by_exact_time(operator.eq), _by_exact_time(operator.ne)
    __lt__, __le__ = _by_exact_time(operator.lt), _by_exact_time(operator.le)
    __gt__, __ge__ = _by_exact_time(operator.gt), _by_exact_time(operator.ge)

    def __hash__(self) -> int:
        return hash(exact_time(self)) if self.nanosecond else super().__hash__()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return *super().__reduce_ex__(protocol)[:2], vars(self)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, nanosecond={self.nanosecond})"

    def _spelled(self, text: str) -> str:
        """Python's text, which lacks a fraction that is zero, with all nine digits."""
        if not self.nanosecond:
            return text
        end = text.index(":") + len(":mm:ss")
        text = text if text[end : end + 1] == "." else f"{text[:end]}.000000{text[end:]}"
        end += len(".000000")
        return f"{text[:end]}{self.nanosecond:03}{text[end:]}"


class NanoDatetime(_Nanoseconds, datetime):
    def isoformat(self, sep: str = "T", timespec: str = "auto") -> str:
        text = super().isoformat(sep, timespec)
        return self._spelled(text) if timespec == "auto" else text


class NanoTime(_Nanoseconds, time):
    def isoformat(self, timespec: str = "auto") -> str:
        text = super().isoformat(timespec)
        return self._spelled(text) if timespec == "auto" else text


class NanoTimedelta(_Nanoseconds, timedelta):
    def __str__(self) -> str:
        return self._spelled(super().__str__())


_FINE_TYPES: dict[type, Any] = {datetime: NanoDatetime, time: NanoTime, timedelta: NanoTimedelta}
