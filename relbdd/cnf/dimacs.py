"""Writes a formula as DIMACS text."""

from __future__ import annotations

from typing import BinaryIO

import numpy as np

from relbdd.cnf.formula import Formula, Literals
from relbdd.runtime import budget

_LITERALS_AT_ONCE = 1 << 16  # Their text stays in the processor's cache.


def write_dimacs(formula: Formula, comment: str, file: BinaryIO) -> None:
    file.write(f"c {comment}\np cnf {formula.variable_count} {formula.clause_count}\n".encode())
    digits = len(str(formula.variable_count))
    for number, block in enumerate(formula.blocks):
        for start in range(0, len(block), _LITERALS_AT_ONCE):
            budget.report(number / len(formula.blocks))
            file.write(_text(block[start : start + _LITERALS_AT_ONCE], digits))


def _text(literals: Literals, digits: int) -> bytes:
    """Each literal gets a row for its sign, digits and separator. Unused cells hold 0, and go."""
    cells = np.zeros((len(literals), digits + 2), np.uint8)
    cells[literals < 0, 0] = ord("-")
    rest = np.abs(literals)
    for column in range(digits, 0, -1):
        higher = rest // 10
        digit = rest - 10 * higher + ord("0")
        cells[:, column] = digit if column == digits else digit * (rest > 0)
        rest = higher
    cells[:, -1] = np.where(literals == 0, ord("\n"), ord(" "))
    return cells.tobytes().replace(b"\0", b"")
