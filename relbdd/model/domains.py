"""The target vertices that each pattern vertex may take, by its label or as the user says."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relbdd.graphs.adjacency import BitSets, bit_set, pack
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.index import LabelClasses, index_of
from relbdd.model.labels import UNLABELLED, Rule, hashable, node_classes
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


class Allowed(NamedTuple):
    """The target nodes that the user allows a pattern vertex."""

    vertex: int
    images: Sequence[Node]


def node_domains(pattern: NumberedGraph, target: NumberedGraph, rule: Rule) -> BitSets:
    count, size = len(pattern.nodes), len(target.nodes)
    words = (size + 63) // 64
    budget.require(8 * count * words)
    if rule.match is not None:
        (our_classes, ours), (their_classes, theirs) = (
            node_classes(g, rule) for g in (pattern, target)
        )
        rows = [pack(fits[their_classes]) for fits in rule.fits(ours, theirs, exact=True)]
        allowed = np.array(rows, dtype=np.uint64).reshape(len(rows), words)[our_classes]
    elif rule.label is not None:
        allowed = _domains_by_label(pattern, target, rule)
    else:
        allowed = np.empty((count, words), np.uint64)
        allowed.fill(2**64 - 1)
        if size % 64:
            allowed[:, -1] = 2 ** (size % 64) - 1
    return allowed


def given_domains(
    pattern: NumberedGraph, target: NumberedGraph, given: Iterable[Allowed]
) -> BitSets:
    allowed, size = node_domains(pattern, target, UNLABELLED), len(target.nodes)
    for u, images in given:
        allowed[u] &= bit_set([target.vertex(image, "target") for image in images], size)
    return allowed


def checked_domains(
    pattern: NumberedGraph, target: NumberedGraph, given: Mapping[Node, Iterable[Node]]
) -> tuple[Allowed, ...]:
    """The option `domains`, detached from the user's collections."""
    if not isinstance(given, Mapping):
        raise TypeError("domains is a dict from pattern nodes to collections of target nodes.")
    checked = []
    for node, images in given.items():
        if isinstance(images, str) or not isinstance(images, Iterable):
            raise InputError(f"The domain of {node!r} is a collection of nodes, not {images!r}.")
        u = pattern.vertex(node, "pattern")
        # A range may be of a symbolic target's nodes, and too long to go through.
        nodes = images if isinstance(images, range) else tuple(images)
        for image in (*nodes[:1], *nodes[-1:]) if isinstance(nodes, range) else nodes:
            target.require_node(image, "target")
        checked.append(Allowed(u, nodes))
    return tuple(checked)


def _domains_by_label(pattern: NumberedGraph, target: NumberedGraph, rule: Rule) -> BitSets:
    """The target remembers the vertices of each label, so that a run of queries stays cheap."""
    known = index_of(target).labels
    if rule.label not in known:
        known[rule.label] = _label_classes(target, rule.label)
    classes, numbers, rows = known[rule.label]
    labels = pattern.node_data.column(rule.label) or [None] * len(pattern.nodes)
    allowed = np.empty((len(labels), (len(classes) + 63) // 64), np.uint64)
    for u, label in enumerate(labels):
        number = numbers.get(hashable(label), -1)
        if number not in rows:
            rows[number] = pack(classes == number)
        allowed[u] = rows[number]
    return allowed


def _label_classes(graph: NumberedGraph, name: Hashable) -> LabelClasses:
    labels = list(graph.node_data.column(name) or [None] * len(graph.nodes))
    try:
        distinct = dict.fromkeys(labels)
    except TypeError:
        distinct = dict.fromkeys(labels := list(map(hashable, labels)))
    numbers = {label: number for number, label in enumerate(distinct)}
    classes = np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels))
    return LabelClasses(classes, numbers, {})
