"""The target vertices that each pattern vertex may take, by its attributes or as the user says."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import BitSets, bit_set, flags_of, pack
from relbdd.graphs.columns import classes_of
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.callbacks import ask, contents_of
from relbdd.model.conditions import Condition, Tests
from relbdd.model.index import LabelledNodes, index_of
from relbdd.model.labels import UNLABELLED, Match, Rule, label_keys, labels_of
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_WORD = np.dtype(np.uint64)


class Allowed(NamedTuple):
    """The target nodes that the user allows a pattern vertex."""

    vertex: int
    images: Sequence[Node]


def node_domains(pattern: NumberedGraph, target: NumberedGraph, rule: Rule) -> BitSets:
    count, size = len(pattern.nodes), len(target.nodes)
    words = (size + 63) // 64
    budget.require(8 * count * words)
    if rule.labels:
        rows = _rows_by_label(pattern, target, rule.labels)
    else:
        rows = bytearray(((1 << size) - 1).to_bytes(8 * words, "little")) * count
    allowed: BitSets = np.ndarray((count, words), _WORD, rows)
    if rule.conditions:
        _apply_conditions(pattern, target, rule.conditions, allowed)
    if rule.match is not None and count:
        _apply_callback(pattern, target, rule.match, allowed)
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
    checked = domains_by_vertex(pattern, given)
    for _, nodes in checked:
        for image in (*nodes[:1], *nodes[-1:]) if isinstance(nodes, range) else nodes:
            target.require_node(image, "target")
    return checked


def domains_by_vertex(
    pattern: NumberedGraph, given: Mapping[Node, Iterable[Node]]
) -> tuple[Allowed, ...]:
    """The option `domains`, detached from the user's collections."""
    if not isinstance(given, Mapping):
        raise TypeError("domains is a dict from pattern nodes to collections of target nodes.")
    detached = []
    for node, images in given.items():
        if isinstance(images, str) or not isinstance(images, Iterable):
            raise InputError(f"The domain of {node!r} is a collection of nodes, not {images!r}.")
        # A range may be of a symbolic target's nodes, and too long to go through.
        nodes = images if isinstance(images, range) else tuple(images)
        detached.append(Allowed(pattern.vertex(node, "pattern"), nodes))
    return tuple(detached)


def _rows_by_label(
    pattern: NumberedGraph, target: NumberedGraph, names: tuple[Hashable, ...]
) -> bytearray:
    """The target remembers the vertices of each label, so that a run of queries stays cheap."""
    ours, theirs = index_of(pattern).node_keys, index_of(target).nodes
    if names not in ours:
        ours[names] = label_keys(pattern.node_data, len(pattern.nodes), names)
    if names not in theirs:
        theirs[names] = LabelledNodes(labels_of(target.node_data, len(target.nodes), names), {})
    (codes, numbers), members = theirs[names]
    rows = []
    for key in ours[names]:
        number = numbers.get(key, -1)
        if number not in members:
            members[number] = _native.members_with(np.ascontiguousarray(codes), number)
        rows.append(members[number])
    return bytearray().join(rows)


def _apply_conditions(
    pattern: NumberedGraph, target: NumberedGraph, conditions: Iterable[Condition], allowed: BitSets
) -> None:
    tests = Tests("node", pattern, target)
    passed = cache(lambda test: pack(tests.results[test]))
    for expression, vertices in conditions:
        for u in range(len(allowed)) if vertices is None else vertices:
            allowed[u] &= passed(tests.run(expression, u))


def _apply_callback(
    pattern: NumberedGraph, target: NumberedGraph, match: Match, allowed: BitSets
) -> None:
    """It is asked only about pairs that labels and conditions allow."""
    size = len(target.nodes)
    ours, our_firsts = classes_of([contents_of(pattern.node_data, np.arange(len(allowed)))])
    theirs, firsts = classes_of([contents_of(target.node_data, np.arange(size))])
    budget.require(len(our_firsts) * len(firsts))
    wanted = np.zeros((len(our_firsts), allowed.shape[1]), np.uint64)
    np.bitwise_or.at(wanted, ours, allowed)
    # Labels and conditions look only at attributes, so they treat all of a class alike.
    fits = flags_of(wanted, firsts.astype(np.int32))
    ask(match, list(pattern.node_data.each(our_firsts)), target.node_data.each(firsts), fits)
    allowed &= np.array([pack(row[theirs]) for row in fits])[ours]
