"""`SymbolicGraph`: a graph held as the characteristic functions of its nodes and arcs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.encoding import Codes
from relbdd.bdd.table import Table
from relbdd.formats.families import MAX_SIZE, build
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.graph import Graph, Node, numbered_graph
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError
from relbdd.symbolic import words
from relbdd.symbolic.numbering import Numbering

_MOST_LISTED_BITS = 27


class SymbolicGraph(Graph):
    """The graph whose arcs satisfy a dd function, from either of dd's back ends.

    `source` and `destination` name the variables of an arc's two ends, lowest bit first, and a
    node is the integer that its bits spell. `vertices`, a function of `source`, says which integers
    are nodes; by default all are. The graph is undirected if its arcs are symmetric.

    >>> from dd.autoref import BDD
    >>> bdd = BDD()
    >>> bdd.declare("s1", "d1", "s0", "d0")
    >>> SymbolicGraph(bdd.add_expr("~s1 & d1"), ["s0", "s1"], ["d0", "d1"])
    <SymbolicGraph: 4 nodes, 4 edges, directed>
    """

    _numbering: Numbering
    _word: words.Word  # The level of each bit of a code in `_members`.
    _members: Table
    _arcs: Table  # Of pairs: the source, then the destination.
    _family: str | None = None  # Set where this stands in for a family that was given as text.

    def __init__(
        self,
        arcs: bridge.Function,
        source: Sequence[str],
        destination: Sequence[str],
        vertices: bridge.Function | None = None,
    ) -> None:
        if isinstance(source, str) or isinstance(destination, str):
            raise InputError("source and destination are lists of variables, lowest bit first.")
        source, destination = list(source), list(destination)
        bits = len(source)
        if len(destination) != bits or len({*source, *destination}) != 2 * bits:
            raise InputError("source and destination need equally many variables, all different.")
        _check_function("arcs", arcs, source + destination)
        if missing := [name for name in source + destination if name not in arcs.bdd.vars]:
            raise InputError(f"The manager of arcs has no variable {missing[0]!r}.")
        if vertices is not None:
            _check_function("vertices", vertices, source)
        order = sorted(range(bits), key=lambda bit: arcs.bdd.level_of_var(source[bit]))
        with Budget():
            members = Table.constant(True, bits)
            if vertices is not None:
                members = bridge.from_dd(vertices, [source[bit] for bit in order])
            names = [end[bit] for bit in order for end in (source, destination)]
            table = bridge.from_dd(arcs, names) & words.both(members)
            self._numbering, self._word = Numbering([1 << bits]), np.argsort(order)
            self._members, self._arcs = members, table
            self._directed = self._reversed_arcs != table

    @staticmethod
    def _of(
        numbering: Numbering, word: words.Word, members: Table, arcs: Table, directed: bool
    ) -> SymbolicGraph:
        graph = SymbolicGraph.__new__(SymbolicGraph)
        graph._numbering, graph._word, graph._directed = numbering, word, directed
        graph._members, graph._arcs = members, arcs
        return graph

    @cached_property
    def node_count(self) -> int:
        """How many nodes the graph has."""
        with Budget():
            return self._members.count()

    @cached_property
    def edge_count(self) -> int:
        """How many edges the graph has, loops included."""
        with Budget():
            arcs = self._arcs.count()
            return arcs if self._directed else (arcs + self._looped.count()) // 2

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        nodes, edges = map(_amount, (self.node_count, self.edge_count))
        return f"<SymbolicGraph: {nodes} nodes, {edges} edges, {kind}>"

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_directed", *SymbolicGraph.__annotations__)
        return {name: value for name, value in vars(self).items() if name in kept}

    @cached_property
    def _reversed_arcs(self) -> Table:
        return words.transposed(self._arcs)

    @cached_property
    def _looped(self) -> Table:
        return words.diagonal(self._arcs)

    def _has(self, node: object) -> bool:
        if not isinstance(node, Integral) or int(node) < 0:
            return False
        code = self._numbering.code(int(node))
        return not code >> len(self._word) and self._members.accepts(self._assignment(code))

    def _code(self, node: Node, role: str = "target") -> int:
        if not self._has(node):
            raise InputError(f"The {role} has no node {node!r}.")
        return int(self._numbering.code(int(node)))

    def _assignment(self, *codes: int) -> list[int]:
        return [code >> bit & 1 for bit in np.argsort(self._word).tolist() for code in codes]

    def _set_of(self, nodes: Iterable[Node]) -> Table:
        """As a table like `_members`. A range of consecutive nodes is not gone through."""
        word, bits = self._word, len(self._word)
        if isinstance(nodes, range) and nodes and nodes.step == 1 and self._is_numbered:
            first, last = self._code(nodes[0]), self._code(nodes[-1])
            between = words.below(word, last + 1, bits) & ~words.below(word, first, bits)
            return between & self._members
        codes = []
        for node in nodes:
            budget.poll()
            codes.append(self._code(node))
        return words.among(word, codes, bits)

    def _require_edge(self, edge: Any, role: str) -> None:
        if not (isinstance(edge, tuple | list) and len(edge) == 2):
            raise InputError(f"An edge of the {role} is a pair of nodes, but {edge!r} is not.")
        if not self._arcs.accepts(self._assignment(*(self._code(end, role) for end in edge))):
            raise InputError(f"The {role} has no edge from {edge[0]!r} to {edge[1]!r}.")

    def _same_as(self, other: Graph) -> bool:
        if not isinstance(other, SymbolicGraph):
            return self.node_count == len(other.nodes) and super()._same_as(other)
        if self._directed != other._directed:
            return False
        if (self.node_count, self.edge_count) != (other.node_count, other.edge_count):
            return False
        if not self._numbering.agrees_with(other._numbering):
            self._require_listable()
            return super()._same_as(other)
        return all(
            ours == words.reordered(theirs, other._word, self._word)
            for ours, theirs in ((self._members, other._members), (self._arcs, other._arcs))
        )

    # What follows lists the graph, for the code that reads any `Graph`.

    @cached_property
    def _is_numbered(self) -> bool:
        """Whether the nodes are a whole box, and so the integers from 0 up."""
        return self.node_count == math.prod(self._numbering.sides)

    @property
    def _is_listable(self) -> bool:
        return len(self._word) <= _MOST_LISTED_BITS and self.node_count <= MAX_SIZE

    def _require_listable(self) -> None:
        if not self._is_listable:
            raise InputError(
                f"This needs a list of the symbolic graph's nodes, but it has "
                f"{_amount(self.node_count)} with codes of {len(self._word)} bits. At most "
                f"{MAX_SIZE:,} of {_MOST_LISTED_BITS} bits can be listed."
            )

    @cached_property
    def _codes(self) -> Codes:
        self._require_listable()
        return np.sort(_rows(self._members, self._word[None]).ravel())

    @cached_property
    def _nodes(self) -> Sequence[Node]:  # type: ignore[override]
        if self._is_numbered:
            return range(self.node_count)
        return tuple(self._numbering.name(self._codes.astype(np.int64)).tolist())

    @cached_property
    def _ends(self) -> Vertices:  # type: ignore[override]
        codes = self._codes
        if self.edge_count > MAX_SIZE:
            raise InputError(
                f"This needs a list of the symbolic graph's edges, but it has "
                f"{_amount(self.edge_count)}. At most {MAX_SIZE:,} can be listed."
            )
        ends = _rows(self._arcs, np.array([2 * self._word, 2 * self._word + 1]))
        if not self._directed:
            ends = ends[ends[:, 0] <= ends[:, 1]]
        return codes.searchsorted(ends).astype(np.int32)

    def _vertex(self, node: Node, role: str) -> int:
        code = self._code(node, role)
        return int(node if self._is_numbered else self._codes.searchsorted(code))

    def _listed(self) -> Graph:
        if self._family and not self._directed:
            return self._remember("listed", lambda: build(str(self._family), False))
        ends = self._ends
        return self._remember(
            "listed", lambda: numbered_graph(self._nodes, ends, directed=self._directed)
        )


def _check_function(option: str, function: Any, variables: list[str]) -> None:
    if not hasattr(function, "bdd"):
        raise TypeError(f"{option} is a dd function, not {type(function).__name__}.")
    if strangers := sorted(function.bdd.support(function) - set(variables)):
        ends = "source or destination" if option == "arcs" else "source"
        raise InputError(f"{option} depends on {strangers[0]}, which is not in {ends}.")


def _rows(table: Table, levels: words.Word) -> Codes:
    places = np.empty(levels.size, np.int64)
    places[levels] = 32 * np.arange(len(levels))[:, None] + np.arange(levels.shape[1])
    with Budget():
        return table.unrank([0], table.count(), places, len(levels), np.zeros(0, np.int32))


def _amount(number: int) -> str:
    return str(number) if number < 10**30 else f"about 2^{number.bit_length() - 1}"
