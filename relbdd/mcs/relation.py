"""All maximum common subgraphs as one relation.

The search lists which parts of the first graph are largest. The mappings of each are an ordinary
compilation, and the relation is their union.
"""

from __future__ import annotations

import numpy as np

from relbdd import _native
from relbdd.bdd.build import build
from relbdd.bdd.space import NamedSpace, Space, bits_for, block_levels
from relbdd.bdd.table import Table, conjoin
from relbdd.bdd.vertex_orders import most_constrained_first
from relbdd.cp.filters import filtered
from relbdd.graphs.adjacency import members
from relbdd.graphs.attributes import Columns, Rows
from relbdd.graphs.numbered import NumberedGraph
from relbdd.mcs.items import Arc, Labelled, Side
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.relation.relation import Relation
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


def all_largest(
    first: Labelled,
    second: Labelled,
    sides: tuple[Side, Side],
    kind: str,
    connected: bool,
    size: int,
) -> Relation:
    budget.stage("listing the largest common subgraphs")
    found: list[list[int]] = [[]]
    if size:
        sets = _native.matchable_sets(budget.native(), *sides, bool(connected), size)
        rows = sets.reshape(-1, (len(sides[0].items) + 63) // 64)
        found = [[sides[0].items[item] for item in members(row).tolist()] for row in rows]

    unmatched = len(second.labels)
    target = _compared(second, list(range(unmatched)), second.arcs)
    criteria = Criteria(induced=kind == "induced", node_label="label", edge_label="label")
    whole = _compared(first, list(range(len(first.labels))), first.arcs)
    order = most_constrained_first(Question(whole, whole, Criteria()).problem)
    codes, bits = np.arange(unmatched + 1, dtype=np.uint32), bits_for(unmatched + 1)
    space = NamedSpace(first.graph, _with_none(second.graph), codes, block_levels(order, bits))

    # Tables of like size are joined, so that none is walked more than a few times.
    unions: list[Table] = []
    for number, items in enumerate(found, 1):
        if kind == "induced":
            inside = set(items)
            arcs = [arc for arc in first.arcs if arc.tail in inside and arc.head in inside]
        else:
            arcs = [first.arcs[item] for item in items]
            inside = {end for arc in arcs for end in arc[:2]}
        kept = [u for u in order if u in inside]
        problem = filtered(Question(_compared(first, kept, arcs), target, criteria).problem, "auto")
        own = Space(codes[:-1], block_levels(range(len(kept)), bits))
        table = build(problem, own, "auto")[-1].placed(
            np.sort(space.levels[kept], axis=None), space.levels.size
        )
        unions.append(
            conjoin(table, (space.among(u, [unmatched]) for u in order if u not in inside))
        )
        while len(unions) > (number.bit_count() if number < len(found) else 1):
            unions.append(unions.pop() | unions.pop())
    return Relation(unions[0], space, None)


def _compared(graph: Labelled, kept: list[int], arcs: list[Arc]) -> NumberedGraph:
    place = {u: position for position, u in enumerate(kept)}
    return NumberedGraph(
        range(len(kept)),
        [(place[arc.tail], place[arc.head]) for arc in arcs],
        directed=graph.directed,
        node_data=Columns({"label": [graph.labels[u] for u in kept]}),
        edge_data=Columns({"label": [arc.label for arc in arcs]}),
        edge_keys=range(len(arcs)),
    )


def _with_none(graph: NumberedGraph) -> NumberedGraph:
    if graph.has(None):
        raise InputError("The second graph has a node named None, which here means unmatched.")
    return NumberedGraph(
        (*graph.nodes, None),
        graph.ends,
        directed=graph.directed,
        node_data=Rows([*map(graph.node_data.row, range(len(graph.nodes))), {}]),
        edge_data=graph.edge_data,
        edge_keys=graph.edge_keys,
    )
