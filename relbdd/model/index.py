"""What is worked out once about a graph, and kept for as long as the graph lives."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, BitSets
from relbdd.graphs.numbered import NumberedGraph

Numbers: TypeAlias = NDArray[np.int32]


class Item(NamedTuple):
    """What there is to compare about a node, or about all the edges from one vertex to another."""

    labels: tuple[Hashable, ...]  # One for a node or a lone edge; None if labels are not compared.
    attributes: Mapping[Any, Any] | None


class Arcs(NamedTuple):
    """A graph's joined pairs of vertices. Class 0 is "no arc"; class c is `items[c - 1]`."""

    items: list[Item]
    pairs: Adjacency  # Tagged with the kind of the pair.
    kinds: Numbers  # For each kind, the class of the arc and of the one back.
    loops: Numbers | None  # For each vertex, the class of its loop; None if there are no loops.


class LabelClasses(NamedTuple):
    """The vertices, sorted by the value of one attribute."""

    classes: Numbers  # Of each vertex.
    numbers: dict[Hashable, int]  # The class of each value.
    members: dict[int, BitSets]  # Of the classes that a pattern has asked for.


class CodeBook(NamedTuple):
    """The codes of the vertices in a BDD."""

    codes: NDArray[np.uint32]
    bit_order: list[int]  # For an interleaved order, from the top down.
    is_regular: bool  # Whether the arc relation is small when interleaved.

    @property
    def bits(self) -> int:
        return len(self.bit_order)


class TargetIndex:
    """It must not refer to its graph, which would then live for ever."""

    def __init__(self) -> None:
        self.arcs: dict[tuple[Hashable, bool], Arcs] = {}  # By edge label, and if with loops.
        self.labels: dict[Hashable, LabelClasses] = {}  # By node label.
        self.code_book: CodeBook | None = None


_INDEXES: WeakKeyDictionary[NumberedGraph, TargetIndex] = WeakKeyDictionary()


def index_of(graph: NumberedGraph) -> TargetIndex:
    return _INDEXES.get(graph) or _INDEXES.setdefault(graph, TargetIndex())
