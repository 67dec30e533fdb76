"""Compiles a condition on the whole mapping into predicates, one for each part between `and`s.

Whatever depends on just one node or edge is evaluated here, once for the whole target, and becomes
a column. Only the operations that combine several of them are left to the program. A part that
doubles cannot decide exactly calls the general evaluator back, a batch of candidates at a time.
"""

from __future__ import annotations

import ast
import math
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import Column, Flags, Numbers, Ordered
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.times import Kind
from relbdd.model import doubles, time_arithmetic
from relbdd.model.arc_lists import arc_lists
from relbdd.model.doubles import Form, NotDoubles
from relbdd.model.evaluation import Evaluation
from relbdd.model.mapping_conditions import Item, MappingCondition, TargetValues
from relbdd.model.mapping_expressions import MappingExpression
from relbdd.model.predicates import Operation, Predicate
from relbdd.runtime import budget

_ARITHMETIC = {
    ast.Add: Operation.ADD,
    ast.Sub: Operation.SUBTRACT,
    ast.Mult: Operation.MULTIPLY,
    ast.Div: Operation.DIVIDE,
    ast.FloorDiv: Operation.FLOOR_DIVIDE,
    ast.Mod: Operation.MODULO,
}
_TESTS = {
    ast.Lt: Operation.LESS,
    ast.Gt: Operation.LESS,
    ast.LtE: Operation.AT_MOST,
    ast.GtE: Operation.AT_MOST,
    ast.Eq: Operation.EQUAL,
    ast.NotEq: Operation.UNEQUAL,
}
_NO_LIMIT = 2**31 - 1
_BYTES_PER_VALUE = 32  # While a column is evaluated and converted.
_TRIAL_ROWS = 256


def predicates_of(condition: MappingCondition, target: NumberedGraph) -> list[Predicate]:
    values, parts = TargetValues(condition, target), condition.expression.conjuncts
    bounds = [_bounded_distances(condition, part) for part in parts]
    # Beyond the limit that any part sets, the whole condition is false. So no part need look there.
    limits: dict[Item, int] = {}
    for item, limit in (bound for own in bounds for bound in own.items()):
        limits[item] = min(limit, limits.get(item, _NO_LIMIT))
    predicates = []
    with np.errstate(all="ignore"):
        for part, own in zip(parts, bounds, strict=True):
            try:
                (compiler := _Compiler(values, limits)).truth(part)
            except NotDoubles:
                (compiler := _Compiler(values, limits)).call_back(part)
            predicates.append(compiler.predicate(next(iter(own), None)))
    # A part that bounds a distance goes first, since it may spare a search most of its candidates.
    return sorted(predicates, key=lambda predicate: predicate.required_distance < 0)


def _bounded_distances(condition: MappingCondition, node: ast.expr) -> dict[Item, int]:
    """For a comparison, the distances that it needs to be at most some number, with that number."""
    bounds: dict[Item, int] = {}
    if isinstance(node, ast.Compare):
        for test, (left, right) in zip(
            node.ops, pairwise([node.left, *node.comparators]), strict=True
        ):
            sides = [(left, right)] * isinstance(test, ast.Lt | ast.LtE | ast.Eq | ast.In)
            sides += [(right, left)] * isinstance(test, ast.Gt | ast.GtE | ast.Eq)
            for low, high in sides:
                reading, most = condition.readings.get(low), _largest_number(high)
                if reading and reading.item.kind == "distance" and most < _NO_LIMIT:
                    limit = math.ceil(most) - 1 if isinstance(test, ast.Lt | ast.Gt) else int(most)
                    bounds[reading.item] = max(limit, 0)
    return bounds


def _largest_number(node: ast.expr) -> float:
    """Of a number or a list of numbers. Infinity for anything else."""
    match node:
        case ast.Constant(int() | float() as number):
            return number
        case ast.List(members) | ast.Tuple(members) | ast.Set(members):
            return max(map(_largest_number, members), default=0)
    return math.inf


class _Leaf(NamedTuple):
    """An expression that depends on at most one item, with its value for each image of that."""

    item: Item | None
    column: Column


class _Result(NamedTuple):
    """What an instruction gives."""

    step: int
    form: Form


