"""The entry points for isomorphisms and automorphisms.

The search refines partitions depth first and prunes by automorphisms. Where dead ends abound, as in
designs, a second search takes turns: it refutes a node by one child that its counterpart lacks, and
finds automorphisms by seeded random walks.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from relbdd.formats.sources import GraphLike
from relbdd.graphs import symmetry
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.isomorphism.coloured import Coloured, read_coloured
from relbdd.isomorphism.labelling import LABELLINGS, plain_search
from relbdd.model.labels import Label
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import check_choice
from relbdd.runtime.lazy import lazy
from relbdd.runtime.progress import Progress


def find_isomorphism(
    g: GraphLike,
    h: GraphLike,
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    method: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> dict[Node, Node] | None:
    """An isomorphism from `g` to `h`, or None if there is none.

    `method` may name a labelling of Sorlin and Solnon, "ill" or "distance", for a plain search.

    Args:
        g, h: The two graphs, each in any form that `relbdd.to_graph` takes.
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        method: "auto", or one of these labellings.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> find_isomorphism("a>b,b>c", "2>3,1>2")
    {'a': 1, 'b': 2, 'c': 3}
    """
    check_choice("method", method, ("auto", *LABELLINGS))
    with Budget(timeout, max_memory, threads, progress):
        first, second = read_coloured([g, h], node_label, edge_label)
        if method == "auto":
            images = isomorphism_of(first, second)
        else:
            images = plain_search(first, second, method)[0]
        return named(first.graph, second.graph, images)


def isomorphism_of(first: Coloured, second: Coloured) -> Vertices | None:
    if first.pairs.size != second.pairs.size or len(first.pairs.heads) != len(second.pairs.heads):
        return None
    budget.stage("searching for an isomorphism")
    return symmetry.isomorphism(first.pairs, first.colours, second.pairs, second.colours)


def group_of(graph: Coloured) -> symmetry.Group:
    budget.stage("searching for automorphisms")
    return symmetry.automorphism_group(graph.pairs, graph.colours)


def named(
    first: NumberedGraph, second: NumberedGraph, images: Vertices | None
) -> dict[Node, Node] | None:
    if images is None:
        return None
    return dict(zip(first.nodes, _names(second.nodes, images), strict=True))


def _names(nodes: Sequence[Node], vertices: Vertices) -> list[Node]:
    numbers: list[int] = vertices.tolist()
    return numbers if nodes == range(len(nodes)) else [nodes[v] for v in numbers]


def classes(nodes: Sequence[Node], labels: NDArray[Any]) -> list[set[Node]]:
    """The nodes of each label, in the order of their first members."""
    found: dict[int, set[Node]] = {}
    for node, label in zip(nodes, labels.tolist(), strict=True):
        found.setdefault(label, set()).add(node)
    return list(found.values())


class Automorphisms:
    """The group of a graph's isomorphisms onto itself."""

    def __init__(self, nodes: Sequence[Node], group: symmetry.Group) -> None:
        self._nodes, self._group = nodes, group

    @property
    def order(self) -> int:
        """How many automorphisms there are, exactly."""
        return self._group.order

    @lazy
    def generators(self) -> list[dict[Node, Node]]:
        """Mappings of all the nodes, other than the identity, whose products are the group."""
        identity = dict(zip(self._nodes, self._nodes, strict=True))
        found = []
        with Budget():
            budget.stage("listing the generators", "Use moves")
            budget.require(sys.getsizeof(identity) * len(self.moves))
            for moves in self.moves:
                budget.poll()
                found.append(identity | moves)
        return found

    @lazy
    def moves(self) -> list[dict[Node, Node]]:
        """The generators without the nodes that they fix, which is far smaller in a large graph."""
        return [
            dict(zip(_names(self._nodes, moved), _names(self._nodes, images), strict=True))
            for moved, images in self._group.generators
        ]

    @lazy
    def orbits(self) -> list[set[Node]]:
        """The classes of nodes that automorphisms exchange, in the order of their first nodes."""
        return classes(self._nodes, self._group.orbits)

    def __repr__(self) -> str:
        bits = self.order.bit_length()  # Python refuses to print very long integers.
        order = self.order if bits < 200 else f"at least 2**{bits - 1}"
        return f"<Automorphisms: order {order}, {len(self.orbits)} orbits>"


def automorphisms(
    g: GraphLike,
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Automorphisms:
    """The automorphism group: its `order`, `generators` and `orbits`.

    Args:
        g: A graph in any form that `relbdd.to_graph` takes.
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> group = automorphisms("path:3")
    >>> group.order, group.generators, group.orbits
    (2, [{0: 2, 1: 1, 2: 0}], [{0, 2}, {1}])
    """
    with Budget(timeout, max_memory, threads, progress):
        (graph,) = read_coloured([g], node_label, edge_label)
        return Automorphisms(graph.graph.nodes, group_of(graph))
