"""Evaluates a condition on whole columns, with the results that Python would give for each row.

NumPy does what it can do exactly. All else is worked out once for each combination of values.
"""

from __future__ import annotations

import ast
import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from itertools import pairwise
from numbers import Number
from typing import Any, cast

import numpy as np

from relbdd.graphs.columns import (
    EXACT_IN_FLOAT,
    Coded,
    Column,
    Flags,
    Numbers,
    Ordered,
    classes_of,
    column_of,
)
from relbdd.graphs.equality import is_missing
from relbdd.graphs.time_columns import holds_times
from relbdd.model import time_arithmetic
from relbdd.model.expressions import Expression, ItemExpression, Name
from relbdd.runtime import budget
from relbdd.runtime.errors import warn

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_DIVISIONS = (operator.truediv, operator.floordiv, operator.mod)
_TRUE_IN_WORDS, _FALSE_IN_WORDS = ("true", "t", "yes", "y"), ("false", "f", "no", "n")
_MOST_BITS = 1 << 14  # Of a result. Without a limit, 9 ** 9 ** 9 would take hours.
_CATEGORIES_SHOWN = 8
_SHORT_LIST = 8  # So few members are quicker to compare one by one than the column is to sort.


def holds(expression: ItemExpression, column: Callable[[Name], Column], size: int) -> Flags:
    """For each of `size` items, whether it satisfies the condition.

    A column of one value stands for that value in every row.
    """
    with np.errstate(all="ignore"):
        flags = Evaluation(expression, lambda place: column(expression.names[place])).truth(
            expression.tree
        )
    return flags if len(flags) == size else np.broadcast_to(flags, size)


