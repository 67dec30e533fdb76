"""SMILES: a molecule on each line, then its name; or one molecule in place, as `smiles:CCO`."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from relbdd.formats.builder import Unread
from relbdd.formats.chemistry import Toolkit
from relbdd.formats.text import Text, is_comment, quoted
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError

# CXSMILES adds a part between bars, which may hold any separator.
_SMILES = re.compile(r"[^\s,;]*(?: +\|[^|]*\|)?")
_WORD = re.compile(r"\S+(?: +\|[^|]*\|)?")
_ONLY_ATOMS = re.compile(r"(?:\[[^\]]*\]|Cl|Br|[BCNOPSFIbcnops]|[^A-Za-z])++")
_SMILES_TITLE = re.compile(r"(?i)[\w .-]{0,30}smiles[\w .-]{0,30}|smi|structure")
_NAME_TITLE = re.compile(r"(?i).*(name|title|id)")


class Layout(NamedTuple):
    """The columns that a header names."""

    separator: str
    width: int
    smiles: int
    name: int

    def fields(self, line: str) -> tuple[str, str]:
        cells = _cells(line, self.separator)
        if self.separator == " " and self.name == self.width - 1:
            cells[self.name :] = [" ".join(cells[self.name :])]
        cells += [""] * (self.width + 1)
        return cells[self.smiles], cells[self.name]


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    toolkit = Toolkit(text.name)
    first, layout = None, None
    for number, line in filled_lines(text):
        if first is None:
            first, layout = line, header(line)
        if layout and line == first:  # Joined files repeat their header.
            continue
        smiles, name = layout.fields(line) if layout else _fields(line)
        yield Unread(partial(_graph_on_line, toolkit, text, number, smiles, directed), name)


def filled_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Only a whole line is a comment: within one, `#` is a triple bond and `%` closes a ring."""
    for number, line in text.lines():
        if line.strip(" \t,;") and not is_comment(line):
            yield number, line


def build(argument: str, directed: bool | None) -> NumberedGraph:
    """The molecule of `smiles:CCO`."""
    toolkit, smiles = Toolkit(argument), argument.partition(":")[2].strip()
    try:
        if smiles and not _WORD.fullmatch(smiles):  # RDKit would take the rest for a name.
            raise InputError("SMILES has no blanks.")
        return _graph(toolkit, smiles, directed)
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return _WORD.findall(line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # A cell is longer than that module allows.
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def header(line: str) -> Layout | None:
    """It must name the column of SMILES: any other line is a molecule, though perhaps a bad one."""
    separator = next((mark for mark in "\t,;" if mark in line), " ")
    titles = _cells(line, separator)
    column = next((k for k, title in enumerate(titles) if _SMILES_TITLE.fullmatch(title)), None)
    if column is None or _ONLY_ATOMS.fullmatch(_fields(line)[0]):
        return None
    others = [k for k in range(max(len(titles), 2)) if k != column]
    named = (k for k in others if k < len(titles) and _NAME_TITLE.fullmatch(titles[k]))
    return Layout(separator, max(len(titles), 2), column, next(named, others[0]))


def _fields(line: str) -> tuple[str, str]:
    """The SMILES and the name. What follows the SMILES also ends the name, unless it is a blank."""
    line = line.lstrip(" ")
    found = re.match(r'"([^"]*)"', line) or _SMILES.match(line)
    assert found
    smiles, rest = found[0].strip('"'), line[found.end() :].lstrip(" ")
    if rest.startswith(("\t", ",", ";")):
        return smiles, _cells(rest, rest[0])[1]
    return smiles, rest.partition("\t")[0].strip()


def _graph_on_line(
    toolkit: Toolkit, text: Text, line: int, smiles: str, directed: bool | None
) -> NumberedGraph:
    try:
        return _graph(toolkit, smiles, directed)
    except InputError as error:
        raise text.error(line, str(error)) from None


def _graph(toolkit: Toolkit, smiles: str, directed: bool | None) -> NumberedGraph:
    if not smiles:
        raise InputError("the SMILES is missing.")
    # RDKit drops other characters from the ends without a word.
    atoms = smiles.partition(" ")[0]
    is_plain = atoms.isascii() and atoms.isprintable()
    if not is_plain or (graph := toolkit.from_smiles(smiles, directed)) is None:
        raise InputError(f"{quoted(smiles)} is not SMILES.")
    return graph
