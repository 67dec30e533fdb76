"""Where the edges of an edge list start, and which columns hold their ends."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from relbdd.formats import ends, row_numbers
from relbdd.formats.cells import Cells, is_absent
from relbdd.formats.ends import Ends, Pair
from relbdd.formats.table import BLANKS, Body, Row, Table, rows
from relbdd.formats.text import polled, quoted
from relbdd.formats.values import NUMBER, Integers
from relbdd.graphs.columns import Column

CHOOSE = "Say which with --format edges-header or --format edges-no-header."
MAX_TITLE_ROWS = 10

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
            _question_marks(table, table.top[self.first_row :], column, cells, body.lines)
        named = zip(self.attributes().values(), body.attributes, strict=True)
        return {name: cells.values() for name, cells in named if cells.filled.any()}


class _Header(NamedTuple):
    first_row: int
    names: Sequence[str] = ()


def _question_marks(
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
        first_row, names = _header_with(table, header, chosen)
    else:
        columns = [max(int(end) - 1, 0) for end in chosen] if chosen else [0, 1]
        first_row, names = _header(table, header, columns)
    if first_row and is_one_short(table, first_row, names):
        names = _completed(table, first_row, names, chosen)
    below = islice(rows(table.text, table.separator), first_row, None)
    width = len(names) or next((len(row.cells) for row in below if row.filled > 1), 2)
    if chosen:
        return Layout(
            first_row, names, width, ends.chosen_pair(chosen, names, width, table.text.name)
        )
    return Layout(first_row, names, max(width, 2), _likely_ends(table, first_row, names))


def named_ends(row: Row) -> Pair | None:
    return ends.named_pair(row.cells)


def _likely_ends(table: Table, first_row: int, names: Sequence[str]) -> Pair:
    if pair := ends.evident_pair(names):
        return pair
    if len(names) > 2 and not names[0]:  # As pandas and R write their index.
        return 1, 2
    if not row_numbers.is_no_end(table, first_row, names[0] if names else None):
        _question_first_columns(table, first_row, names)
        return 0, 1
    if ends.are_twins(names[1:3]):
        return 1, 2
    raise table.text.error(
        table.top[max(first_row - 1, 0)].line,
        "the first column does not seem to hold nodes. Name the columns of the ends, "
        "as in --ends 2,3 or --ends 1,2, or give them the titles `source` and `target`.",
    )


def _question_first_columns(table: Table, first_row: int, names: Sequence[str]) -> None:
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


def is_one_short(table: Table, first_row: int, names: Sequence[str]) -> bool:
    """Whether the rows have a column more than there are titles."""
    body = table.top[first_row:]
    wider = bool(names) and all(len(row.cells) == len(names) + 1 for row in body)
    return wider and any(row.cells[-1] for row in body)


def _completed(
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


def _header_with(table: Table, header: bool | None, chosen: Ends) -> _Header:
    """The row that has the titles which the user gave; else the likeliest, for the message."""
    if header is False:
        raise table.text.error(None, "without a header the ends are positions, as in --ends 2,3.")
    wanted = [end for end in chosen if isinstance(end, str)]
    found = [_Header(k, row.cells) for k, row in enumerate(table.top[: MAX_TITLE_ROWS + 1], 1)]
    if comment := table.comment_above():
        found.append(_Header(0, comment.cells))
    return max(
        found,
        key=lambda each: (
            len(each.names) > 1,
            sum(bool(ends.matching(each.names, title)) for title in wanted),
        ),
    )


def _header(table: Table, header: bool | None, columns: Sequence[int]) -> _Header:
    """`columns` are those in which the ends are expected."""
    if header is False:
        return _Header(0)
    top = table.top[: MAX_TITLE_ROWS + 1]
    for position, row in enumerate(top):
        if named_ends(row):
            return _Header(position + 1, row.cells)
        if _has_numbers(row, columns) and row.filled > 1:
            break
    first = next((position for position, row in enumerate(top) if row.filled > 1), 0)
    if header:
        return _Header(first + 1, top[first].cells)
    if found := _words_above_numbers(table, columns):
        return found
    verdict = _is_header(table, first, columns)
    if verdict:
        return _Header(first + 1, top[first].cells)
    hidden = header_in_comment(table)
    if verdict is None and not ends.evident_pair(hidden):
        names = [quoted(top[first].cell(column)) for column in columns]
        raise table.text.error(
            top[first].line,
            f"{names[0]} and {names[1]} appear nowhere else, "
            f"so this may be a header or an edge. {CHOOSE}"
            + " If other columns hold the ends, use --ends."
            * (top[first].filled > 2),
        )
    return _Header(0, hidden)


def _words_above_numbers(table: Table, columns: Sequence[int]) -> _Header | None:
    """They are titles, and the last of them perhaps a header."""
    top = table.top
    numbered = [_has_numbers(row, columns) for row in top]
    body = numbered.index(True) if any(numbered[: MAX_TITLE_ROWS + 1]) else 0
    # The last row may hold totals.
    if not body or not all(numbered[body:-1]):
        return None
    if table.uses({row.cell(k) for row in top[:body] for k in columns} - {""}, body, columns):
        return None
    last = top[body - 1]
    if last.filled > 1 and len(last.cells) == len(top[body].cells):
        return _Header(body, last.cells)
    short = last.filled > 1 and is_one_short(table, body, last.cells)
    if short and (0 not in columns or row_numbers.are_row_names(table, body)):
        return _Header(body, last.cells)
    return _Header(body) if numbered[-1] else None


def header_in_comment(table: Table) -> Sequence[str]:
    """The titles in the last comment above the rows, unless that may be prose or a row."""
    comment = table.comment_above()
    if comment is None or len(comment.cells) != len(table.top[0].cells):
        return ()
    names = comment.cells
    cells = {cell for row in table.top for cell in row.cells if cell}
    if any(map(NUMBER.fullmatch, names)) or not cells.isdisjoint(names):
        return ()
    if table.separator != BLANKS and f"{table.separator} " not in table.line(comment.line):
        return names
    # Prose has as many words by chance, and may have "from" and "to" among them.
    pair = ends.evident_pair(names) or ((1, 2) if ends.are_twins(names[1:3]) else ())
    return (
        names if set(pair) == {0, 1} or (set(pair) == {1, 2} and ends.identifies(names[0])) else ()
    )


def _has_numbers(row: Row, columns: Sequence[int]) -> bool:
    """Whether the row's ends are numbers, as far as they are filled."""
    cells = [cell for cell in map(row.cell, columns) if cell]
    return bool(cells) and all(map(NUMBER.fullmatch, cells))


