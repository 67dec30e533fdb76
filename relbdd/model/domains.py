"""The target vertices that each pattern vertex may take, by its label or as the user says."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping

import numpy as np

from relbdd.graphs.adjacency import BitSets, Vertices, bit_set, pack
from relbdd.graphs.graph import Graph, Node
from relbdd.model.labels import UNLABELLED, Rule, hashable, node_classes
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


def node_domains(pattern: Graph, target: Graph, rule: Rule) -> BitSets:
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


def given_domains(pattern: Graph, target: Graph, given: Mapping[Node, Iterable[Node]]) -> BitSets:
    allowed, size = node_domains(pattern, target, UNLABELLED), len(target.nodes)
    for u, images in checked_domains(pattern, given):
        allowed[u] &= bit_set([target._vertex(image, "target") for image in images], size)
    return allowed


def checked_domains(
    pattern: Graph, given: Mapping[Node, Iterable[Node]]
) -> Iterator[tuple[int, Iterable[Node]]]:
    """Each pattern vertex that the option `domains` names, with the nodes that it may take."""
    if not isinstance(given, Mapping):
        raise TypeError("domains is a dict from pattern nodes to collections of target nodes.")
    for node, images in given.items():
        if isinstance(images, str) or not isinstance(images, Iterable):
            raise InputError(f"The domain of {node!r} is a collection of nodes, not {images!r}.")
        yield pattern._vertex(node, "pattern"), images


def _domains_by_label(pattern: Graph, target: Graph, rule: Rule) -> BitSets:
    """The target remembers the vertices of each label, so that a run of queries stays cheap."""

    def index() -> tuple[Vertices, dict[Hashable, int], dict[int, BitSets]]:
        labels = target._node_data.column(rule.label) or [None] * len(target.nodes)
        try:
            distinct = dict.fromkeys(labels)
        except TypeError:
            distinct = dict.fromkeys(labels := list(map(hashable, labels)))
        numbers = {label: number for number, label in enumerate(distinct)}
        return np.fromiter(map(numbers.__getitem__, labels), np.int32, len(labels)), numbers, {}

    classes, numbers, rows = target._remember(("labels", rule.label), index)
    labels = pattern._node_data.column(rule.label) or [None] * len(pattern.nodes)
    allowed = np.empty((len(labels), (len(classes) + 63) // 64), np.uint64)
    for u, label in enumerate(labels):
        number = numbers.get(hashable(label), -1)
        if number not in rows:
            rows[number] = pack(classes == number)
        allowed[u] = rows[number]
    return allowed
