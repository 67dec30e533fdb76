"""A question as other solvers need it, and a check of mappings. It owes nothing to `Problem`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from relbdd.crosscheck.attributes import LabelCodes, satisfied, satisfied_by_mapping
from relbdd.graphs.adjacency import connected_parts
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.absent import checked_absent
from relbdd.model.criteria import Criteria, comparison_rules
from relbdd.model.mapping_conditions import MappingCondition
from relbdd.runtime.lazy import lazy

_Images: TypeAlias = tuple[tuple[int, int], ...]  # Pattern vertices, each with its image.


class Edge(NamedTuple):
    """All that leads from one vertex to another."""

    labels: tuple[int, ...]  # Sorted; one for each parallel edge.
    data: Any  # What `edge_match` is given.
    rows: tuple[int, ...] = ()  # Of the graph's edges, if there are conditions.


@dataclass(frozen=True)
class Numbered:
    """A graph on 0..n-1 whose labels are small integers, all 0 where they are not compared."""

    graph: NumberedGraph
    directed: bool
    labels: list[int]
    edges: dict[tuple[int, int], Edge]  # An undirected edge is here once, its lower end first.
    row_labels: list[int]

    def __len__(self) -> int:
        return len(self.labels)

    def edge(self, tail: int, head: int) -> Edge | None:
        return self.edges.get((tail, head) if self.directed or tail < head else (head, tail))

    def is_connected(self) -> bool:
        return len(connected_parts(self.graph.neighbours)) == 1

    @lazy
    def successors(self) -> list[dict[int, Edge]]:
        rows: list[dict[int, Edge]] = [{} for _ in self.labels]
        for (tail, head), edge in self.edges.items():
            rows[tail][head] = edge
            if not self.directed:
                rows[head][tail] = edge
        return rows


class Instance:
    """Both graphs, directed if either is, and what counts as a solution."""

    def __init__(
        self,
        pattern: NumberedGraph,
        target: NumberedGraph,
        criteria: Criteria,
        *,
        first: bool = False,
    ) -> None:
        with warnings.catch_warnings(action="ignore"):
            self._node_rule, self._edge_rule = comparison_rules(pattern, target, criteria)
        self.criteria, self.first = criteria, first
        self.induced, self.injective = bool(criteria.induced), bool(criteria.injective)
        self.directed = pattern.directed or target.directed
        self._domains = {
            pattern.vertex(node, "pattern"): {target.vertex(v, "target") for v in allowed}
            for node, allowed in (criteria.domains or {}).items()
        }
        self._absent = checked_absent(pattern, criteria.absent)
        self._condition = None
        if criteria.condition is not None:
            self._condition = MappingCondition(criteria.condition, pattern, target)
        self._node_codes = LabelCodes(self._node_rule.labels)
        self._edge_codes = LabelCodes(self._edge_rule.labels)
        self._node_passes = cache(self._node_satisfies)
        self._row_passes = cache(self._row_satisfies)
        self.pattern, self.target = self._numbered(pattern), self._numbered(target)

    def _numbered(self, graph: NumberedGraph) -> Numbered:
        codes = self._edge_codes.of(graph.edge_data, len(graph.ends))
        keys, directed = graph.edge_keys, graph.directed
        lone = [Edge((code,), None) for code in range(len(self._edge_codes.values))]
        edges: dict[tuple[int, int], Edge] = {}
        for row, (u, v) in enumerate(graph.ends.tolist()):
            ends, edge = (u, v) if directed or u < v else (v, u), lone[codes[row]]
            if self._edge_rule.match:
                data = graph.edge_data.row(row)
                edge = Edge(edge.labels, data if keys is None else {keys[row]: data})
            if self._edge_rule.conditions:
                edge = edge._replace(rows=(row,))
            if (earlier := edges.get(ends)) is None:
                edges[ends] = edge
            elif keys is not None:
                labels = tuple(sorted(earlier.labels + edge.labels))
                rows = earlier.rows + edge.rows
                edges[ends] = Edge(labels, edge.data and earlier.data | edge.data, rows)
        if self.directed and not directed:
            edges |= {(v, u): edge for (u, v), edge in edges.items()}
        node_codes = self._node_codes.of(graph.node_data, len(graph.nodes))
        return Numbered(graph, self.directed, node_codes, edges, codes)

    @lazy
    def features(self) -> list[str]:
        """What the question has beyond plain graphs, in words that follow "cannot express"."""
        graphs = (self.pattern, self.target)
        present = {
            "an empty pattern": not len(self.pattern),
            "an empty target": not len(self.target),
            "an edgeless pattern": not self.pattern.edges,
            "homomorphisms": not self.injective,
            "distinct copies": self.criteria.distinct and not self.first,
            "induced matching": self.induced,
            "arcs": self.directed,
            "loops": any((v, v) in graph.edges for graph in graphs for v in range(len(graph))),
            "parallel edges": any(len(e.labels) > 1 for g in graphs for e in g.edges.values()),
            "node labels": len(self._node_codes.values) > 1,
            "edge labels": len(self._edge_codes.values) > 1,
            "node_match": self._node_rule.match,
            "edge_match": self._edge_rule.match,
            "node conditions": self._node_rule.conditions,
            "edge conditions": self._edge_rule.conditions,
            "conditions on the ends of edges": any(
                c.names_ends for c in self._edge_rule.conditions
            ),
            "a condition on the whole mapping": self.criteria.condition is not None,
            "absent edges": self._absent and not self.induced,
            "domains": self._domains,
            "edits": self.criteria.max_edits,
        }
        return [feature for feature, there in present.items() if there]

    def has(self, *features: str) -> bool:
        """Whether it has any of these."""
        return any(feature in self.features for feature in features)

    def node_fits(self, u: int, v: int) -> bool:
        if self.pattern.labels[u] != self.target.labels[v] or v not in self._domains.get(u, (v,)):
            return False
        if self._node_rule.conditions and not self._node_passes(u, v):
            return False
        match = self._node_rule.match
        return not match or bool(
            match(self.pattern.graph.node_data.row(u), self.target.graph.node_data.row(v))
        )

    def _node_satisfies(self, u: int, v: int) -> bool:
        items = {
            "pattern": self.pattern.graph.node_data.row(u),
            "": self.target.graph.node_data.row(v),
        }
        own = (each for each in self._node_rule.conditions if each.of in (None, (u,)))
        return all(satisfied(condition.expression, items) for condition in own)

    def _row_satisfies(self, ours: int, theirs: int, images: _Images) -> bool:
        pattern, target = self.pattern.graph, self.target.graph
        ends = tuple(pattern.ends[ours].tolist())
        items = {"pattern": pattern.edge_data.row(ours), "": target.edge_data.row(theirs)}
        for expression, of in self._edge_rule.conditions:
            if of in (None, ends) or (of == ends[::-1] and not pattern.directed):
                for owner, u in zip(("tail", "head"), of or ends, strict=True) if images else ():
                    items[owner] = target.node_data.row(dict(images)[u])
                if not satisfied(expression, items):
                    return False
        return self.pattern.row_labels[ours] == self.target.row_labels[theirs]

    def _can_assign(self, ours: Sequence[int], theirs: set[int], images: _Images) -> bool:
        """Whether each of our parallel edges has one of theirs that satisfies its conditions."""
        return not ours or any(
            self._row_passes(ours[0], row, images)
            and self._can_assign(ours[1:], theirs - {row}, images)
            for row in theirs
        )

    def edge_fits(self, ours: Edge, theirs: Edge, images: _Images = ()) -> bool:
        """The images of our edge's ends are needed only for conditions that name them."""
        enough = ours.labels == theirs.labels or (
            not self.induced
            and len(ours.labels) < len(theirs.labels)
            and Counter(ours.labels) <= Counter(theirs.labels)
        )
        match = self._edge_rule.match
        enough = enough and self._can_assign(ours.rows, set(theirs.rows), images)
        return enough and (not match or bool(match(ours.data, theirs.data)))

    def is_solution(self, images: Sequence[int]) -> bool:
        """Check the image of each pattern vertex against the definition."""
        pattern, target = self.pattern, self.target
        if len(images) != len(pattern) or (self.injective and len(set(images)) < len(images)):
            return False
        sources: dict[int, list[int]] = {}
        for u, v in enumerate(images):
            if not (0 <= v < len(target) and self.node_fits(u, v)):
                return False
            sources.setdefault(v, []).append(u)
        if self._condition and not satisfied_by_mapping(self._condition, target.graph, images):
            return False
        wrong = [
            (u, w)
            for (u, w), ours in pattern.edges.items()
            if (theirs := target.edge(images[u], images[w])) is None
            or not self.edge_fits(ours, theirs, ((u, images[u]), (w, images[w])))
        ]
        wrong += [(u, w) for u, w in self._absent if target.edge(images[u], images[w])]
        wrong += [
            (u, w)
            for x, y in (target.edges if self.induced else ())
            for u in sources.get(x, ())
            for w in sources.get(y, ())
            if not pattern.edge(u, w)
        ]
        return (
            len({arc if self.directed else frozenset(arc) for arc in wrong})
            <= self.criteria.max_edits
        )

    def images_of(self, mapping: Mapping[Node, Node]) -> list[int]:
        """A mapping between nodes as vertices; -1 where it has no image in the target."""
        index = self.target.graph.positions
        nodes: Iterable[Node] = self.pattern.graph.nodes
        return [index.get(mapping[u], -1) if u in mapping else -1 for u in nodes]