class _Compiler:
    """Writes the program of one part. A method that returns an integer returns a step of it."""

    def __init__(self, values: TargetValues, limits: dict[Item, int]) -> None:
        self._values, self._condition, self._limits = values, values.condition, limits
        self._evaluation = Evaluation(self._condition.expression, values.column)
        self._program: list[tuple[int, int, int, int]] = []
        self._columns: list[NDArray[np.float64]] = []
        self._slots: dict[int, int] = {}
        self._distances: dict[Item, int] = {}
        self._callback: _GeneralEvaluator | None = None

    def predicate(self, required: Item | None) -> Predicate:
        reads_arcs = {Operation.EDGE_VALUE, Operation.DISTANCE} & {row[0] for row in self._program}
        return Predicate(
            np.array(self._program, np.int32),
            tuple(self._columns),
            tuple(self._slots),
            arc_lists(self._values.target) if reads_arcs else None,
            self._distances.get(required, -1) if required else -1,
            self._callback,
        )

    def truth(self, node: ast.expr) -> int:
        if self._is_leaf(node):
            return self._read(self._item(node), self._evaluation.truth(node))
        match node:
            case ast.BoolOp(joint, operands):
                operation = Operation.AND if isinstance(joint, ast.And) else Operation.OR
                return self._fold(operation, [self.truth(each) for each in operands])
            case ast.UnaryOp(ast.Not(), operand):
                return self._not(self.truth(operand))
            case ast.Compare():
                outer = self._limits
                own = _bounded_distances(self._condition, node).items()
                self._limits = outer | {i: min(n, outer.get(i, n)) for i, n in own}
                step = self._comparison(node)
                self._limits = outer
                return step
        return self._emit(
            Operation.UNEQUAL, self._number(self._value(node)).step, self._constant(0)
        )

    def call_back(self, part: ast.expr) -> None:
        """The program only gathers the operands: classes of values, and distances."""
        examples: dict[ast.expr, Column | None] = {}
        for place in self._condition.expression.names_in(part):
            if (item := self._condition.readings[place].item).kind == "distance":
                self._distance(item)
                examples[place] = None
            else:
                column = self._values.column(place)
                classes, firsts = doubles.classes_of_values(column)
                self._read(item, classes)
                examples[place] = column.take(firsts)
        self._callback = _GeneralEvaluator(self._condition.expression, part, examples)
        self._callback.try_out()
        self._emit(Operation.CALLBACK, 0, 0)

    def _comparison(self, node: ast.Compare) -> int:
        left = self._value(node.left)
        match node.ops[0]:
            case ast.Is() | ast.IsNot() as test:
                present = self._present(left)
                return self._not(present) if isinstance(test, ast.Is) else present
            case ast.In() | ast.NotIn() as test:
                members: Any = node.comparators[0]
                each = [self._compare(node, ast.Eq(), left, self._value(m)) for m in members.elts]
                found = self._fold(Operation.OR, [self._constant(0), *each])
                if isinstance(test, ast.In):
                    return found
                return self._emit(Operation.AND, self._present(left), self._not(found))
        sides = pairwise([left, *map(self._value, node.comparators)])
        each = [self._compare(node, test, *two) for test, two in zip(node.ops, sides, strict=True)]
        return self._fold(Operation.AND, each)

    def _compare(
        self, node: ast.expr, test: ast.cmpop, left: _Leaf | _Result, right: _Leaf | _Result
    ) -> int:
        if isinstance(test, ast.Gt | ast.GtE):
            left, right = right, left
        if isinstance(left, _Leaf) and isinstance(right, _Leaf):
            columns = [left.column, right.column]
            if Ordered in map(type, columns) and not isinstance(test, ast.Eq | ast.NotEq):
                columns = self._evaluation.ranks(node, columns)
            with self._evaluation.at(node):
                time_arithmetic.check_spelling(columns)
            steps = map(self._read, (left.item, right.item), doubles.in_one_order(*columns))
            return self._emit(_TESTS[type(test)], *steps)
        one, other = self._in_one_unit(left, right)
        doubles.common_form(one.form, other.form)
        return self._emit(_TESTS[type(test)], one.step, other.step)

    def _value(self, node: ast.expr) -> _Leaf | _Result:
        if self._is_leaf(node):
            return _Leaf(self._item(node), self._evaluation.value(node))
        if reading := self._condition.readings.get(node):
            return _Result(self._distance(reading.item), Form(len(self._values.target.nodes), True))
        match node:
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(2))):
                number = self._number(self._value(base))
                return self._calculate(Operation.MULTIPLY, number, number)
            case ast.BinOp(_, ast.Pow()):
                raise NotDoubles
            case ast.BinOp(left, operation, right):
                two = self._value(left), self._value(right)
                return self._calculate(_ARITHMETIC[type(operation)], *two)
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._amount(self._value(operand))
            case ast.UnaryOp(ast.USub(), operand):
                return self._negated(self._amount(self._value(operand)))
            case ast.Call(_, [operand]):
                amount = self._amount(self._value(operand))
                return self._calculate(Operation.MAXIMUM, amount, self._negated(amount))
            case ast.Call(ast.Name(function), operands):
                extreme = Operation.MINIMUM if function == "min" else Operation.MAXIMUM
                return reduce(
                    lambda *two: self._calculate(extreme, *two), map(self._value, operands)
                )
        return _Result(self.truth(node), Form(1, True))

    def _calculate(
        self, operation: Operation, left: _Leaf | _Result, right: _Leaf | _Result
    ) -> _Result:
        if operation == Operation.DIVIDE:
            one, other = self._number(left), self._number(right)
        else:
            one, other = self._in_one_unit(left, right)
        form = doubles.form_of_result(operation, one.form, other.form)
        return _Result(self._emit(operation, one.step, other.step), form)

    def _in_one_unit(self, *two: _Leaf | _Result) -> list[_Result]:
        """Two numbers as they are. If either is a time, both become ticks of the same length."""
        is_time = any(
            doubles.is_time(each.column) if isinstance(each, _Leaf) else each.form.is_time
            for each in two
        )
        results = [self._loaded(each, as_ticks=is_time) for each in two]
        if not is_time:
            return results
        digits = max(result.form.digits for result in results)
        for place, (step, form) in enumerate(results):
            if (finer := form.in_ticks(digits)).digits > form.digits:
                factor = self._constant(10 ** (digits - form.digits))
                results[place] = _Result(self._emit(Operation.MULTIPLY, step, factor), finer)
        return results

    def _loaded(self, value: _Leaf | _Result, *, as_ticks: bool) -> _Result:
        if isinstance(value, _Result):
            return value
        values, form = (doubles.ticks_of if as_ticks else doubles.numbers_of)(value.column)
        return _Result(self._read(value.item, values), form)

    def _amount(self, value: _Leaf | _Result) -> _Result:
        """A number or a duration."""
        is_time = isinstance(value, _Leaf) and doubles.is_time(value.column)
        result = self._loaded(value, as_ticks=is_time)
        if result.form.kind not in (Kind.NUMBER, Kind.DURATION):
            raise NotDoubles
        return result

    def _number(self, value: _Leaf | _Result) -> _Result:
        """A number, or a duration as its seconds."""
        step, form = self._amount(value)
        if not form.digits:
            return _Result(step, form._replace(kind=Kind.NUMBER))
        return _Result(self._emit(Operation.DIVIDE, step, self._constant(10**form.digits)), Form())

    def _negated(self, amount: _Result) -> _Result:
        return amount._replace(step=self._emit(Operation.SUBTRACT, self._constant(0), amount.step))

    def _present(self, value: _Leaf | _Result) -> int:
        if isinstance(value, _Leaf):
            return self._read(value.item, value.column.present())
        return self._emit(Operation.EQUAL, value.step, value.step)

    def _not(self, step: int) -> int:
        return self._emit(Operation.SUBTRACT, self._constant(1), step)

    def _is_leaf(self, node: ast.expr) -> bool:
        items = self._condition.items_in(node)
        return len(items) < 2 and all(item.kind != "distance" for item in items)

    def _item(self, node: ast.expr) -> Item | None:
        return next(iter(self._condition.items_in(node)), None)

    def _read(self, item: Item | None, values: NDArray[Any]) -> int:
        if item is None:
            return self._constant(values[0])
        size = self._values.size(item)
        budget.require(_BYTES_PER_VALUE * size)
        self._columns.append(np.ascontiguousarray(np.broadcast_to(values, size), np.float64))
        operation = Operation.EDGE_VALUE if item.kind == "edge" else Operation.NODE_VALUE
        return self._emit(operation, *self._slots_of(item), argument=len(self._columns) - 1)

    def _distance(self, item: Item) -> int:
        limit = self._limits.get(item, _NO_LIMIT)
        step = self._emit(Operation.DISTANCE, *self._slots_of(item), argument=limit)
        self._distances.setdefault(item, step)
        return step

    def _constant(self, value: float) -> int:
        self._columns.append(np.array([value], np.float64))
        return self._emit(Operation.CONSTANT, 0, 0, argument=len(self._columns) - 1)

    def _slots_of(self, item: Item) -> tuple[int, int]:
        slots = [self._slots.setdefault(u, len(self._slots)) for u in item.variables]
        return slots[0], slots[-1]

    def _fold(self, operation: Operation, steps: list[int]) -> int:
        return reduce(lambda first, second: self._emit(operation, first, second), steps)

    def _emit(self, operation: Operation, first: int, second: int, *, argument: int = 0) -> int:
        self._program.append((operation, argument, first, second))
        return len(self._program) - 1


