"""The encoding of mappings into a symbolic graph, with codes of any length."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from relbdd.bdd.space import UNUSED_CODE, Codes, Levels, NamedSpace, Space
from relbdd.bdd.table import Table
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import InputError
from relbdd.symbolic import words
from relbdd.symbolic.target import SymbolicTarget


class SymbolicSpace(NamedSpace):
    """Codes are computed from names. What is inherited lists the target, if that is possible."""

    target: SymbolicTarget

    def __init__(self, pattern: NumberedGraph, target: SymbolicTarget, levels: Levels) -> None:
        self.pattern, self.target, self.levels = pattern, target, levels

    @property
    def codes(self) -> Codes:  # type: ignore[override]
        return self.target.codes

    def code(self, node: Node) -> int:
        return self.target.code(node)

    def node(self, code: int) -> Node:
        node = self.target.numbering.name(code)
        if not self.target.has(node) or self.code(node) != code:
            raise InputError(UNUSED_CODE)
        return node

    def images(self) -> Sequence[Node]:
        self.target.require_listable()
        return self.target.nodes

    def unrank(self, table: Table, ranks: Sequence[int], run: int) -> Vertices:
        self.target.require_listable()
        return super().unrank(table, ranks, run)

    def mappings(self, table: Table, ranks: Sequence[int], run: int) -> Iterator[dict[Node, Node]]:
        nodes, name = self.pattern.nodes, self.target.numbering.name
        rows = words.solutions(table, self.levels, ranks, run)
        return (dict(zip(nodes, map(name, row), strict=True)) for row in rows)

    def placed(self, table: Table, *vertices: int) -> Table:
        """One of the target's tables, said of the images of these pattern vertices."""
        own = np.argsort(np.argsort(self.levels[vertices[0]]))
        table = words.reordered(table, self.target.word, own)  # Needed after `shrink`.
        return table.placed(np.sort(self.levels[list(vertices)], axis=None), self.levels.size)

    def among(self, u: int, codes: Any) -> Table:
        return words.among(self.levels[u], [int(code) for code in codes], self.levels.size)

    def within(self, u: int, nodes: Iterable[Node]) -> Table:
        return self.placed(self.target.set_of(nodes), u)

    def valid(self, u: int) -> Table:
        return self.placed(self.target.members, u)

    def same_codes(self, other: Space) -> bool:
        if isinstance(other, SymbolicSpace):
            return self.target.numbering.agrees_with(other.target.numbering)
        return super().same_codes(other)

    def listed(self) -> NamedSpace:
        space = NamedSpace(self.pattern, self.target.listed(), self.codes, self.levels)
        return space.with_name_numbers(self.name_numbers)

    def with_levels(self, pattern: NumberedGraph, levels: Levels) -> NamedSpace:
        return SymbolicSpace(pattern, self.target, levels).with_name_numbers(self.name_numbers)
