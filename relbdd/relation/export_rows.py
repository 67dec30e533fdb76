"""The mappings themselves as CSV or a NumPy array, written a batch at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from relbdd import _native
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table
from relbdd.graphs.adjacency import Vertices
from relbdd.runtime import budget, spreadsheet
from relbdd.runtime.errors import InputError
from relbdd.runtime.overruns import in_units
from relbdd.symbolic.target import SymbolicTarget

_BATCH_CELLS = 1 << 16


def write_csv(table: Table, space: NamedSpace, file: BinaryIO) -> None:
    width = len(space.pattern.nodes)
    file.write(_utf8(spreadsheet.line(space.pattern.nodes)))
    if not width:
        file.write(b"\n" * table.count())
    elif isinstance(space.target, SymbolicTarget):
        for start, run in _runs(table, space):
            mappings = space.mappings(table, [start], run)
            file.write(_utf8("".join(spreadsheet.line(each.values()) for each in mappings)))
    elif (names := space.target.nodes) == range(len(names)):
        separators = [","] * (width - 1) + ["\n"]
        for rows in _batches(table, space):
            file.write(_native.format_rows(budget.native(), rows.astype(np.int64), separators))
    else:
        poll = budget.native().poll
        cells = np.empty((len(names), 2), object)  # Within a line, and at its end.
        for vertex, name in enumerate(names):
            poll()
            text = _utf8(spreadsheet.cell(name))
            cells[vertex] = text + b",", text + b"\n"
        is_last = (np.arange(width) == width - 1).astype(np.intp)
        for rows in _batches(table, space):
            file.write(b"".join(cells[rows, is_last].ravel().tolist()))


def write_npy(table: Table, space: NamedSpace, file: BinaryIO) -> None:
    shape = table.count(), len(space.pattern.nodes)
    header = {"descr": "<i4", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call,unused-ignore]
    for rows in _batches(table, space):
        file.write(rows.astype("<i4", copy=False).tobytes())


def _utf8(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _batches(table: Table, space: NamedSpace) -> Iterator[Vertices]:
    return (space.unrank(table, [start], run) for start, run in _runs(table, space))


def _runs(table: Table, space: NamedSpace) -> Iterator[tuple[int, int]]:
    total, run = table.count(), 1 + _BATCH_CELLS // max(1, len(space.pattern.nodes))
    for start in range(0, total, run):
        budget.report(start / total)
        yield start, min(run, total - start)


def require_room(file: BinaryIO, name: str, size: int) -> None:
    """A small BDD can hold more mappings than any disk: say so before filling this one."""
    disk = os.fstatvfs(file.fileno())
    free = disk.f_bavail * disk.f_frsize
    if disk.f_blocks and size > free:
        raise InputError(
            f"{name}: the mappings need more than the {in_units(free)} that are free on the "
            "disk. Export the BDD instead, or narrow the relation first."
        )
