"""Reads the cases of a suite from a table, or from a folder in Solnon's layout."""

from __future__ import annotations

import csv
import io
import re
import shlex
from collections import Counter
from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple

from relbdd.crosscheck.answers import parsed_answer
from relbdd.formats.detection import by_extension
from relbdd.runtime.errors import InputError

_UNKNOWN_ANSWERS = ("", "?")
_LAD_START = re.compile(rb"\s*([0-9]{1,10})[ \t\r]*\n")  # The number of vertices.


class Row(NamedTuple):
    name: str
    pattern: str  # As the command line would take it.
    target: str
    options: list[str]
    answer: int | None = None
    folder: Path = Path()  # Files in the options are relative to it.
    format: str | None = None  # Of both graphs, unless a flag names another.


def read_suite(path: Path) -> list[Row]:
    """A name that would occur again gets the number of its occurrence, as in `a in b (2)`."""
    rows = list(_rows_of_folder(path) if path.is_dir() else _rows_of_table(path))
    if not rows:
        raise InputError(f"{path} has no cases.")
    seen: Counter[str] = Counter()
    for place, row in enumerate(rows):
        seen[row.name] += 1
        if seen[row.name] > 1:
            rows[place] = row._replace(name=f"{row.name} ({seen[row.name]})")
    return rows


def name_of(pattern: str, target: str, options: str = "") -> str:
    """It is on one line, and can be written as UTF-8."""
    name = f"{pattern} in {target} {options}".strip()
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)


def _rows_of_table(path: Path) -> Iterator[Row]:
    try:
        text = path.read_text("utf-8-sig")
        has_tabs = "\t" in text.partition("\n")[0]
        lines = io.StringIO(text)
        reader = csv.reader(lines, delimiter="\t" if has_tabs else ",")
        titles, *records = [(reader.line_num, cells) for cells in reader] or [(0, [])]
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path} is not a table of cases in UTF-8: {error}.") from None
    columns = [title.strip().lower() for title in titles[1]]
    if not {"pattern", "target"} <= {*columns}:
        raise InputError(f"{path} needs a first line with the columns pattern and target.")
    for number, cells in records:
        if any(map(str.strip, cells)):
            try:
                if any(cells[len(columns) :]):
                    raise ValueError("it has more cells than there are columns")
                yield _row_of(dict(zip(columns, cells, strict=False)), path.parent)
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}.") from None


def _row_of(cells: dict[str, str], folder: Path) -> Row:
    pattern, target, options, text = (
        cells.get(column, "").strip() for column in ("pattern", "target", "options", "answer")
    )
    if not (pattern and target) or "-" in (pattern, target):
        raise ValueError("it needs a pattern and a target")
    answer = parsed_answer(text)
    if (answer is None and text not in _UNKNOWN_ANSWERS) or (answer or 0) < 0:
        raise ValueError(f"the answer {text!r} is not a count, yes, no or ?")
    sources = beside(folder, pattern), beside(folder, target)
    return Row(name_of(pattern, target, options), *sources, shlex.split(options), answer, folder)


def beside(folder: Path, source: str) -> str:
    """The path of that file in the folder, if there is one. A family or inline edges stay."""
    try:
        return str(folder.absolute() / source) if (folder / source).exists() else source
    except OSError:  # Inline edges may be too long for a file's name.
        return source


def _rows_of_folder(root: Path) -> Iterator[Row]:
    for pattern, target in _pairs_in(root):
        name = name_of(*(path.relative_to(root).as_posix() for path in (pattern, target)))
        is_known = by_extension(pattern.name) and by_extension(target.name)
        sources = str(pattern.absolute()), str(target.absolute())
        yield Row(name, *sources, [], format=None if is_known else "lad")


def _pairs_in(folder: Path) -> Iterator[tuple[Path, Path]]:
    """The layouts are listed in docs/cross-checking.md."""
    entries = _entries(folder)
    folders = {path.name: path for path in entries if path.is_dir()}
    files = {path.name: path for path in entries if path.is_file()}
    if {"patterns", "targets"} <= folders.keys():
        both = (_entries(folders.pop(name)) for name in ("patterns", "targets"))
        patterns, targets = (list(filter(Path.is_file, own)) for own in both)
        yield from product(patterns, targets)
    elif any("pattern" in name for name in files):
        shared = [path for name, path in files.items() if name.startswith("target")]
        for name in (name for name in files if "pattern" in name):
            own = files.get(name.replace("pattern", "target"))
            if not (own or shared):
                raise InputError(f"{files[name]} has no target beside it.")
            yield from product([files[name]], [own] if own else shared)
    else:
        sizes = {path: size for path in files.values() if (size := _lad_size(path))}
        yield from (
            (one, other) for one, other in permutations(sizes, 2) if sizes[one] <= sizes[other]
        )
    for inner in folders.values():
        yield from _pairs_in(inner)


def _entries(folder: Path) -> list[Path]:
    """Those that are not hidden, with the numbers in their names in ascending order."""
    paths = (path for path in folder.iterdir() if not path.name.startswith("."))
    return sorted(paths, key=lambda p: (re.sub("[0-9]+", lambda n: n[0].zfill(20), p.name), p))


def _lad_size(path: Path) -> int | None:
    with path.open("rb") as file:
        match = _LAD_START.match(file.read(64))
    return int(match[1]) if match else None
