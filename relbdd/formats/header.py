"""Where the rows of a table start: below its titles, and below its header if it has one.

A row is left out only on evidence that it is no edge: its shape, words above a column of numbers,
or titles that name the ends. A name that the other rows use as a node is evidence that it is one.
With evidence both ways, or none, the reader asks.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from relbdd.formats import ends, row_numbers, totals
from relbdd.formats.cells import is_absent
from relbdd.formats.ends import Ends
from relbdd.formats.table import BLANKS, Row, Table
from relbdd.formats.text import polled, quoted
from relbdd.formats.values import NUMBER
from relbdd.runtime.errors import GraphFormatError

CHOOSE = "Say which with --format edges-header or --format edges-no-header."
MAX_TITLE_ROWS = 10
_ROWS_OF_NUMBERS = 5  # Fewer rows may hold only numbers by chance, below a title that is an edge.


class Header(NamedTuple):
    first_row: int  # The rows before this one are titles and the header.
    names: Sequence[str] = ()


def is_one_short(table: Table, first_row: int, names: Sequence[str]) -> bool:
    """Whether the rows have a column more than there are titles."""
    body = table.top[first_row:]
    wider = bool(names) and all(len(row.cells) == len(names) + 1 for row in body)
    return wider and any(row.cells[-1] for row in body)


def header_with(table: Table, header: bool | None, chosen: Ends) -> Header:
    """The first row with the titles which the user gave; else the likeliest, for the message."""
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
    first = next((position for position, row in enumerate(top) if row.filled > 1), 0)
    for position, row in enumerate(top):
        if position > first and _has_number_like_the_rest(row, table.top[position + 1 :]):
            break
        if (pair := ends.named_pair(row.cells)) and _are_titles(
            table, position, position + 1, pair
        ):
            if not header:
                _check_that_it_is_no_edge(table, position, pair)
            return Header(position + 1, row.cells)
        if _has_numbers(row, columns) and row.filled > 1:
            break
    if header:
        return Header(first + 1, top[first].cells)
    if found := _words_above_numbers(table, columns):
        return found
    verdict = _is_header(table, first, columns)
    if verdict:
        return Header(first + 1, top[first].cells)
    hidden = header_in_comment(table)
    if verdict is None and not ends.evident_pair(hidden):
        raise _question(table, top[first], columns, "appear nowhere else")
    return Header(0, hidden)


def _question(table: Table, row: Row, columns: Sequence[int], doubt: str) -> GraphFormatError:
    tail, head = (quoted(row.cell(column)) for column in columns)
    return table.text.error(
        row.line,
        f"{tail} and {head} {doubt}, so this may be a header or an edge. {CHOOSE}"
        + " If other columns hold the ends, use --ends." * (row.filled > 2),
    )


def _are_titles(table: Table, count: int, first_row: int, columns: Sequence[int]) -> bool:
    """Whether none of the first `count` rows could be an edge like those from `first_row` on."""
    top, body = table.top, table.top[first_row:]
    widths = [row.filled for row in [*top[count:first_row], *body] if row.filled > 1] or [2]
    for position, row in enumerate(top[:count]):
        names = [row.cell(column) for column in columns]
        if not all(names) or not min(widths) <= row.filled <= max(widths):
            continue
        if top[count].line - row.line > count - position:  # An empty line sets it apart.
            continue
        is_prose = _has_blanks(table, row) and not any(_has_blanks(table, r) for r in body[:9])
        is_other_kind = (
            len(body) >= _ROWS_OF_NUMBERS
            and is_word_above_numbers(row, body, range(len(row.cells)))
            and not any(map(NUMBER.fullmatch, row.cells))
        )
        names += (other.cell(k) for other in top[count:first_row] for k in columns)
        if not (is_prose or is_other_kind) or table.uses(set(names), first_row, columns):
            return False
    return True


def _has_number_like_the_rest(row: Row, rest: Sequence[Row]) -> bool:
    """Whether it has a number in a column of numbers."""
    return any(is_word_above_numbers(row, rest, [k]) is False for k in range(len(row.cells)))


def _has_blanks(table: Table, row: Row) -> bool:
    return table.separator != BLANKS and " " in table.line(row.line).strip()


def _check_that_it_is_no_edge(table: Table, position: int, columns: Sequence[int]) -> None:
    """For a row such as `from,to`, whose words may also be nodes."""
    row, rest = table.top[position], table.top[position + 1 :]
    others = [column for column in range(len(row.cells)) if column not in columns]
    if max(columns) > 1 or is_one_short(table, position + 1, row.cells):
        return
    if any(is_word_above_numbers(row, rest, [column]) for column in others):
        return
    nodes = [k for k in columns if table.uses({row.cell(k)}, position + 1, columns)]
    if any(map(NUMBER.fullmatch, row.cells)) and (nodes or len(rest) < _ROWS_OF_NUMBERS):
        raise _question(table, row, columns, "stand beside a number")
    if not nodes:
        return
    # A flow network has a node called `source`, but no edge leads to it.
    if len(nodes) > 1 or table.uses({row.cell(nodes[0])}, position + 1, [1 - nodes[0]]):
        raise _question(table, row, columns, "could be nodes, as in other rows")
    table.text.warn(
        row.line,
        f"this was read as the header, though {quoted(row.cell(nodes[0]))} is a node too. {CHOOSE}",
    )


def _words_above_numbers(table: Table, columns: Sequence[int]) -> Header | None:
    """Rows of words above edges between numbers are titles, and the last perhaps a header."""
    top = table.top
    numbered = [_has_numbers(row, columns) for row in top]
    body = numbered.index(True) if any(numbered[: MAX_TITLE_ROWS + 1]) else 0
    may_be_totals = totals.TOTAL.fullmatch(top[-1].cells[0]) or not all(map(top[-1].cell, columns))
    if not body or not all(numbered[body : -1 if may_be_totals else None]):
        return None
    if table.uses({row.cell(k) for row in top[:body] for k in columns} - {""}, body, columns):
        return None
    last = top[body - 1]
    fits = len(last.cells) == len(top[body].cells) or (
        is_one_short(table, body, last.cells)
        and (0 not in columns or row_numbers.are_row_names(table, body))
    )
    is_words = not any(map(NUMBER.fullmatch, last.cells)) or not last.cells[0]
    if fits and last.filled > 1 and is_words and _are_titles(table, body - 1, body, columns):
        return Header(body, last.cells)
    return Header(body) if numbered[-1] and _are_titles(table, body, body, columns) else None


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
    if all(map(NUMBER.fullmatch, names)):
        return False
    others = [column for column in range(len(row.cells)) if column not in columns]
    verdict = is_word_above_numbers(row, rest, others)
    if table.uses(set(names) - {""}, position + 1, columns):
        if verdict and not (ends.is_likely_pair(names) or ends.are_twins(names)):
            raise _question(table, row, columns, "could be nodes, but a word stands above numbers")
        return bool(verdict)
    if any(map(NUMBER.fullmatch, row.cells)) and all(_has_numbers(r, columns) for r in rest):
        return None  # It may be a title such as `Roads 2024`, or titles such as `a,b,2024`.
    if verdict is not None or any(map(NUMBER.fullmatch, names)):
        return bool(verdict)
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
