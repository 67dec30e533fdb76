"""Delimited text as people save it: finding the separator and the cells."""

from __future__ import annotations

import re
import sys
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.formats.cells import Cells
from relbdd.formats.text import Text, quoted
from relbdd.formats.values import Integers
from relbdd.runtime import budget
from relbdd.runtime.errors import GraphFormatError

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

FORMULA = r"^'*[=+@\uff1d\uff0b\uff0d\uff20]|^'*-(?!\d+$)|^'+-"
"""Names that a spreadsheet would run."""

_SAMPLE_LINES = 50
_SAMPLE_ROWS = 200  # Enough to tell what each column holds, and few enough to take no time.
_BATCH_BYTES = 1 << 12  # Most callers want only the first rows.
_QUOTED = re.compile(r'"[^"]*"')
_DECLARATION = re.compile(r'"?sep=(.)"?\s*')  # Excel's way to name the separator.


class Row(NamedTuple):
    line: int
    cells: Sequence[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Body(NamedTuple):
    """The rows below the header, as columns."""

    lines: Integers
    widths: NDArray[np.int32]  # The cells of each row, less empty ones beyond the columns.
    names: Cells  # Those of the columns that name nodes, row by row.
    attributes: list[Cells]


class Table:
    """The first rows, from which the layout is judged, and the means to read the rest."""

    def __init__(self, text: Text, separator: str | None = None) -> None:
        self.text, self.separator = text, separator or find_separator(text)
        self.top = list(islice(rows(text, self.separator), _SAMPLE_ROWS))

    def body(
        self,
        first_row: int,
        names: Sequence[int],
        attributes: Sequence[int] = (),
        most_rows: int = sys.maxsize,
        *,
        skips_headers: bool = True,
    ) -> Body:
        """Columns count from 0. Files that were joined repeat their header, which it may skip."""
        header = self.top[first_row - 1].cells if first_row and skips_headers else ()
        reader = _native.RowReader(budget.native(), self.text.data, self.separator)
        lines, widths, named, others = reader.body(
            budget.native(), first_row, most_rows, header, names, attributes, self.separator == ";"
        )
        _check(self.text, reader)
        return Body(lines, widths, Cells.scanned(*named), [Cells.scanned(*c) for c in others])

    def uses(self, names: Collection[str], first_row: int, columns: Sequence[int]) -> bool:
        """Whether these columns hold one of the names, which occur above `first_row`, again."""
        header = self.top[first_row - 1].cells if first_row else ()
        rows = (row for row in self.top[first_row:] if row.cells != header)
        if any(row.cell(k) in names for row in rows for k in columns):
            return True
        if len(self.top) < _SAMPLE_ROWS:
            return False
        if all('"' not in name and self.text.data.count(name.encode()) <= 1 for name in names):
            return False
        return not set(names).isdisjoint(self.body(first_row, columns).names.words)

    def line(self, number: int) -> str:
        return _line(self.text, number)

    def comment_above(self) -> Row | None:
        """The last comment above the first row, as the row that it would be without its mark."""
        above = takewhile(lambda item: item[0] < self.top[0].line, self.text.lines())
        for number, line in deque((item for item in above if _is_comment(item[1])), maxlen=1):
            bare = Text(self.text.name, line.lstrip().lstrip("#%/").encode() + b"\n")
            with suppress(GraphFormatError):
                return next((Row(number, row.cells) for row in rows(bare, self.separator)), None)
        return None


def find_separator(text: Text) -> str:
    """The separator that most of the first lines have."""
    sample = []
    for _, line in islice(
        (item for item in text.lines() if not _is_comment(item[1])), _SAMPLE_LINES
    ):
        if declared := _DECLARATION.fullmatch(line):
            return declared[1]
        sample.append(re.sub(r"\s*([,;|])\s*", r"\1", _QUOTED.sub("x", line).strip()))
    # Commas further right, as in "1 2 0,5" or a NetworkX attribute dict, separate nothing.
    if all(re.match(r"\d+ +\d+( |$)|[^\s,;]+ [^\s,;]+ \{", line) for line in sample):
        return BLANKS
    lines_with = {mark: sum(mark in line for line in sample) for mark in "\t;,|"}
    best = max(lines_with, key=lines_with.__getitem__)
    spaced = any(best not in line and " " in line for line in sample[2:])
    if best == "\t" and spaced and not any('"' in line for line in sample):  # No cell spans lines.
        return BLANKS
    return best if best in sample[-1] or 2 * lines_with[best] > len(sample) else BLANKS


def rows(text: Text, separator: str) -> Iterator[Row]:
    """The rows that hold something, with their cells unquoted and trimmed."""
    reader = _native.RowReader(budget.native(), text.data, separator)
    while True:
        lines, widths, content = reader.rows(budget.native(), _BATCH_BYTES)
        if not content:
            return _check(text, reader)
        cells = iter(content.split("\0"))
        for line, width in zip(lines.tolist(), widths.tolist(), strict=True):
            yield Row(line, list(islice(cells, width)))


def _check(text: Text, reader: _native.RowReader) -> None:
    if reader.fault:
        raise text.error(reader.fault, "a cell is badly quoted or too long.")
    if reader.doubt:
        text.warn(
            reader.doubt,
            f"{quoted(_line(text, reader.doubt))} was skipped as a comment. "
            "If it is a row, quote the name.",
        )


def _line(text: Text, number: int) -> str:
    return next(line for at, line in text.lines() if at == number)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))
