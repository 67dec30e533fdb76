"""The encoding of mappings into a symbolic graph, with codes of any length."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from relbdd.bdd.encoding import UNUSED_CODE, Codes, Encoding, Levels
from relbdd.bdd.table import Table
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.graph import Graph, Node
from relbdd.runtime.errors import InputError
from relbdd.symbolic import words
from relbdd.symbolic.graph import SymbolicGraph


class SymbolicEncoding(Encoding):
    """Codes are computed from names. What is inherited lists the target, if that is possible."""

    _target: SymbolicGraph

    def __init__(self, pattern: Graph, target: SymbolicGraph, levels: Levels) -> None:
        self._pattern, self._target, self._levels = pattern, target, levels

    @property
    def _codes(self) -> Codes:  # type: ignore[override]
        return self._target._codes

    def _code(self, node: Node) -> int:
        return self._target._code(node)

    def _node(self, code: int) -> Node:
        node = self._target._numbering.name(code)
        if not self._target._has(node) or self._code(node) != code:
            raise InputError(UNUSED_CODE)
        return node

    def _images(self) -> Sequence[Node]:
        self._target._require_listable()
        return self._target.nodes

    def _unrank(self, table: Table, ranks: Sequence[int], run: int) -> Vertices:
        self._target._require_listable()
        return super()._unrank(table, ranks, run)

    def _mappings(self, table: Table, ranks: Sequence[int], run: int) -> Iterator[dict[Node, Node]]:
        nodes, name = self._pattern.nodes, self._target._numbering.name
        rows = words.solutions(table, self._levels, ranks, run)
        return (dict(zip(nodes, map(name, row), strict=True)) for row in rows)

    def _placed(self, table: Table, *vertices: int) -> Table:
        """One of the target's tables, said of the images of these pattern vertices."""
        own = np.argsort(np.argsort(self._levels[vertices[0]]))
        table = words.reordered(table, self._target._word, own)  # Needed after `shrink`.
        return table.placed(np.sort(self._levels[list(vertices)], axis=None), self._levels.size)

    def _among(self, u: int, codes: Any) -> Table:
        return words.among(self._levels[u], [int(code) for code in codes], self._levels.size)

    def _within(self, u: int, nodes: Iterable[Node]) -> Table:
        return self._placed(self._target._set_of(nodes), u)

    def _valid(self, u: int) -> Table:
        return self._placed(self._target._members, u)

    def _require_edge(self, edge: Any) -> None:
        self._target._require_edge(edge, "target")

    def _same_codes(self, other: Encoding) -> bool:
        if isinstance(other, SymbolicEncoding):
            return self._target._numbering.agrees_with(other._target._numbering)
        return super()._same_codes(other)

    def _listed(self) -> Encoding:
        return Encoding(self._pattern, self._target._listed(), self._codes, self._levels)

    def _with(self, pattern: Graph, levels: Levels) -> Encoding:
        return SymbolicEncoding(pattern, self._target, levels)
