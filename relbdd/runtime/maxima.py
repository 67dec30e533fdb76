"""The largest inputs that relbdd takes. docs/formats.md lists them."""

from __future__ import annotations

from relbdd.runtime.errors import InputError

MAX_VERTICES = MAX_EDGES = 2**31 - 1
MAX_PATTERN_VERTICES = 100_000
MAX_LINE_BYTES = 512 << 20
MAX_NESTING = 100
MAX_CONDITION_LENGTH = 10_000
MAX_DECOMPRESSED_BYTES = 2 << 30


def check_graph(vertices: int, edges: int) -> None:
    if vertices > MAX_VERTICES:
        raise _too_many("graph", vertices, "nodes", MAX_VERTICES)
    if edges > MAX_EDGES:
        raise _too_many("graph", edges, "edges", MAX_EDGES)


def check_pattern(vertices: int) -> None:
    if vertices > MAX_PATTERN_VERTICES:
        raise _too_many("pattern", vertices, "nodes", MAX_PATTERN_VERTICES)


def _too_many(whole: str, amount: int, items: str, most: int) -> InputError:
    return InputError(f"The {whole} has {amount:,} {items}, but may have at most {most:,}.")
