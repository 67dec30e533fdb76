"""What is worked out once about a graph, and kept for as long as the graph lives."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.columns import Codes
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.bundles import Sorts
from relbdd.model.labels import Labels
from relbdd.model.link_lists import PairsByKind


class Arcs(NamedTuple):
    """A graph's joined pairs of vertices. Its arcs are in classes from 1; class 0 is "no arc"."""

    pairs: Adjacency  # Tagged with the kind of the pair.
    kinds: Codes  # For each kind, the class of the arc and of the one back.
    loops: Codes | None  # For each vertex, the class of its loop; None if there are no loops.


class LabelledArcs(NamedTuple):
    """Arcs in classes by their labels alone: class c is the sort c - 1."""

    arcs: Arcs
    labels: dict[Hashable, int]
    sorts: Sorts
    classes: dict[Hashable, int] | None  # That of each label; None in a multigraph.


class LabelledNodes(NamedTuple):
    labels: Labels
    members: dict[int, bytes]  # The bit sets of the labels that a pattern has asked for.


class ArcLists(NamedTuple):
    """Each arc is tagged with its first row. An undirected edge is an arc in each direction."""

    successors: Adjacency
    predecessors: Adjacency


class CodeBook(NamedTuple):
    """The codes of the vertices in a BDD."""

    codes: NDArray[np.uint32]
    bit_order: list[int]  # For an interleaved order, from the top down.
    is_regular: bool  # Whether the arc relation is small when interleaved.

    @property
    def bits(self) -> int:
        return len(self.bit_order)


class TargetIndex:
    """It must not refer to its graph, which would then outlive its last user."""

    def __init__(self) -> None:
        # All by the names of the labels; arcs also by whether loops are pairs.
        self.arcs: dict[tuple[tuple[Hashable, ...], bool], LabelledArcs] = {}
        self.nodes: dict[tuple[Hashable, ...], LabelledNodes] = {}
        self.node_keys: dict[tuple[Hashable, ...], list[Hashable]] = {}  # Only of a pattern.
        # By the names of both kinds of labels, and by whether loops are pairs.
        self.sketches: dict[Hashable, _native.Sketch] = {}
        self.compared_repeats: set[Hashable] = set()  # By the name of the edge label.
        self.by_kind: dict[int, PairsByKind] = {}  # For those `arcs` that have kinds, by their id.
        self.code_book: CodeBook | None = None
        self.arc_lists: ArcLists | None = None


def index_of(graph: NumberedGraph) -> TargetIndex:
    index: TargetIndex | None = graph.index
    if index is None:
        index = graph.index = TargetIndex()
    return index
