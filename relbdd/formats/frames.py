"""DataFrames of pandas and polars, as graphs and as attributes. Neither library is imported."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from datetime import datetime, timezone
from typing import Any, Protocol

import numpy as np

from relbdd.formats import ends
from relbdd.formats.edge_table import MissingEnd, edge_rows, is_set, number_nodes, table_graph
from relbdd.formats.ends import Ends, Pair
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Coded, Column, Numbers, classes_of
from relbdd.graphs.foreign import is_instance
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.series import column_of_series
from relbdd.graphs.time_columns import Times
from relbdd.graphs.times import exact_time, python_time
from relbdd.runtime.errors import InputError


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


def is_frame(source: object) -> bool:
    return is_instance(source, "pandas", "DataFrame") or is_instance(source, "polars", "DataFrame")


def from_frame(
    frame: Any, directed: bool | None, chosen: Ends | None, suggested: bool = False
) -> NumberedGraph:
    """`suggested` is whether the graph is directed if neither the user nor a column says."""
    titles = titles_of(frame)
    pair = _evident_ends(frame, titles) if chosen is None else _chosen_ends(titles, chosen)
    nodes, pairs = number_nodes(_interleaved(*(names_of(frame, titles[k]) for k in pair)))
    others = [title for k, title in enumerate(titles) if k not in pair]
    try:
        return table_graph(
            nodes, *edge_rows(pairs, attributes_of(frame, others)), directed, suggested
        )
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
    columns = {title: column_of_series(frame[title]) for title in titles}
    return Columns({title: column for title, column in columns.items() if column.present().any()})


def names_of(frame: Any, title: Hashable) -> Column:
    """A column that names nodes. It is `Numbers` only for integers, even if held as floats."""
    series = frame[title]
    column = column_of_series(series)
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
    if isinstance(column, Times):
        return Coded(coded.codes, list(map(_unambiguous, coded.values)))
    try:
        set(coded.values)
    except TypeError:
        raise InputError(
            f"Nodes must be hashable, but those in column {title!r} are not."
        ) from None
    return coded


def _unambiguous(name: Any) -> Any:
    """Python's == takes the two times that share a reading at a clock change for one."""
    if isinstance(name, datetime) and name.fold and not hasattr(name, "asm8"):
        exact, offset = exact_time(name), name.utcoffset()
        if exact and offset is not None:
            return python_time(*exact, timezone(offset))
    return name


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
