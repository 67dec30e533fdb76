"""The entry points for studying labellings: step by step, as filters, and inside a plain search."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from relbdd.formats.sources import GraphLike
from relbdd.graphs.numbered import Node
from relbdd.isomorphism.coloured import read_coloured
from relbdd.isomorphism.labelling import LABELLINGS, Labelling, consistent_labels, plain_search
from relbdd.isomorphism.mappings import classes, named
from relbdd.model.labels import Label
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import check_choice, check_count
from relbdd.runtime.progress import Progress


def refine(
    g: GraphLike,
    method: str = "ill",
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> list[list[set[Node]]]:
    """Entry k holds the classes of equally labelled nodes after k steps; the last is the fixpoint.

    Args:
        g: A graph in any form that `relbdd.to_graph` takes.
        method: The labelling: "ill" or "distance".
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> refine("path:5")
    [[{0, 1, 2, 3, 4}], [{0, 4}, {1, 2, 3}], [{0, 4}, {1, 3}, {2}]]
    """
    check_choice("method", method, LABELLINGS)
    with Budget(timeout, max_memory, threads, progress):
        (graph,) = read_coloured([g], node_label, edge_label)
        labelling = Labelling([graph], method)
        steps = []
        for labels in labelling.steps(labelling.start):
            steps.append(step := classes(graph.graph.nodes, labels))
            budget.keep(len(labels) + 2 * len(step))  # An empty set is as large as two entries.
        return steps


def filter_domains(
    g: GraphLike,
    h: GraphLike,
    method: str = "ill",
    *,
    steps: int | None = None,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> dict[Node, frozenset[Node]]:
    """For each node of `g`, the nodes of `h` with its label, after at most `steps` steps.

    All are empty if the labels show that the graphs are not isomorphic.

    Args:
        g, h: The two graphs, each in any form that `relbdd.to_graph` takes.
        method: The labelling: "ill" or "distance".
        steps: The most steps. By default, until no class splits.
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> filter_domains("a-b,b-c", "path:3")["a"]
    frozenset({0, 2})
    """
    check_choice("method", method, LABELLINGS)
    stop = None if steps is None else check_count("steps", steps) + 1
    with Budget(timeout, max_memory, threads, progress):
        first, second = read_coloured([g, h], node_label, edge_label)
        ours, size = first.graph.nodes, first.pairs.size
        labelling = Labelling([first, second], method)
        labels = consistent_labels(islice(labelling.steps(labelling.start), stop), size)
        if labels is None:
            return dict.fromkeys(ours, frozenset())
        theirs = map(frozenset, classes(second.graph.nodes, labels[size:]))
        by_label = dict(zip(dict.fromkeys(labels[size:].tolist()), theirs, strict=True))
        return dict(zip(ours, map(by_label.__getitem__, labels[:size].tolist()), strict=True))


@dataclass(frozen=True)
class SearchResult:
    """What `search` found, and how much it searched."""

    mapping: dict[Node, Node] | None
    nodes: int
    """The root of the search tree, and each value that was tried."""
    fail_nodes: int
    """The nodes at which the labels were inconsistent."""


def search(
    g: GraphLike,
    h: GraphLike,
    method: str = "ill",
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> SearchResult:
    """Search for an isomorphism, smallest domain first, with the labelling at every node.

    Args:
        g, h: The two graphs, each in any form that `relbdd.to_graph` takes.
        method: The labelling: "ill" or "distance".
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> search("cycle:6", "a-b-c-a,x-y-z-x")
    SearchResult(mapping=None, nodes=7, fail_nodes=6)
    """
    check_choice("method", method, LABELLINGS)
    with Budget(timeout, max_memory, threads, progress):
        first, second = read_coloured([g, h], node_label, edge_label)
        images, nodes, fail_nodes = plain_search(first, second, method)
        return SearchResult(named(first.graph, second.graph, images), nodes, fail_nodes)
