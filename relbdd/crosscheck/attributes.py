"""Labels and conditions taken one value at a time, as a check on how the model sorts them."""

from __future__ import annotations

import ast
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Column, column_of
from relbdd.graphs.equality import is_missing
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.times import exact_time
from relbdd.model.evaluation import Evaluation, holds
from relbdd.model.expressions import ItemExpression
from relbdd.model.mapping_conditions import MappingCondition


class LabelCodes:
    """Small integers for labels. Nothing but `==` decides which are the same."""

    def __init__(self, names: tuple[Hashable, ...]) -> None:
        self.names = names
        self.values: list[tuple[Any, ...]] = []
        self._plain: dict[tuple[Any, ...], int] = {}

    def of(self, data: Attributes, size: int) -> list[int]:
        columns = [data.column(name) or [None] * size for name in self.names]
        return list(map(self._code, zip(*columns, strict=True) if columns else [()] * size))

    def _code(self, label: tuple[Any, ...]) -> int:
        is_plain = all(type(value) in (str, int) for value in label)
        if is_plain and label in self._plain:
            return self._plain[label]
        may_be_known = not is_plain or len(self._plain) < len(self.values)
        known = (code for code, other in enumerate(self.values) if _same(label, other))
        code = next(known, len(self.values)) if may_be_known else len(self.values)
        if code == len(self.values):
            self.values.append(label)
        if is_plain:
            self._plain[label] = code
        return code


def _same(one: Any, other: Any) -> bool:
    one, other = (each.tolist() if isinstance(each, np.ndarray) else each for each in (one, other))
    if is_missing(one) or is_missing(other):
        return is_missing(one) and is_missing(other)
    if exact_time(one) or exact_time(other):
        return exact_time(one) == exact_time(other)
    if any(isinstance(one, kind) and isinstance(other, kind) for kind in (tuple, list)):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    return bool(one == other)


def satisfied(expression: ItemExpression, items: Mapping[str, Mapping[Any, Any]]) -> bool:
    """`items` has the attributes of the image under "", and those of "pattern", "tail", "head"."""
    return bool(holds(expression, lambda name: column_of([items[name[0]].get(name[1])]), 1)[0])


def satisfied_by_mapping(
    condition: MappingCondition, target: NumberedGraph, images: Sequence[int]
) -> bool:
    """It reads degrees and distances off NetworkX, and uses no compiled predicate."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(target.nodes)))
    for row, (v, w) in reversed(list(enumerate(target.ends.tolist()))):  # The first row counts.
        graph.add_edges_from([(v, w)] if target.directed else [(v, w), (w, v)], row=row)

    def column(place: ast.expr) -> Column:
        item, function, attribute = condition.readings[place]
        v, w = images[item.variables[0]], images[item.variables[-1]]
        if item.kind == "distance":
            return column_of([nx.single_source_shortest_path_length(graph, v).get(w)])
        if function:
            before, after = set(graph.pred[v]), set(graph.succ[v])
            near = {"in_degree": before, "out_degree": after, "degree": before | after}
            return column_of([len(near[function])])
        data, row = target.node_data, v
        if item.kind == "edge":
            data, row = target.edge_data, graph[v][w]["row"] if graph.has_edge(v, w) else -1
        values = data.column(attribute) if row >= 0 else None
        return column_of([None]) if values is None else values.take(np.array([row]))

    with np.errstate(all="ignore"):
        return bool(Evaluation(condition.expression, column).truth(condition.expression.tree)[0])
