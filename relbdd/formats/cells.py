"""The cells of a column as the scanner sorts them, and the values that they stand for."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import INTEGER, SIGNED_INTEGER, WHOLE_FLOAT, Integers
from relbdd.graphs.columns import EXACT_IN_FLOAT, Coded, Codes, Column, Flags, Numbers, classes_of

_BLANK, _INTEGER, _DECIMAL, _TEXT = range(4)  # As in _native/formats/columns.hpp.

# What R, pandas, spreadsheets and databases write among numbers. NaN stands for a missing one.
_AMONG_NUMBERS = {
    **dict.fromkeys(["na", "nan", "-nan", "<na>", "n/a", "#n/a", "null", "\\n"], math.nan),
    **dict.fromkeys(["inf", "+inf", "infinity"], math.inf),
    **dict.fromkeys(["-inf", "-infinity"], -math.inf),
}


class Cells(NamedTuple):
    """Each cell has a kind, and by its kind the next entry of `numbers` or of `codes`."""

    kinds: NDArray[np.uint8]
    numbers: Integers  # Of a decimal, the bits of its float.
    codes: Codes  # Positions in `words`.
    words: Sequence[str]

    @staticmethod
    def scanned(kinds: NDArray[np.uint8], numbers: Integers, codes: Codes, words: str) -> Cells:
        return Cells(kinds, numbers, codes, words.split("\0")[:-1])

    @property
    def filled(self) -> Flags:
        return np.not_equal(self.kinds, _BLANK)

    def first_word(self, fits: Callable[[str], object]) -> int | None:
        """The first cell that is text of some kind, and not a missing number."""
        cells = self._with_words_as_numbers()
        code = next((k for k, word in enumerate(cells.words) if fits(word)), None)
        if code is None:
            return None
        return int(np.flatnonzero(cells.kinds == _TEXT)[np.argmax(cells.codes == code)])

    def values(self) -> Column:
        """As an attribute. Each cell is judged alone, so that it means the same in any file."""
        if (cells := self._with_words_as_numbers()) is not self:
            return cells.values()
        if self.words:
            return self._coded()
        kinds, numbers = self.kinds, self._spread()
        missing, whole = kinds == _BLANK, kinds == _INTEGER
        if (missing | whole).all():
            return Numbers(numbers, missing if missing.any() else None)
        floats, integers = numbers.view(np.float64), numbers[whole]
        if len(integers):
            if np.abs(integers).max() >= EXACT_IN_FLOAT:
                return self._coded()
            floats = floats.copy()
            floats[whole] = integers
        return Numbers(floats, missing if missing.any() else None, whole if len(integers) else None)

    def names(self, text: Text, lines: Integers) -> Column:
        """As names of nodes: integers if all are, else text. `lines` has one entry for each row."""
        if not self.words:
            is_full = len(self.numbers) == len(self.kinds)
            return Numbers(self._spread(), None if is_full else ~self.filled)
        column, odd = self._coded(), self.words
        if "." in (joined := "".join(odd)) or "+" in joined:
            odd = [w for w in polled(odd) if ("." not in w and "+" not in w) or _whole(w) is None]
        if not odd:
            numbers = [_whole(name) if isinstance(name, str) else name for name in column.values]
            values = np.array([number or 0 for number in numbers], np.int64)[column.codes]
            return Numbers(values, None if self.kinds.all() else ~self.filled)
        if 2 * len(odd) < len(column.values) - (not self.kinds.all()):
            cell = np.argmax(column.codes == column.values.index(odd[0]))
            text.warn(
                lines[cell // (len(column) // len(lines))],
                f"most nodes are integers, but {quoted(odd[0])} is not, so all were read as text.",
            )
        return self.spellings() if len(self.numbers) else column

    def spellings(self) -> Coded:
        """Names as they were written."""
        column = self._coded()
        return Coded(column.codes, [None if v is None else str(v) for v in column.values])

    def last(self, count: int) -> list[str]:
        """The last names, as they were written."""
        kinds = self.kinds[-count:].tolist()[::-1]
        numbers, codes = reversed(self.numbers[-count:]), reversed(self.codes[-count:])
        return [
            self.words[next(codes)] if kind == _TEXT else str(next(numbers)) if kind else ""
            for kind in kinds
        ][::-1]

    def occurrences(self, name: str) -> int:
        if INTEGER.fullmatch(name):
            return int(np.count_nonzero(self.numbers == int(name)))
        return int(np.count_nonzero(self.codes == self.words.index(name)))

    def _spread(self) -> Integers:
        """One entry for each cell: its number, its code, or 0."""
        if len(self.numbers) == len(self.kinds):
            return self.numbers
        entries, is_text = np.zeros(len(self.kinds), np.int64), self.kinds == _TEXT
        entries[is_text] = self.codes
        entries[self.filled & ~is_text] = self.numbers
        return entries

    def _coded(self) -> Coded:
        """Values are numbered in the order in which they first occur, but for a missing one."""
        if len(self.codes) == len(self.kinds):
            return Coded(self.codes, self.words)
        if not len(self.numbers):
            codes = np.full(len(self.kinds), len(self.words), np.int32)
            codes[self.filled] = self.codes
            return Coded(codes, [*self.words, None])
        entries = self._spread()
        codes, firsts = classes_of([entries, self.kinds])
        kinds, entries = self.kinds[firsts], entries[firsts]
        values: NDArray[Any] = entries.astype(object)
        values[kinds == _BLANK] = None
        values[kinds == _DECIMAL] = entries[kinds == _DECIMAL].view(np.float64)
        values[kinds == _TEXT] = np.array(self.words, object)[entries[kinds == _TEXT]]
        return Coded(codes, values.tolist())

    def _with_words_as_numbers(self) -> Cells:
        """`NA` is a missing number only among numbers: among words it may be Namibia."""
        if "+" in "".join(self.words) and any(map(SIGNED_INTEGER.fullmatch, self.words)):
            return Cells._with_words_as_numbers(self._with_plus_signs_read())
        are_numbers = all(word.lower() in _AMONG_NUMBERS for word in self.words)
        if not (self.words and len(self.numbers) and are_numbers):
            return self
        meanings = np.array([_AMONG_NUMBERS[word.lower()] for word in self.words])[self.codes]
        kinds, entries, is_text = self.kinds.copy(), self._spread(), self.kinds == _TEXT
        kinds[is_text] = np.where(np.isnan(meanings), _BLANK, _DECIMAL)
        entries[is_text] = meanings.view(np.int64)
        return Cells(kinds, entries[kinds != _BLANK], self.codes[:0], [])

    def _with_plus_signs_read(self) -> Cells:
        is_number = np.array([bool(SIGNED_INTEGER.fullmatch(word)) for word in polled(self.words)])
        meanings = (~is_number).cumsum() - 1  # The new code of a word, or else its number.
        meanings[is_number] = [int(word) for word in compress(self.words, is_number)]
        kinds, entries, is_text = self.kinds.copy(), self._spread(), self.kinds == _TEXT
        kinds[is_text] = np.where(is_number, _INTEGER, _TEXT)[self.codes]
        entries[is_text] = meanings[self.codes]
        numbers, codes = entries[(kinds != _BLANK) & (kinds != _TEXT)], entries[kinds == _TEXT]
        return Cells(kinds, numbers, codes.astype(np.int32), [*compress(self.words, ~is_number)])


def is_absent(cell: str) -> bool:
    """Whether the cell would be a missing value among numbers."""
    return not cell or math.isnan(_AMONG_NUMBERS.get(cell.lower(), 0))


def _whole(name: str) -> int | None:
    """pandas may write 7 as 7.0, NumPy writes 7.000000000000000000e+00, and R writes 1e+05."""
    if re.fullmatch(WHOLE_FLOAT, name):
        from decimal import Decimal

        if (value := Decimal(name)) == int(value) and INTEGER.fullmatch(str(int(value))):
            return int(value)
    return None
