"""DataFrames of pandas and polars, as columns and as graphs. Neither library is imported."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, Protocol

import numpy as np

from relbdd.formats import ends
from relbdd.formats.edge_table import MissingEnd, edge_rows, is_set, number_nodes, table_graph
from relbdd.formats.ends import Ends, Pair
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Coded, Column, Numbers, classes_of, column_of, column_of_array
from relbdd.graphs.foreign import is_instance
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


def is_frame(source: object) -> bool:
    return is_instance(source, "pandas", "DataFrame") or is_instance(source, "polars", "DataFrame")


def from_frame(frame: Any, directed: bool | None, chosen: Ends | None) -> NumberedGraph:
    titles = titles_of(frame)
    pair = _evident_ends(frame, titles) if chosen is None else _chosen_ends(titles, chosen)
    nodes, pairs = number_nodes(_interleaved(*(names_of(frame, titles[k]) for k in pair)))
    others = [title for k, title in enumerate(titles) if k not in pair]
    try:
        return table_graph(nodes, *edge_rows(pairs, attributes_of(frame, others)), directed)
    except MissingEnd as error:
        raise InputError(
            f"An end is missing in row {error.row} of the DataFrame, counted from 0."
        ) from None


def titles_of(frame: Any) -> list[Hashable]:
    titles = list(frame.columns)
    if len(set(titles)) < len(titles):
        repeated = next(title for title in titles if titles.count(title) > 1)
        raise InputError(f"The DataFrame has several columns {repeated!r}.")
    return titles


def attributes_of(frame: Any, titles: Sequence[Hashable]) -> Columns:
    """The columns that some row has, as copies."""
    columns = {title: _column(frame[title]) for title in titles}
    return Columns({title: column for title, column in columns.items() if is_set(column).any()})


def names_of(frame: Any, title: Hashable) -> Column:
    """A column that names nodes. It is `Numbers` only for integers, even if held as floats."""
    series = frame[title]
    column = _column(series)
    if isinstance(column, Numbers) and column.values.dtype == np.float64:
        values = column.values
        if np.isfinite(values).all() and (values == values.round()).all():
            bits = 24 if "32" in str(series.dtype) else 53
            if np.abs(values).max(initial=0) > 2**bits:
                raise InputError(
                    f"The column {title!r} names nodes by floats too large to be exact. "
                    "Load it as integers or as text."
                )
            return Numbers(values.astype(np.int64), column.missing)
    if isinstance(column, Numbers) and column.values.dtype == np.int64:
        return column
    coded = column.coded()
    try:
        set(coded.values)
    except TypeError:
        raise InputError(
            f"Nodes must be hashable, but those in column {title!r} are not."
        ) from None
    return coded


def _evident_ends(frame: Any, titles: Sequence[Hashable]) -> Pair:
    pair = ends.evident_pair(titles)
    if pair and (ends.named_pair(titles) or not _may_be_matrix(frame, titles, pair[0])):
        return pair
    raise InputError(
        f"The DataFrame's columns ({ends.listed(titles)}) do not say which hold the ends of "
        "the edges. Name them: relbdd.to_graph(frame, ends=(a, b)). "
        "If it is an adjacency matrix, pass frame.to_numpy()."
    )


def _may_be_matrix(frame: Any, titles: Sequence[Hashable], first_end: int) -> bool:
    """Titles such as 0 and 1, or a and b, are no pair if they name rows too or start a series."""
    if ends.are_series(titles[first_end : first_end + 3]):
        return True
    if len(frame) != len(titles) - first_end:
        return False
    rows = frame[titles[0]] if first_end else getattr(frame, "index", ())
    return set(map(str, rows)) == set(map(str, titles[first_end:]))


def _chosen_ends(titles: Sequence[Hashable], chosen: Ends) -> Pair:
    ends.check(chosen)
    if any(not isinstance(end, str) for end in chosen) and all(end in titles for end in chosen):
        # pandas may have integers as titles.
        places = [titles.index(end) + 1 for end in chosen]
        if places != list(chosen) and all(end in range(1, len(titles) + 1) for end in chosen):
            raise InputError(
                f"ends={tuple(chosen)} may be titles or positions from 1. "
                f"For the titles, write ends={tuple(map(str, chosen))}."
            )
        chosen = places
    return ends.chosen_pair(chosen, titles, len(titles), "The DataFrame")


def _interleaved(tails: Column, heads: Column) -> Column:
    """Both ends of one row after another, with one code for a name in either column."""
    if isinstance(tails, Numbers) and isinstance(heads, Numbers):
        missing = ~np.column_stack([is_set(tails), is_set(heads)]).ravel()
        values = np.column_stack([tails.values, heads.values]).ravel()
        return Numbers(values, missing if missing.any() else None)
    index: dict[Any, int] = {}
    codes = np.empty((len(tails), 2), np.int32)
    for side, column in enumerate([tails.coded(), heads.coded()]):
        joint = [index.setdefault(name, len(index)) for name in column.values]
        codes[:, side] = np.array(joint, np.int32)[column.codes]
    if twice := next((str(n) for n in index if type(n) is int and str(n) in index), None):
        raise InputError(
            f"The ends hold both {twice} and {twice!r}. Give them one type, as with astype(str)."
        )
    names = list(index)
    in_order, firsts = classes_of([codes.ravel()])
    return Coded(in_order, [names[code] for code in codes.ravel()[firsts].tolist()])


def _column(series: Any) -> Column:
    budget.poll()
    return _from_polars(series) if is_instance(series, "polars", "Series") else _from_pandas(series)


def _from_pandas(series: Any) -> Column:
    if series.dtype.kind in "biuf":
        missing = series.isna().to_numpy(bool, copy=True)
        filled = (
            series.fillna(False if series.dtype.kind == "b" else 0) if missing.any() else series
        )
        return _numbers(np.asarray(filled), missing)
    # Among objects, factorize would take 1, 1.0 and True for one value, and fail at a list.
    if str(series.dtype) == "object" or series.dtype.type in (list, dict):
        pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
        return column_of([None if missing else _plain(value) for value, missing in pairs])
    codes, values = series.factorize()
    return _coded(codes, values.tolist())


def _from_polars(series: Any) -> Column:
    kind = series.dtype.base_type().__name__
    if kind.startswith(("Int", "UInt", "Float", "Boolean")) and not kind.endswith("128"):
        series = series.fill_nan(None) if series.dtype.is_float() else series
        filled = series.fill_null(False if kind == "Boolean" else 0)
        return _numbers(filled.to_numpy(), series.is_null().to_numpy())
    if series.dtype.is_nested() or kind in ("Object", "Null") or series.is_null().all():
        return column_of(series.to_list())
    series = series.cast(str) if kind in ("Categorical", "Enum") else series
    values = series.drop_nulls().unique(maintain_order=True)
    codes = series.replace_strict(values, np.arange(len(values)), default=-1)
    return _coded(codes.to_numpy(), values.to_list())


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value


def _numbers(values: Any, missing: Any) -> Column:
    if values.dtype == np.uint64 and values.max(initial=0) <= np.iinfo(np.int64).max:
        values = values.astype(np.int64)
    column = column_of_array(values)
    if isinstance(column, Numbers):
        return Numbers(column.values, missing if missing.any() else None)
    return _coded(np.where(missing, -1, column.coded().codes), list(column.coded().values))


def _coded(codes: Any, values: list[Any]) -> Column:
    """A code of -1 stands for a missing value. Categories may be numbers, and then stay so."""
    codes = codes.astype(np.int32)
    if (missing := codes < 0).any():
        codes[missing], values = len(values), [*values, None]
    if values and type(values[0]) in (int, float, bool):
        return column_of(values).take(codes)
    return Coded(codes, values)
