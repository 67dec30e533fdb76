"""Where a file of SMILES has its molecules and their names. RDKit is not asked."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from relbdd.formats.text import Text, is_comment, quoted
from relbdd.runtime.errors import InputError

_SAMPLE_LINES = 100
_MOST_TITLE_LINES = 10

# CXSMILES adds a part between bars, which may hold any separator.
_EXTENSION = re.compile(r" +\|[^|]*\|")
WORD = re.compile(rf"\S+(?:{_EXTENSION.pattern})?")
# After a tab, or without its last bar, that part is told from a name by how it opens.
_LOOSE_EXTENSION = r"[ \t]+\|(?=[$(^&]|\w+:|r[,|])[^|]*\|?"
_FIRST_FIELD = re.compile(rf"[^\s,;]*(?:{_EXTENSION.pattern}|{_LOOSE_EXTENSION})?")

_ATOM = r"(?:\[\d*[A-Za-z*#][^\]]*\]|Cl|Br|[BCNOPSFIbcnops*])"
_BOND = r"(?:->|<-|[-=#$:/\\.~])"
_RING = r"%\(\d+\)|%\d\d|\d"
_SYNTAX = re.compile(rf"{_ATOM}(?:[()]|{_BOND}?(?:{_ATOM}|{_RING}))*+")
_ONLY_ATOMS = re.compile(r"(?:\[[^\]]*\]|Cl|Br|[BCNOPSFIbcnops]|[^A-Za-z])++")
# Two joined atoms, which few names have and a typo elsewhere in the SMILES leaves.
CHAIN = re.compile(r"C\d?\(?C|c\dc|[CNOPS]\d?\(?[=#][CNO]|\([CNOF]\)[(CNOF]|[CNO]\[C@*H\]")

_SMILES_TITLE = re.compile(r"(?i)[\w .-]{0,30}smiles[\w .-]{0,30}|smi|structure")
_NAME_TITLE = re.compile(r"(?i).*(name|title|id)")


class Columns(NamedTuple):
    """How a row is split, and which of its cells hold the SMILES and the name."""

    separator: str
    width: int
    smiles: int
    name: int

    def fields(self, line: str) -> tuple[str, str]:
        cells = _cells(line, self.separator)
        if self.separator == " " and len(cells) > self.width:
            stop = self.name + 1 + self._further_words_of_name(cells)
            cells[self.name : stop] = [" ".join(cells[self.name : stop])]
        cells += [""] * (self.width + 1)
        return cells[self.smiles], cells[self.name]

    def _further_words_of_name(self, cells: Sequence[str]) -> int:
        surplus = len(cells) - self.width
        if self.name > self.smiles:
            return surplus if self.name == self.width - 1 else 0
        shifts = [k for k in range(surplus + 1) if is_smiles(cells[self.smiles + k])]
        if len(shifts) > 1:
            one, other = (quoted(cells[self.smiles + k]) for k in shifts[:2])
            raise InputError(f"{one} and {other} are both SMILES. Put tabs between the columns.")
        return shifts[0] if shifts else 0


class Layout(NamedTuple):
    """What the first lines of a file tell about all of it."""

    columns: Columns | None = None  # None if each line starts with its SMILES.
    header: str | None = None
    titles: int = 0  # The filled lines above the header, or else above the first molecule.

    def fields(self, line: str) -> tuple[str, str]:
        """The SMILES and the name."""
        return self.columns.fields(line) if self.columns else _leading_fields(line)


def filled_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Only a whole line is a comment: within one, `#` is a triple bond and `%` closes a ring."""
    for number, line in text.lines():
        if line.strip(" \t,;") and not is_comment(line):
            yield number, line


def layout_of(text: Text) -> Layout:
    """A header decides. Without one, the SMILES come first unless only another column has them."""
    lines = _sample(text)
    if layout := _by_header(lines):
        return layout
    rows = [line for line in lines if _has_molecule(line)]
    columns = _later_columns(rows) if _lacks_leading_smiles(rows) else []
    if len(columns) > 1:
        raise text.error(
            None,
            f"columns {columns[0].smiles + 1} and {columns[1].smiles + 1} both hold SMILES. "
            "Add a header that gives one of them the title `smiles`.",
        )
    layout = Layout(columns[0] if columns else None)
    for position, line in enumerate(lines[: _MOST_TITLE_LINES + 1]):
        if not _is_title(line, layout):
            return layout._replace(titles=position)
    return layout


def has_header(text: Text) -> bool:
    lines = _sample(text)
    return any(map(_named_columns, lines[:1])) or _by_header(lines) is not None


def is_smiles(word: str) -> bool:
    """Rings must close, and aromatic atoms need one: so `N1`, `b` and `Bob` are names."""
    word = _EXTENSION.sub("", word)
    if not _SYNTAX.fullmatch(word):
        return False
    bare = re.sub(r"\[[^\]]*\]|Cl|Br", "*", word)
    rings = Counter(int(label.strip("%()")) for label in re.findall(_RING, bare))
    return all(uses % 2 == 0 for uses in rings.values()) and (bool(rings) or bare == bare.upper())


