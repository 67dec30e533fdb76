"""Whether a file with the extension of molecules is meant to hold some, though perhaps bad ones.

One that is not is read by its content. RDKit is not asked, so the answer is the same without it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from relbdd.formats.smiles_columns import CHAIN, filled_lines, has_header, is_smiles
from relbdd.formats.text import Text

_SAMPLE_LINES = 1000

_LINE_OF_MOLFILE = re.compile(
    r"M  (END|V30)\b|\$\$\$\$"
    r"|[ \d]+V[23]000|(\s*-?\d+\.\d{4}){3} +[A-Z]"  # The counts, and an atom.
    r"|  .{8}[\d ]{10}[23]D"  # The program that wrote it.
)
# Three lines that are neither numbers nor comments, then the numbers of atoms and bonds.
_START_OF_MOLFILE = re.compile(rb"(?:(?![#%]|[ \d]*\d *\n).*\n){3}(?: [ \d]\d){2}")

_SEPARATOR = re.compile(r"[\s,;]+")


def may_hold(format: str, text: Text) -> bool:
    """`format` is "smiles" or "sdf"."""
    filled = (line for _, line in filled_lines(text))
    lines = list(islice(filled, _SAMPLE_LINES))
    if not lines:
        return True
    if format == "sdf":
        return bool(_START_OF_MOLFILE.match(text.data)) or any(map(_LINE_OF_MOLFILE.match, lines))
    rows = [_SEPARATOR.split(line.replace('"', "").strip(" ")) for line in lines]
    return has_header(text) or _are_molecules(rows)


def _are_molecules(rows: Sequence[Sequence[str]]) -> bool:
    """Whether all rows start with SMILES, or at least half seem meant to hold some."""
    if all(is_smiles(row[0]) for row in rows):
        return True
    later = Counter(word for row in rows for word in row[1:])

    def has_molecule(first: str, *rest: str) -> bool:
        if any(CHAIN.search(word) and is_smiles(word) for word in (first, *rest)):
            return True
        is_node = later[first] > rest.count(first)  # It is the other end of another row's edge.
        return not is_node and (is_smiles(first) or bool(CHAIN.search(first)))

    return 2 * sum(has_molecule(*row) for row in rows) >= len(rows)
