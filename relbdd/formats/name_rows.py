"""Rows of any number of names, as adjacency lists and SIF have them."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import TypeAlias

from relbdd.formats.text import Text, is_comment, polled, quoted

Line: TypeAlias = tuple[int, str]
NameRow: TypeAlias = tuple[int, list[str]]

_TRAILING_COMMENT = re.compile(r"\s#(\s.*|$)")


def filled_lines(text: Text) -> list[Line]:
    """The lines without their comments. `#` within a line is one only before a blank."""
    return [
        (number, (_TRAILING_COMMENT.sub("", line) if "#" in line else line).strip())
        for number, line in text.lines()
        if not is_comment(line)
    ]


def name_rows(text: Text, lines: Sequence[Line], mark: str = "") -> list[NameRow]:
    """Split the lines at `mark`, or at the separator that they seem to have."""
    mark = mark or _separator([re.sub(r'"[^"]*"', "x", line) for _, line in polled(lines)])
    rows = [(number, _cells(text, number, line, mark)) for number, line in polled(lines)]
    known = {name for _, cells in polled(rows) if len(cells) > 1 for name in cells}
    for number, cells in polled(rows):
        is_stray = mark != " " and len(cells) == 1 and cells[0] not in known
        if is_stray and len(known.intersection(cells[0].split())) > 1:
            raise text.error(
                number, f"blanks separate the names here, but {mark!r} elsewhere. Use one of them."
            )
    return [row for row in rows if row[1]]


def _separator(lines: Sequence[str]) -> str:
    if any("\t" in line for line in lines):
        return "\t"
    for mark in ";,|":
        # A name may have the mark in it, but then other lines have only blanks between names.
        if sum(mark in line for line in lines) > sum(
            " " in line and mark not in line for line in lines
        ):
            return mark
    return " "


def _cells(text: Text, number: int, line: str, mark: str) -> list[str]:
    try:
        reader = csv.reader([line], delimiter=mark, skipinitialspace=True, strict=True)
        cells = next(reader) if '"' in line else line.split(mark)
    except csv.Error:
        raise text.error(number, f"a name in {quoted(line)} is badly quoted.") from None
    return list(filter(None, map(str.strip, cells)))
