"""Sorts nodes and arcs into classes that compare alike, and says which classes match.

Labels, match callbacks and parallel edges are all settled here, once per pair of classes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.index import Arcs, Item, Numbers, index_of
from relbdd.runtime import budget

Match: TypeAlias = Callable[[Any, Any], object]


class Rule(NamedTuple):
    """How nodes, or edges, are compared."""

    label: Hashable | None
    match: Match | None

    def fits(self, ours: Sequence[Item], theirs: Sequence[Item], exact: bool) -> NDArray[np.bool_]:
        """For each pattern class, the target classes that match. `exact` counts parallel edges."""
        by_labels: dict[tuple[Hashable, ...], list[int]] = {}
        for number, item in enumerate(theirs):
            by_labels.setdefault(item.labels, []).append(number)
        bundles = [
            (Counter(labels), numbers) for labels, numbers in by_labels.items() if len(labels) > 1
        ]
        budget.require(len(ours) * len(theirs))
        fits = np.zeros((len(ours), len(theirs)), bool)
        for row, item in zip(fits, ours, strict=True):
            found = list(by_labels.get(item.labels, ())) if len(item.labels) == 1 else []
            for offered, numbers in bundles:
                needed = Counter(item.labels)
                found += numbers if (needed == offered if exact else needed <= offered) else ()
            for number in found:
                budget.poll()
                row[number] = not self.match or self.match(
                    item.attributes, theirs[number].attributes
                )
        return fits


UNLABELLED = Rule(None, None)
PLAIN = Item((None,), None)
PLAIN_FITS = {induced: np.array([[True, not induced], [False, True]]) for induced in (False, True)}
_UNDIRECTED = np.ones((1, 2), np.int32)


def hashable(value: Any) -> Hashable:
    """A stand-in that is equal exactly when the values are, for lists, dicts and arrays too."""
    try:
        hash(value)
    except TypeError:
        if isinstance(value, Mapping):
            return dict, frozenset((key, hashable(item)) for key, item in value.items())
        if isinstance(value, set):
            return frozenset(value)
        if isinstance(value, np.ndarray):
            return hashable(value.tolist())
        if isinstance(value, list | tuple):
            return type(value), tuple(map(hashable, value))
        return object, id(value)
    return value  # type: ignore[no-any-return]


def _signature(attributes: Mapping[Any, Any]) -> tuple[Any, ...]:
    """Equal for attributes that no callback can tell apart, so it is asked about them once."""
    return tuple(
        (name, type(value), _signature(value) if isinstance(value, dict) else hashable(value))
        for name, value in attributes.items()
    )


def _classify(items: Iterable[Item]) -> tuple[Numbers, list[Item]]:
    numbers: dict[Hashable, int] = {}
    classes = []
    examples: list[Item] = []
    for position, item in enumerate(items):
        key = item.labels, _signature(item.attributes or {})
        classes.append(numbers.setdefault(key, len(numbers)))
        if len(numbers) > len(examples):
            examples.append(item)
        if position % 4096 == 4095:
            budget.poll()
    return np.array(classes, dtype=np.int32), examples


def _items(data: Attributes, rows: Iterable[int], rule: Rule) -> Iterable[Item]:
    labels = None if rule.label is None else data.column(rule.label)
    for row in rows:
        label = None if labels is None else hashable(labels[row])
        yield Item((label,), data.row(row) if rule.match else None)


def node_classes(graph: NumberedGraph, rule: Rule) -> tuple[Numbers, list[Item]]:
    return _classify(_items(graph.node_data, range(len(graph.nodes)), rule))


def _edge_classes(graph: NumberedGraph, rule: Rule) -> tuple[Numbers, Numbers, list[Item]]:
    """The ends and the class of each edge, parallel edges taken as one, and the classes."""
    keys = graph.edge_keys
    if keys is None and rule.label is None and rule.match is None:
        return graph.ends, np.zeros(len(graph.ends), np.int32), [PLAIN]
    rows = graph.distinct_edges
    ends = graph.ends[rows]
    items = _items(graph.edge_data, rows.tolist(), rule)
    if keys is None:
        return ends, *_classify(items)
    bundles: dict[tuple[int, int], dict[Hashable, Item]] = {}
    for (u, v), key, item in zip(ends.tolist(), keys, items, strict=True):
        bundles.setdefault((u, v) if graph.directed or u < v else (v, u), {})[key] = item
    return np.array(list(bundles), dtype=np.int32).reshape(-1, 2), *_classify(
        Item(
            tuple(item.labels[0] for item in bundle.values()),
            {key: item.attributes for key, item in bundle.items()} if rule.match else None,
        )
        for bundle in bundles.values()
    )


def arcs_of(graph: NumberedGraph, rule: Rule, *, with_loops: bool) -> Arcs:
    """`with_loops` also pairs each vertex that has a loop with itself."""
    with_loops = with_loops and len(graph.loops) > 0
    if rule is UNLABELLED and not (graph.directed or len(graph.loops)) and graph.edge_keys is None:
        return Arcs([PLAIN], graph.neighbours, _UNDIRECTED, None)
    if rule.match:
        return _arcs_of(graph, rule, with_loops)
    known, key = index_of(graph).arcs, (rule.label, with_loops)
    if key not in known:
        known[key] = _arcs_of(graph, rule, with_loops)
    return known[key]


def _arcs_of(graph: NumberedGraph, rule: Rule, with_loops: bool) -> Arcs:
    size, pairs = len(graph.nodes), graph.neighbours
    plain = graph.edge_keys is None and rule.label is None and rule.match is None
    ends, classes, items = _edge_classes(graph, rule)
    is_loop = ends[:, 0] == ends[:, 1]
    loops = np.zeros(size, np.int32)
    loops[ends[is_loop, 0]] = classes[is_loop] + 1
    if plain and not graph.directed and not with_loops:
        return Arcs(items, pairs, _UNDIRECTED, loops)

    budget.require(48 * len(pairs.heads))
    entries = pairs.tails().astype(np.int64) << 32 | pairs.heads
    if with_loops:
        entries = np.sort(np.append(entries, graph.loops.astype(np.int64) * (2**32 + 1)))
        offsets = np.searchsorted(entries, np.arange(size + 1, dtype=np.int64) << 32)
        pairs = Adjacency(offsets.astype(np.int64), entries.astype(np.int32))
    else:
        ends, classes = ends[~is_loop], classes[~is_loop]
    tails, heads = ends.astype(np.int64).T
    both_ways = np.zeros((len(entries), 2), np.int32)
    for column, keys in enumerate((tails << 32 | heads, heads << 32 | tails)):
        budget.poll()
        order = np.argsort(keys)  # Sorted keys are found several times faster.
        places = np.searchsorted(entries, keys[order])
        both_ways[places, column if graph.directed else slice(None)] = (
            classes[order] if graph.directed else classes[order, None]
        ) + 1
    keys = both_ways.view(np.int64).ravel()
    kinds = np.unique(keys) if len(keys) else np.zeros(1, np.int64)  # There is always a kind 0.
    tags = np.searchsorted(kinds, keys).astype(np.int32) if len(kinds) > 1 else None
    return Arcs(
        items,
        pairs._replace(tags=tags),
        kinds.view(np.int32).reshape(-1, 2),
        loops if len(graph.loops) else None,
    )


def arc_fits(ours: Arcs, theirs: Arcs, rule: Rule, induced: bool) -> NDArray[np.bool_]:
    """For each class of pattern arc, "no arc" included, the target classes it may land on."""
    if ours.items == theirs.items == [PLAIN] and rule.match is None:
        return PLAIN_FITS[induced]
    fits = np.zeros((len(ours.items) + 1, len(theirs.items) + 1), bool)
    fits[0] = not induced
    fits[0, 0] = True
    fits[1:, 1:] = rule.fits(ours.items, theirs.items, induced)
    return fits


def merged_classes(arcs: Arcs, fits: NDArray[np.bool_]) -> Arcs:
    """With one class where a callback made no difference, so that symmetry is not lost."""
    firsts: dict[Hashable, int] = {}
    keys = (
        (frozenset(Counter(i.labels).items()), row.tobytes())
        for i, row in zip(arcs.items, fits[1:], strict=True)
    )
    merged = np.array([0, *(firsts.setdefault(key, c) for c, key in enumerate(keys, 1))], np.int32)
    kinds, tags = np.unique(merged[arcs.kinds], axis=0, return_inverse=True)
    pairs = arcs.pairs._replace(tags=tags.ravel().astype(np.int32)[arcs.pairs.all_tags()])
    return Arcs(arcs.items, pairs, kinds, None if arcs.loops is None else merged[arcs.loops])
