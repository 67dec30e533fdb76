"""Sorts nodes or edges into classes by their labels."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Codes, classes_of
from relbdd.graphs.equality import label_key
from relbdd.model.conditions import Condition

Match: TypeAlias = Callable[[Any, Any], object]
Label: TypeAlias = Hashable | list[Hashable]
"""The name of an attribute, or a list of names."""


class Rule(NamedTuple):
    """How nodes, or edges, are compared."""

    labels: tuple[Hashable, ...] = ()  # The names of the attributes that must be equal.
    match: Match | None = None
    conditions: tuple[Condition, ...] = ()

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
    if not names or (column := data.column(names[0])) is None:
        return [None] * size
    return list(map(label_key, column))


def labels_of(data: Attributes, size: int, names: tuple[Hashable, ...]) -> Labels:
    """The same without a Python object for each item."""
    if len(names) > 1:
        codes, firsts = classes_of([labels_of(data, size, (name,)).codes for name in names])
        keys = label_keys(data.take(firsts), len(firsts), names)
        return Labels(codes, {key: number for number, key in enumerate(keys)})
    if not names or (column := data.column(names[0])) is None:
        return Labels(np.zeros(size, np.int32), {None: 0} if size else {})
    coded = column.coded()
    distinct: dict[Hashable, int] = {}
    merged = [distinct.setdefault(label_key(value), len(distinct)) for value in coded.values]
    return Labels(np.array(merged, np.int32)[coded.codes], distinct)
