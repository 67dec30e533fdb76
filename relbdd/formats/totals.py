"""The row of totals that a spreadsheet has below its table."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from relbdd.formats.table import Body
from relbdd.formats.text import Text
from relbdd.formats.values import NUMBER
from relbdd.graphs.columns import Column, Numbers

TOTAL = re.compile(r"(?i)(grand ?)?(totals?|sum|summe|gesamt|totale|totaal|somme|suma) ?:?")
_FEWEST_SUMMED = 2  # One number is its own sum.


def ends_in_totals(text: Text, body: Body, is_stated: bool) -> bool:
    """Whether the last row sums up the edges above it, in which case it warns.

    A row with two ends is an edge, unless both are new and the user has not stated the layout.
    """
    if len(body.lines) <= _FEWEST_SUMMED or not body.attributes:
        return False
    names = list(filter(None, body.names.last(2)))
    columns = [cells.values() for cells in body.attributes]
    own = [column[-1] for column in columns if isinstance(column[-1], int | float)]
    is_worded = bool(names and TOTAL.fullmatch(names[0]))
    # Between blanks an empty cell leaves no trace, so a total may move to the place of an end.
    is_short = body.widths[-1] < body.widths[:-1].min()
    if is_worded and is_short and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", names[-1]):
        own.append(float(names.pop()))
        is_total = adds_up(columns, own)
    elif len(names) == 2:
        is_total = is_worded and not is_stated and adds_up(columns, own)
    else:
        is_total = adds_up(columns, own) or (is_worded and bool(own))
    if not is_total or any(NUMBER.fullmatch(n) or body.names.occurrences(n) > 1 for n in names):
        return False
    warn_of_skipped_totals(text, body)
    return True


def adds_up(columns: Sequence[Column], numbers: Sequence[Any]) -> bool:
    """Whether one of the numbers is the sum of a column without its last row."""
    sums = filter(None, map(_sum_above, columns))
    return any(math.isclose(total, number) for total in sums for number in numbers)


def warn_of_skipped_totals(text: Text, body: Body) -> None:
    text.warn(body.lines[-1], "this row was skipped: it holds totals.")


def _sum_above(column: Column) -> float | None:
    if not isinstance(column, Numbers):
        return None
    with np.errstate(all="ignore"):
        return float(column.values[:-1].sum(dtype=np.float64))
