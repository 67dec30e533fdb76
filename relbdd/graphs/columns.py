"""One attribute of all the nodes or edges of a graph, as NumPy arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.equality import exact_key, is_missing
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

Codes: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.integer[Any]]
_Result = TypeVar("_Result")

EXACT_IN_FLOAT = 2**53  # Up to here a float holds every integer.
_OWN_KEYS = {str, int, type(None)}  # Two values of these types are equal only if they are the same.
_DTYPES = {int: np.int64, float: np.float64, bool: np.bool_}


class Column(ABC):
    """It also reads as a sequence of plain Python values, with None where an item has none."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, item: int) -> Any: ...

    @abstractmethod
    def tolist(self) -> list[Any]: ...

    @abstractmethod
    def take(self, items: Positions) -> Column: ...

    @abstractmethod
    def coded(self) -> Coded:
        """The same column, with one code for values that nothing can tell apart."""

    @abstractmethod
    def present(self) -> Flags:
        """The items that are not missing. NaN and NaT are missing, as None is."""

    @abstractmethod
    def without(self, absent: Flags) -> Column:
        """The same column, with these items missing too."""

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())


@dataclass(eq=False)
class Numbers(Column):
    """Integers, floats or truth values."""

    values: NDArray[Any]  # int64, float64 or bool.
    missing: Flags | None = None
    whole: Flags | None = None  # Among floats, those that were given as integers.

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, item: int) -> Any:
        if self.missing is not None and self.missing[item]:
            return None
        value = self.values.item(item)
        return int(value) if self.whole is not None and self.whole[item] else value

    def tolist(self) -> list[Any]:
        if self.missing is None and self.whole is None:
            return list(self.values.tolist())
        objects = self.values.astype(object)
        if self.whole is not None:
            objects[self.whole] = self.values[self.whole].astype(np.int64)
        if self.missing is not None:
            objects[self.missing] = None
        return list(objects.tolist())

    def take(self, items: Positions) -> Numbers:
        missing, whole = (None if f is None else f[items] for f in (self.missing, self.whole))
        return Numbers(self.values[items], missing, whole)

    def coded(self) -> Coded:
        bits = self.values.view(np.int64) if self.values.dtype == np.float64 else self.values
        flags = [each for each in (self.missing, self.whole) if each is not None]
        codes, firsts = classes_of([bits, *flags])
        return Coded(codes, self.take(firsts).tolist())

    def present(self) -> Flags:
        flags: Flags = self.values == self.values
        return flags if self.missing is None else flags & ~self.missing

    def without(self, absent: Flags) -> Numbers:
        missing = absent if self.missing is None else absent | self.missing
        whole = None if self.whole is None else self.whole & ~absent
        return Numbers(np.where(absent, False, self.values), missing, whole)


@dataclass(eq=False)
class Coded(Column):
    """Text, or any other objects. Each is held once, and an item has its position in `values`."""

    codes: Codes
    values: Sequence[Any]  # None among them stands for a missing value.

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, item: int) -> Any:
        return self.values[self.codes.item(item)]

    def tolist(self) -> list[Any]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_derived"}

    def take(self, items: Positions) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), codes=self.codes[items], _derived=self._derived)
        return other

    def coded(self) -> Coded:
        return self

    def present(self) -> Flags:
        return self.derived(_are_present)[self.codes]

    def without(self, absent: Flags) -> Self:
        values = list(self.values)
        code = next((code for code, value in enumerate(values) if value is None), len(values))
        values[code : code + 1] = [None]
        codes = np.where(absent, code, self.codes).astype(np.int32)
        return replace(self, codes=codes, values=values)

    def derived(self, function: Callable[[Sequence[Any]], _Result]) -> _Result:
        """`function(values)`, worked out once for this column and all that are taken from it."""
        if function not in self._derived:
            self._derived[function] = function(self.values)
        result: _Result = self._derived[function]
        return result

    @lazy
    def _derived(self) -> dict[Any, Any]:
        return {}


@dataclass(eq=False)
class Ordered(Coded):
    """Categories with an order of their own, such as low, medium and high."""

    categories: Sequence[Any]  # From the least to the greatest, whether or not an item has them.


