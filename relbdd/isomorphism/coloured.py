"""Turns directions, loops, labels and parallel edges into colours of vertices and tags of pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.criteria import Criteria, comparison_rules
from relbdd.model.labels import Rule, arcs_of, node_classes
from relbdd.runtime.errors import warn

Colours: TypeAlias = NDArray[np.int64]


class Coloured(NamedTuple):
    graph: NumberedGraph
    pairs: Adjacency
    colours: Colours


def read_coloured(
    sources: Sequence[GraphLike], node_label: Hashable | None, edge_label: Hashable | None
) -> list[Coloured]:
    """One or two graphs, from the user's arguments."""
    graphs = [as_graph(source) for source in sources]
    return coloured(graphs, *rules_between(graphs[0], graphs[-1], node_label, edge_label))


def rules_between(
    first: NumberedGraph,
    second: NumberedGraph,
    node_label: Hashable | None,
    edge_label: Hashable | None,
) -> tuple[Rule, Rule]:
    """The first graph stands for the pattern; nobody expects that of a symmetric question."""
    rules = comparison_rules(first, second, Criteria(node_label=node_label, edge_label=edge_label))
    defaults = {"node": second.node_label, "edge": second.edge_label}
    for rule, (kind, default) in zip(rules, defaults.items(), strict=True):
        if rule.label is None and default is not None:
            warn(f"Only the second graph has {kind} labels, so they are ignored.")
    return rules


def coloured(graphs: Iterable[NumberedGraph], node_rule: Rule, edge_rule: Rule) -> list[Coloured]:
    """A colour or a tag means the same in each of the graphs. The rules have no callbacks."""
    labels: dict[Hashable, int] = {}
    bundles: dict[Hashable, int] = {None: 0}
    kinds: dict[Hashable, int] = {}
    result = []
    for graph in graphs:
        arcs = arcs_of(graph, edge_rule, with_loops=False)
        keys = (frozenset(Counter(item.labels).items()) for item in arcs.items)
        classes = _numbered([None, *keys], bundles)
        pairs = arcs.pairs
        tags = _numbered(map(tuple, classes[arcs.kinds].tolist()), kinds)
        if tags.tolist() != list(range(len(tags))):
            pairs = pairs._replace(tags=tags.astype(np.int32)[pairs.all_tags()])
        colours = np.zeros(pairs.size, np.int64) if arcs.loops is None else classes[arcs.loops]
        if node_rule.label is not None:
            numbers, items = node_classes(graph, node_rule)
            colours |= _numbered((item.labels for item in items), labels)[numbers] << 32
        result.append(Coloured(graph, pairs, colours))
    return result


def _numbered(keys: Iterable[Hashable], numbers: dict[Hashable, int]) -> Colours:
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
