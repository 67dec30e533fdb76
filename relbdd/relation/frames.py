"""Mappings as a pandas DataFrame, with the attributes of their images."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table
from relbdd.graphs.columns import Column, Numbers, Ordered, column_of
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError, check_count
from relbdd.runtime.figures import MissingExtra

_ROWS_AT_ONCE = 1 << 14
_BYTES_PER_CELL = 10  # A number or a pointer, and a flag for a missing value.
_BYTES_PER_IMAGE = 12  # Its position in a batch, in all the rows, and among those that are used.
_BYTES_PER_NAME = 56  # An integer object and the pointers to it.


def attribute_columns(
    pattern: NumberedGraph, target: NumberedGraph, attributes: Iterable[Hashable]
) -> dict[str, tuple[int, Hashable]]:
    """The pattern vertex and the attribute of each column such as "a.age", by its name."""
    names = list(dict.fromkeys([attributes] if isinstance(attributes, str) else attributes))
    for name in names:
        if not target.node_data.has(name):
            known = ", ".join(map(repr, target.node_data.names())) or "none"
            raise InputError(
                f"No node of the target has the attribute {name!r}. They have {known}."
            )
    columns: dict[str, tuple[int, Hashable]] = {}
    taken = set(map(str, pattern.nodes))
    for u, node in enumerate(pattern.nodes):
        for name in names:
            if (label := f"{node}.{name}") in taken or label in columns:
                raise InputError(f"Two columns would be called {label!r}. Rename a pattern node.")
            columns[label] = u, name
    return columns


class Framer:
    """Checks the arguments of `to_frame` when it is made, before any mapping is looked for."""

    def __init__(
        self,
        pattern: NumberedGraph,
        target: NumberedGraph,
        attributes: Iterable[Hashable],
        limit: int | None,
        more_columns: int = 0,
    ) -> None:
        """`more_columns` is how many the caller will add with `extended`."""
        self._pattern, self._target, self._more_columns = pattern, target, more_columns
        self.limit = None if limit is None else check_count("limit", limit)
        self._columns = attribute_columns(pattern, target, attributes)
        try:
            self._pandas = import_module("pandas")
        except ImportError as error:
            raise MissingExtra("to_frame needs pandas: pip install pandas.") from error

    def rows_for(self, total: int) -> int:
        """How many rows a frame has of so many mappings. It is refused if they would not fit."""
        rows, width = (
            total if self.limit is None else min(total, self.limit),
            len(self._pattern.nodes),
        )
        per_image = _BYTES_PER_IMAGE + _BYTES_PER_NAME * self._target.is_symbolic
        per_row = _BYTES_PER_CELL * (width + len(self._columns)) + per_image * width
        per_row += (_BYTES_PER_CELL + _BYTES_PER_IMAGE) * self._more_columns
        if rows * per_row > budget.native().bytes_left:
            most = budget.native().bytes_left // per_row
            budget.stage("making the frame", f"Only about {most:,} rows fit, so give a `limit`")
            budget.require(rows * per_row)
        return rows

    def of_tables(self, tables: Sequence[Table], space: NamedSpace) -> Any:
        """The mappings of each table in turn, by rank."""
        size = self.rows_for(sum(table.count() for table in tables))
        runs = _runs(tables, size)
        if not space.target.is_symbolic:
            return self.of_batches(space.unrank(table, [start], run) for table, start, run in runs)
        # A symbolic target has no attributes, and may have too many nodes to number.
        mappings = (m for table, start, run in runs for m in space.mappings(table, [start], run))
        columns: list[list[Node]] = [[] for _ in self._pattern.nodes]
        for mapping in mappings:
            for column, image in zip(columns, mapping.values(), strict=True):
                column.append(image)
        return self._frame([self.array(column_of(own)) for own in columns], size)

    def of_batches(self, batches: Iterator[NDArray[np.int32]]) -> Any:
        """It takes no more batches than the limit needs."""
        held, size = [np.zeros((0, len(self._pattern.nodes)), np.int32)], 0
        while size != self.limit and (batch := next(batches, None)) is not None:
            held.append(batch[: self.rows_for(size + len(batch)) - size])
            size += len(held[-1])
        budget.stage("making the frame")
        rows, target = np.concatenate(held), self._target.listed()
        del held
        is_used = np.zeros(len(target.nodes), bool)
        is_used[rows] = True
        used, places = np.flatnonzero(is_used), np.cumsum(is_used, dtype=np.int32) - 1
        names = self.array(column_of([target.nodes[v] for v in used.tolist()]))
        wanted = [(u, names) for u in range(rows.shape[1])]
        values = {}
        for u, name in self._columns.values():
            if name not in values:
                column = target.node_data.column(name) or column_of([None] * len(target.nodes))
                values[name] = self.array(column, used)
            wanted.append((u, values[name]))
        arrays = []
        for u, array in wanted:
            budget.poll()
            arrays.append(array.take(places[rows[:, u]]))
        return self._frame(arrays, size)

    def extended(self, frame: Any, arrays: dict[str, Any]) -> Any:
        """The frame with more columns, made by `array`, at its right."""
        pandas = self._pandas
        more = {k: pandas.Series(own, dtype=own.dtype, copy=False) for k, own in arrays.items()}
        return pandas.concat([frame, pandas.DataFrame(more, frame.index, copy=False)], axis=1)

    def array(self, column: Column, items: NDArray[np.intp] | None = None) -> Any:
        """Integers and truth values stay what they are, even where some are missing."""
        pandas, column = self._pandas, column if items is None else column.take(items)
        if isinstance(column, Ordered):
            return pandas.Categorical(column.tolist(), column.categories, ordered=True)
        if not isinstance(column, Numbers):
            objects = np.fromiter(column.tolist(), object, len(column))
            series = pandas.Series(objects, dtype=object)
            kind = pandas.api.types.infer_dtype(objects)
            is_plain = kind in ("string", "datetime", "datetime64", "timedelta", "timedelta64")
            series = series.infer_objects() if is_plain else series
            return objects if series.dtype == object else series.array
        if column.missing is None:
            return column.values
        if column.values.dtype == np.float64:
            return np.where(column.missing, np.nan, column.values)
        kind = (
            pandas.arrays.BooleanArray
            if column.values.dtype == bool
            else pandas.arrays.IntegerArray
        )
        return kind(column.values, column.missing)

    def _frame(self, arrays: list[Any], size: int) -> Any:
        pandas = self._pandas
        series = (pandas.Series(own, dtype=own.dtype, copy=False) for own in arrays)
        frame = pandas.DataFrame(dict(enumerate(series)), pandas.RangeIndex(size), copy=False)
        frame.columns = pandas.Index([*self._pattern.nodes, *self._columns], tupleize_cols=False)
        return frame


def _runs(tables: Sequence[Table], size: int) -> Iterator[tuple[Table, int, int]]:
    """The first `size` mappings, as a table, a rank in it, and how many follow from there."""
    for table in tables:
        own = min(size, table.count())
        size -= own
        for start in range(0, own, _ROWS_AT_ONCE):
            budget.poll()
            yield table, start, min(_ROWS_AT_ONCE, own - start)
