"""Which Boolean variable is which bit of which pattern vertex, and which code is which vertex."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd.bdd.table import Table, table_of_codes
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph, is_mapping, named_mappings
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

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


class Space:
    """The variables of a BDD of mappings. It knows no names, so it can be sent to a worker."""

    codes: Codes
    # The number in each pattern vertex's variable names, if that is not its position. A projection
    # keeps the numbers of the relation that it came from.
    name_numbers: tuple[int, ...] | None = None

    def __init__(self, codes: Codes, levels: Levels) -> None:
        self.codes, self.levels = codes, levels

    @property
    def bits(self) -> int:
        return int(self.levels.shape[1])

    @lazy
    def order(self) -> list[tuple[int, int]]:
        """The pattern vertex and the bit of each variable, from the top of the BDD down."""
        return [divmod(place, self.bits) for place in np.argsort(self.levels, axis=None).tolist()]

    def name_number(self, u: int) -> int:
        return u if self.name_numbers is None else self.name_numbers[u]

    def variable(self, u: int, bit: int) -> str:
        return f"x{self.name_number(u)}_{bit}"

    @property
    def variables(self) -> list[str]:
        return [self.variable(u, bit) for u, bit in self.order]

    def with_name_numbers(self, numbers: tuple[int, ...] | None) -> Self:
        other = copy(self)
        other.name_numbers = numbers
        return other

    @lazy
    def _vertex_by_code(self) -> Vertices:
        vertices = np.full(1 << self.bits, -1, np.int32)
        vertices[self.codes] = np.arange(len(self.codes), dtype=np.int32)
        return vertices

    def vertices_of(self, codes: NDArray[np.uint32]) -> Vertices:
        return _checked(self._vertex_by_code.take(codes))

    def block_order(self) -> list[int] | None:
        """The order of the pattern vertices if this is a block order, else None."""
        order = np.argsort(self.levels.sum(axis=1), kind="stable").tolist()
        return order if np.array_equal(self.levels, block_levels(order, self.bits)) else None

    def unrank(self, table: Table, ranks: Sequence[int], run: int) -> Vertices:
        """For each rank, the `run` mappings from that one on, as rows of target vertices."""
        places = [32 * u + bit for u, bit in self.order]
        rows = table.unrank(ranks, run, places, len(self.levels), self._vertex_by_code)
        return _checked(rows.view(np.int32))

    def among(self, u: int, codes: ArrayLike) -> Table:
        """The image of pattern vertex u has one of these codes."""
        table = table_of_codes([np.asarray(codes, np.uint32)], self.levels[[u]])
        return table.placed(np.sort(self.levels[u]), self.levels.size)

    def valid(self, u: int) -> Table:
        return self.among(u, self.codes)

    def same_codes(self, other: Space) -> bool:
        return self.bits == other.bits and np.array_equal(self.codes, other.codes)


class NamedSpace(Space):
    """With the two graphs, and so with the user's names. Users see it through an `Encoding`."""

    def __init__(
        self, pattern: NumberedGraph, target: NumberedGraph, codes: Codes, levels: Levels
    ) -> None:
        super().__init__(codes, levels)
        self.pattern, self.target = pattern, target

    def code(self, node: Node) -> int:
        return int(self.codes[self.target.vertex(node, "target")])

    def node(self, code: int) -> Node:
        return self.target.nodes[self.vertices_of(np.array([code], np.uint32)).item()]

    def images(self) -> Sequence[Node]:
        return self.target.nodes

    def named_order(self) -> list[tuple[Node, int]]:
        return [(self.pattern.nodes[u], bit) for u, bit in self.order]

    def named(self, rows: Vertices) -> Iterator[dict[Node, Node]]:
        return named_mappings(self.pattern, self.target, rows)

    def mappings(self, table: Table, ranks: Sequence[int], run: int) -> Iterator[dict[Node, Node]]:
        return self.named(self.unrank(table, ranks, run))

    def codes_of(self, mapping: Mapping[Node, Node]) -> list[int] | None:
        """None unless this is a mapping of all the pattern's nodes to target nodes."""
        if not is_mapping(mapping, self.pattern, self.target):
            return None
        return [self.code(mapping[u]) for u in self.pattern.nodes]

    def within(self, u: int, nodes: Iterable[Node]) -> Table:
        return self.among(u, [self.code(node) for node in nodes])

    def listed(self) -> NamedSpace:
        """The same space, of a target that is not symbolic."""
        return self

    def with_levels(self, pattern: NumberedGraph, levels: Levels) -> NamedSpace:
        return NamedSpace(pattern, self.target, self.codes, levels).with_name_numbers(
            self.name_numbers
        )


class Diagram(NamedTuple):
    """A set of mappings as a BDD. Users see it through a `Relation`."""

    table: Table
    space: NamedSpace
    # Entry d holds, perhaps among others, the mappings with at most d edits, for each d short of
    # the most that any has. None if that is not known.
    closer: Sequence[Table] | None = ()

    @staticmethod
    def of_layers(layers: Sequence[Table], space: NamedSpace) -> Diagram:
        return Diagram(layers[-1], space, layers[:-1])

    @property
    def is_exact(self) -> bool:
        """Whether every mapping is known to put all edges on edges."""
        return self.closer is not None and not self.closer

    def by_edits(self) -> list[Table]:
        """Entry d holds the mappings that need exactly d edits."""
        if self.closer is None:
            raise InputError("The edits are not known after |, project or from_dd.")
        left, exact = self.table, []
        for closer in self.closer:
            exact.append(left & closer)
            left &= ~closer
        return [*exact, left]


def _checked(vertices: Vertices) -> Vertices:
    if vertices.size and vertices.min() < 0:
        raise InputError(UNUSED_CODE)
    return vertices