class Evaluation:
    """`column` gives the values of each of the expression's `names`, by its place."""

    def __init__(self, expression: Expression[Any], column: Callable[[ast.expr], Column]) -> None:
        self.expression, self.column = expression, column

    def truth(self, node: ast.expr) -> Flags:
        budget.poll()
        match node:
            case ast.BoolOp(joint, operands):
                both = operator.and_ if isinstance(joint, ast.And) else operator.or_
                return reduce(both, map(self.truth, operands))
            case ast.UnaryOp(ast.Not(), operand):
                return ~self.truth(operand)
            case ast.Compare(left, [ast.Is() | ast.IsNot() as test]):
                present = self.value(left).present()
                return ~present if isinstance(test, ast.Is) else present
            case ast.Compare(left, [ast.In() | ast.NotIn() as test], [members]):
                column = self.value(left)
                found = self.among(node, column, members)
                return found if isinstance(test, ast.In) else column.present() & ~found
            case ast.Compare(left, tests, others):
                pairs = zip(tests, pairwise(map(self.value, [left, *others])), strict=True)
                each = (self.compared(node, _OPERATORS[type(test)], two) for test, two in pairs)
                return reduce(operator.and_, each)
        column = self.value(node)
        if holds_times(column):
            with self.at(node):
                column = time_arithmetic.seconds(column)
        if isinstance(column, Numbers):
            return _flags(Numbers(column.values != 0, ~column.present()))
        if words := _words(column):
            raise self.expression.error(
                node,
                f"this is text, such as {_short(words[0])}, which is neither true nor false. "
                f"Write {self.expression.part(node)} {_test_for_truth(words)}.",
            )
        return _flags(self.by_value(node, _number_as_truth, [column]))

    def value(self, node: ast.expr) -> Column:
        if node in self.expression.names:
            return self.column(node)
        match node:
            case ast.Constant(constant):
                return column_of([constant])
            case ast.BinOp(left, operation, right):
                return self.calculated(node, _OPERATORS[type(operation)], left, right)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return self.calculated(node, _OPERATORS[type(sign)], operand)
            case ast.Call(_, [operand]):
                return self.calculated(node, abs, operand)
            case ast.Call(ast.Name(function), operands):
                beats = operator.lt if function == "min" else operator.gt
                return reduce(partial(self.extreme, node, beats), map(self.value, operands))
        return Numbers(self.truth(node))

    @contextmanager
    def at(self, node: ast.expr) -> Iterator[None]:
        """Show the place of a fault that the arithmetic of times finds."""
        try:
            yield
        except time_arithmetic.Mismatch as error:
            raise self.expression.error(node, str(error)) from None

    def among(self, node: ast.expr, column: Column, members: Any) -> Flags:
        values = [self.value(member)[0] for member in members.elts]
        if not values:
            return np.zeros(len(column), bool)
        is_short = isinstance(column, Numbers) and len(values) <= _SHORT_LIST
        if is_short or time_arithmetic.compares_times([column_of(values), column]):
            each = (self.compared(node, operator.eq, [column, column_of([v])]) for v in values)
            return reduce(operator.or_, each)
        self.question_equality(node, column, column_of(values))
        plain = set(values)
        # A decimal is looked for among the numbers as they were written.
        decimals = set(map(_as_decimal, values)) if _holds_decimals(column) else plain
        return _flags(
            self.by_value(node, lambda v: v in (decimals if _is_decimal(v) else plain), [column])
        )

    def compared(self, node: ast.expr, test: Callable[..., Any], two: Sequence[Column]) -> Flags:
        budget.poll()
        if test not in (operator.eq, operator.ne) and Ordered in map(type, two):
            two = self.ranks(node, two)
        if all(isinstance(each, Numbers) for each in two):
            return self.compared_plainly(node, test, two)
        with self.at(node):
            time_arithmetic.check_spelling(two)
        if not time_arithmetic.compares_times(two):
            return self.compared_plainly(node, test, two)
        with self.at(node):
            flags, rest = time_arithmetic.compared(test, two)
        if len(rows := np.flatnonzero(rest)):
            two = [each.take(rows) if len(each) > 1 else each for each in two]
            flags[rows] = self.compared_plainly(node, test, two)
        return flags

    def compared_plainly(
        self, node: ast.expr, test: Callable[..., Any], two: Sequence[Column]
    ) -> Flags:
        left, right = two
        if isinstance(left, Numbers) and isinstance(right, Numbers):
            is_mixed = left.values.dtype != right.values.dtype
            if not is_mixed or max(map(largest_integer, (left, right))) < EXACT_IN_FLOAT:
                flags: Flags = test(left.values, right.values)
                for side in (left, right):
                    if side.missing is not None or test is operator.ne:  # Else NaN fails anyway.
                        flags = flags & side.present()
                return flags
        elif test in (operator.eq, operator.ne):
            self.question_equality(node, left, right)
        if any(map(_holds_decimals, two)):
            return _flags(self.by_value(node, lambda *v: bool(test(*_beside_decimals(v))), two))
        return _flags(self.by_value(node, lambda a, b: bool(test(a, b)), two))

    def ranks(self, node: ast.expr, two: Sequence[Column]) -> list[Column]:
        """The place of each value in the order of the categories that one column or both have."""
        categories = _categories(two)
        places = {category: place for place, category in enumerate(categories)}
        for each in two:
            if isinstance(each, Ordered):
                own = [places[category] for category in each.categories if category in places]
                if own != sorted(own):
                    orders = f"{_listed(categories)} and {_listed(each.categories)}"
                    raise self.expression.error(node, f"the orders {orders} disagree.")

        ranks = [self.by_value(node, lambda value: places.get(value, -1), [each]) for each in two]
        for each, rank in zip(two, ranks, strict=True):
            if isinstance(rank, Numbers) and rank.values.min(initial=0) < 0:
                value = _short(each[int(rank.values.argmin())])
                cause = f"{value} is not among the ordered categories {_listed(categories)}."
                raise self.expression.error(node, cause)
        return ranks

    def extreme(self, node: ast.expr, beats: Callable[..., Any], *two: Column) -> Column:
        """The lesser or the greater of two values. It is missing if either is."""
        left, right = two
        takes_right = self.compared(node, beats, [right, left])
        missing = ~(left.present() & right.present())
        if isinstance(left, Numbers) and isinstance(right, Numbers):
            if left.values.dtype == right.values.dtype and left.whole is right.whole is None:
                return Numbers(np.where(takes_right, right.values, left.values), missing)
        elif Ordered not in map(type, two) and any(map(holds_times, two)):
            with self.at(node):
                return time_arithmetic.chosen(two, takes_right)
        ours, theirs = left.coded(), right.coded()
        codes = np.where(takes_right, theirs.codes + len(ours.values), ours.codes)
        values = column_of([*ours.values, *theirs.values])
        if categories := _categories(two):
            values = Ordered(values.coded().codes, values.coded().values, categories)
        return values.take(codes).without(missing)

    def question_equality(self, node: ast.expr, *two: Column) -> None:
        """Warn of a slip such as `zip == 10115` or `flag == True`, where the column is text."""
        numbers = [each for each in two if isinstance(each, Numbers)]
        if len(numbers) != 1 or not (words := _words(two[two[0] is numbers[0]])):
            return
        is_truth = numbers[0].values.dtype == bool
        cause = f"text is never equal to {'True or False' if is_truth else 'a number'}."
        if two[1] is numbers[0] and len(two[0]) > 1:
            example = _test_for_truth(words) if is_truth else f"== {_short(words[0])}"
            subject = self.expression.part(cast(ast.Compare, node).left)
            cause += f" The attribute holds text, which needs quotes: {subject} {example}."
        warn(str(self.expression.error(node, cause)))

    def calculated(self, node: ast.expr, function: Callable[..., Any], *of: ast.expr) -> Column:
        operands = list(map(self.value, of))
        if time_arithmetic.calculates_times(operands):
            with self.at(node):
                if (exact := time_arithmetic.calculated(function, operands)) is not None:
                    return exact
                operands = list(map(time_arithmetic.seconds, operands))
        numbers = [each for each in operands if isinstance(each, Numbers)]
        if len(numbers) < len(operands) or not _is_exact_in_numpy(function, numbers):
            return self.by_value(node, lambda *values: _arithmetic(function, values), operands)
        arrays = [each.values + 0 if each.values.dtype == bool else each.values for each in numbers]
        missing = [each.missing for each in numbers if each.missing is not None]
        if function in _DIVISIONS:
            missing.append(arrays[1] == 0)
        values = function(*arrays)
        wholes = [
            each.values.dtype.kind != "f" if each.whole is None else each.whole for each in numbers
        ]
        whole = None
        if values.dtype.kind == "f" and function is not operator.truediv:
            whole = np.broadcast_to(reduce(operator.and_, wholes), len(values))
        return Numbers(
            values,
            np.broadcast_to(reduce(operator.or_, missing), len(values)) if missing else None,
            whole if whole is not None and whole.any() else None,
        )

    def by_value(
        self, node: ast.expr, function: Callable[..., Any], operands: Sequence[Column]
    ) -> Column:
        """The result is missing where an operand is."""
        coded = [each.coded() for each in operands]
        codes = np.broadcast_arrays(*(each.codes for each in coded))
        classes, firsts = classes_of(codes)
        examples = (
            map(each.values.__getitem__, own[firsts].tolist())
            for each, own in zip(coded, codes, strict=True)
        )
        results, poll = [], budget.native().poll
        for values in zip(*examples, strict=True):
            poll()
            try:
                results.append(None if any(map(is_missing, values)) else function(*values))
            except (TypeError, ValueError, ArithmeticError) as error:
                shown = " and ".join(_short(value) for value in values)
                fault = "is too large" if isinstance(error, OverflowError) else "makes no sense"
                raise self.expression.error(node, f"this {fault} for {shown}.") from None
        return column_of(results).take(classes)


