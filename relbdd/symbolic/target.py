"""A graph held as the characteristic functions of its nodes and arcs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from relbdd.bdd.space import Codes
from relbdd.bdd.table import Table
from relbdd.formats.families import MAX_SIZE, build
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy
from relbdd.symbolic import words
from relbdd.symbolic.numbering import Numbering

_MOST_LISTED_BITS = 27  # The table from codes to vertices then takes 512 MB.


class SymbolicTarget(NumberedGraph):
    """Users see it through a `SymbolicGraph`."""

    is_symbolic = True
    essentials = ("numbering", "word", "members", "arcs", "directed", "family")

    def __init__(
        self, numbering: Numbering, word: words.Word, members: Table, arcs: Table, directed: bool
    ) -> None:
        self.numbering, self.members, self.directed = numbering, members, directed
        self.word = word  # The level of each bit of a code in `members`.
        self.arcs = arcs  # Of pairs: the source, then the destination.
        self.family: str | None = None  # Set where this stands in for a family given as text.

    @lazy
    def node_count(self) -> int:
        """How many nodes the graph has."""
        with Budget():
            return self.members.count()

    @lazy
    def edge_count(self) -> int:
        """How many edges the graph has, loops included."""
        with Budget():
            arcs = self.arcs.count()
            return arcs if self.directed else (arcs + self.looped.count()) // 2

    @lazy
    def reversed_arcs(self) -> Table:
        return words.transposed(self.arcs)

    @lazy
    def looped(self) -> Table:
        return words.diagonal(self.arcs)

    def has(self, node: object) -> bool:
        if not isinstance(node, Integral) or int(node) < 0:
            return False
        code = self.numbering.code(int(node))
        return not code >> len(self.word) and self.members.accepts(self.assignment(code))

    def code(self, node: Node, role: str = "target") -> int:
        if not self.has(node):
            raise InputError(f"The {role} has no node {node!r}.")
        return int(self.numbering.code(int(node)))

    def assignment(self, *codes: int) -> list[int]:
        return [code >> bit & 1 for bit in np.argsort(self.word).tolist() for code in codes]

    def set_of(self, nodes: Iterable[Node]) -> Table:
        """As a table like `members`. A range of consecutive nodes is not gone through."""
        word, bits = self.word, len(self.word)
        if isinstance(nodes, range) and nodes and nodes.step == 1 and self._is_numbered:
            first, last = self.code(nodes[0]), self.code(nodes[-1])
            between = words.below(word, last + 1, bits) & ~words.below(word, first, bits)
            return between & self.members
        codes = []
        for node in nodes:
            budget.poll()
            codes.append(self.code(node))
        return words.among(word, codes, bits)

    def require_edge(self, edge: Any, role: str) -> None:
        if not (isinstance(edge, tuple | list) and len(edge) == 2):
            raise InputError(f"An edge of the {role} is a pair of nodes, but {edge!r} is not.")
        if not self.arcs.accepts(self.assignment(*(self.code(end, role) for end in edge))):
            raise InputError(f"The {role} has no edge from {edge[0]!r} to {edge[1]!r}.")

    def same_as(self, other: NumberedGraph) -> bool:
        if not isinstance(other, SymbolicTarget):
            return self.node_count == len(other.nodes) and self.listed().same_as(other.listed())
        if self.directed != other.directed:
            return False
        if (self.node_count, self.edge_count) != (other.node_count, other.edge_count):
            return False
        if not self.numbering.agrees_with(other.numbering):
            self.require_listable()
            return self.listed().same_as(other.listed())
        return all(
            ours == words.reordered(theirs, other.word, self.word)
            for ours, theirs in ((self.members, other.members), (self.arcs, other.arcs))
        )

    # What follows lists the graph, for the code that reads any `NumberedGraph`.

    @lazy
    def _is_numbered(self) -> bool:
        """Whether the nodes are a whole box, and so the integers from 0 up."""
        return self.node_count == math.prod(self.numbering.sides)

    @property
    def _is_listable(self) -> bool:
        return len(self.word) <= _MOST_LISTED_BITS and self.node_count <= MAX_SIZE

    def require_listable(self) -> None:
        if not self._is_listable:
            raise InputError(
                f"This needs a list of the symbolic graph's nodes, but it has "
                f"{amount(self.node_count)} with codes of {len(self.word)} bits. At most "
                f"{MAX_SIZE:,} of {_MOST_LISTED_BITS} bits can be listed."
            )

    @lazy
    def codes(self) -> Codes:
        self.require_listable()
        return np.sort(_rows(self.members, self.word[None]).ravel())

    @lazy
    def nodes(self) -> Sequence[Node]:  # type: ignore[override]
        if self._is_numbered:
            return range(self.node_count)
        return tuple(self.numbering.name(self.codes.astype(np.int64)).tolist())

    @lazy
    def ends(self) -> Vertices:  # type: ignore[override]
        codes = self.codes
        if self.edge_count > MAX_SIZE:
            raise InputError(
                f"This needs a list of the symbolic graph's edges, but it has "
                f"{amount(self.edge_count)}. At most {MAX_SIZE:,} can be listed."
            )
        ends = _rows(self.arcs, np.array([2 * self.word, 2 * self.word + 1]))
        if not self.directed:
            ends = ends[ends[:, 0] <= ends[:, 1]]
        return codes.searchsorted(ends).astype(np.int32)

    def vertex(self, node: Node, role: str) -> int:
        code = self.code(node, role)
        return int(node if self._is_numbered else self.codes.searchsorted(code))

    def listed(self) -> NumberedGraph:
        return self._listed

    @lazy
    def _listed(self) -> NumberedGraph:
        if self.family and not self.directed:
            return build(self.family, False)
        ends = self.ends
        return NumberedGraph(self.nodes, ends, directed=self.directed)


def _rows(table: Table, levels: words.Word) -> Codes:
    places = np.empty(levels.size, np.int64)
    places[levels] = 32 * np.arange(len(levels))[:, None] + np.arange(levels.shape[1])
    with Budget():
        return table.unrank([0], table.count(), places, len(levels), np.zeros(0, np.int32))


def amount(number: int) -> str:
    return str(number) if number < 10**30 else f"about 2^{number.bit_length() - 1}"
