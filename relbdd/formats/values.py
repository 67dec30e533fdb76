"""From text to values: rows of integers in bulk, and names, labels and attributes one by one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers: TypeAlias = NDArray[np.int64]

MAX_DIGITS = 18  # What fits 64 bits.
INTEGER = re.compile(rf"0|-?[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")
"""A plain integer: one that prints as it was written, so "007" and "+7" stay text."""
SIGNED_INTEGER = re.compile(rf"\+(0|[1-9][0-9]{{0,{MAX_DIGITS - 1}}})")
"""As a value, and not as a name, "+7" is a number."""
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
WHOLE_FLOAT = (
    r"-?(0|[1-9][0-9]{0,17})(\.(?!000$)0+|(\.[0-9]+)?[eE]\+[0-9]{2}|\.[0-9]+[eE]-[0-9]{2})"
)
"""How a program may write an integer. Not 1.000, which may be a thousand."""
TRUTH = {"true": True, "1": True, "false": False, "0": False}
IS_ARC = {"directed": True, "undirected": False, "mutual": False}  # Gephi's types of edge.


class IntegerRows(NamedTuple):
    """The lines that are not blank: row r is `values[starts[r]:starts[r] + widths[r]]`."""

    values: Integers
    starts: Integers
    widths: Integers
    lines: Integers

    def without_first(self) -> IntegerRows:
        return IntegerRows(self.values, self.starts[1:], self.widths[1:], self.lines[1:])

    def table(self) -> Integers | None:
        """The rows as a matrix, if there are some and all are equally wide."""
        if not len(self.widths) or (self.widths != self.widths[0]).any():
            return None
        return self.values.reshape(len(self.widths), -1)


def integer_rows(data: bytes, *, padded: bool = False) -> IntegerRows | None:
    """Parse lines of blank-separated integers, or return None if there is anything else.

    Zeros in front of a number count as something else, unless `padded` allows them.
    """
    if data.translate(None, b"0123456789- \t\n"):
        return None
    if b"-" in data and re.search(rb"-(?:(?<=\S-)|(?![1-9]))", data):
        return None
    characters = np.frombuffer(data, dtype=np.uint8)
    borders = np.flatnonzero(np.diff(characters > ord(" "), prepend=False, append=False))
    firsts = np.ascontiguousarray(borders[::2])
    lengths = borders[1::2] - firsts
    if lengths.max(initial=0) > MAX_DIGITS:
        return None
    if not padded and ((characters[firsts] == ord("0")) & (lengths > 1)).any():
        return None
    values = np.fromstring(data, dtype=np.int64, sep=" ")[: len(firsts)]
    stops = np.searchsorted(firsts, np.flatnonzero(characters == ord("\n")))
    widths = np.diff(stops, prepend=0)
    filled = np.flatnonzero(widths)
    return IntegerRows(values, (stops - widths)[filled], widths[filled], filled + 1)


def node_names(names: Sequence[str]) -> Sequence[int] | Sequence[str]:
    """The names as integers if all of them are plain integers, else as they are."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def label_value(word: str) -> int | str:
    """Each label is judged alone, so that it means the same in the pattern and in the target."""
    return int(word) if INTEGER.fullmatch(word) else word


def number_value(number: str) -> float:
    """For a match of `NUMBER`, whose decimal mark may be a comma."""
    return float(number.replace(",", "."))


def attribute_value(cell: str, *, decimal_comma: bool) -> int | float | str | None:
    if SIGNED_INTEGER.fullmatch(cell):
        return int(cell)
    if NUMBER.fullmatch(cell) and not cell.lstrip("+-").isdigit():
        return cell if "," in cell and not decimal_comma else number_value(cell)
    return label_value(cell) if cell else None


def conflicting_edge(ends: ArrayLike, labels: Iterable[object], *, directed: bool) -> int | None:
    """The first row that repeats an edge under another label."""
    pairs = _pairs(ends) if directed else np.sort(_pairs(ends), axis=1)
    keys = pairs[:, 0] << 32 | pairs[:, 1]
    _, firsts, edge = np.unique(keys, return_index=True, return_inverse=True)
    values = np.array(list(labels), dtype=object)
    conflicts = np.flatnonzero(values != values[firsts[edge]])
    return int(conflicts[0]) if len(conflicts) else None


def is_symmetric(ends: ArrayLike) -> bool:
    """Whether each arc is also there reversed."""
    tails, heads = _pairs(ends).T
    forwards, backwards = np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)
    return np.array_equal(_without_repeats(forwards), _without_repeats(backwards))


def _pairs(ends: ArrayLike) -> Integers:
    """Wide enough for both ends to be packed into one number."""
    return np.asarray(ends, np.int64).reshape(-1, 2)


def _without_repeats(ordered: Integers) -> Integers:
    return np.compress(np.diff(ordered, prepend=-1) != 0, ordered)
