"""The row of totals that a spreadsheet has below its table."""

from __future__ import annotations

import math
import re

import numpy as np

from relbdd.formats.table import Body
from relbdd.formats.text import Text
from relbdd.formats.values import NUMBER
from relbdd.graphs.columns import Column, Numbers

TOTAL = re.compile(r"(?i)(grand ?)?(totals?|sum|summe|gesamt|totale|totaal|somme|suma) ?:?")
_FEWEST_SUMMED = 2  # One number is its own sum.


def ends_in_totals(text: Text, body: Body) -> bool:
    """Whether the last row sums up the edges above it, in which case it warns."""
    if len(body.lines) <= _FEWEST_SUMMED or not body.attributes:
        return False
    label, other = body.names.last(2)
    worded = bool(TOTAL.fullmatch(label or other))
    if label and other and not worded:
        return False
    name = label or other
    if name and (NUMBER.fullmatch(name) or body.names.occurrences(name) > 1):
        return False
    columns = [cells.values() for cells in body.attributes]
    sums = [total for column in columns if (total := _sum_above(column)) is not None]
    own = [column[-1] for column in columns if isinstance(column[-1], int | float)]
    # Between blanks an empty cell leaves no trace, so a total may move to the place of an end.
    moved = [float(other)] if worded and re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", other) else []
    adds_up = any(total and math.isclose(total, number) for total in sums for number in own + moved)
    if not (adds_up or (worded and own and not (label and other))):
        return False
    text.warn(body.lines[-1], "this row was skipped: it holds totals.")
    return True


def _sum_above(column: Column) -> float | None:
    if not isinstance(column, Numbers):
        return None
    with np.errstate(all="ignore"):
        return float(column.values[:-1].sum(dtype=np.float64))
