"""The constraints of a pattern in a symbolic target, made from the target's own tables."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.constraints import Factor
from relbdd.bdd.table import FALSE, Table
from relbdd.graphs.adjacency import Adjacency, most_linked_first
from relbdd.graphs.columns import sorted_set
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.symmetry import automorphism_group, stabiliser_orbits
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy
from relbdd.symbolic import words
from relbdd.symbolic.space import SymbolicSpace
from relbdd.symbolic.target import SymbolicTarget


class SymbolicConstraints:
    """The `Steps` of an interleaved order, in which an earlier vertex is the first of a pair."""

    def __init__(self, question: Question, target: SymbolicTarget) -> None:
        pattern, criteria = question.pattern, question.criteria
        if tells_items_apart(pattern, criteria):
            raise InputError(
                "A symbolic target has no attributes and no parallel edges, so labels, callbacks, "
                "conditions and parallel pattern edges do not apply. Use domains to restrict nodes."
            )
        self.pattern, self.target, self.criteria = pattern, target, criteria
        self.most_edits = int(criteria.max_edits)
        self.arcs = {(u, w) for u, w in pattern.ends.tolist()}
        if not pattern.directed:
            self.arcs |= {(w, u) for u, w in self.arcs}
        self.absent = frozenset() if criteria.induced else question.absent
        self.domains = [target.members] * len(pattern.nodes)
        for u, images in question.domains:
            self.domains[u] = target.set_of(images)
        self.vertex_order = self._connected_order()
        count = len(self.vertex_order)
        self.levels = np.argsort(self.vertex_order).astype(np.int64)[:, None] + count * target.word
        self.space = SymbolicSpace(pattern, target, self.levels)
        self.ordered: set[tuple[int, int]] = set()  # Pairs whose images must be in this order.

    def _connected_order(self) -> list[int]:
        """Next comes the vertex with the most links to those before it, then the fewest others."""
        neighbours = self.pattern.neighbours.dicts()
        sizes = [domain.count() for domain in self.domains]
        return most_linked_first(
            neighbours, lambda u, linked, _: (sizes[u], len(neighbours[u]) - linked)
        )

    def _coloured_pattern(self) -> tuple[Adjacency, NDArray[np.int32]]:
        numbers: dict[Hashable, int] = {}
        keys = (
            (self.demand(u, u), domain.root, domain.nodes.tobytes(), domain.bounds.tobytes())
            for u, domain in enumerate(self.domains)
        )
        colours = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)
        pairs = {pair for u, w in self.arcs | self.absent if u != w for pair in ((u, w), (w, u))}
        kinds: dict[Hashable, int] = {}
        entries = [
            (u, w, kinds.setdefault((self.demand(u, w), self.demand(w, u)), len(kinds)))
            for u, w in sorted(pairs)
        ]
        return Adjacency.from_entries(len(colours), entries), colours

    def demand(self, u: int, w: int) -> bool | None:
        """Whether an arc must lead from the image of u to that of w, or must not; else None."""
        if (u, w) in self.arcs:
            return True
        return False if self.criteria.induced or (u, w) in self.absent else None

    def mappings_per_copy(self) -> int:
        return automorphism_group(*self._coloured_pattern()).order

    def keep_one_per_copy(self) -> None:
        """The lexicographically least, as in `model.copies.Symmetries.ordering`."""
        orbits = stabiliser_orbits(*self._coloured_pattern(), range(len(self.domains)))
        self.ordered = {(u, w) for u, orbit in enumerate(orbits) for w in orbit if w != u}

    def at(self, step: int) -> Iterator[Table]:
        return (factor.table for factor in self.factors(step))

    def factors(self, step: int) -> Iterator[Factor]:
        u, placed = self.vertex_order[step], self.space.placed
        yield Factor("domain", (u,), placed(self.domains[u], u))
        if not self.most_edits:
            yield from self._adjacency(step)
        arcs_separate = not self.most_edits and self.target.looped.root == FALSE
        for w in reversed(self.vertex_order[:step]):
            if (w, u) in self.ordered:
                yield Factor("less", (w, u), placed(self._less, w, u))
            elif (u, w) in self.ordered:
                yield Factor("less", (u, w), placed(words.transposed(self._less), w, u))
            elif self.criteria.injective and not (arcs_separate and {(u, w), (w, u)} & self.arcs):
                yield Factor.of_pair("different", w, u, placed(self._different, w, u))

    def penalties(self, step: int) -> Iterator[Table]:
        return (factor.table for factor in self._adjacency(step)) if self.most_edits else iter(())

    def _adjacency(self, step: int) -> Iterator[Factor]:
        """A table for each loop and edge, then for each that must be absent."""
        u, target = self.vertex_order[step], self.target
        cases: list[tuple[bool | None, Table, tuple[int, ...]]] = [
            (self.demand(u, u), target.looped, (u,))
        ]
        for w in self.vertex_order[:step]:
            cases.append((self.demand(w, u), target.arcs, (w, u)))
            if self.pattern.directed or target.directed:
                cases.append((self.demand(u, w), target.reversed_arcs, (w, u)))
        place = self._factor
        yield from (place(table, ends) for present, table, ends in cases if present)
        yield from (place(~table, ends) for present, table, ends in cases if present is False)

    def _factor(self, table: Table, ends: tuple[int, ...]) -> Factor:
        kind = "edge" if {ends, ends[::-1]} & self.arcs else "nonedge"
        kind = "domain" if len(ends) == 1 else kind
        return Factor(kind, tuple(sorted(ends)), self.space.placed(table, *ends))

    @lazy
    def _different(self) -> Table:
        return ~words.equal_pairs(self.space.bits)

    @lazy
    def _less(self) -> Table:
        word = self.target.word
        return words.less(2 * word, 2 * word + 1, 2 * len(word))


def tells_items_apart(pattern: NumberedGraph, criteria: Criteria) -> bool:
    """Whether the question is about more than which nodes are joined."""
    options = (
        *(criteria.node_label, criteria.edge_label, criteria.node_match, criteria.edge_match),
        *(criteria.node_condition, criteria.edge_condition, criteria.condition),
    )
    if any(option is not None for option in (*options, pattern.node_label, pattern.edge_label)):
        return True
    return pattern.edge_keys is not None and len(sorted_set(pattern.edge_codes())) < len(
        pattern.ends
    )
