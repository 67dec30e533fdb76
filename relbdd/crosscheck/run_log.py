"""The CSV file that gets a row for each run of a suite, and from which a comparison resumes."""

from __future__ import annotations

import csv
import fcntl
import io
import os
from collections.abc import Sequence
from typing import BinaryIO, cast, get_args

from relbdd.crosscheck.answers import answer_text, parsed_answer
from relbdd.crosscheck.report import Run, Status
from relbdd.runtime.errors import InputError

COLUMNS = ("case", "solver", "status", "answer", "seconds", "cpu_seconds", "peak_bytes")


class RunLog:
    """It reads the rows that a file has, and appends to it. It overwrites none.

    Args:
        file: It must be open for reading and appending.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.earlier: dict[tuple[str, str], list[Run]] = {}  # By case and solver.
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{file.name}: another comparison is writing to it.") from None
        file.seek(0)
        content, header = file.read(), _line(COLUMNS)
        if header.startswith(content):  # It is new, or was cut off within its header.
            self._write(header[len(content) :])
            return
        whole, _, unfinished = content.rpartition(b"\n")
        titles, *rows = [*csv.reader(io.StringIO(whole.decode("utf-8-sig", "replace")))] or [[]]
        if tuple(titles) != COLUMNS:
            raise InputError(
                f"{file.name} is not a table of runs, so a comparison cannot resume from it."
                " Name another file, or remove this one."
            )
        for number, row in enumerate(rows, 2):
            try:
                if row:
                    self.earlier.setdefault((row[0], row[1]), []).append(_run_of(row))
            except (ValueError, IndexError):
                raise InputError(f"{file.name}, line {number}: this is not a run.") from None
        if unfinished:  # The run of a row that an interruption cut off is made again.
            file.truncate(len(content) - len(unfinished))

    def add(self, case: str, run: Run) -> None:
        times = ("" if each is None else f"{each:.6g}" for each in (run.seconds, run.cpu_seconds))
        answer = answer_text(run.answer)
        self._write(_line([case, run.solver, run.status, answer, *times, run.peak_bytes]))

    def _write(self, content: bytes) -> None:
        self._file.write(content)
        self._file.flush()
        os.fsync(self._file.fileno())


def _line(cells: Sequence[object]) -> bytes:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _run_of(row: Sequence[str]) -> Run:
    _, solver, status, text, seconds, cpu_seconds, peak_bytes = row
    answer = parsed_answer(text)
    if status not in get_args(Status) or (answer is None) == (status in ("answered", "wrong")):
        raise ValueError(status)
    return Run(
        solver,
        cast(Status, status),
        answer,
        seconds=float(seconds) if seconds else None,
        cpu_seconds=float(cpu_seconds) if cpu_seconds else None,
        peak_bytes=int(peak_bytes) if peak_bytes else None,
    )
