"""Matrix Market: a square matrix, whose entries other than 0 are the edges."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relbdd import _native
from relbdd.formats.both_ends import each_edge_once
from relbdd.formats.builder import check_promise, count, declared_graph, position
from relbdd.formats.cells import Cells
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, is_comment, polled, quoted
from relbdd.formats.values import NUMBER, Integers, number_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Column, Flags, Numbers, column_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget

_BANNER = re.compile(
    rb"\s*%%?matrixmarket\s+matrix\s+(coordinate|array)\s+"
    rb"(pattern|(?:unsigned-)?integer|real|double|complex)\s+"
    rb"(general|symmetric|skew-symmetric|hermitian)\b"
)
_COMMENTS_ABOVE = re.compile(rb"(?:\s*+[#%].*+)*+")


class _Header(NamedTuple):
    line: int
    size: int
    entries: int
    is_sparse: bool
    values: int  # In each entry.
    symmetry: str


def read(text: Text, directed: bool | None) -> NumberedGraph:
    above = _COMMENTS_ABOVE.match(text.data)
    assert above
    header = _header(text)
    if any(text.data.find(mark, above.end()) >= 0 for mark in (b"%", b"#")):
        text = text.without_comments()
    ends, values = _entries(text, header)
    if values and not (is_edge := np.any([_is_not_zero(each) for each in values], axis=0)).all():
        rows = np.flatnonzero(is_edge)
        ends, values = ends[rows], [each.take(rows) for each in values]
    if len(values) == 2:
        text.warn(1, "the entries are complex, so the edges were read without weights.")
    weights = values[0] if len(values) == 1 and len(ends) else None
    is_skew = header.symmetry == "skew-symmetric"
    if is_skew and directed is not False:
        ends, weights = _with_negated_reverses(ends, weights)
    graph = declared_graph(
        range(1, header.size + 1),
        ends,
        is_skew or header.symmetry == "general",
        directed,
        edge_data=Columns({"weight": weights} if weights else {}),
    )
    return each_edge_once(text, graph, "weight")


def _header(text: Text) -> _Header:
    if not (banner := _BANNER.match(text.data[:4096].lower())):
        raise text.error(1, "expected a line like `%%MatrixMarket matrix coordinate real general`.")
    layout, field, symmetry = (word.decode() for word in banner.groups())
    is_sparse = layout == "coordinate"
    if field == "pattern" and not is_sparse:
        raise text.error(1, "an `array` lists values, so it cannot be a `pattern`.")
    line, content = next((each for each in text.lines() if not is_comment(each[1])), (1, ""))
    totals = [count(text, line, word) for word in re.split(r"\s[#%]", content)[0].split()]
    if len(totals) != 2 + is_sparse or totals[0] != totals[1]:
        raise text.error(line, f"expected the size of a square matrix, not {quoted(content)}.")
    size = check_promise(text, line, totals[0])
    stored = {"general": size * size, "skew-symmetric": size * (size - 1) // 2}
    entries = totals[2] if is_sparse else stored.get(symmetry, size * (size + 1) // 2)
    values = {"pattern": 0, "complex": 2}.get(field, 1)
    return _Header(line, size, entries, is_sparse, values, symmetry)


def _entries(text: Text, header: _Header) -> tuple[Integers, list[Column]]:
    """The row and column of each entry, from 0, and a column for each of its values."""
    indices = 2 * header.is_sparse
    width = indices + header.values
    reader = _native.RowReader(budget.native(), text.data, " ")
    lines, widths, places, others = reader.body(
        budget.native(), 1, sys.maxsize, (), range(indices), range(indices, width), True
    )
    if len(lines) > header.entries:
        cause = f"line {header.line} promises only {header.entries} entries."
        raise text.error(lines[header.entries], cause)
    values = [Cells.scanned(*cells) for cells in others]
    is_whole = np.all([widths == width, *(cells.filled for cells in values)], axis=0)
    if len(bad := lines[~is_whole]):
        content = next(content for line, content in text.lines() if line == bad[0])
        raise text.error(bad[0], f"expected {width} numbers, but here is {quoted(content)}.")
    if len(lines) < header.entries:
        cause = f"this promises {header.entries} entries, but the file has {len(lines)}."
        raise text.error(header.line, cause)
    if header.is_sparse:
        ends = _coordinates(text, Cells.scanned(*places), lines, header.size)
    else:
        ends = _array_cells(header)
    return ends, [_numbers(text, cells, lines) for cells in values]


def _coordinates(text: Text, cells: Cells, lines: Integers, size: int) -> Integers:
    numbers = cells.numbers
    if len(numbers) == len(cells.kinds) and (
        not len(numbers) or (numbers.min() >= 1 and numbers.max() <= size)
    ):
        return (numbers - 1).reshape(-1, 2)
    # Some index has zeros in front, or is wrong.
    words = enumerate(polled(cells.spellings()))
    vertices = [position(text, lines[cell // 2], word or "", size) for cell, word in words]
    return np.array(vertices, np.int64).reshape(-1, 2)


def _array_cells(header: _Header) -> Integers:
    """An array goes column by column, and unless it is general has only the lower triangle."""
    if header.symmetry == "general":
        columns, rows = np.divmod(np.arange(header.entries), max(header.size, 1))
    else:
        columns, rows = np.triu_indices(header.size, int(header.symmetry == "skew-symmetric"))
    return np.column_stack([rows, columns])


def _numbers(text: Text, cells: Cells, lines: Integers) -> Column:
    if isinstance(column := cells.values(), Numbers):
        return column
    coded = column.coded()
    values = list(coded.values)
    for code, word in enumerate(polled(coded.values)):
        if not isinstance(word, str):
            continue
        if re.fullmatch(r"[-+]?[0-9]{1,100}", word):
            values[code] = int(word)
        elif re.fullmatch(r"(?i)[-+]?(inf|infinity|nan)", word, re.ASCII):
            values[code] = None if "nan" in word.lower() else float(word)
        elif NUMBER.fullmatch(number := word.lower().replace("d", "e")):  # Fortran writes 1D+02.
            values[code] = number_value(number)
        else:
            line = lines[np.argmax(coded.codes == code)]
            raise text.error(line, f"expected a number, but here is {quoted(word)}.")
    return column_of(values).take(coded.codes)


def _is_not_zero(values: Column) -> Flags:
    if not isinstance(values, Numbers):
        return np.array([value != 0 for value in values], bool)
    flags: Flags = values.values != 0
    return flags if values.missing is None else flags | values.missing


def _with_negated_reverses(
    ends: Integers, weights: Column | None
) -> tuple[Integers, Column | None]:
    """Add the upper triangle of a skew-symmetric matrix."""
    stored, mirrored = len(ends), np.flatnonzero(ends[:, 0] != ends[:, 1])
    ends = np.concatenate([ends, ends[mirrored, ::-1]])
    if weights is None:
        return ends, None
    weights = weights.take(np.concatenate([np.arange(stored), mirrored]))
    if isinstance(weights, Numbers):
        weights.values[stored:] *= -1
        return ends, weights
    values = weights.tolist()
    return ends, column_of(values[:stored] + [value and -value for value in values[stored:]])


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(1)
    weights = out.weights()
    if out.has_parallel_edges():
        out.note("has parallel edges only as repeated entries, which other programs add up.")
    kind = f"{'real' if weights else 'pattern'} {'general' if out.directed else 'symmetric'}"
    yield f"%%MatrixMarket matrix coordinate {kind}"
    yield f"{out.size} {out.size} {len(out.ends)}"
    for row, edge in enumerate(out.edges()):
        tail, head = edge if out.directed else sorted(edge, reverse=True)
        yield " ".join([f"{tail + 1} {head + 1}", *weights[row : row + 1]])
