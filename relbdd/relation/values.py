"""Node names and attribute values as JSON and back, with no pickle involved."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal, InvalidOperation
from importlib import import_module
from typing import Any

import numpy as np

from relbdd.graphs.times import (
    NANOSECOND,
    TIME_TYPES,
    Kind,
    exact_time,
    python_time,
    with_nanosecond,
)

_READERS: dict[str, Callable[[Any], Any]] = {
    "tuple": lambda items: tuple(map(from_json, items)),
    "frozenset": lambda items: frozenset(map(from_json, items)),
    "set": lambda items: set(map(from_json, items)),
    "dict": lambda items: {from_json(key): from_json(value) for key, value in items},
    "bytes": bytes.fromhex,
    "float": float,
    "decimal": lambda text: _decimal(text),
    "date": date.fromisoformat,
    "time": lambda text: _from_iso(time, text),
    "datetime": lambda parts: _datetime(*parts),
    "timedelta": lambda count: python_time(Kind.DURATION, operator.index(count) * NANOSECOND),
    "numpy": lambda parts: _numpy_time(*parts),
    "pandas": lambda parts: _pandas_time(*parts),
}


def to_json(value: Any) -> Any:
    """What JSON lacks becomes an object with one key, its type. Raises TypeError for the rest."""
    if isinstance(value, TIME_TYPES):
        return _time_to_json(value)
    if isinstance(value, Decimal):
        return {"decimal": str(value)}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [to_json(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": [to_json(item) for item in value]}
    if isinstance(value, set | frozenset):
        kind = "set" if isinstance(value, set) else "frozenset"
        return {kind: sorted(map(to_json, value), key=repr)}
    if isinstance(value, dict):
        return {"dict": [[to_json(key), to_json(item)] for key, item in value.items()]}
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    raise TypeError(type(value).__name__)


def from_json(value: Any) -> Any:
    if isinstance(value, dict):
        ((kind, content),) = value.items()
        return _READERS[kind](content)
    return [from_json(item) for item in value] if isinstance(value, list) else value


def _time_to_json(value: Any) -> Any:
    if isinstance(value, np.generic):
        return {"numpy": [value.dtype.name, int(value.view(np.int64))]}
    if value != value:  # pandas' NaT.
        return None
    if hasattr(value, "asm8"):
        numpy = _time_to_json(value.asm8)["numpy"]
        return {"pandas": [*numpy, *(_zone_to_json(value) if isinstance(value, date) else [])]}
    if isinstance(value, datetime):
        return {"datetime": [value.isoformat(), *_zone_to_json(value)[1:]]}
    if isinstance(value, date | time):
        return {"date" if isinstance(value, date) else "time": value.isoformat()}
    return {"timedelta": _count(value) // NANOSECOND}


def _count(value: Any) -> int:
    if (exact := exact_time(value)) is None:
        raise ValueError(f"{value!r} is not a time")
    return exact[1]


def _zone_to_json(value: Any) -> list[Any]:
    """The offset in seconds, and the zone's name if zoneinfo or pytz gives it one."""
    if (offset := value.utcoffset()) is None:
        return []
    name = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None)
    return [offset.total_seconds(), *([name] if name else [])]


def _zone(offset: float, name: str | None) -> tzinfo:
    """The offset stands in for a zone that this machine does not know."""
    if name is not None:
        import zoneinfo

        with suppress(zoneinfo.ZoneInfoNotFoundError, OSError):
            return zoneinfo.ZoneInfo(name)
    return timezone(timedelta(seconds=offset))


def _from_iso(kind: Any, text: str) -> Any:
    nanoseconds = re.search(r"\.[0-9]{6}([0-9]{3})", text)
    return with_nanosecond(kind.fromisoformat(text), int(nanoseconds[1]) if nanoseconds else 0)


def _datetime(text: str, name: str | None = None) -> Any:
    value = _from_iso(datetime, text)
    if name is None:
        return value
    # The offset tells the two times apart that share a reading when the clocks go back.
    plain, zone = datetime.fromisoformat(text), _zone(value.utcoffset().total_seconds(), name)
    for fold in (0, 1):
        if (zoned := plain.replace(tzinfo=zone, fold=fold)).utcoffset() == value.utcoffset():
            return with_nanosecond(zoned, getattr(value, "nanosecond", 0))
    return value


def _numpy_time(dtype: str, count: int) -> Any:
    if not dtype.startswith(("datetime64", "timedelta64")):
        raise ValueError(f"{dtype} is not a type of time")
    return np.int64(count).view(dtype)


def _pandas_time(dtype: str, count: int, offset: float | None = None, name: Any = None) -> Any:
    """Without pandas, this is one of Python's times."""
    value = _numpy_time(dtype, count)
    is_duration = isinstance(value, np.timedelta64)
    zone = None if offset is None else _zone(offset, name)
    try:
        pandas = import_module("pandas")
    except ImportError:
        kind = Kind.DURATION if is_duration else Kind.ZONED_DATE if zone else Kind.DATE
        return python_time(kind, _count(value), zone)
    if is_duration:
        return pandas.Timedelta(value)
    stamp = pandas.Timestamp(value)
    return stamp if zone is None else stamp.tz_localize(UTC).tz_convert(zone)


def _decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a decimal") from None
