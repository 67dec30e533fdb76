"""Sorts nodes or edges into classes by their labels."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relbdd.graphs.attributes import Attributes, Rows
from relbdd.graphs.columns import Codes, classes_of
from relbdd.graphs.equality import label_keys_of
from relbdd.model.atoms import Statement
from relbdd.model.conditions import Condition

Match: TypeAlias = Callable[[Any, Any], object]
Label: TypeAlias = Hashable | list[Hashable]
"""The name of an attribute, or a list of names."""


_FEW = 256  # Up to so many dicts, making a column of them costs more than it saves.


class Rule(NamedTuple):
    """How nodes, or edges, are compared."""

    labels: tuple[Hashable, ...] = ()  # The names of the attributes that must be equal.
    match: Match | None = None
    conditions: tuple[Condition, ...] = ()
    statements: tuple[Statement, ...] = ()  # Of a molecule. Each is also one of the conditions.

    @property
    def is_equality(self) -> bool:
        return self.match is None and not self.conditions


UNLABELLED = Rule()


class Labels(NamedTuple):
    """The labels of some items, numbered."""

    codes: Codes
    numbers: dict[Hashable, int]  # By their keys.


def label_keys(data: Attributes, size: int, names: tuple[Hashable, ...]) -> list[Hashable]:
    """For each item, a key that is equal, in any graph, for equal labels. None if it has none."""
    if len(names) > 1:
        return list(zip(*(label_keys(data, size, (name,)) for name in names), strict=True))
    values = data.values(names[0]) if names else None
    return [None] * size if values is None else label_keys_of(values)


def labels_of(data: Attributes, size: int, names: tuple[Hashable, ...]) -> Labels:
    """The same without a Python object for each item."""
    if len(names) > 1:
        codes, firsts = classes_of([labels_of(data, size, (name,)).codes for name in names])
        keys = label_keys(data.take(firsts), len(firsts), names)
        return Labels(codes, {key: number for number, key in enumerate(keys)})
    if size <= _FEW and (isinstance(data, Rows) or not size):
        return _numbered(label_keys(data, size, names))
    if not names or (column := data.column(names[0])) is None:
        return Labels(np.zeros(size, np.int32), {None: 0})
    coded = column.coded()
    merged, numbers = _numbered(label_keys_of(list(coded.values)))
    return Labels(coded.codes if len(numbers) == len(merged) else merged[coded.codes], numbers)


def _numbered(keys: list[Hashable]) -> Labels:
    numbers: dict[Hashable, int] = {}
    codes = [numbers.setdefault(key, len(numbers)) for key in keys]
    return Labels(np.array(codes, np.int32), numbers)
