"""Reads the text of the option `condition`, whose names refer to several nodes and edges."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from relbdd.model.expressions import Expression

DEGREES = ("degree", "in_degree", "out_degree")
_USAGE = {
    "node": "node(0).age, with the name of one pattern node",
    "edge": "edge(a, b).weight, or edge(2).weight with the position of a pattern edge",
    "distance": "distance(a, b), with two pattern nodes",
    **{name: f"{name}(a), with one pattern node" for name in DEGREES},
}


class Key(NamedTuple):
    """A pattern node, or the position of a pattern edge, as the condition spells it."""

    place: ast.expr
    value: Any


class Mention(NamedTuple):
    """Something of a mapping that the condition names, before it is looked up in a pattern."""

    kind: str  # "node", "edge", "distance", or one of DEGREES.
    keys: tuple[Key, ...]
    attribute: str = ""


class MappingExpression(Expression[Mention]):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        # The parts that must all hold. A chain such as `x < y < z` is two of them.
        self.conjuncts = list(_conjuncts(self.tree))
        self._names_in: dict[ast.expr, list[ast.expr]] = {}

    def names_in(self, node: ast.expr) -> list[ast.expr]:
        """The places of the `names` within one part of the tree."""
        if node not in self._names_in:
            self._names_in[node] = [
                place
                for place in ast.walk(node)
                if isinstance(place, ast.expr) and place in self.names
            ]
        return self._names_in[node]

    def read_name(self, node: ast.expr) -> Mention | None:
        match node:
            case ast.Name():
                word = self.last_word(node)
                raise self.error(
                    node,
                    "a name cannot stand alone. Write a node with its attribute, as in a.age or "
                    f"edge(a, b).weight. If it is text, quote it: {word!r}.",
                )
            case ast.Attribute(ast.Name() | ast.Call(ast.Name("node")) as owner):
                return Mention("node", (self._key(owner),), self.last_word(node))
            case ast.Attribute(ast.Call(ast.Name("edge")) as owner):
                return Mention("edge", self._keys(owner, 1, 2), self.last_word(node))
            case ast.Attribute():
                cause = "only a pattern node or an edge goes before a dot, as in a.age."
                raise self.error(node, f"{cause} Put a name that has a dot in `backticks`.")
            case ast.Call(ast.Name("distance")):
                return Mention("distance", self._keys(node, 2))
            case ast.Call(ast.Name(function)) if function in DEGREES:
                return Mention(function, self._keys(node, 1))
            case ast.Call(ast.Name("node" | "edge" as function)):
                raise self.error(node, f"name an attribute. Write {_USAGE[function]}.")
        return None

    def _keys(self, call: Any, *counts: int) -> tuple[Key, ...]:
        if call.keywords or len(call.args) not in counts:
            raise self.error(call, f"write {_USAGE[call.func.id]}.")
        return tuple(map(self._key, call.args))

    def _key(self, node: ast.expr) -> Key:
        match node:
            case ast.Name():
                return Key(node, self.last_word(node))
            case ast.Call(ast.Name("node")):
                return self._keys(node, 1)[0]
        return Key(node, self._literal(node))

    def _literal(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() | str() as value):
                return value
            case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as value)):
                return -value
            case ast.Tuple(members):
                return tuple(map(self._literal, members))
        raise self.error(
            node, "this must be the name of a pattern node, such as a, 0 or 'my node'."
        )


def _conjuncts(node: ast.expr) -> Iterator[ast.expr]:
    match node:
        case ast.BoolOp(ast.And(), operands):
            for operand in operands:
                yield from _conjuncts(operand)
        case ast.Compare(left, [_, _, *_] as tests, others):
            for test, (one, other) in zip(tests, pairwise([left, *others]), strict=True):
                yield ast.copy_location(ast.Compare(one, [test], [other]), node)
        case _:
            yield node


@lru_cache(256)
def parsed_mapping_condition(text: str) -> MappingExpression:
    return MappingExpression(text)
