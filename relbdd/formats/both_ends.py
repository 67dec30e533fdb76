"""Lists of neighbours and matrices, which give an undirected edge at both its ends.

In a multigraph the second mention must not become a second edge. So each arc is paired with one
reverse arc that has the same label, and an arc that is left over is an edge by itself.
"""

from __future__ import annotations

from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from relbdd.formats.text import Text
from relbdd.formats.values import is_symmetric
from relbdd.graphs.columns import Codes, Column, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph


def is_undirected(text: Text, ends: ArrayLike, labels: Column | None = None) -> bool:
    """Whether each arc has a reverse with its label; in a multigraph, a reverse of its own."""
    if not text.multigraph and not labels:
        return is_symmetric(ends)
    return not len(unpaired_arcs(ends, labels, count_repeats=text.multigraph))


def unpaired_arcs(ends: ArrayLike, labels: Column | None, *, count_repeats: bool) -> Positions:
    """The rows, other than loops, for which there is no reverse with the same label."""
    tails, heads = np.asarray(ends, np.int64).reshape(-1, 2).T
    edges, _ = _edges(ends, labels, count_repeats)
    ways = np.zeros((len(edges), 2), bool)
    ways[edges[tails <= heads], 0] = ways[edges[tails >= heads], 1] = True
    return np.flatnonzero(~(ways[:, 0] & ways[:, 1])[edges])


def each_edge_once(text: Text, graph: NumberedGraph, label: str | None = None) -> NumberedGraph:
    """Without second mentions. Only a multigraph needs that: others ignore every repeat."""
    if graph.directed or not text.multigraph:
        return graph
    rows = first_mentions(graph.ends, graph.edge_data.column(label) if label else None)
    once = copy(graph)
    once.ends, once.edge_data = graph.ends[rows], graph.edge_data.take(rows)
    return once


def first_mentions(ends: ArrayLike, labels: Column | None) -> Positions:
    """The rows that are not the reverse of an earlier row, in ascending order."""
    return _edges(ends, labels, True)[1]


def _edges(ends: ArrayLike, labels: Column | None, count_repeats: bool) -> tuple[Codes, Positions]:
    """A number for each row, which it shares with its reverse, and the first row of each number."""
    tails, heads = np.asarray(ends, np.int64).reshape(-1, 2).T
    if not len(tails):
        return np.zeros(0, np.int32), np.zeros(0, np.intp)
    keys = [np.minimum(tails, heads), np.maximum(tails, heads)]
    if labels:
        coded, equal = labels.coded(), dict[object, int]()  # The weights 1 and 1.0 are equal.
        codes = [equal.setdefault(value, len(equal)) for value in coded.values]
        keys.append(np.array(codes, np.int64)[coded.codes])
    if count_repeats:
        keys.append(_earlier_repeats(classes_of([*keys, tails < heads])[0]))
    return classes_of(keys)


def _earlier_repeats(codes: Codes) -> Positions:
    """For each item, how many items before it have its code."""
    order = np.argsort(codes, kind="stable")
    repeats = np.empty(len(codes), np.int64)
    repeats[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return repeats