def _short(value: Any) -> str:
    is_long = isinstance(value, int) and value.bit_length() > 128
    return f"a number of {value.bit_length():,} bits" if is_long else f"{value!r:.40}"


def _listed(categories: Sequence[Any]) -> str:
    shown = " < ".join(map(_short, categories[:_CATEGORIES_SHOWN]))
    return f"({shown} < ...)" if len(categories) > _CATEGORIES_SHOWN else f"({shown})"


def _categories(columns: Sequence[Column]) -> Sequence[Any]:
    """The longest order that any of the columns has."""
    orders = (each.categories for each in columns if isinstance(each, Ordered))
    return max(orders, key=len, default=())


def _is_decimal(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("decimal"), "Decimal", ()))


def _any_decimal(values: Sequence[Any]) -> bool:
    return any(map(_is_decimal, {type(value): value for value in values}.values()))


def _holds_decimals(column: Column) -> bool:
    return isinstance(column, Coded) and column.derived(_any_decimal)


def _as_decimal(value: Any) -> Any:
    """A float becomes the decimal that it prints as, so that 19.99 is Decimal('19.99')."""
    value = value.item() if isinstance(value, np.integer | np.floating) else value
    return sys.modules["decimal"].Decimal(repr(value)) if type(value) is float else value


def _beside_decimals(values: Sequence[Any]) -> Sequence[Any]:
    return list(map(_as_decimal, values)) if any(map(_is_decimal, values)) else values


