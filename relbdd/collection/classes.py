"""Sorts many graphs into isomorphism classes. `_native/symmetry/classifier.hpp` has the method."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence, Sized
from typing import Any

import numpy as np

from relbdd import _native
from relbdd.collection.packing import Graphs, member_at, sources_of
from relbdd.formats.sources import GraphLike
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.atoms import STATES, states_of
from relbdd.model.criteria import rule_of
from relbdd.model.labels import Label, label_keys
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import warn
from relbdd.runtime.progress import Progress

_WHOLE_DIGESTS = 2**64 - 1
_MOST_BETWEEN_REPORTS = 256
_EDGES_BETWEEN_POLLS = 4096


def isomorphism_classes(
    graphs: Graphs,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> list[list[int]]:
    """The positions of the graphs, as one ascending list for each isomorphism class.

    The classes come in order of first appearance. Two graphs share one if `find_isomorphism` maps
    one onto the other: directions, loops and parallel edges count, and an undirected edge equals
    an arc each way. Only the first graph of each class is held in memory.

    Where no label is named, each graph has the labels of its own file or library, such as a
    molecule's elements, charges, isotopes, radicals and bond types. So a graph that has such labels
    differs from one that has none, though `find_isomorphism` would ignore those of its second
    graph. Edges that a file labels all 0 count as unlabelled.

    Args:
        graphs: Any iterable of graphs or RDKit molecules, or the path of a file of several.
        node_label: The node attribute, or a list of them, that must be equal. `[]` compares none.
        edge_label: The same for edges.
        timeout: The seconds after which to raise `TimeLimitExceeded`.
        max_memory: The bytes beyond which to raise `MemoryLimitExceeded`.
        threads: The most threads to use. The sorting itself uses one.
        progress: Whether to show a progress bar, or a function that is told the progress.

    >>> isomorphism_classes(["cycle:4", "path:4", "a-b-c-d-a", "hypercube:2"])
    [[0, 2, 3], [1]]
    """
    with Budget(timeout, max_memory, threads, progress):
        budget.stage("sorting the graphs into classes")
        return Sorter(node_label, edge_label).classes(graphs)


class Sorter:
    """Hands graphs to the native classifier. With `digest_mask` a test makes its hashes collide."""

    def __init__(
        self, node_label: Label | None, edge_label: Label | None, digest_mask: int = _WHOLE_DIGESTS
    ) -> None:
        self._nodes, self._edges = _Labels("node", node_label), _Labels("edge", edge_label)
        self._names_labels = bool(self._nodes.names or self._edges.names)
        self._budget = budget.native()
        self.classifier = _native.Classifier(self._budget, digest_mask)

    def classes(self, graphs: Graphs) -> list[list[int]]:
        sources = sources_of(graphs)
        total = len(sources) if isinstance(sources, Sized) else 0
        # A report takes about as long as a tiny graph.
        step = min(_MOST_BETWEEN_REPORTS, 8 + total // 100)
        classes: list[list[int]] = []
        for position, source in enumerate(sources):
            if (number := self._class_of(position, source)) == len(classes):
                classes.append([position])
            else:
                classes[number].append(position)
            if (position + 1) % step == 0:
                budget.keep(step)
                budget.report(position / total if total else 0.0)
        self._nodes.warn_of_unseen()
        self._edges.warn_of_unseen()
        return classes

    def _class_of(self, position: int, source: GraphLike) -> int:
        # The shortcuts are for tiny graphs, whose conversion would take longer than all the rest.
        if type(source) is Graph:
            graph = inside(source)
        elif not self._names_labels and _is_simple_networkx(source):
            return self._class_of_networkx(source)
        else:
            graph = member_at(position, source, copy=False)
        size, ends = len(graph.nodes), graph.ends
        has_labels = self._names_labels or graph.node_label or graph.edge_label
        if not has_labels and graph.edge_keys is None:
            return self.classifier.add(size, ends, bool(graph.directed), (), ())
        nodes = self._nodes.numbers(graph.node_data, size, graph.node_label)
        if self._nodes.takes_defaults and states_of(graph):
            nodes = self._nodes.with_states(nodes, graph.node_data)
        edges = self._edges.numbers(graph.edge_data, len(ends), graph.edge_label)
        if graph.edge_keys is not None:
            ends, edges = self._bundled(graph, edges)
        return self.classifier.add(size, ends, bool(graph.directed), nodes, edges)

    def _class_of_networkx(self, graph: Any) -> int:
        lists, directed = dict(graph.adjacency()), graph.is_directed()
        ends = _native.ends_of_lists(self._budget, lists, directed)
        return self.classifier.add(len(lists), ends, directed, (), ())

    def _bundled(self, graph: NumberedGraph, labels: Sequence[int]) -> tuple[Vertices, list[int]]:
        """One edge for each bundle of parallel ones, with a number for the labels of them all."""
        bundles: dict[int, list[int]] = {}
        for row, code in enumerate(graph.edge_codes().tolist()):
            bundles.setdefault(code, []).append(labels[row] if labels else _Numbers.UNLABELLED)
            if row % _EDGES_BETWEEN_POLLS == 0:
                budget.poll()
        codes = np.fromiter(bundles, np.int64, len(bundles))
        ends = np.stack([codes >> 32, codes & 0xFFFFFFFF], axis=1).astype(np.int32)
        return ends, list(map(self._edges.number_of_bundle, bundles.values()))


def _is_simple_networkx(source: Any) -> bool:
    networkx = sys.modules.get("networkx")
    return bool(networkx and isinstance(source, networkx.Graph) and not source.is_multigraph())


class _Numbers(dict[Hashable, int]):
    """Numbers each new key, from 1, since class 0 of an arc means that there is none."""

    UNLABELLED = 1

    def __missing__(self, key: Hashable) -> int:
        budget.keep(1)
        number = self[key] = len(self) + 1
        return number


class _Labels:
    """Numbers the labels of nodes, or of edges, alike in all the graphs."""

    def __init__(self, kind: str, label: Label | None) -> None:
        self.names = rule_of(kind, label, None, None).labels
        self._kind, self.takes_defaults = kind, label is None
        self._numbers = _Numbers({None: _Numbers.UNLABELLED})
        self._unseen, self._saw_items = dict.fromkeys(self.names), False

    def numbers(self, data: Attributes, size: int, default: str | None) -> Sequence[int]:
        """For each item, or none at all if no attribute is compared."""
        if self.names:
            columns = [label_keys(data, size, (name,)) for name in self.names]
            self._note_seen(columns)
            keys: Any = columns[0] if len(columns) == 1 else zip(*columns, strict=True)
        elif default is not None and self.takes_defaults:
            keys = label_keys(data, size, (default,))
            if self._kind == "edge" and keys.count(0) == size:
                return ()
        else:
            return ()
        return list(map(self._numbers.__getitem__, keys))

    def with_states(self, elements: Sequence[int], data: Attributes) -> list[int]:
        """Renumbers the atoms that have a charge, an isotope or radical electrons."""
        states = label_keys(data, len(elements), STATES)
        return [
            element if state == (0,) * len(STATES) else self._numbers[self, element, state]
            for element, state in zip(elements, states, strict=True)
        ]

    def number_of_bundle(self, labels: list[int]) -> int:
        """No label's key holds `self`, so no label has the number of several edges."""
        return labels[0] if len(labels) == 1 else self._numbers[self, *sorted(labels)]

    def _note_seen(self, columns: list[list[Hashable]]) -> None:
        if self._unseen and columns[0]:
            self._saw_items = True
            for name, keys in zip(self.names, columns, strict=True):
                if any(key is not None for key in keys):
                    self._unseen.pop(name, None)

    def warn_of_unseen(self) -> None:
        for name in self._unseen if self._saw_items else ():
            warn(f"No {self._kind} of any graph has the attribute {name!r}.")
