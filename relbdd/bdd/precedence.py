"""The BDD of "this image comes before that one", where one's variables lie above the other's.

The upper image picks a set of lower ones, and each such set is the previous one and one more code.
So the sets are the versions of a persistent trie, with a node for each vertex and bit.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.space import Codes, Levels
from relbdd.bdd.table import FALSE, TRUE, Table
from relbdd.runtime import budget

_BYTES_PER_NODE = 16  # Each level's array, and then all of them joined.


def are_stacked(levels: Levels) -> bool:
    """Whether two vertices have some bits, and all those of one lie above those of the other."""
    return bool(levels.size and levels.max(axis=1).min() < levels.min(axis=1).max())


def stacked_less(codes: Codes, levels: Levels) -> Table:
    """The first row of `levels` holds an earlier entry of `codes` than the second does."""
    upper, lower = levels
    if upper[0] < lower[0]:
        codes = codes[::-1]
    else:
        upper, lower = lower, upper
    budget.require(_BYTES_PER_NODE * len(codes) * (len(lower) + 2))
    runs = [Table.constant(False, 0).children]
    for children in _levels(_keys(codes, upper), _keys(codes, lower), len(lower)):
        budget.poll()
        runs.append(children)
    bounds = np.cumsum([len(run) for run in runs])[::-1].astype(np.uint32)
    nodes = np.concatenate(runs).view(np.uint64).ravel()
    return Table(nodes, bounds, len(nodes) - 1) & Table.constant(True, levels.size)


def _keys(codes: Codes, own: NDArray[np.int64]) -> NDArray[np.int64]:
    """The codes with their bits in the order of the levels, the top one highest."""
    keys = np.zeros(len(codes), np.int64)
    for bit in np.argsort(own).tolist():
        keys = keys << 1 | codes >> bit & 1
    return keys


def _levels(
    upper: NDArray[np.int64], lower: NDArray[np.int64], bits: int
) -> Iterator[NDArray[np.uint32]]:
    """The children on each level from the lowest up, not yet reduced.

    The function is true of `upper[t]` with each of `lower[:t]`.
    """
    count, first = len(lower), TRUE + 1
    places, order = np.arange(count), np.argsort(lower)
    # For each t, the subtree in which `lower[t]` lies, just after it was added.
    versions = np.full(count, TRUE, np.uint32)
    for shift in range(bits):
        order = order[np.argsort(lower[order] >> shift + 1 << 32 | order, kind="stable")]
        keys, below = lower[order] >> shift, versions[order]
        children = np.empty((count, 2), np.uint32)
        for side in (0, 1):
            latest = np.maximum.accumulate(np.where(keys & 1 == side, places, 0))
            children[:, side] = np.where(keys[latest] == keys & ~1 | side, below[latest], FALSE)
        versions[order] = first + places
        first += count
        yield children
    order = np.argsort(upper)
    keys, below = upper[order], np.insert(versions[:-1], 0, FALSE)[order]
    for _ in range(bits):
        prefixes, parents = np.unique(keys >> 1, return_inverse=True)
        children = np.full((len(prefixes), 2), FALSE, np.uint32)
        children[parents, keys & 1] = below
        keys, below = prefixes, np.arange(first, first + len(prefixes), dtype=np.uint32)
        first += len(prefixes)
        yield children
