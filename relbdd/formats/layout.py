"""What the columns of a table hold: which name the nodes, and which are attributes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from relbdd.formats import ends, row_numbers
from relbdd.formats.cells import Cells
from relbdd.formats.ends import Ends, Pair
from relbdd.formats.header import find_header, header_with, is_one_short
from relbdd.formats.table import Body, Row, Table, rows
from relbdd.formats.text import quoted
from relbdd.formats.values import Integers
from relbdd.graphs.columns import Column

_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([,. '][0-9]{3})+([,.][0-9]+)?")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


class Layout(NamedTuple):
    first_row: int  # The rows before this one are titles and the header.
    names: Sequence[str]
    width: int
    ends: Sequence[int]  # The columns that name nodes.

    def attributes(self) -> dict[int, str]:
        """The other columns, and their names."""
        names: dict[str, int] = {}
        for column in range(self.width):
            if column not in self.ends:
                name = self.names[column] if column < len(self.names) else ""
                if not name or name in names:
                    name = f"column{column + 1}"
                while name in names:
                    name += "_"
                names[name] = column
        return {column: name for name, column in names.items()}

    def columns(self, table: Table, body: Body) -> dict[str, Column]:
        """The attributes that some row has."""
        for column, cells in zip(self.attributes(), body.attributes, strict=True):
            _warn_of_thousands(table, table.top[self.first_row :], column, cells, body.lines)
        named = zip(self.attributes().values(), body.attributes, strict=True)
        return {name: cells.values() for name, cells in named if cells.filled.any()}


def _warn_of_thousands(
    table: Table, top: Sequence[Row], column: int, cells: Cells, lines: Integers
) -> None:
    """Warn of marks that may set thousands apart, in a column that holds numbers."""
    if len(cells.numbers) and (row := cells.first_word(_GROUPED.fullmatch)) is not None:
        word = quoted(next(filter(_GROUPED.fullmatch, cells.words)))
        table.text.warn(lines[row], f"{word} stands among numbers, but was read as text.")
    pointed = [row for row in top if "." in row.cell(column)] if table.separator == ";" else []
    if pointed and all(_THOUSANDS.fullmatch(row.cell(column)) for row in pointed):
        table.text.warn(
            pointed[0].line,
            f"the point in {quoted(pointed[0].cell(column))} was read as a decimal mark. "
            "If it sets thousands apart, save the numbers without it.",
        )


def find_layout(table: Table, header: bool | None, chosen: Ends | None) -> Layout:
    """Find the header, if `header` is None by judging whether there is one, and then the ends."""
    if chosen is not None:
        ends.check(chosen)
    if chosen and any(isinstance(end, str) for end in chosen):
        first_row, names = header_with(table, header, chosen)
    else:
        columns = [max(int(end) - 1, 0) for end in chosen] if chosen else [0, 1]
        first_row, names = find_header(table, header, columns)
    if first_row and is_one_short(table, first_row, names):
        names = _with_missing_title(table, first_row, names, chosen)
    below = islice(rows(table.text, table.separator), first_row, None)
    width = len(names) or next((len(row.cells) for row in below if row.filled > 1), 2)
    if chosen:
        return Layout(
            first_row, names, width, ends.chosen_pair(chosen, names, width, table.text.name)
        )
    return Layout(first_row, names, max(width, 2), _likely_ends(table, first_row, names))


def _likely_ends(table: Table, first_row: int, names: Sequence[str]) -> Pair:
    if pair := ends.evident_pair(names):
        return pair
    if pairs := ends.named_pairs(names):
        choices = " or ".join(f"--ends {tail + 1},{head + 1}" for tail, head in pairs[:4])
        raise table.text.error(
            table.top[max(first_row - 1, 0)].line,
            f"several columns are titled like an end of an edge. Say which with {choices}.",
        )
    if len(names) > 2 and not names[0]:  # As pandas and R write their index.
        return 1, 2
    if not row_numbers.is_no_end(table, first_row, names[0] if names else None):
        _warn_of_other_ends(table, first_row, names)
        return 0, 1
    if ends.are_twins(names[1:3]):
        return 1, 2
    raise table.text.error(
        table.top[max(first_row - 1, 0)].line,
        "the first column does not seem to hold nodes. Name the columns of the ends, "
        "as in --ends 2,3 or --ends 1,2, or give them the titles `source` and `target`.",
    )


def _warn_of_other_ends(table: Table, first_row: int, names: Sequence[str]) -> None:
    """Warn if other titles sound like ends, and the first two columns share no name."""
    if (pair := ends.telling_pair(names)) is None or max(pair) < 2:
        return
    first, second = ({row.cell(k) for row in table.top[first_row:]} for k in (0, 1))
    if first.isdisjoint(second):
        table.text.warn(
            table.top[max(first_row - 1, 0)].line,
            f"the first two columns were taken for the ends. If those are {quoted(names[pair[0]])} "
            f"and {quoted(names[pair[1]])}, use --ends {pair[0] + 1},{pair[1] + 1}.",
        )


def _with_missing_title(
    table: Table, first_row: int, names: Sequence[str], chosen: Ends | None
) -> Sequence[str]:
    if chosen and not any(isinstance(end, str) for end in chosen):
        return [*names, ""] if 1 in chosen else ["", *names]
    if row_numbers.are_row_names(table, first_row):
        return ["", *names]
    raise table.text.error(
        table.top[first_row].line,
        f"this row has {len(names) + 1} columns, but the header has {len(names)}. If the first "
        "names the rows, as R writes it, use --ends 2,3; if the last has no title, --ends 1,2.",
    )