def _are_present(values: Sequence[Any]) -> Flags:
    return ~np.fromiter(map(is_missing, values), bool, len(values))


def in_order(column: Column, categories: Sequence[Any]) -> Column:
    """The column with this order among its values. Their natural order needs no `Ordered`."""
    try:
        if list(categories) == sorted(categories):
            return column
    except TypeError:
        pass
    coded = column.coded()
    return Ordered(coded.codes, coded.values, categories)


def column_of(values: Column | Sequence[Any]) -> Column:
    """Plain values in the most compact column that gives each of them back as it was."""
    if isinstance(values, Column):
        return values
    types = set(map(type, values))
    kinds = types - {type(None)}
    is_mixed = kinds == {int, float}
    if not (is_mixed or (len(kinds) == 1 and kinds <= _DTYPES.keys())):
        return _coded(values, types)
    missing, whole, filled = None, None, values
    if kinds != types:
        missing = np.array([value is None for value in values])
        filled = [0 if value is None else value for value in values]
    try:
        numbers: NDArray[Any] = np.array(filled, _DTYPES[float if is_mixed else kinds.pop()])
    except OverflowError:
        return _coded(values, types)
    if is_mixed:
        whole = np.array([type(value) is int for value in values])
        if np.abs(numbers[whole]).max() >= EXACT_IN_FLOAT:
            return _coded(values, types)
    return Numbers(numbers, missing, whole)


def column_of_array(values: NDArray[Any]) -> Column:
    kind = values.dtype.kind.replace("u", "i")
    for dtype in (np.bool_, np.int64, np.float64):
        if kind == np.dtype(dtype).kind and np.can_cast(values.dtype, dtype):
            return Numbers(values.astype(dtype))
    return column_of(plain_values(values))


def plain_values(values: NDArray[Any]) -> Any:
    """As `tolist`, but NumPy's times stay what they are where that would make them integers."""
    plain = values.tolist()
    is_times = values.dtype.kind in "mM" and values.ndim == 1
    return list(values) if is_times and int in map(type, plain) else plain


def _coded(values: Sequence[Any], types: set[type]) -> Coded:
    keys = values if types <= _OWN_KEYS else list(map(exact_key, values))
    examples = dict(zip(keys, values, strict=True))
    return Coded(_numbered(keys, dict(zip(examples, count()))), list(examples.values()))


def _numbered(keys: Iterable[Hashable], numbers: dict[Any, int]) -> Codes:
    return np.fromiter(map(numbers.__getitem__, keys), np.int32)


def sorted_set(values: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique`, whose first call imports `numpy.ma` and so takes longer than many a query."""
    values = np.sort(values)
    return np.delete(values, np.flatnonzero(values[1:] == values[:-1]))


def classes_of(keys: Sequence[NDArray[Any]]) -> tuple[Codes, Positions]:
    """Numbers items alike if they agree in all these arrays of integers or flags.

    Returns the class of each item, and the first item of each class, in ascending order.
    """
    size = len(keys[0])
    if few := _native.few_classes(budget.native(), keys, size):
        return few
    joint, span = np.zeros(size, np.int64), 1
    for key in keys:
        low, high = int(key.min()), int(key.max())
        if low == high:
            continue
        if high - low == size - 1 and (key[1:] > key[:-1]).all():  # No two items are alike.
            return np.arange(size, dtype=np.int32), np.arange(size)
        if high - low >= size:
            distinct, key = np.unique(key, return_inverse=True)
            low, high = 0, len(distinct) - 1
        joint += span * (key.astype(np.int64) - low)
        if (span := span * (high - low + 1)) > 2 * size:
            distinct, joint = np.unique(joint, return_inverse=True)
            span = len(distinct)
    first_of = np.full(span, size)
    np.minimum.at(first_of, joint, np.arange(size))
    firsts = np.sort(first_of[first_of < size])
    numbers = np.zeros(span, np.int32)
    numbers[joint[firsts]] = np.arange(len(firsts))
    return numbers[joint], firsts
