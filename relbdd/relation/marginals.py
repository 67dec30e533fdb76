"""How many mappings send each pattern node to each target node."""

from __future__ import annotations

import numpy as np

from relbdd import _native
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import FALSE, Table
from relbdd.graphs.numbered import Node
from relbdd.runtime import budget

_BATCH = 4096


def marginals(table: Table, space: NamedSpace) -> dict[Node, dict[Node, int]]:
    budget.stage("summing the marginals", "A block order is quicker for this")
    ours, theirs = space.pattern.nodes, space.images()
    result: dict[Node, dict[Node, int]] = {node: {} for node in ours}
    if table.root == FALSE:
        return result
    if space.levels.size == 0:
        return {node: {theirs[0]: 1} for node in ours}
    rows = _native.marginals(budget.native(), table, table.counts, space.levels)
    rows = rows.reshape(-1, 2 + table.counts.shape[1])
    vertices = space.vertices_of(rows[:, 1].astype(np.uint32))
    order = np.argsort(vertices, kind="stable")
    budget.native().charge(rows.nbytes + vertices.nbytes + order.nbytes)
    for start in range(0, len(order), _BATCH):
        batch = order[start : start + _BATCH]
        budget.keep(len(batch))
        for v, (u, _, *limbs) in zip(vertices[batch].tolist(), rows[batch].tolist(), strict=True):
            result[ours[u]][theirs[v]] = sum(limb << 64 * i for i, limb in enumerate(limbs))
    return result
