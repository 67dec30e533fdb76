"""Columns as doubles on which a predicate's program gives exact results. NaN is a missing value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import (
    EXACT_IN_FLOAT,
    Coded,
    Codes,
    Column,
    Numbers,
    Ordered,
    Positions,
    classes_of,
    column_of,
)
from relbdd.graphs.equality import is_missing
from relbdd.graphs.time_columns import (
    EVIDENT,
    KIND_BITS,
    Times,
    as_times,
    holds_time_text,
    holds_times,
    largest,
)
from relbdd.graphs.times import Kind
from relbdd.model import time_arithmetic
from relbdd.model.evaluation import largest_integer
from relbdd.model.predicates import Operation

Doubles: TypeAlias = NDArray[np.float64]


class NotDoubles(Exception):
    """Doubles cannot stand for these values exactly, or the operation makes no sense for them."""


class Form(NamedTuple):
    """What is known of the values of an expression."""

    largest: int = 0  # No integer among them is larger in size.
    is_whole: bool = False  # Whether all are integers.
    kind: Kind = Kind.NUMBER
    digits: int = 0  # Times are whole numbers of ticks, of which a second has `10**digits`.

    @property
    def is_time(self) -> bool:
        return self.kind != Kind.NUMBER

    def in_ticks(self, digits: int) -> Form:
        if not self.is_whole:
            raise NotDoubles
        scaled = self.largest * 10 ** (digits - self.digits)
        return self._replace(largest=_exact(scaled), digits=digits)


def common_form(left: Form, right: Form) -> Form:
    """That of a value which is either of two that can be compared."""
    kind = time_arithmetic.common_kind(left.kind, right.kind)
    return _form(max(left.largest, right.largest), kind, left, right)


def form_of_result(operation: Operation, left: Form, right: Form) -> Form:
    """The operands must be in the same unit."""
    if operation in (Operation.MINIMUM, Operation.MAXIMUM):
        return common_form(left, right)
    if operation in (Operation.ADD, Operation.SUBTRACT):
        is_sum = operation == Operation.ADD
        rule = time_arithmetic.kind_of_sum if is_sum else time_arithmetic.kind_of_difference
        return _form(left.largest + right.largest, rule(left.kind, right.kind), left, right)
    if left.is_time or right.is_time:
        raise NotDoubles
    if operation == Operation.DIVIDE:
        return Form()
    if operation == Operation.MULTIPLY:
        return _form(left.largest * right.largest, Kind.NUMBER, left, right)
    return _form(left.largest + right.largest, Kind.NUMBER, left, right)


def _form(bound: int, kind: Kind | None, left: Form, right: Form) -> Form:
    if kind is None:
        raise NotDoubles
    kind = kind if left.is_time or right.is_time else Kind.NUMBER
    return Form(_exact(bound), left.is_whole and right.is_whole, kind, left.digits)


def _exact(bound: int) -> int:
    if bound >= EXACT_IN_FLOAT:
        raise NotDoubles
    return bound


def is_time(column: Column) -> bool:
    return holds_times(column) or holds_time_text(column)


def numbers_of(column: Column) -> tuple[Doubles, Form]:
    numbers = _as_numbers(column)
    if numbers is None or isinstance(column, Ordered):
        raise NotDoubles
    form = Form(_exact(largest_integer(numbers)), numbers.values.dtype.kind != "f")
    return _with_gaps(numbers.values, numbers), form


def ticks_of(column: Column) -> tuple[Doubles, Form]:
    """Times of one kind, or numbers of seconds, in the coarsest ticks that hold them."""
    if isinstance(column, Ordered):
        raise NotDoubles
    times = as_times(column)
    ticks, digits = times.ticks, times.digits
    while digits and not (ticks % 10).any():
        ticks, digits = ticks // 10, digits - 1
    form = Form(_exact(largest(ticks)), True, _only_kind(times), digits)
    return _with_gaps(ticks, times), form


def in_one_order(left: Column, right: Column) -> list[Doubles]:
    """Values that compare as those of the two columns do: the numbers, or else their ranks."""
    two = left, right
    if not (left.present().any() and right.present().any()):
        return [np.full(len(column), np.nan) for column in two]
    if (words := _words(left)) is not None and (others := _words(right)) is not None:
        if not _may_compare_as_times(left, right):
            return _ranks_of_text(left.coded(), right.coded(), words, others)
        tags = np.concatenate([as_times(column).tags for column in two])
        if len(set(tags[tags != 0].tolist())) > 1:
            raise NotDoubles
    if any(map(is_time, two)):
        times = list(map(as_times, two))
        if not time_arithmetic.common_kind(*map(_only_kind, times)):
            raise NotDoubles
        digits = max(each.digits for each in times)
        return _ranks([each.ticks_at(digits) for each in times], two)
    if all(isinstance(each, Numbers) and each.values.dtype == np.int64 for each in two):
        integers: list[Any] = list(two)
        if max(map(largest_integer, integers)) >= EXACT_IN_FLOAT:
            return _ranks([each.values for each in integers], two)
    return [numbers_of(column)[0] for column in two]


def classes_of_values(column: Column) -> tuple[Codes, Positions]:
    """The class of each item, and the first item of each class."""
    return classes_of([column.coded().codes])


def _as_numbers(column: Column) -> Numbers | None:
    """NumPy's scalars, which NetworkX graphs often hold, count as the numbers that they are."""
    if not isinstance(column, Coded):
        return column if isinstance(column, Numbers) else None
    values = [v.item() if isinstance(v, np.number | np.bool_) else v for v in column.values]
    if all(map(is_missing, values)):
        return Numbers(np.zeros(len(column), np.int64), np.ones(len(column), bool))
    numbers = column_of(values)
    return numbers.take(column.codes) if isinstance(numbers, Numbers) else None


def _with_gaps(values: NDArray[Any], column: Column) -> Doubles:
    return np.where(column.present(), values.astype(np.float64), np.nan)


def _only_kind(times: Times) -> Kind:
    kinds = set(np.flatnonzero(np.bincount(times.tags & KIND_BITS)).tolist()) - {Kind.MISSING}
    if len(kinds) != 1 or Kind.OTHER in kinds:
        raise NotDoubles
    return Kind(kinds.pop())


def _ranks(arrays: list[NDArray[Any]], columns: Sequence[Column]) -> list[Doubles]:
    ranks = np.unique(np.concatenate(arrays), return_inverse=True)[1]
    return list(map(_with_gaps, np.split(ranks, [len(arrays[0])]), columns))


def _words(column: Column) -> list[str] | None:
    """The distinct values of a column of text, in order. None if it holds anything else."""
    return column.derived(_sorted_text) if isinstance(column, Coded) else None


def _sorted_text(values: Sequence[Any]) -> list[str] | None:
    present = [value for value in values if not is_missing(value)]
    return sorted(set(present)) if all(isinstance(each, str) for each in present) else None


def _may_compare_as_times(left: Column, right: Column) -> bool:
    """Two texts are compared as times only if both are evidently times."""
    both = left, right
    return all(map(holds_time_text, both)) and all((as_times(c).tags & EVIDENT).any() for c in both)


def _ranks_of_text(left: Coded, right: Coded, words: list[str], others: list[str]) -> list[Doubles]:
    rank = {
        word: n for n, word in enumerate(words if words is others else sorted({*words, *others}))
    }
    return [
        np.array([rank[v] if isinstance(v, str) else np.nan for v in column.values])[column.codes]
        for column in (left, right)
    ]
