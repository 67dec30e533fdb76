"""A problem in which some pattern vertices are merged, so that they have one image."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.imposing import with_predicates
from relbdd.model.problem import Problem


class Merger:
    """Makes the quotients of one problem, which has no edits and no uses.

    Equal relations have equal numbers in all of them, so that they can be compared.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._rows: list[bytes] = []
        self._numbers: dict[bytes, int] = {}
        self._own = [self._number(row.tobytes()) for row in problem.accepts]
        self._nothing = self._number(bytes(problem.accepts.shape[1]))
        self._meets: dict[tuple[int, int], int] = {}

    def quotient(self, places: Sequence[int]) -> Problem | None:
        """The homomorphisms in which vertex u has become `places[u]`, or None if none can be."""
        problem, size = self.problem, max(places, default=-1) + 1
        domains = np.full((size, problem.domains.shape[1]), ~np.uint64(0))
        np.bitwise_and.at(domains, list(places), problem.domains)
        links, loose = (self._between(places, size, own) for own in self._constraints())
        if links is None or not domains.any(axis=1).all() or self._breaks_induced(places, links):
            return None
        assert loose is not None
        for strict, own in zip(links, loose, strict=True):
            for w in own.keys() & strict.keys():
                strict[w] = self._meet(strict[w], own.pop(w))
            if self._nothing in strict.values():
                return None
        ordering = Adjacency.from_entries(size, [])
        merged = replace(problem, domains=domains, injective=False, ordering=ordering, traits=None)
        merged = merged.relinked(links, loose, [np.frombuffer(row, np.uint8) for row in self._rows])
        if not problem.predicates:
            return merged
        return with_predicates(
            merged, [p.renumbered(places.__getitem__) for p in problem.predicates]
        )

    def _constraints(self) -> tuple[list[dict[int, int]], list[dict[int, int]]]:
        return self.problem.neighbours, self.problem.absent_links

    def _between(
        self, places: Sequence[int], size: int, given: list[dict[int, int]]
    ) -> list[dict[int, int]] | None:
        """None for links within one merged vertex, since no target vertex is paired with itself."""
        merged: list[dict[int, int]] = [{} for _ in range(size)]
        for u, own in enumerate(given):
            row = merged[places[u]]
            for w, relation in own.items():
                if (other := places[w]) != places[u]:
                    number = self._own[relation]
                    row[other] = self._meet(row[other], number) if other in row else number
                elif given is self.problem.neighbours:
                    return None
        return merged

    def _breaks_induced(self, places: Sequence[int], links: list[dict[int, int]]) -> bool:
        """Whether two vertices that must not be joined have become linked."""
        if not self.problem.induced:
            return False
        members = np.bincount(places).tolist()
        return any(
            len(own) != sum(members[w] for w in links[place])
            for own, place in zip(self.problem.neighbours, places, strict=True)
        )

    def _meet(self, first: int, second: int) -> int:
        if first != second and (first, second) not in self._meets:
            rows = zip(self._rows[first], self._rows[second], strict=True)
            self._meets[first, second] = self._number(bytes(a & b for a, b in rows))
        return first if first == second else self._meets[first, second]

    def _number(self, row: bytes) -> int:
        if row not in self._numbers:
            self._numbers[row] = len(self._rows)
            self._rows.append(row)
        return self._numbers[row]


def merged_pattern(pattern: NumberedGraph, places: Sequence[int]) -> NumberedGraph:
    """Each merged node has the name and the attributes of the first node that went into it."""
    firsts = np.unique(np.array(places, int), return_index=True)[1]
    rows = pattern.distinct_edges
    return NumberedGraph(
        tuple(pattern.nodes[u] for u in firsts.tolist()),
        np.array(places, np.int32)[pattern.ends[rows]],
        directed=pattern.directed,
        node_data=pattern.node_data.take(firsts),
        edge_data=pattern.edge_data.take(rows),
        node_label=pattern.node_label,
        edge_label=pattern.edge_label,
    )
