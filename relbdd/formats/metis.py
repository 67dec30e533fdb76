"""METIS: `vertices edges [flags [weights]]`, then for each vertex, from 1, a line of neighbours."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from relbdd.formats.both_ends import unpaired_arcs
from relbdd.formats.builder import KEEP_ALL, check_promise, declared_graph
from relbdd.formats.text import Text, is_comment, polled, quoted
from relbdd.formats.values import (
    MAX_DIGITS,
    IntegerRows,
    Integers,
    conflicting_edge,
    integer_rows,
    is_symmetric,
)
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Numbers
from relbdd.graphs.numbered import NumberedGraph

_COMMAS_AS_BLANKS = bytes.maketrans(b",;", b"  ")


class _Header(NamedTuple):
    line: int
    size: int
    edges: int
    has_sizes: bool
    vertex_weights: int
    has_edge_weights: bool


def read(text: Text, directed: bool | None) -> NumberedGraph:
    rows = _rows(text)
    header = _header(text, rows)
    rows = rows.without_first()
    vertices = _vertices(text, header, rows.lines)
    leading, stride = header.has_sizes + header.vertex_weights, 1 + header.has_edge_weights
    if leading and len(vertices) < header.size:
        raise text.error(
            header.line,
            f"this promises {header.size} vertices with weights, but there are {len(vertices)}.",
        )
    degrees, odd = np.divmod(rows.widths - leading, stride)
    if len(bad := np.flatnonzero((degrees < 0) | (odd > 0))):
        raise text.error(
            rows.lines[bad[0]],
            f"by the flags on line {header.line}, the numbers here are {leading} for the vertex "
            f"and {stride} for each neighbour.",
        )
    owners = np.repeat(np.arange(len(vertices)), degrees)
    ranks = np.arange(len(owners)) - (degrees.cumsum() - degrees)[owners]
    places = rows.starts[owners] + leading + stride * ranks
    ends = np.column_stack([vertices[owners], rows.values[places] - 1])
    weights = {"weight": Numbers(rows.values[places + 1])} if header.has_edge_weights else {}
    _check_edges(text, header, ends, rows.lines[owners], weights.get("weight"))
    once = np.flatnonzero(ends[:, 0] <= ends[:, 1])
    if len(once) != header.edges:
        raise text.error(
            header.line, f"this promises {header.edges} edges, but the file has {len(once)}."
        )
    names = ["size"] * header.has_sizes
    names += [
        f"weight{k + 1}" if header.vertex_weights > 1 else "weight"
        for k in range(header.vertex_weights)
    ]
    node_data = Columns(
        {name: Numbers(rows.values[rows.starts + k]) for k, name in enumerate(names)}
    )
    nodes = range(1, header.size + 1)
    return declared_graph(
        nodes, ends[once], False, directed, node_data, Columns(weights).take(once)
    )


def _rows(text: Text) -> IntegerRows:
    bare = Text(text.name, text.without_comments().data.translate(_COMMAS_AS_BLANKS))
    if (rows := integer_rows(bare.data, padded=True)) is None:
        for word in polled(re.finditer(rb"[^ \t\n]+", bare.data)):
            if not re.fullmatch(rb"[0-9]{1,%d}" % MAX_DIGITS, word[0]):
                cause = f"METIS holds whole numbers, but here is {quoted(word[0].decode())}."
                raise text.error(bare.line_at(word.start()), cause)
    if rows is None or not len(rows.lines):
        raise text.error(1, "the file is empty.")
    return rows


def _header(text: Text, rows: IntegerRows) -> _Header:
    line, numbers = int(rows.lines[0]), rows.values[: rows.widths[0]].tolist()
    size, edges, flags, weights = [*numbers, 0, 0, 0][:4]
    digits = f"{flags:03}"
    if not 2 <= len(numbers) <= 4 or min(numbers) < 0 or not re.fullmatch("[01]{3}", digits):
        raise text.error(
            line,
            "METIS starts with `vertices edges [flags [weights]]`, with flags such as 011. "
            "If this is an edge list, use --format edges.",
        )
    if weights and (digits[1] == "0" or weights > len(rows.values)):
        raise text.error(line, f"this promises {weights} weights a vertex, but there are none.")
    weights = weights or int(digits[1])
    size = check_promise(text, line, size)
    return _Header(line, size, edges, digits[0] == "1", weights, digits[2] == "1")


def _vertices(text: Text, header: _Header, lines: Integers) -> Integers:
    """Whose each line is. A blank line is a vertex without neighbours, and a comment is none."""
    if len(lines) == header.size:
        return np.arange(header.size)
    comments = [line for line, content in text.lines() if is_comment(content)]
    numbers = np.append(header.line, lines)
    numbers -= np.searchsorted(comments, numbers)
    vertices: Integers = numbers[1:] - numbers[0] - 1
    if len(beyond := lines[vertices >= header.size]):
        raise text.error(
            beyond[0],
            f"line {header.line} promises {header.size} vertices, but the file goes on. "
            "A blank line counts as a vertex. If this is an edge list, use --format edges.",
        )
    return vertices


def _check_edges(
    text: Text, header: _Header, ends: Integers, lines: Integers, weights: Numbers | None
) -> None:
    tails, heads = ends.T
    if len(bad := np.flatnonzero((heads < 0) | (heads >= header.size))):
        raise text.error(
            lines[bad[0]],
            f"there is no vertex {heads[bad[0]] + 1}: the graph has {header.size}, from 1.",
        )
    if not is_symmetric(ends):
        row = np.argmin(np.isin(heads << 32 | tails, tails << 32 | heads))
        raise text.error(
            lines[row],
            f"vertex {tails[row] + 1} lists {heads[row] + 1}, but is not listed by it. "
            "METIS has each edge at both its ends.",
        )
    if (weights or text.multigraph) and len(
        unpaired := unpaired_arcs(ends, weights, count_repeats=text.multigraph)
    ):
        row = unpaired[-1]
        raise text.error(
            lines[row],
            f"vertex {tails[row] + 1} lists {heads[row] + 1} "
            f"{'with another weight or ' * bool(weights)}more often than it is listed by it. "
            "METIS has each edge alike at both its ends.",
        )
    if weights and not text.multigraph:
        again = conflicting_edge(ends, weights, directed=False)
        if again is not None:
            cause = f"an edge is given again with another weight. {KEEP_ALL}"
            raise text.error(lines[again], cause)
