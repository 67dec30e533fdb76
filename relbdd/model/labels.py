"""Sorts nodes and arcs into classes that compare alike, and says which classes match.

Labels, match callbacks and parallel edges are all settled here, once per pair of classes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.graph import Graph
from relbdd.runtime import budget

Match: TypeAlias = Callable[[Any, Any], object]
Numbers: TypeAlias = NDArray[np.int32]


class Item(NamedTuple):
    """What there is to compare about a node, or about all the edges from one vertex to another."""

    labels: tuple[Hashable, ...]  # One for a node or a lone edge; None if labels are not compared.
    attributes: Mapping[Any, Any] | None


@dataclass(frozen=True)
class Rule:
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


class Arcs(NamedTuple):
    """A graph's joined pairs of vertices. Class 0 is "no arc"; class c is `items[c - 1]`."""

    items: list[Item]
    pairs: Adjacency  # Tagged with the kind of the pair.
    kinds: Numbers  # For each kind, the class of the arc and of the one back.
    loops: Numbers | None  # For each vertex, the class of its loop; None if there are no loops.

    def merged(self, fits: NDArray[np.bool_]) -> Arcs:
        """With one class where a callback made no difference, so that symmetry is not lost."""
        firsts: dict[Hashable, int] = {}
        keys = (
            (frozenset(Counter(i.labels).items()), row.tobytes())
            for i, row in zip(self.items, fits[1:], strict=True)
        )
        merged = np.array(
            [0, *(firsts.setdefault(key, c) for c, key in enumerate(keys, 1))], np.int32
        )
        kinds, tags = np.unique(merged[self.kinds], axis=0, return_inverse=True)
        pairs = self.pairs._replace(tags=tags.ravel().astype(np.int32)[self.pairs.all_tags()])
        return Arcs(self.items, pairs, kinds, None if self.loops is None else merged[self.loops])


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


def node_classes(graph: Graph, rule: Rule) -> tuple[Numbers, list[Item]]:
    return _classify(_items(graph._node_data, range(len(graph.nodes)), rule))


def _edge_classes(graph: Graph, rule: Rule) -> tuple[Numbers, Numbers, list[Item]]:
    """The ends and the class of each edge, parallel edges taken as one, and the classes."""
    keys = graph._edge_keys
    if keys is None and rule.label is None and rule.match is None:
        return graph._ends, np.zeros(len(graph._ends), np.int32), [PLAIN]
    rows = graph._distinct_edges
    ends = graph._ends[rows]
    items = _items(graph._edge_data, rows.tolist(), rule)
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


def arcs_of(graph: Graph, rule: Rule, *, with_loops: bool) -> Arcs:
    """`with_loops` also pairs each vertex that has a loop with itself."""
    with_loops = with_loops and len(graph._loops) > 0
    if (
        rule is UNLABELLED
        and not (graph.directed or len(graph._loops))
        and graph._edge_keys is None
    ):
        return Arcs([PLAIN], graph._neighbours, _UNDIRECTED, None)
    if rule.match:
        return _arcs_of(graph, rule, with_loops)
    return graph._remember(
        ("arcs", rule.label, with_loops), lambda: _arcs_of(graph, rule, with_loops)
    )


def _arcs_of(graph: Graph, rule: Rule, with_loops: bool) -> Arcs:
    size, pairs = len(graph.nodes), graph._neighbours
    plain = graph._edge_keys is None and rule.label is None and rule.match is None
    ends, classes, items = _edge_classes(graph, rule)
    is_loop = ends[:, 0] == ends[:, 1]
    loops = np.zeros(size, np.int32)
    loops[ends[is_loop, 0]] = classes[is_loop] + 1
    if plain and not graph.directed and not with_loops:
        return Arcs(items, pairs, _UNDIRECTED, loops)

    budget.require(48 * len(pairs.heads))
    entries = pairs.tails().astype(np.int64) << 32 | pairs.heads
    if with_loops:
        entries = np.sort(np.append(entries, graph._loops.astype(np.int64) * (2**32 + 1)))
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
        loops if len(graph._loops) else None,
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
