"""Turns directions, loops, labels and parallel edges into colours of vertices and tags of pairs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.arcs import label_multisets, labelled_arcs
from relbdd.model.atoms import states_of
from relbdd.model.criteria import Criteria, label_rules
from relbdd.model.labels import Label, Rule, labels_of
from relbdd.runtime.errors import warn

Colours: TypeAlias = NDArray[np.int64]


class Coloured(NamedTuple):
    graph: NumberedGraph
    pairs: Adjacency
    colours: Colours


def read_coloured(
    sources: Sequence[GraphLike], node_label: Label | None, edge_label: Label | None
) -> list[Coloured]:
    """One or two graphs, from the user's arguments."""
    graphs = [as_graph(source) for source in sources]
    nodes, edges = rules_between(graphs[0], graphs[-1], node_label, edge_label)
    if node_label is None and nodes.labels:
        nodes = nodes._replace(labels=(*nodes.labels, *_compared_states(graphs[0], graphs[-1])))
    return coloured(graphs, nodes, edges)


def rules_between(
    first: NumberedGraph,
    second: NumberedGraph,
    node_label: Label | None,
    edge_label: Label | None,
) -> tuple[Rule, Rule]:
    """The first graph stands for the pattern; nobody expects that of a symmetric question."""
    rules = label_rules(first, second, Criteria(node_label=node_label, edge_label=edge_label))
    defaults = {"node": second.node_label, "edge": second.edge_label}
    for rule, (kind, default) in zip(rules, defaults.items(), strict=True):
        is_placeholder = kind == "edge" and second.edge_label_is_placeholder
        if not rule.labels and default is not None and not is_placeholder:
            warn(f"Only the second graph has {kind} labels, so they are ignored.")
    return rules


def _compared_states(first: NumberedGraph, second: NumberedGraph) -> Iterator[str]:
    """Neither molecule is a query, so charges and the like must be equal even where one is 0."""
    for name in dict.fromkeys(states_of(first) + states_of(second)):
        if first.node_data.has(name) and second.node_data.has(name):
            yield name
        else:
            warn(f"Only one graph's nodes have the attribute {name!r}, so it is ignored.")


def coloured(graphs: Iterable[NumberedGraph], node_rule: Rule, edge_rule: Rule) -> list[Coloured]:
    """A colour or a tag means the same in each of the graphs. Only the rules' labels count."""
    labels: dict[Hashable, int] = {}
    bundles: dict[Hashable, int] = {None: 0}
    kinds: dict[Hashable, int] = {}
    result = []
    for graph in graphs:
        arcs, edge_labels, sorts, _ = labelled_arcs(graph, edge_rule.labels, with_loops=False)
        classes = _numbered([None, *label_multisets(list(edge_labels), sorts)], bundles)
        pairs = arcs.pairs
        tags = _numbered(map(tuple, classes[arcs.kinds].tolist()), kinds)
        if tags.tolist() != list(range(len(tags))):
            pairs = pairs._replace(tags=tags.astype(np.int32)[pairs.all_tags()])
        colours = np.zeros(pairs.size, np.int64) if arcs.loops is None else classes[arcs.loops]
        if node_rule.labels:
            codes, keys = labels_of(graph.node_data, pairs.size, node_rule.labels)
            colours |= _numbered(keys, labels)[codes] << 32
        result.append(Coloured(graph, pairs, colours))
    return result


def _numbered(keys: Iterable[Hashable], numbers: dict[Hashable, int]) -> Colours:
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