class _GeneralEvaluator:
    """The `Callback` of a part. `examples` has a value of each class, or None for a distance."""

    def __init__(
        self, expression: MappingExpression, part: ast.expr, examples: dict[ast.expr, Column | None]
    ) -> None:
        self._expression, self._part, self._examples = expression, part, examples

    def __call__(self, operands: bytes, rows: int) -> Flags:
        return self._holds(np.frombuffer(operands, np.float64).reshape(-1, rows))

    def try_out(self) -> None:
        """Raises the error of an operation that makes no sense, whatever a search comes to test."""
        sizes = [2 if column is None else len(column) for column in self._examples.values()]
        if all(sizes):
            draws = np.random.default_rng(0).integers(sizes, size=(_TRIAL_ROWS, len(sizes)))
            self._holds(draws.T.astype(np.float64))

    def spelling(self) -> str:
        values = [column and column.tolist() for column in self._examples.values()]
        return repr((self._expression.text, ast.dump(self._part), values))

    def _holds(self, operands: NDArray[np.float64]) -> Flags:
        columns: dict[ast.expr, Column] = {}
        for (place, examples), values in zip(self._examples.items(), operands, strict=True):
            numbers = np.nan_to_num(values).astype(np.int64)
            columns[place] = (
                Numbers(numbers, np.isnan(values)) if examples is None else examples.take(numbers)
            )
        with np.errstate(all="ignore"):
            flags = Evaluation(self._expression, columns.__getitem__).truth(self._part)
        return np.ascontiguousarray(np.broadcast_to(flags, operands.shape[1]))
