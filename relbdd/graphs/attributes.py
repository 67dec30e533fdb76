"""The attributes of a graph's nodes or edges, held as rows (NetworkX) or as columns (tables)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, TypeAlias

import numpy as np

from relbdd.graphs.columns import Column, Positions, column_of
from relbdd.runtime.lazy import lazy

_ROWS_AT_ONCE = 1 << 14  # So many dicts take a few megabytes.


class Rows:
    """One dict per item. A column is made when it is first asked for."""

    def __init__(self, rows: Sequence[Mapping[Any, Any]]) -> None:
        self.rows = rows
        self._columns: dict[Hashable, Column | None] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, (self.rows,)

    def names(self) -> list[Hashable]:
        return list(dict.fromkeys(chain.from_iterable(self.rows)))

    def has(self, name: Hashable) -> bool:
        for row in self.rows:  # noqa: SIM110 (a generator would take several times as long)
            if name in row:
                return True
        return False

    def row(self, item: int) -> Mapping[Any, Any]:
        return self.rows[item]

    def each(self, items: Positions) -> Iterator[Mapping[Any, Any]]:
        if len(items) == len(self.rows) > _ROWS_AT_ONCE and (items[1:] > items[:-1]).all():
            return iter(self.rows)  # All in order, which saves making an integer for each.
        return map(self.rows.__getitem__, items.tolist())

    def take(self, items: Positions) -> Rows:
        return Rows(list(self.each(items)))

    def values(self, name: Hashable) -> list[Any]:
        return [row.get(name) for row in self.rows]

    def column(self, name: Hashable) -> Column | None:
        """The attribute of every item; None if no item has it."""
        if name not in self._columns:
            values = self.values(name)
            is_set = any(value is not None for value in values)
            self._columns[name] = column_of(values) if is_set else None
        return self._columns[name]

    def contents(self) -> list[Column]:
        """Columns in all of which two items agree only if nothing tells their dicts apart."""
        keys = list(map(tuple, self.rows))
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        columns = map(self.column, dict.fromkeys(chain.from_iterable(numbers)))
        return [column_of(list(map(numbers.__getitem__, keys))), *filter(None, columns)]


class Columns:
    """One column per attribute. A list of plain values, None where unset, is made into one."""

    def __init__(self, columns: Mapping[Any, Column | Sequence[Any]]) -> None:
        self.columns = {name: column_of(values) for name, values in columns.items()}

    def names(self) -> list[Hashable]:
        return list(self.columns)

    def has(self, name: Hashable) -> bool:
        return name in self.columns

    def row(self, item: int) -> Mapping[Any, Any]:
        return self._row(column[item] for column in self.columns.values())

    def each(self, items: Positions) -> Iterator[Mapping[Any, Any]]:
        for some in np.split(items, range(_ROWS_AT_ONCE, len(items), _ROWS_AT_ONCE)):
            values = zip(*(column.take(some) for column in self.columns.values()), strict=True)
            yield from map(self._row, values if self.columns else repeat((), len(some)))

    def take(self, items: Positions) -> Columns:
        return Columns({name: column.take(items) for name, column in self.columns.items()})

    def values(self, name: Hashable) -> list[Any] | None:
        return self.columns[name].tolist() if name in self.columns else None

    def column(self, name: Hashable) -> Column | None:
        return self.columns.get(name)

    def contents(self) -> list[Column]:
        return list(self.columns.values())

    def _row(self, values: Iterable[Any]) -> dict[Any, Any]:
        return {
            k: value for k, value in zip(self.columns, values, strict=True) if value is not None
        }


class Lists(Columns):
    """For a few items. Making a column takes longer than reading them, so it is put off."""

    def __init__(self, lists: dict[Hashable, list[Any]]) -> None:
        self._lists = lists

    @lazy
    def columns(self) -> dict[Any, Column]:  # type: ignore[override]
        return {name: column_of(values) for name, values in self._lists.items()}

    def names(self) -> list[Hashable]:
        return list(self._lists)

    def has(self, name: Hashable) -> bool:
        return name in self._lists

    def values(self, name: Hashable) -> list[Any] | None:
        return self._lists.get(name)

    def column(self, name: Hashable) -> Column | None:
        return column_of(self._lists[name]) if name in self._lists else None


Attributes: TypeAlias = Rows | Columns
NO_ATTRIBUTES = Columns({})
