"""A Series of pandas or polars as a column. A library is used only if the Series came from it."""

from __future__ import annotations

from datetime import UTC
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from relbdd.graphs.columns import (
    Coded,
    Column,
    Numbers,
    classes_of,
    column_of,
    column_of_array,
    in_order,
)
from relbdd.graphs.foreign import is_instance
from relbdd.graphs.time_columns import Times, python_dates, python_times, times_of_ticks
from relbdd.graphs.times import DIGITS, Kind
from relbdd.runtime import budget

_UNIT_WITH = {digits: unit for unit, digits in DIGITS.items()}


def column_of_series(series: Any) -> Column:
    budget.poll()
    return _from_polars(series) if is_instance(series, "polars", "Series") else _from_pandas(series)


def _from_pandas(series: Any) -> Column:
    dtype = series.dtype
    if is_instance(dtype, "pandas", "ArrowDtype"):
        return _from_arrow(series.array.__arrow_array__())
    if is_instance(dtype, "pandas", "CategoricalDtype"):
        categories = _from_pandas(dtype.categories.to_series())
        column = _decoded(series.cat.codes.to_numpy(), categories)
        return in_order(column, categories.tolist()) if dtype.ordered else column
    if dtype.kind in "mM" and hasattr(series.array, "unit"):
        unit, zone = series.array.unit, getattr(dtype, "tz", None)
        ticks = series.to_numpy(f"{dtype.kind}8[{unit}]").view(np.int64)
        return _pandas_column(dtype.kind == "m", ticks, unit, zone, series.isna().to_numpy())
    if dtype.kind in "biuf":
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


def _pandas_column(is_duration: bool, ticks: Any, unit: str, zone: Any, missing: Any) -> Times:
    kind = Kind.DURATION if is_duration else Kind.DATE if zone is None else Kind.ZONED_DATE
    objects = partial(_pandas_times, is_duration=is_duration, zone=zone)
    return times_of_ticks(kind, ticks, DIGITS[unit], missing, objects)


def _pandas_times(column: Times, is_duration: bool, zone: Any) -> list[Any]:
    pandas = import_module("pandas")
    unit = _UNIT_WITH[column.digits]
    if is_duration:
        return list(pandas.TimedeltaIndex(column.ticks.view(f"m8[{unit}]")))
    dates = pandas.DatetimeIndex(column.ticks.view(f"M8[{unit}]"))
    return list(dates if zone is None else dates.tz_localize(UTC).tz_convert(zone))


def _from_arrow(chunks: Any) -> Column:
    """pandas cannot work on every type that Arrow has, so Arrow is asked itself."""
    pyarrow = import_module("pyarrow")
    kind, types = chunks.type, pyarrow.types
    if types.is_dictionary(kind):
        encoded = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        categories = _from_arrow(pyarrow.chunked_array([encoded.dictionary]))
        column = _decoded(_arrow_codes(encoded), categories)
        order = [value for value in categories if value is not None] if kind.ordered else ()
        return in_order(column, order)
    if types.is_null(kind):
        return column_of([None] * len(chunks))
    if types.is_run_end_encoded(kind):
        return _from_arrow(import_module("pyarrow.compute").run_end_decode(chunks))
    if types.is_floating(kind):
        values = chunks.to_numpy()  # A null becomes NaN.
        return _numbers(np.where(np.isnan(values), 0, values), np.isnan(values))
    if types.is_integer(kind) or types.is_boolean(kind):
        filled = chunks.fill_null(False if types.is_boolean(kind) else 0)
        return _numbers(filled.to_numpy(), chunks.is_null().to_numpy())
    if types.is_temporal(kind) and not types.is_interval(kind):
        ticks = chunks.cast(f"int{kind.bit_width}").fill_null(0).to_numpy().astype(np.int64)
        missing = chunks.is_null().to_numpy()
        if types.is_date(kind):
            return _dates(ticks if types.is_date32(kind) else ticks // 86_400_000, missing)
        if types.is_time(kind):
            return times_of_ticks(Kind.TIME_OF_DAY, ticks, DIGITS[kind.unit], missing)
        zone = getattr(kind, "tz", None)
        return _pandas_column(types.is_duration(kind), ticks, kind.unit, zone, missing)
    if str(kind) in ("string_view", "binary_view"):
        chunks = chunks.cast(f"large_{str(kind).removesuffix('_view')}")
    try:
        encoded = chunks.dictionary_encode().combine_chunks()
    except pyarrow.ArrowNotImplementedError:  # Arrow cannot hash lists and other nested values.
        return column_of(chunks.to_pylist())
    return _coded(_arrow_codes(encoded), encoded.dictionary.to_pylist())


def _arrow_codes(encoded: Any) -> Any:
    return encoded.indices.cast("int64").fill_null(-1).to_numpy()


def _decoded(codes: Any, values: Column) -> Column:
    """A code of -1 stands for a missing value. Values that no item has are left out."""
    missing = codes < 0
    if missing.all():
        return Coded(np.zeros(len(codes), np.int32), [None][: len(codes)])
    column = values.take(np.where(missing, codes.max(), codes))
    column = column.without(missing) if missing.any() else column
    if not isinstance(column, Coded):
        return column
    used, firsts = classes_of([column.codes])
    return Coded(used, column.take(firsts).tolist())


def _dates(days: Any, missing: Any) -> Times:
    return times_of_ticks(Kind.DATE, days.astype(np.int64) * 86_400, 0, missing, python_dates)


def _polars_times(series: Any, name: str) -> Times:
    ticks, missing = series.to_physical().fill_null(0).to_numpy(), series.is_null().to_numpy()
    if name == "Date":
        return _dates(ticks, missing)
    if name == "Time":
        return times_of_ticks(Kind.TIME_OF_DAY, ticks, DIGITS["ns"], missing)
    digits = DIGITS[series.dtype.time_unit]
    if name == "Duration" or series.dtype.time_zone is None:
        kind = Kind.DURATION if name == "Duration" else Kind.DATE
        return times_of_ticks(kind, ticks, digits, missing)
    zone = type(series)([0]).cast(series.dtype).item().tzinfo
    return times_of_ticks(Kind.ZONED_DATE, ticks, digits, missing, partial(python_times, zone=zone))


def _from_polars(series: Any) -> Column:
    kind = series.dtype.base_type().__name__
    if kind.startswith(("Int", "UInt", "Float", "Boolean")) and not kind.endswith("128"):
        series = series.fill_nan(None) if series.dtype.is_float() else series
        filled = series.fill_null(False if kind == "Boolean" else 0)
        return _numbers(filled.to_numpy(), series.is_null().to_numpy())
    if series.dtype.is_nested() or kind in ("Object", "Null") or series.is_null().all():
        return column_of(series.to_list())
    if kind in ("Date", "Datetime", "Duration", "Time"):
        return _polars_times(series, kind)
    if kind == "Enum":
        return in_order(_from_polars(series.cast(str)), series.dtype.categories.to_list())
    series = series.cast(str) if kind == "Categorical" else series
    values = series.drop_nulls().unique(maintain_order=True)
    codes = series.replace_strict(values, np.arange(len(values)), default=-1)
    return _coded(codes.to_numpy(), values.to_list())


def _plain(value: Any) -> Any:
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers.
        return value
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
