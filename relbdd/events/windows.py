"""The option `window`: from a number or a duration to the instants that it reaches, exactly."""

from __future__ import annotations

import math
import sys
from datetime import timedelta
from fractions import Fraction
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.events.motif import Instants
from relbdd.graphs.columns import column_of
from relbdd.graphs.time_columns import KIND_BITS, as_times
from relbdd.graphs.times import Kind
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

Window: TypeAlias = "float | Number | timedelta | np.timedelta64 | str"

_LONGEST_INTEGER = 2**64 - 1  # No two 64-bit integers are further apart.
_EARLIEST_DATE, _LATEST_DATE = 1800_01_01, 2199_12_31
_LONGEST_FLOAT = Fraction(sys.float_info.max)


def window_length(window: Any, per_second: int | None, moments: NDArray[Any]) -> Fraction | None:
    """In the unit of the sorted `moments`, of which `per_second` make a second.

    None means that there is no limit.
    """
    if window is None or (isinstance(window, float | np.floating) and window == math.inf):
        return None
    times = as_times(column_of([window]))
    kind = times.tags[0] & KIND_BITS
    is_number = kind == Kind.NUMBER and not isinstance(window, bool | np.bool_)
    if not (is_number or kind == Kind.DURATION):
        raise InputError(
            "window is a number, a timedelta, or an ISO 8601 duration such as 'PT30M' or 'P7D', "
            f"but not {window!r}."
        )
    if (window if is_number else times.ticks[0]) < 0:
        raise InputError(f"window cannot be negative, but is {window}.")
    if is_number and per_second is None:
        number = window.item() if isinstance(window, np.generic) else window
        return Fraction(*number.as_integer_ratio())
    # Beside dates a float has been rounded to nanoseconds, so 0.3 means 300 milliseconds.
    length = Fraction(int(times.ticks[0]), 10**times.digits) * (per_second or 1)
    if per_second is None and _look_like_dates(moments):
        raise InputError(
            f"The times are numbers such as {moments[0]}, which may be dates or seconds. Write "
            "dates as in 2024-03-01. If they are seconds, give the window as a number."
        )
    # Beside floats, 'PT0.1S' means the same as the float 0.1.
    return Fraction(float(length)) if moments.dtype.kind == "f" else length


def _look_like_dates(numbers: NDArray[Any]) -> bool:
    """Whether all these ascending numbers read as a year, a month and a day, as 20240301 does."""
    if not (len(numbers) and _EARLIEST_DATE <= numbers[0] <= numbers[-1] <= _LATEST_DATE):
        return False
    months, days = numbers // 100 % 100, numbers % 100
    return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())


def window_bounds(times: NDArray[Any], length: Fraction | None) -> tuple[Instants, Instants]:
    """For each of the ascending times, the first and the last that are at most `length` away."""
    if length is None:
        return np.zeros(len(times), np.int32), np.full(len(times), len(times) - 1, np.int32)
    if times.dtype.kind != "f":
        whole = min(math.floor(length), _LONGEST_INTEGER)
        return _native.integer_window(budget.native(), times, whole)
    rounded = float(min(length, _LONGEST_FLOAT))
    rest = min(length, _LONGEST_FLOAT) - Fraction(rounded)
    at_most_rest = float(rest) if float(rest) <= rest else math.nextafter(float(rest), -math.inf)
    return _native.float_window(budget.native(), times, rounded, at_most_rest)
