"""Whether a file with the extension of molecules is meant to hold some, though perhaps bad ones.

One that is not is read by its content. RDKit is not asked, so the answer is the same without it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from relbdd.formats import smiles
from relbdd.formats.text import Text

_SAMPLE_LINES = 1000

_LINE_OF_MOLFILE = re.compile(
    r"M  (END|V30)\b|\$\$\$\$"
    r"|[ \d]+V[23]000|(\s*-?\d+\.\d{4}){3} +[A-Z]"  # The counts, and an atom.
    r"|  .{8}[\d ]{10}[23]D"  # The program that wrote it.
)
# Three lines that are neither numbers nor comments, then the numbers of atoms and bonds.
_START_OF_MOLFILE = re.compile(rb"(?:(?![#%]|[ \d]*\d *\n).*\n){3}(?: [ \d]\d){2}")

_ATOM = r"(?:\[\d*[A-Za-z*#][^\]]*\]|Cl|Br|[BCNOPSFIbcnops*])"
_BOND = r"(?:->|<-|[-=#$:/\\.~])"
_RING = r"%\(\d+\)|%\d\d|\d"
_SYNTAX = re.compile(rf"{_ATOM}(?:[()]|{_BOND}?(?:{_ATOM}|{_RING}))*+")
# Two joined atoms, which few names have and a typo elsewhere in the SMILES leaves.
_CHAIN = re.compile(r"C\d?\(?C|c\dc|[CNOPS]\d?\(?[=#][CNO]|\([CNOF]\)[(CNOF]|[CNO]\[C@*H\]")
_SEPARATOR = re.compile(r"[\s,;]+")


def may_hold(format: str, text: Text) -> bool:
    """`format` is "smiles" or "sdf"."""
    filled = (line for _, line in smiles.filled_lines(text))
    lines = list(islice(filled, _SAMPLE_LINES))
    if not lines:
        return True
    if format == "sdf":
        return bool(_START_OF_MOLFILE.match(text.data)) or any(map(_LINE_OF_MOLFILE.match, lines))
    rows = [_SEPARATOR.split(line.replace('"', "").strip(" ")) for line in lines]
    return smiles.header(lines[0]) is not None or _are_molecules(rows)


def _are_molecules(rows: Sequence[Sequence[str]]) -> bool:
    """Whether all rows start with SMILES, or at least half seem meant to hold some."""
    if all(_is_smiles(row[0]) for row in rows):
        return True
    later = Counter(word for row in rows for word in row[1:])

    def has_molecule(first: str, *rest: str) -> bool:
        if any(_CHAIN.search(word) and _is_smiles(word) for word in (first, *rest)):
            return True
        is_node = later[first] > rest.count(first)  # It is the other end of another row's edge.
        return not is_node and (_is_smiles(first) or bool(_CHAIN.search(first)))

    return 2 * sum(has_molecule(*row) for row in rows) >= len(rows)


def _is_smiles(word: str) -> bool:
    """Rings must close, and aromatic atoms need one: so `N1`, `b` and `Bob` are names."""
    if not _SYNTAX.fullmatch(word):
        return False
    bare = re.sub(r"\[[^\]]*\]|Cl|Br", "*", word)
    rings = Counter(int(label.strip("%()")) for label in re.findall(_RING, bare))
    return all(uses % 2 == 0 for uses in rings.values()) and (bool(rings) or bare == bare.upper())
