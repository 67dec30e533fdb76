"""SMILES: a molecule and its name on each line; or one molecule in place, as `smiles:CCO`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from relbdd.formats.builder import Unread
from relbdd.formats.chemistry import Toolkit
from relbdd.formats.smiles_columns import WORD, filled_lines, layout_of
from relbdd.formats.text import Text, quoted
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    toolkit, layout = Toolkit(text.name), layout_of(text)
    for position, (number, line) in enumerate(filled_lines(text)):
        if position < layout.titles:
            if layout.header is None:
                text.warn(number, f"{quoted(line)} holds no SMILES, so it was taken for a title.")
        elif line != layout.header:  # Joined files repeat their header.
            try:
                smiles, name = layout.fields(line)
            except InputError as error:
                yield Unread(partial(_refuse, text, number, str(error)))
            else:
                yield Unread(partial(_graph_on_line, toolkit, text, number, smiles, directed), name)


def build(argument: str, directed: bool | None) -> NumberedGraph:
    """The molecule of `smiles:CCO`."""
    toolkit, smiles = Toolkit(argument), argument.partition(":")[2].strip()
    try:
        if smiles and not WORD.fullmatch(smiles):  # RDKit would take the rest for a name.
            raise InputError("SMILES has no blanks.")
        return _graph(toolkit, smiles, directed)
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None


def _refuse(text: Text, line: int, cause: str) -> NumberedGraph:
    raise text.error(line, cause)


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
