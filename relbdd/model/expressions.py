"""Reads a condition into a checked syntax tree. Nothing in it is ever compiled or executed."""

from __future__ import annotations

import ast
import keyword
import re
import warnings
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from relbdd.runtime import maxima
from relbdd.runtime.errors import InputError

T = TypeVar("T")

OWNERS = ("pattern", "tail", "head")
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow)
_SYNTAX = {"and", "or", "not", "in", "is", "if", "else", "for", "lambda", "True", "False", "None"}
# Columns are often called `class` or `from`, and no expression could mean Python's keyword.
_FREE_KEYWORDS = "|".join(sorted(set(keyword.kwlist) - _SYNTAX))
_WORD = re.compile(
    rf""" "(?:\\.|[^"\\])*+" | '(?:\\.|[^'\\])*+' | (`[^`]+`|\b(?:{_FREE_KEYWORDS})\b) | (\#)""",
    re.VERBOSE,
)
_ALLOWED = "It may have comparisons, `in` a list, `and`, `or`, `not`, arithmetic, abs, min and max."
_SHOWN_AROUND = 40  # Characters on each side of a fault, so that a message fits a terminal.


class Name(NamedTuple):
    owner: str  # One of OWNERS, or "" for the image itself.
    attribute: str


class Expression(ABC, Generic[T]):
    """`tree` holds only what docs/matching.md allows. `names` has what it reads, by place."""

    def __init__(self, text: str) -> None:
        if len(text) > maxima.MAX_CONDITION_LENGTH:
            raise InputError(
                f"The condition has {len(text):,} characters, but may have at most "
                f"{maxima.MAX_CONDITION_LENGTH:,}. For a long list of nodes, use domains."
            )
        self.text = re.sub(r"[\t\n\r\f]", " ", text).strip()
        self.names: dict[ast.expr, T] = {}
        self._source = _WORD.sub(self._as_identifier, self.text)
        self._bytes = self._source.encode(errors="replace")
        self.tree = self._parsed()
        self._check(self.tree, 0)

    @abstractmethod
    def read_name(self, node: ast.expr) -> T | None:
        """What this place of the tree reads, or None if it is a constant or an operation."""

    def error(self, place: ast.expr | tuple[int, int], cause: str) -> InputError:
        start, stop = place if isinstance(place, tuple) else self._span(place)
        first, last = max(0, start - _SHOWN_AROUND), start + _SHOWN_AROUND
        marks = " " * (start - first) + "^" * max(1, min(stop, last) - start)
        shown = self.text[first:last].encode(errors="replace").decode()
        return InputError(f"Condition, column {start + 1}: {cause}\n    {shown}\n    {marks}")

    def part(self, node: ast.expr) -> str:
        return self.text[slice(*self._span(node))]

    def _as_identifier(self, word: re.Match[str]) -> str:
        """Of the same length, so that places in the source are places in the text."""
        if word[2]:
            raise self.error(word.span(), "put a name with # in `backticks`.")
        return "_" * len(word[1]) if word[1] else word[0]

    def _parsed(self) -> ast.expr:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            at = min((error.offset or len(self.text) + 1) - 1, len(self.text))
            cause = "equality is ==" if self.text[at : at + 1] == "=" else error.msg
            hint = "Quote text with '', and a name that has blanks with `backticks`."
            if "leading zeros" in cause:
                cause, hint = "a number cannot start with 0", "Quote a date, as in '2024-03-01'."
            raise self.error((at, at), f"{cause.rstrip('.')}. {hint}") from None
        except (RecursionError, MemoryError):
            raise self._too_deep((0, 1)) from None
        except ValueError:
            raise self.error((0, len(self.text)), "it has a character that is not text.") from None

    def _too_deep(self, place: ast.expr | tuple[int, int]) -> InputError:
        return self.error(place, f"this is nested more than {maxima.MAX_NESTING} levels deep.")

    def _span(self, node: ast.expr) -> tuple[int, int]:
        start, stop = (
            len(self._bytes[:n].decode()) for n in (node.col_offset, node.end_col_offset)
        )
        return start, stop

    def last_word(self, node: ast.expr) -> str:
        """As it was written: Python would make the µ of a column's name into a Greek letter."""
        start, stop = self._span(node)
        word = re.split(r"[\s.]", self._source[start:stop])[-1]
        return self.text[stop - len(word) : stop].strip("`")

    def _check(self, node: ast.expr, depth: int) -> None:
        if depth > maxima.MAX_NESTING:
            raise self._too_deep(node)
        for operand in self._operands(node):
            self._check(operand, depth + 1)

    def _operands(self, node: ast.expr) -> list[ast.expr]:
        if (name := self.read_name(node)) is not None:
            self.names[node] = name
            return []
        match node:
            case ast.Constant(None):
                raise self.error(node, "test for a missing value with `is None` or `is not None`.")
            case ast.Constant(int() | float() | str()):
                return []
            case ast.BoolOp(_, operands):
                return operands
            case ast.UnaryOp(ast.Not() | ast.USub() | ast.UAdd(), operand):
                return [operand]
            case ast.BinOp(left, operator, right) if isinstance(operator, _ARITHMETIC):
                return [left, right]
            case ast.BinOp(_, ast.BitAnd() | ast.BitOr()) | ast.UnaryOp(ast.Invert()):
                raise self.error(node, "write `and`, `or` and `not` in place of &, | and ~.")
            case ast.Call(ast.Name("abs"), [operand], []):
                return [operand]
            case ast.Call(ast.Name("min" | "max"), [_, _, *_] as operands, []):
                return list(operands)
            case ast.Compare(left, [ast.Is() | ast.IsNot()], [ast.Constant(None)]):
                return [left]
            case ast.Compare(left, [ast.In() | ast.NotIn()], [members]):
                self._check_list(members)
                return [left]
            case ast.Compare(left, operators, others) if not any(
                isinstance(each, ast.Is | ast.IsNot | ast.In | ast.NotIn) for each in operators
            ):
                return [left, *others]
        raise self.error(node, f"a condition cannot do this. {_ALLOWED}")

    def _check_list(self, node: ast.expr) -> None:
        if not isinstance(node, ast.List | ast.Tuple | ast.Set):
            raise self.error(node, "`in` takes a list, such as ['KC', 'PN'].")
        for member in node.elts:
            match member:
                case ast.Constant(int() | float() | str()):
                    pass
                case ast.UnaryOp(ast.USub() | ast.UAdd(), ast.Constant(int() | float())):
                    pass
                case _:
                    raise self.error(member, "a list holds only numbers and quoted text.")


class ItemExpression(Expression[Name]):
    """A condition on the image of one node or edge."""

    def read_name(self, node: ast.expr) -> Name | None:
        match node:
            case ast.Name():
                return Name("", self.last_word(node))
            case ast.Attribute(ast.Name(owner)) if owner in OWNERS:
                return Name(owner, self.last_word(node))
            case ast.Attribute():
                cause = (
                    "only pattern, tail and head go before a dot. Put other names in `backticks`."
                )
                raise self.error(node, cause)
        return None


@lru_cache(256)  # A condition that is given for many items, or in many calls, is read once.
def parsed(text: str) -> ItemExpression:
    return ItemExpression(text)
