"""Which Boolean variable is which bit of which pattern vertex, and which code is which vertex."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd.bdd.table import Table, table_of_codes
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.graph import Graph, Node, named_mappings
from relbdd.runtime.errors import InputError

Codes: TypeAlias = NDArray[np.uint32]  # The code of each target vertex.
Levels: TypeAlias = NDArray[np.int64]  # Pattern vertices by bits; bit j of a code is worth 2**j.

UNUSED_CODE = "The BDD is true of a code that no target node has."


def bits_for(size: int) -> int:
    return max(size - 1, 0).bit_length()


def block_levels(order: Sequence[int], bits: int) -> Levels:
    """All the bits of one pattern vertex together, the highest first."""
    return np.argsort(order).astype(np.int64)[:, None] * bits + np.arange(bits)[::-1]


def interleaved_levels(order: Sequence[int], bit_order: Sequence[int]) -> Levels:
    """The same bit of every pattern vertex together."""
    return np.argsort(order).astype(np.int64)[:, None] + np.argsort(bit_order) * len(order)


class Encoding:
    """How mappings are written as assignments to Boolean variables.

    Each target node has a code of `bits` bits. Variable `x3_0` is the lowest bit of the code of
    the image of the pattern's node number 3.
    """

    def __init__(self, pattern: Graph, target: Graph, codes: Codes, levels: Levels) -> None:
        self._pattern, self._target, self._codes, self._levels = pattern, target, codes, levels

    @property
    def bits(self) -> int:
        """How many variables one pattern node has."""
        return int(self._levels.shape[1])

    @property
    def codes(self) -> dict[Node, int]:
        """The code of each target node."""
        return dict(zip(self._images(), self._codes.tolist(), strict=True))

    @property
    def order(self) -> list[tuple[Node, int]]:
        """The pattern node and the bit of each variable, from the top of the BDD down."""
        return [(self._pattern.nodes[u], bit) for u, bit in self._order]

    @property
    def variables(self) -> list[str]:
        """The names of the variables, from the top of the BDD down."""
        return [f"x{u}_{bit}" for u, bit in self._order]

    def variable(self, node: Node, bit: int) -> str:
        """The name of the variable for the bit worth `2**bit` in the image of a pattern node."""
        if not 0 <= bit < self.bits:
            raise InputError(f"Codes have {self.bits} bits, so there is no bit {bit}.")
        return f"x{self._pattern._vertex(node, 'pattern')}_{bit}"

    def encode(self, mapping: Mapping[Node, Node]) -> dict[str, bool]:
        """The values of the variables that a mapping, whole or partial, decides."""
        return {
            self.variable(node, bit): bool(self._code(image) >> bit & 1)
            for node, image in mapping.items()
            for bit in range(self.bits)
        }

    def decode(self, assignment: Mapping[str, bool]) -> dict[Node, Node]:
        """The mapping that an assignment to all the variables stands for."""
        if missing := [name for name in self.variables if name not in assignment]:
            raise InputError(f"The assignment gives no value to {missing[0]}.")
        codes = [
            sum(bool(assignment[f"x{u}_{bit}"]) << bit for bit in range(self.bits))
            for u in range(len(self._levels))
        ]
        return dict(zip(self._pattern.nodes, map(self._node, codes), strict=True))

    def __repr__(self) -> str:
        return f"<Encoding: {len(self._levels)} pattern nodes of {self.bits} bits>"

    @cached_property
    def _order(self) -> list[tuple[int, int]]:
        return [divmod(place, self.bits) for place in np.argsort(self._levels, axis=None).tolist()]

    def _code(self, node: Node) -> int:
        return int(self._codes[self._target._vertex(node, "target")])

    def _node(self, code: int) -> Node:
        return self._target.nodes[self._vertices_of(np.array([code], np.uint32)).item()]

    @cached_property
    def _vertex_by_code(self) -> Vertices:
        vertices = np.full(1 << self.bits, -1, np.int32)
        vertices[self._codes] = np.arange(len(self._codes), dtype=np.int32)
        return vertices

    def _vertices_of(self, codes: NDArray[np.uint32]) -> Vertices:
        return _checked(self._vertex_by_code.take(codes))

    def _block_order(self) -> list[int] | None:
        """The order of the pattern vertices if this is a block order, else None."""
        order = np.argsort(self._levels.sum(axis=1), kind="stable").tolist()
        return order if np.array_equal(self._levels, block_levels(order, self.bits)) else None

    def _unrank(self, table: Table, ranks: Sequence[int], run: int) -> Vertices:
        """For each rank, the `run` mappings from that one on, as rows of target vertices."""
        places = [32 * u + bit for u, bit in self._order]
        rows = table.unrank(ranks, run, places, len(self._levels), self._vertex_by_code)
        return _checked(rows.view(np.int32))

    def _images(self) -> Sequence[Node]:
        return self._target.nodes

    def _named(self, rows: Vertices) -> Iterator[dict[Node, Node]]:
        return named_mappings(self._pattern, self._target, rows)

    def _mappings(self, table: Table, ranks: Sequence[int], run: int) -> Iterator[dict[Node, Node]]:
        return self._named(self._unrank(table, ranks, run))

    def _codes_of(self, mapping: Mapping[Node, Node]) -> list[int] | None:
        """None unless this is a mapping of all the pattern's nodes to target nodes."""
        nodes = self._pattern.nodes
        if len(mapping) != len(nodes) or not all(
            u in mapping and self._target._has(mapping[u]) for u in nodes
        ):
            return None
        return [self._code(mapping[u]) for u in nodes]

    def _among(self, u: int, codes: ArrayLike) -> Table:
        """The image of pattern vertex u has one of these codes."""
        table = table_of_codes([np.asarray(codes, np.uint32)], self._levels[[u]])
        return table.placed(np.sort(self._levels[u]), self._levels.size)

    def _within(self, u: int, nodes: Iterable[Node]) -> Table:
        return self._among(u, [self._code(node) for node in nodes])

    def _require_edge(self, edge: tuple[Node, Node]) -> None:
        self._target._edge(edge, "target")

    def _valid(self, u: int) -> Table:
        return self._among(u, self._codes)

    def _same_codes(self, other: Encoding) -> bool:
        return self.bits == other.bits and np.array_equal(self._codes, other._codes)

    def _listed(self) -> Encoding:
        """The same encoding, of a target that is not symbolic."""
        return self

    def _with(self, pattern: Graph, levels: Levels) -> Encoding:
        return Encoding(pattern, self._target, self._codes, levels)


def _checked(vertices: Vertices) -> Vertices:
    if vertices.size and vertices.min() < 0:
        raise InputError(UNUSED_CODE)
    return vertices