def shape(name: str) -> str:
    """What names of one series share: "n17" and "n4", or "a" and "b"."""
    return re.sub(r"\d+", "0", re.sub(r"^[^\W\d](?=\d*$)", "a", name))


def is_word_above_numbers(row: Row, rest: Sequence[Row], columns: Sequence[int]) -> bool | None:
    """Whether the row has a word in the first of these columns that holds numbers, if one does."""
    for column in columns:
        values = [other.cell(column) for other in rest if not is_absent(other.cell(column))]
        if not is_absent(row.cell(column)) and values and all(map(NUMBER.fullmatch, values)):
            return not NUMBER.fullmatch(row.cell(column))
    return None


def _is_header(table: Table, position: int, columns: Sequence[int]) -> bool | None:
    """None if nothing tells."""
    row, rest = table.top[position], table.top[position + 1 :]
    if len(row.cells) < 2:
        return False
    if not rest:  # The result of a query that found nothing is a header alone.
        is_words = not any(map(NUMBER.fullmatch, row.cells))
        return is_words and row.filled > 2 and ends.telling_pair(row.cells) == tuple(columns)
    if not row.cells[0] and (0 in columns or all(other.cells[0] for other in rest)):
        return True
    names = [row.cell(column) for column in columns]
    if any(map(NUMBER.fullmatch, names)) or table.uses(set(names) - {""}, position + 1, columns):
        return False
    others = [column for column in range(len(row.cells)) if column not in columns]
    if (verdict := is_word_above_numbers(row, rest, others)) is not None:
        return verdict
    if is_one_short(table, position + 1, row.cells) or (
        ends.identifies(row.cells[0]) and is_word_above_numbers(row, rest, [0])
    ):
        return True
    likely_header = ends.is_likely_pair(names)
    shapes = set(map(shape, names)) - {shape(other.cell(k)) for other in rest for k in columns}
    if shapes and not likely_header:
        below = table.body(position + 1, columns).names.words
        shapes = {each for each in shapes if each not in map(shape, polled(below))}
    return None if likely_header == (not shapes) else likely_header
