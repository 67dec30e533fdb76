"""How many mappings of a BDD give some pattern vertices each combination of images."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from relbdd import _native
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import FALSE, Table
from relbdd.model.groups import Grouping, Groups
from relbdd.model.tally import amounts_of
from relbdd.runtime import budget

_MOST_BITS = 64  # The traversal holds the codes of a group in one word.
_LISTED_AT_ONCE = 1 << 16
_FEW_PER_NODE = 16  # With up to so many mappings for each node, a listing beats many traversals.


def groups_of(table: Table, space: NamedSpace, vertices: Sequence[int]) -> Groups:
    space.images()  # A symbolic target must be small enough to list.
    if table.root == FALSE:
        return Groups.none(len(vertices))
    if not len(vertices) * space.bits:  # There is one group.
        return Groups(np.zeros((1, len(vertices)), np.int32), np.array([table.count()], object))
    budget.stage("counting the groups", "An order in which these nodes come first is quicker")
    if len(vertices) * space.bits <= _MOST_BITS:
        return _by_one_traversal(table, space, vertices)
    found, total = Grouping(len(vertices)), table.count()
    if len(vertices) == len(space.levels) or total <= _FEW_PER_NODE * table.node_count:
        for start in range(0, total, _LISTED_AT_ONCE):
            rows = space.unrank(table, [start], min(_LISTED_AT_ONCE, total - start))
            found.add_mappings(rows[:, list(vertices)])
        return found.result()
    first, *rest = vertices
    for image in groups_of(table, space, [first]).rows[:, 0].tolist():
        pinned = table & space.among(first, [space.codes[image]])
        found.add(groups_of(pinned, space, rest).with_image(0, image))
    return found.result()


def _by_one_traversal(table: Table, space: NamedSpace, vertices: Sequence[int]) -> Groups:
    """The bits of all the vertices are taken as one group of variables."""
    levels = space.levels[list(vertices)].reshape(1, -1)
    found = _native.marginals(budget.native(), table, table.counts, levels)
    found = found.reshape(-1, 2 + (width := table.counts.shape[1]))
    budget.require(found.nbytes + 24 * len(found) * len(vertices))
    shifts = np.arange(len(vertices), dtype=np.uint64) * np.uint64(space.bits)
    codes = found[:, 1:2] >> shifts & np.uint64((1 << space.bits) - 1)
    return Groups(space.vertices_of(codes.astype(np.uint32)), amounts_of(found[:, 2:], width))
