"""A tally in the user's names: marginals, and the counts of nodes and of edges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.tally import Amounts, Counts, Tally, added, merged, pair_keys, sum_of_rows
from relbdd.runtime import budget

_BATCH = 1 << 16  # Entries of a dict, between two polls.


def arcs_of(pattern: NumberedGraph) -> frozenset[tuple[int, int]]:
    """Those that `edge_counts` needs in a tally: no loops, and an undirected edge both ways."""
    arcs = frozenset((u, w) for u, w in pattern.ends.tolist() if u != w)
    return arcs if pattern.directed else arcs | {(w, u) for u, w in arcs}


def marginals(
    tally: Tally, ours: Sequence[Node], theirs: Sequence[Node]
) -> dict[Node, dict[Node, int]]:
    made: dict[int, dict[Node, int]] = {}
    result = {}
    for node, counts in zip(ours, tally.images, strict=True):
        if (known := made.get(id(counts))) is None:
            result[node] = made[id(counts)] = _as_dict(theirs, counts.values, counts.keys)
        else:
            budget.keep(len(known) // 2)  # It shares the numbers.
            result[node] = known.copy()
    return result


def node_counts(tally: Tally, theirs: Sequence[Node]) -> dict[Node, int]:
    keys, values = sum_of_rows(tally.images)
    return _as_dict(theirs, values, keys)


def edge_counts(
    tally: Tally, pattern: NumberedGraph, target: NumberedGraph
) -> dict[tuple[Node, Node], int]:
    """The tally needs the `arcs_of` the pattern, and the rows of the vertices that have a loop."""
    keys, values = tally.pairs
    tails, heads = keys >> 32, keys & 0xFFFFFFFF
    is_loop = tails == heads
    loops = Counts(keys[is_loop], values[is_loop] // (1 if pattern.directed else 2))
    parts = [Counts(keys[~is_loop], values[~is_loop]), loops]
    if pattern.directed and not target.directed:
        parts.append(merged(pair_keys(heads, tails)[~is_loop], values[~is_loop]))
    looped = (tally.images[u] for u in pattern.loops.tolist())
    keys, values = added([*parts, *(Counts(pair_keys(v, v), own) for v, own in looped)])
    if not len(keys):
        return {}
    firsts = np.sort(np.unique(target.edge_codes(), return_index=True)[1])
    tails, heads = target.ends[firsts].T
    places = np.minimum(keys.searchsorted(wanted := pair_keys(tails, heads)), len(keys) - 1)
    used = keys[places] == wanted
    return _as_dict(target.nodes, values[places[used]], tails[used], heads[used])


def _as_dict(nodes: Sequence[Node], values: Amounts, *ends: Amounts) -> dict[Node, int]:
    """Keyed by one node, or by two."""
    result: dict[Node, int] = {}
    is_numbered = nodes == range(len(nodes))
    for start in range(0, len(values), _BATCH):
        some = slice(start, start + _BATCH)
        budget.keep(len(values[some]) * len(ends))
        names: list[Iterable[Node]] = [end[some].tolist() for end in ends]
        if not is_numbered:
            names = [map(nodes.__getitem__, each) for each in names]
        keys = zip(*names, strict=True) if len(ends) > 1 else names[0]
        result.update(zip(keys, values[some].tolist(), strict=True))
    return result
