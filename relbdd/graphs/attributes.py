"""The attributes of a graph's nodes or edges, held as rows (NetworkX) or as columns (files)."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Rows:
    """One dict per item."""

    rows: Sequence[Mapping[Any, Any]]

    def names(self) -> list[Hashable]:
        return list(dict.fromkeys(name for row in self.rows for name in row))

    def has(self, name: Hashable) -> bool:
        return any(name in row for row in self.rows)

    def row(self, item: int) -> Mapping[Any, Any]:
        return self.rows[item]

    def column(self, name: Hashable) -> Sequence[Any] | None:
        """The attribute of every item, None where it is unset; None if no item has it."""
        values = [row.get(name) for row in self.rows]
        return values if any(value is not None for value in values) else None


@dataclass(frozen=True)
class Columns:
    """One sequence of plain Python values per attribute; None stands for an unset value."""

    columns: Mapping[Any, Sequence[Any]]

    def names(self) -> list[Hashable]:
        return list(self.columns)

    def has(self, name: Hashable) -> bool:
        return name in self.columns

    def row(self, item: int) -> Mapping[Any, Any]:
        return {k: values[item] for k, values in self.columns.items() if values[item] is not None}

    def column(self, name: Hashable) -> Sequence[Any] | None:
        return self.columns.get(name)


Attributes: TypeAlias = Rows | Columns
NO_ATTRIBUTES = Columns({})