def _flags(results: Column) -> Flags:
    """Of truth values, some of which may be missing and then are false."""
    if isinstance(results, Numbers):
        flags: Flags = results.present() & results.values
        return flags
    return np.zeros(len(results), bool)


def _words(column: Column) -> list[str]:
    """The distinct values of a column that holds only text; else none."""
    if not isinstance(column, Coded):
        return []
    values = [value for value in column.values if value is not None]
    return values if set(map(type, values)) == {str} else []


def _test_for_truth(words: Sequence[str]) -> str:
    """How to ask for true in a column of text, as that column spells it."""
    true = [word for word in words if word.lower() in _TRUE_IN_WORDS]
    if len(true) > 1:
        return f"in {true}"
    if not true and words[0].lower() in _FALSE_IN_WORDS:
        return f"!= {words[0]!r}"
    return f"== {_short((true or words)[0])}"


def largest_integer(column: Numbers) -> int:
    values = column.values
    if values.dtype.kind == "f":
        values = values[:0] if column.whole is None else values[column.whole]
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def _is_exact_in_numpy(function: Callable[..., Any], operands: Sequence[Numbers]) -> bool:
    """No integer among the operands and results is too large for a float."""
    largest = list(map(largest_integer, operands))
    if function is operator.pow:  # Of powers only squares, which are rounded as Python does.
        exponent = operands[1]
        return len(exponent) == 1 and exponent[0] == 2 and largest[0] ** 2 < EXACT_IN_FLOAT
    product = largest[0] * largest[-1] if function is operator.mul else 0
    return max(sum(largest), product) < EXACT_IN_FLOAT


def _number_as_truth(value: Any) -> bool:
    """Text is refused, since "False" would be true."""
    if not isinstance(value, Number | np.bool_):
        raise TypeError
    return bool(value)


def _arithmetic(function: Callable[..., Any], operands: Sequence[Any]) -> Any:
    values = [
        value.item() if isinstance(value, np.number | np.bool_) else value for value in operands
    ]
    if any(isinstance(value, Sequence) for value in values):
        raise TypeError
    if all(isinstance(value, int) for value in values):
        bits = values[0].bit_length()
        if function is operator.pow:
            bits = (bits - 1) * values[1]
        if bits > _MOST_BITS:
            raise OverflowError
    elif any(map(_is_decimal, values)):
        if function in _DIVISIONS and values[1] == 0:
            return None
        values = list(map(_as_decimal, values))
    try:
        result = function(*values)
    except ZeroDivisionError:
        return None
    return None if isinstance(result, complex) else result
