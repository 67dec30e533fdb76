"""A normal form of a condition, which is equal for some spellings that must mean the same."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import pairwise

from relbdd.model.mapping_conditions import Item, MappingCondition


class NormalForm:
    """Of the condition in which each item is replaced by `moved(item)`.

    It ignores the order of operands wherever that does not matter. If it `regroups`, it also
    ignores the brackets in a sum or product, though they may change how floats are rounded.
    """

    def __init__(
        self, condition: MappingCondition, moved: Callable[[Item], Item], regroups: bool
    ) -> None:
        self._condition, self._moved, self._regroups = condition, moved, regroups

    def whole(self) -> Hashable:
        """Values that some parts require to be equal stand for each other in `==` and `!=`."""
        equal: dict[Hashable, frozenset[Hashable]] = {}
        unequal, others = [], []
        for part in self._condition.expression.conjuncts:
            match part:
                case ast.Compare(left, [ast.Eq()], [right]):
                    one, other = (
                        equal.get(f, frozenset([f])) for f in map(self._of, (left, right))
                    )
                    equal |= dict.fromkeys(one | other, one | other)
                case ast.Compare(left, [ast.NotEq()], [right]):
                    unequal.append((self._of(left), self._of(right)))
                case _:
                    others.append(self._of(part))
        apart = frozenset(frozenset(equal.get(form, form) for form in two) for two in unequal)
        return frozenset(equal.values()), apart, frozenset(others)

    def _of(self, node: ast.AST) -> Hashable:
        if isinstance(node, ast.expr) and (reading := self._condition.readings.get(node)):
            return reading._replace(item=self._moved(reading.item))
        match node:
            case ast.Constant(value):
                return "constant", repr(value)
            case ast.BoolOp(joint, operands):
                return _name(joint), frozenset(map(self._of, operands))
            case ast.Compare(left, tests, others):
                sides = pairwise(map(self._of, [left, *others]))
                return frozenset(map(_comparison, tests, sides))
            case ast.Call(ast.Name("abs"), [ast.BinOp(left, ast.Sub(), right)]):
                return "gap", self._bag([left, right])
            case ast.BinOp(ast.BinOp(left, ast.Sub(), right), ast.Pow(), ast.Constant(int(2))):
                return "squared gap", self._bag([left, right])
            case ast.Call(ast.Name(function), operands):
                return function, self._bag(operands)
            case ast.BinOp(left, ast.Add() | ast.Mult() as operation, right):
                terms = _terms(node, type(operation)) if self._regroups else [left, right]
                return _name(operation), self._bag(terms)
        return _name(node), *map(self._of, ast.iter_child_nodes(node))

    def _bag(self, nodes: Iterable[ast.expr]) -> Hashable:
        return frozenset(Counter(map(self._of, nodes)).items())


def _name(node: ast.AST) -> str:
    return type(node).__name__


def _comparison(test: ast.cmpop, sides: tuple[Hashable, Hashable]) -> Hashable:
    match test:
        case ast.Eq() | ast.NotEq():
            return _name(test), frozenset(sides)
        case ast.Gt():
            return "Lt", sides[::-1]
        case ast.GtE():
            return "LtE", sides[::-1]
    return _name(test), sides


def _terms(node: ast.expr, operation: type) -> Iterator[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, operation):
        yield from _terms(node.left, operation)
        yield from _terms(node.right, operation)
    else:
        yield node
