"""Adjacency matrices: a square of numbers, perhaps with names above it or on its left too."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.formats import both_ends, ends, table
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.table import Row
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import NUMBER, attribute_value, node_names, number_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget, spreadsheet

_CHOOSE = "Say which with --format matrix or --format edges-no-header."
_FEWEST_ZEROS = 3  # Fewer may stand on the diagonal of an edge list by chance.


def recognises(text: Text, top: Sequence[Row], whole: bool) -> bool:
    """Whether the first rows of a table, or the `whole` of it, are a matrix and not edges."""
    top = _trimmed(top)
    width = len(top[-1].cells)
    if width == 2 and len(top) == 2:
        cells = "".join(cell for row in top for cell in row.cells)
        if re.fullmatch("[01]{4}", cells) and cells != "0110":
            text.warn(top[0].line, f"this was read as two edges, but may be a matrix. {_CHOOSE}")
    if _is_matrix(text, top, whole):
        return True
    if _has_zero_diagonal(top) or _has_titles_that_name_rows(top):
        raise text.error(
            top[0].line,
            "this looks like an adjacency matrix, but is not a square of numbers with the same "
            "names along both sides. If the rows are edges, use --ends.",
        )
    return False


def _has_zero_diagonal(top: Sequence[Row]) -> bool:
    """Whether most rows have 0 in the column of their own name, wherever that is."""
    titles = top[0].cells[::-1]  # The corner may be missing, so they count from the right.
    columns = {title.lower(): len(top[-1].cells) - 1 - k for k, title in enumerate(titles)}
    zeros = 0
    for row in top[1:]:
        own = [columns[title] for title in _as_titles(row.cells[0]) if columns.get(title, 0) > 0]
        zeros += any(row.cell(column) in ("0", "0.0") for column in own)
    is_named = not any(map(NUMBER.fullmatch, titles))
    return is_named and zeros >= _FEWEST_ZEROS and 2 * zeros >= len(top)


def _has_titles_that_name_rows(top: Sequence[Row]) -> bool:
    """Whether one column has the titles of several others, and those others hold only numbers."""
    titles, body = top[0].cells, top[1:]
    worded = {
        k for row in body for k, cell in enumerate(row.cells) if cell and not NUMBER.fullmatch(cell)
    }
    if len(worded) != 1:
        return False
    [column] = worded
    names = [row.cell(column) for row in body]
    others = {title for k, title in enumerate(titles) if k != column and title}
    return len(set(names)) == len(names) and len(others.intersection(names)) > 1


def _is_matrix(text: Text, top: Sequence[Row], whole: bool) -> bool:
    width = len(top[-1].cells)
    if width < 3 or (len(top) not in (width, width + 1) if whole else len(top) > width):
        return False
    sides = [row.cells[0] for row in top[1:]]
    above = top[0].cells[1 - width :][: len(sides)]
    cornered = len(top[0].cells) != width or not NUMBER.fullmatch(top[0].cells[0])
    if cornered and list(above) == sides:
        if width == 3 and top[0].filled == 3 and any(map(NUMBER.fullmatch, above)):
            raise text.error(top[0].line, f"this may be an adjacency matrix or edges. {_CHOOSE}")
        entries = [cell for row in top[1:] for cell in row.cells[1:] if cell]
        return not entries or any(map(NUMBER.fullmatch, entries))
    fits = cornered and width > 3 and (len(top) == width or not whole)
    if fits and _is_named_twice(text, top, _are_same_names(above, sides)):
        return True
    body = top[1:] if len(top) > width or not NUMBER.fullmatch(top[0].cells[0]) else top
    if (whole and len(body) != width) or (values := _numbers(body, 0, width)) is None:
        return False
    if body is not top and not _may_be_names(top[0].cells):
        return False
    binary = np.isin(values, (0, 1)).all()
    square = values[:, : len(values)]
    if body is not top and not binary and (width < 4 or square.diagonal().any()):
        return False
    if binary or (not square.diagonal().any() and width > 3 and (square == square.T).all()):
        return True
    if not square.diagonal().any() or (width > 3 and (square == square.T).all()):
        raise text.error(top[0].line, f"this may be an adjacency matrix or edges. {_CHOOSE}")
    return False


def _may_be_names(titles: Sequence[str]) -> bool:
    """Numbers above a matrix ascend; otherwise they are more likely a first edge."""
    numbers = [number_value(title) for title in titles if NUMBER.fullmatch(title)]
    is_ascending = len(numbers) < len(titles) or len(titles) > 3 or numbers == sorted(numbers)
    return is_ascending and len(set(titles)) == len(titles)


def _numbers(rows: Sequence[Row], first: int, width: int) -> NDArray[np.float64] | None:
    """The columns from `first` on, if all rows are that wide and hold only numbers there."""
    if any(len(row.cells) != width for row in rows):
        return None
    if not all(NUMBER.fullmatch(cell) for row in rows for cell in row.cells[first:]):
        return None
    return np.array([[number_value(cell) for cell in row.cells[first:]] for row in rows])


def _as_titles(name: str) -> set[str]:
    """In lower case, what a row's name may be above its column. R writes `X1`, `V1` or `a.b`."""
    dotted = re.sub(r"\W", ".", name.lower())
    return {name.lower(), dotted, f"x{dotted}", f"v{dotted}"}