def _sample(text: Text) -> list[str]:
    return [line for _, line in islice(filled_lines(text), _SAMPLE_LINES)]


def _by_header(lines: Sequence[str]) -> Layout | None:
    """A title may mention SMILES too, so the header is the last such line above the molecules."""
    found = None
    for position, line in enumerate(lines[: _MOST_TITLE_LINES + 1]):
        if _is_plainly_a_row(line) or is_smiles(_smiles_in(line, found or Layout())):
            break
        if columns := _named_columns(line):
            layout, rows = Layout(columns, line, position), lines[position + 1 :]
            if any(is_smiles(_smiles_in(row, layout)) for row in rows) or not (
                position or any(map(_has_molecule, rows))
            ):
                found = layout
    # What could be a row, such as `O water`, is no title.
    if found and any(is_smiles(_smiles_in(line, found)) for line in lines[: found.titles]):
        return None
    return found


def _named_columns(line: str) -> Columns | None:
    """The columns that a header names. It must name the column of SMILES."""
    separator = _separator(line)
    titles = _cells(line, separator)
    column = next((k for k, title in enumerate(titles) if _SMILES_TITLE.fullmatch(title)), None)
    if column is None or _ONLY_ATOMS.fullmatch(_leading_fields(line)[0]):
        return None
    others = [k for k in range(max(len(titles), 2)) if k != column]
    named = (k for k in others if k < len(titles) and _NAME_TITLE.fullmatch(titles[k]))
    return Columns(separator, max(len(titles), 2), column, next(named, others[0]))


def _lacks_leading_smiles(rows: Sequence[str]) -> bool:
    firsts = (_leading_fields(row)[0] for row in rows)
    meant = (is_smiles(w) or bool(_ONLY_ATOMS.fullmatch(w) and CHAIN.search(w)) for w in firsts)
    return 2 * sum(meant) < len(rows)


def _later_columns(rows: Sequence[str]) -> list[Columns]:
    """The columns after the first in which most rows have SMILES, and not only single letters."""
    separator = Counter(map(_separator, rows)).most_common(1)[0][0]
    table = [_cells(row, separator) for row in rows]
    width = max(map(len, table))
    if separator == " ":  # A row with more words than the others has a name with blanks.
        width = min(map(len, table))
        table = [cells for cells in table if len(cells) == width]
    found = []
    for column in range(1, width):
        words = [cells[column] for cells in table if column < len(cells)]
        molecules = list(filter(is_smiles, words))
        if 2 * len(molecules) > len(table) and max(map(len, molecules)) > 1:
            found.append(Columns(separator, width, column, 0))
    return found


def _is_title(line: str, layout: Layout) -> bool:
    """Whether it has words where the SMILES should be. One wrong letter is taken for a typo."""
    word = _smiles_in(line, layout)
    if _is_plainly_a_row(line) or CHAIN.search(word) or is_smiles(word):
        return False
    if not word:
        return layout.columns is not None
    letters = re.sub(r"[\W\d]", "", word)
    foreign = re.sub(r"[\W\d]", "", re.sub(_ATOM, "", word))
    return len(foreign) >= min(2, len(letters)) or bool(_NAME_TITLE.fullmatch(word))


def _smiles_in(line: str, layout: Layout) -> str:
    try:
        return layout.fields(line)[0]
    except InputError:
        return ""


def _words(line: str) -> list[str]:
    return re.split(r'[\s,;"]+', _EXTENSION.sub("", line))


def _has_molecule(line: str) -> bool:
    return any(map(is_smiles, _words(line)))


def _is_plainly_a_row(line: str) -> bool:
    return any(CHAIN.search(word) and is_smiles(word) for word in _words(line))


def _separator(line: str) -> str:
    bare = _EXTENSION.sub("", re.sub(r'"[^"]*"', "", line)).strip(" ")
    # A comma or a semicolon may be in a name, as in `1,4-dioxane C1COCCO1`.
    marks = [mark for mark in "\t,;" if mark in bare]
    holding = (m for m in (*marks, " ") if any(map(is_smiles, _cells(line, m))))
    return next(holding, marks[0] if marks else " ")


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return WORD.findall(line)
    if separator != "\t":  # The separators within a CXSMILES are hidden. No text has a NUL.
        line = re.sub(r" \|\S*?\|", lambda part: part[0].replace(separator, "\0"), line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # A cell is longer than that module allows.
        cells = line.split(separator)
    return [cell.replace("\0", separator).strip() for cell in cells]


def _leading_fields(line: str) -> tuple[str, str]:
    """The SMILES and the name. What follows the SMILES also ends the name, unless it is a blank."""
    line = line.lstrip(" ")
    found = re.match(r'"([^"]*)"', line) or _FIRST_FIELD.match(line)
    assert found
    smiles, rest = found[0].strip('"').replace("\t", " "), line[found.end() :].lstrip(" ")
    if rest.startswith(("\t", ",", ";")):
        return smiles, _cells(rest, rest[0])[1]
    return smiles, rest.partition("\t")[0].strip()
