"""When two values of an attribute are equal, and when they are the very same."""

from __future__ import annotations

import sys
from collections import UserList, deque
from collections.abc import Hashable, Mapping
from datetime import datetime
from numbers import Number
from types import SimpleNamespace
from typing import Any

import numpy as np

from relbdd.graphs.times import TIME_TYPES, exact_time
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_PLAIN = {str, int, bool, bytes, type(None)}
_PLAIN_TIMES = set(TIME_TYPES) | {datetime}


def is_missing(value: Any) -> bool:
    """None, or what pandas takes for missing: NaN, NaT and NA."""
    if type(value) in _PLAIN:
        return value is None
    if isinstance(value, Number | np.datetime64):
        try:
            return bool(value != value)
        except ArithmeticError:  # A signalling NaN.
            return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def label_key(value: Any) -> Hashable:
    """A stand-in that can be hashed, and is equal exactly when the values are. None if missing."""
    kind: Any = type(value)
    if kind in _PLAIN:
        return value  # type: ignore[no-any-return]
    if is_missing(value):
        return None
    if isinstance(value, TIME_TYPES) and (exact := exact_time(value)):
        return exact_time, *exact  # The function sets the key apart from a tuple's.
    equals = kind.__eq__
    if equals is tuple.__eq__:
        return tuple(map(label_key, value))
    if equals in (list.__eq__, UserList.__eq__, deque.__eq__):
        return deque if isinstance(value, deque) else list, tuple(map(label_key, value))
    if isinstance(value, np.ndarray):
        is_times = value.dtype.kind in "mM"  # `tolist` would make some of those integers.
        return label_key((list(value) if value.ndim else value[()]) if is_times else value.tolist())
    if isinstance(value, Mapping):
        return dict, frozenset((key, label_key(item)) for key, item in value.items())
    if equals in (set.__eq__, frozenset.__eq__):
        return frozenset(map(label_key, value))
    if equals is bytearray.__eq__:
        return bytes(value)
    if equals is SimpleNamespace.__eq__:
        return SimpleNamespace, label_key(vars(value))
    if (names := _compared_fields(kind)) is not None:
        return kind, tuple(label_key(getattr(value, name)) for name in names)
    try:
        hash(value)
    except TypeError:
        return _Compared(value)
    return value  # type: ignore[no-any-return]


def label_keys_of(values: list[Any]) -> list[Hashable]:
    return values if _PLAIN.issuperset(map(type, values)) else list(map(label_key, values))


def _compared_fields(kind: type) -> list[str] | None:
    """If `dataclass` wrote the class's `==`, the fields that it looks at."""
    import dataclasses

    owner = next(base for base in kind.__mro__ if "__eq__" in vars(base))
    code = getattr(owner.__eq__, "__code__", None)
    if "__dataclass_fields__" not in vars(owner) or code is None or code.co_filename != "<string>":
        return None
    return [field.name for field in dataclasses.fields(owner) if field.compare]


class _Compared:
    """A value of which nothing is known but its `==`. All hash alike, so they are slow to sort."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        budget.poll()
        if not isinstance(other, _Compared):
            return False
        try:
            return self.value is other.value or bool(self.value == other.value)
        except ValueError:
            raise InputError(
                f"A {type(self.value).__name__} cannot be a label, since its == is neither true "
                "nor false. Compare such values with node_match or edge_match."
            ) from None


def exact_key(value: Any) -> Hashable:
    """Equal only for values that a callback cannot tell apart.

    It can tell 1 from True, and 0.0 from -0.0. A key holds only while its value lives.
    """
    kind: Any = type(value)
    if kind in _PLAIN:
        return kind, value
    if kind is float:
        return kind, repr(value)
    if kind in (tuple, list, set, frozenset):
        return kind, *map(exact_key, value)
    if kind is dict:
        return kind, *map(exact_key, value.items())
    if (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
        return kind, value.dtype, value.shape, value.tobytes()
    if kind in _PLAIN_TIMES or (isinstance(value, TIME_TYPES) and _is_library_type(kind)):
        # Equal times may differ in their zone or unit, or lie on either side of a clock change.
        zone, fold = getattr(value, "tzinfo", None), getattr(value, "fold", 0)
        return kind, value, id(zone), fold, getattr(value, "unit", None)
    return id(value)


def _is_library_type(kind: type) -> bool:
    """A user's own subclass may hold more than its time."""
    return kind.__module__.partition(".")[0] in ("pandas", "relbdd")
