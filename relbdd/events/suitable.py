"""Which events suit each pattern edge, by edge labels, `edge_condition` and `edge_match`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import Flags, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.callbacks import ask, contents_of
from relbdd.model.conditions import Tests
from relbdd.model.labels import UNLABELLED, Match, Rule, label_keys, labels_of
from relbdd.runtime import budget


class EventFlags(NamedTuple):
    """For each row of the target, whether it suits as it is given, and with its ends swapped."""

    forward: Flags
    backward: Flags

    def of_arcs(self, arcs: NDArray[np.int32], target: NumberedGraph) -> Flags:
        tails, rows = arcs[:, 0], arcs[:, 2]
        forward, backward = self.forward[rows], self.backward[rows]
        if np.array_equal(forward, backward):
            return forward
        return np.where(target.ends[rows, 0] == tails, forward, backward)


def suitable_events(
    pattern: NumberedGraph, target: NumberedGraph, rule: Rule, any_direction: Sequence[bool]
) -> list[EventFlags | None]:
    """For each pattern edge. None means that every event suits it."""
    edges, events = len(pattern.ends), len(target.ends)
    if rule == UNLABELLED or not (edges and events):
        return [None] * edges
    budget.require(2 * edges * events)
    fits = np.ones((2, edges, events), bool)  # Forward and backward.
    if rule.labels:
        codes, numbers = labels_of(target.edge_data, events, rule.labels)
        for position, key in enumerate(label_keys(pattern.edge_data, edges, rule.labels)):
            fits[:, position] = codes == numbers.get(key, -1)
    tests = Tests("edge", pattern, target)
    for position, (u, w) in enumerate(pattern.ends.tolist()):
        is_undirected = any_direction[position]
        for condition in rule.conditions:
            if condition.of not in (None, (u, w), *[(w, u)] * is_undirected):
                continue
            if condition.of is None and condition.names_ends and is_undirected:
                tests.require_symmetric(condition.expression, position)
            is_reversed = condition.of not in (None, (u, w))
            for side, flags in enumerate(fits[:, position]):
                swaps_ends = condition.names_ends and is_reversed != bool(side)
                flags &= tests.results[tests.run(condition.expression, position, swaps_ends)]
    if rule.match is not None:
        fits &= _accepted(pattern, target, rule.match, fits[0] | fits[1])
    return [EventFlags(*fits[:, position]) for position in range(edges)]


def _accepted(pattern: NumberedGraph, target: NumberedGraph, match: Match, wanted: Flags) -> Flags:
    """The callback is asked only about the wanted pairs, and once for events that look alike."""
    contents = contents_of(target.edge_data, np.arange(len(target.ends)))
    classes, firsts = classes_of([contents, *np.packbits(wanted, axis=0)])
    verdicts = wanted[:, firsts]
    ours = list(pattern.edge_data.each(np.arange(len(wanted))))
    ask(match, ours, target.edge_data.each(firsts), verdicts)
    return verdicts[:, classes]
