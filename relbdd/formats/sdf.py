"""Molfiles, and SDF: molfiles that are each followed by data fields and a line `$$$$`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from relbdd.formats.builder import Unread
from relbdd.formats.chemistry import Toolkit
from relbdd.formats.text import Text
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError

_END_OF_RECORD = re.compile(rb"\$\$\$\$(?<![^\n]....)[ \t]*\n")
_END_OF_MOLFILE = re.compile(r"\nM  END\b")
_COUNTS = re.compile(r"\n[ \d]{6}.*[Vv][23]000[ \t]*\n")
_HEADER_LINES = 3  # The title, the program and a comment. Each may be blank.


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    toolkit, line = Toolkit(text.name), 1
    for record in _records(text.data):
        aligned = _with_whole_header(record)
        title = aligned[: aligned.find("\n")].strip()
        yield Unread(partial(_graph, toolkit, text, line, aligned, directed), title)
        line += record.count("\n") + 1


def _records(data: bytes) -> Iterator[str]:
    start = 0
    for end in _END_OF_RECORD.finditer(data):
        yield data[start : end.start()].decode()
        start = end.end()
    if (last := data[start:].decode()).strip():
        yield last


def _with_whole_header(record: str) -> str:
    """Editors and scripts drop blank lines from the top of a record, and add lines above it."""
    if not (counts := _COUNTS.search("\n" + record)):
        return record
    above = record[: counts.start()].split("\n")[:-1]
    surplus = above[:-_HEADER_LINES]
    if any(line.strip() and not line.startswith(("#", "%")) for line in surplus):
        return record
    return "\n".join([*([""] * _HEADER_LINES + above)[-_HEADER_LINES:], record[counts.start() :]])


def _graph(
    toolkit: Toolkit, text: Text, line: int, record: str, directed: bool | None
) -> NumberedGraph:
    if not (ends := len(_END_OF_MOLFILE.findall(record))):
        raise text.error(line, "the record has no line `M  END`; is it a molfile, and whole?")
    if ends > 1:  # RDKit would read the first and drop the rest.
        raise text.error(line, f"the record has {ends} molfiles. End each with a line `$$$$`.")
    try:
        graph = toolkit.from_molfile(record, directed)
    except InputError as error:
        raise text.error(line, str(error)) from None
    if graph is None:
        raise text.error(line, "RDKit cannot read the molfile that starts here.")
    return graph
