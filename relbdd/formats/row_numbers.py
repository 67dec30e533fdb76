"""Whether a table's first column numbers its rows, and so is no end of an edge."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from relbdd.formats import ends
from relbdd.formats.edge_table import number_nodes
from relbdd.formats.table import Table
from relbdd.formats.values import INTEGER, NUMBER, number_value

# Small weights are often numbers of nodes too, so columns 2 and 3 must share clearly more names.
_CLEARLY = 2
_FEWEST_COUNTED = 3  # Two rows count up by chance.


def are_row_names(table: Table, first_row: int) -> bool:
    """For a header one title short: whether it is the first that it lacks, as in R's tables."""
    first = _column(table, first_row, 0)
    if len(set(first)) < len(first):
        return False
    if all(map(INTEGER.fullmatch, first)):
        is_quoted = table.line(table.top[first_row].line).lstrip().startswith('"')
        if is_quoted or not any(map(NUMBER.fullmatch, _column(table, first_row, 1))):
            return True
    return is_no_end(table, first_row, None)


def is_no_end(table: Table, first_row: int, title: str | None) -> bool:
    """Whether there is reason to think that the ends come after the first column."""
    first, second, third = (_column(table, first_row, column) for column in range(3))
    if not any(third):
        return False
    distinct = len(set(first)) == len(first)
    counts = len(first) >= _FEWEST_COUNTED and _counts_up(first)
    titled = distinct and title is not None and ends.identifies(title)
    if titled and ends.numbers_rows(title):
        return True
    measures = all(map(NUMBER.fullmatch, first)) and any(number_value(c) % 1 for c in first)
    if not (counts or titled or measures or _are_words([*second, *third])):
        return False
    if not (counts or titled) and not set(first).isdisjoint(filter(None, second)):
        return False
    before, after = _shared(table, first_row, 0), _shared(table, first_row, 1)
    if titled:
        return after > before or not before
    return after > _CLEARLY * before if counts else after > before == 0


def _column(table: Table, first_row: int, column: int) -> list[str]:
    return [row.cell(column) for row in table.top[first_row:]]


def _are_words(cells: Sequence[str]) -> bool:
    return not any(map(NUMBER.fullmatch, cells))


def _counts_up(cells: Sequence[str]) -> bool:
    return all(map(INTEGER.fullmatch, cells)) and all(
        int(after) == int(before) + 1 for before, after in pairwise(cells)
    )


def _shared(table: Table, first_row: int, column: int) -> float:
    """Of the names in this column and the next, the part that is in both. Loops show nothing."""
    names = table.body(first_row, (column, column + 1)).names
    nodes, pairs = number_nodes(names.spellings() if names.words else names.values())
    used = np.zeros((2, len(nodes)), bool)
    used[[0, 1], pairs[(pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])]] = True
    return np.count_nonzero(used.all(axis=0)) / max(len(nodes), 1)