def _are_same_names(above: Sequence[str], sides: Sequence[str]) -> bool:
    """The titles may all have the same words around the names, as in `to_1`, `to_2`."""
    if len(above) != len(sides):
        return False
    pairs = list(zip(above, sides, strict=True))
    if all(title.lower() in _as_titles(side) for title, side in pairs):
        return True
    before = {title.removesuffix(side) if title.endswith(side) else None for title, side in pairs}
    after = {title.removeprefix(side) if title.startswith(side) else None for title, side in pairs}
    return len(pairs) > 1 and any(len(own) == 1 and None not in own for own in (before, after))


def _is_named_twice(text: Text, top: Sequence[Row], same_names: bool) -> bool:
    """For a square whose names above are not those on its left. Numbered edges may be one too."""
    if (values := _numbers(top[1:], 1, len(top[-1].cells))) is None:
        return False
    square = values[:, : len(values)]
    typical = not square.diagonal().any() or (square == square.T).all()
    if typical and same_names:
        return True
    has_corner = len(top[0].cells) == len(top[-1].cells) and top[0].cells[0]
    if typical and not (has_corner and ends.evident_pair(top[0].cells)):
        raise text.error(
            top[0].line,
            "this looks like an adjacency matrix, but the names above are not those on the left. "
            "Make them the same, or if the rows are edges use --ends.",
        )
    if same_names and len(values) > 3:
        raise text.error(
            top[0].line,
            "this may be an adjacency matrix or edges. Say which with --format matrix or --ends.",
        )
    return False


def _trimmed(rows: Sequence[Row]) -> list[Row]:
    """Without titles above, and without the empty column that a separator after each row makes."""
    body = list(dropwhile(_is_title, rows)) if len(rows[-1].cells) > 2 else []
    body = body or list(rows)
    if len(body) < len(body[-1].cells) and not any(row.cells[-1] for row in body):
        return [Row(line, cells[:-1]) for line, cells in body]
    return body


def _is_title(row: Row) -> bool:
    return bool(row.cells[0]) and row.filled == 1 and not NUMBER.fullmatch(row.cells[0])


def read(text: Text, directed: bool | None) -> NumberedGraph:
    rows = list(table.rows(text, table.find_separator(text)))
    if not rows:
        raise text.error(1, "the file holds no matrix.")
    rows = _trimmed(rows)
    top = rows[0].line
    names: Sequence[str] = ()
    width, first = len(rows[-1].cells), rows[0].cells
    sides = [row.cells[0] for row in rows[1:]]
    cornered = len(first) < width or not NUMBER.fullmatch(first[0])
    if cornered and len(rows) == width > 1:
        if not _are_same_names(first[1 - width :], sides):
            raise text.error(top, "the rows and the columns have different names.")
        names = sides
        rows = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    elif len(rows) == width + 1 and len(first) == width:
        names, rows = first, rows[1:]
    if len(set(names)) < len(names):
        raise text.error(top, "this row is not all numbers, but as names it has one twice.")
    entries: dict[tuple[int, int], Any] = {}
    for tail, (line, cells) in enumerate(rows):
        budget.poll()
        if len(cells) != len(rows):
            raise text.error(
                line, f"the matrix has {len(rows)} rows, but {len(cells)} columns here."
            )
        for head, cell in enumerate(cells):
            if cell in ("0", ""):
                continue
            if not NUMBER.fullmatch(cell):
                raise text.error(line, f"a matrix holds numbers, but here is {quoted(cell)}.")
            if number_value(cell):
                entries[tail, head] = attribute_value(cell, decimal_comma=True)
    if directed is None:
        directed = any(entries.get((v, u)) != value for (u, v), value in polled(entries.items()))
    weights = list(entries.values())
    graph = NumberedGraph(
        tuple(node_names(names)) or range(len(rows)),
        list(entries),
        directed=directed,
        edge_data=Columns({"weight": weights} if set(weights) - {1} else {}),
    )
    return both_ends.each_edge_once(text, graph, "weight")


def write(out: Outgoing) -> Iterator[str]:
    out.refuse_parallel_edges()
    if not out.size:
        raise out.refuse("a graph without nodes.")
    names = [spreadsheet.cell(name) for name in out.names(table.FORMULA)]
    weights = out.weights()
    yield ",".join(["", *names])
    for name, arcs in zip(names, out.successors(), strict=True):
        budget.poll()
        cells = ["0"] * out.size
        for head, row in arcs:
            cells[head] = weights[row] if weights else "1"
        yield ",".join([name, *cells])
