"""Where the rows of a table start: below its titles, and below its header if it has one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from relbdd.formats import ends, row_numbers
from relbdd.formats.cells import is_absent
from relbdd.formats.ends import Ends
from relbdd.formats.table import BLANKS, Row, Table
from relbdd.formats.text import polled, quoted
from relbdd.formats.values import NUMBER

CHOOSE = "Say which with --format edges-header or --format edges-no-header."
MAX_TITLE_ROWS = 10


class Header(NamedTuple):
    first_row: int  # The rows before this one are titles and the header.
    names: Sequence[str] = ()


def is_one_short(table: Table, first_row: int, names: Sequence[str]) -> bool:
    """Whether the rows have a column more than there are titles."""
    body = table.top[first_row:]
    wider = bool(names) and all(len(row.cells) == len(names) + 1 for row in body)
    return wider and any(row.cells[-1] for row in body)


def header_with(table: Table, header: bool | None, chosen: Ends) -> Header:
    """The row that has the titles which the user gave; else the likeliest, for the message."""
    if header is False:
        raise table.text.error(None, "without a header the ends are positions, as in --ends 2,3.")
    wanted = [end for end in chosen if isinstance(end, str)]
    found = [Header(k, row.cells) for k, row in enumerate(table.top[: MAX_TITLE_ROWS + 1], 1)]
    if comment := table.comment_above():
        found.append(Header(0, comment.cells))
    return max(
        found,
        key=lambda each: (
            len(each.names) > 1,
            sum(bool(ends.matching(each.names, title)) for title in wanted),
        ),
    )


def find_header(table: Table, header: bool | None, columns: Sequence[int]) -> Header:
    """`header` is whether there is one, if known. `columns` are where the ends are expected."""
    if header is False:
        return Header(0)
    top = table.top[: MAX_TITLE_ROWS + 1]
    for position, row in enumerate(top):
        if ends.named_pair(row.cells):
            return Header(position + 1, row.cells)
        if _has_numbers(row, columns) and row.filled > 1:
            break
    first = next((position for position, row in enumerate(top) if row.filled > 1), 0)
    if header:
        return Header(first + 1, top[first].cells)
    if found := _words_above_numbers(table, columns):
        return found
    verdict = _is_header(table, first, columns)
    if verdict:
        return Header(first + 1, top[first].cells)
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
    return Header(0, hidden)


def _words_above_numbers(table: Table, columns: Sequence[int]) -> Header | None:
    """Rows of words above edges between numbers are titles, and the last perhaps a header."""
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
        return Header(body, last.cells)
    short = last.filled > 1 and is_one_short(table, body, last.cells)
    if short and (0 not in columns or row_numbers.are_row_names(table, body)):
        return Header(body, last.cells)
    return Header(body) if numbered[-1] else None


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
    """Whether the row at this position is a header; None if nothing tells."""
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
