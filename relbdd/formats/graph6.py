"""graph6, sparse6 and digraph6, nauty's formats: one graph a line, six bits a character."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.both_ends import each_edge_once
from relbdd.formats.builder import Unread, check_promise, declared_graph
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import Integers
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget

_HEADER = re.compile(r"^>>(graph6|sparse6|digraph6)<<")
_OFFSET = 63


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    for line, content in text.without_comments().lines():
        if code := _HEADER.sub("", content.strip()):
            yield Unread(partial(_graph, text, line, code, directed))


def is_whole(line: bytes) -> bool:
    """Whether a line of graph6 for a small graph has the length that its size calls for."""
    size = line[0] - _OFFSET
    return len(line) - 1 == -(-size * (size - 1) // 12)


def _graph(text: Text, line: int, code: str, directed: bool | None) -> NumberedGraph:
    if not re.fullmatch(r"[:&]?[?-~]+", code):
        raise text.error(line, f"{quoted(code)} is not graph6, sparse6 or digraph6.")
    digits = np.frombuffer(code.lstrip(":&").encode(), dtype=np.uint8) - np.uint8(_OFFSET)
    start, stop = (0, 1) if digits[0] < 63 else (2, 8) if digits[1:2].sum() == 63 else (1, 4)
    if len(digits) < stop:
        raise text.error(line, "the line ends within the number of vertices.")
    size = sum(int(digit) << 6 * k for k, digit in enumerate(digits[start:stop][::-1]))
    check_promise(text, line, size)
    bits = np.unpackbits(digits[stop:, None], axis=1)[:, 2:].ravel()
    if code[0] == ":":
        return declared_graph(range(size), _sparse_edges(bits, size), False, directed)
    arcs = code[0] == "&"
    cells = size * size if arcs else size * (size - 1) // 2
    if len(digits) - stop != (due := -(-cells // 6)):
        raise text.error(
            line, f"{size} vertices call for {due} characters, but here are {len(digits) - stop}."
        )
    ones = np.flatnonzero(bits[:cells])
    if arcs:
        ends = np.column_stack(np.divmod(ones, max(size, 1)))
    else:
        firsts = np.arange(size) * (np.arange(size) - 1) // 2
        heads = np.searchsorted(firsts, ones, side="right") - 1
        ends = np.column_stack([ones - firsts[heads], heads])
    return each_edge_once(text, declared_graph(range(size), ends, arcs, directed))


def _width(size: int) -> int:
    return max(size - 1, 1).bit_length()


def _sparse_edges(bits: NDArray[np.uint8], size: int) -> Integers:
    width = _width(size)
    records = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    others = records[:, 1:] @ (1 << np.arange(width)[::-1])
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    # A record first steps the current vertex, then moves it up to `other` or else is an edge.
    jumps = np.maximum.accumulate(np.concatenate([[0], others - steps]))
    current = steps + jumps[:-1]
    return np.column_stack([others, current])[(others <= current) & (current < size)]


def _code(size: int, bits: NDArray[Any]) -> str:
    marks, digits = (0, 1) if size < 63 else (1, 3) if size < 258048 else (2, 6)
    head = [63] * marks + [size >> 6 * k & 63 for k in reversed(range(digits))]
    body = np.packbits(bits.reshape(-1, 6), axis=1).ravel() >> 2
    return bytes(digit + _OFFSET for digit in head).decode() + (body + _OFFSET).tobytes().decode()


def write(out: Outgoing) -> Iterator[str]:
    if out.directed:
        raise out.refuse("arcs. Use digraph6, or --undirected.")
    low, high = np.sort(out.ends, axis=1).T
    if (low == high).any():
        raise out.refuse("loops. Use sparse6.")
    yield _dense(out, out.size * (out.size - 1) // 2, high * (high - 1) // 2 + low)


def write_directed(out: Outgoing) -> Iterator[str]:
    ends = out.ends
    if not out.directed:
        out.note("holds only arcs: each edge was written both ways.")
        ends = np.concatenate([ends, ends[:, ::-1]])
    yield "&" + _dense(out, out.size**2, ends[:, 0] * out.size + ends[:, 1])


def _dense(out: Outgoing, cells: int, ones: Integers) -> str:
    out.refuse_parallel_edges()
    out.numbered(0)
    budget.require(2 * cells)
    bits = np.zeros(cells + -cells % 6, dtype=np.uint8)
    bits[ones] = 1
    return _code(out.size, bits)


def write_sparse(out: Outgoing) -> Iterator[str]:
    if out.directed:
        raise out.refuse("arcs. Use digraph6, or --undirected.")
    out.numbered(0)
    width, current, records = _width(out.size), 0, []
    for high, low in polled(sorted((max(edge), min(edge)) for edge in out.edges())):
        if high > current + 1:
            records.append(f"1{high:0{width}b}")
        records.append(f"{int(high == current + 1)}{low:0{width}b}")
        current = high
    bits = "".join(records)
    if out.size == 1 << width and current == out.size - 2 and -len(bits) % 6 > width:
        bits += "0"  # Ones alone would read as a loop at the last vertex.
    bits += "1" * (-len(bits) % 6)
    yield ":" + _code(out.size, np.frombuffer(bits.encode(), dtype=np.uint8) & 1)
