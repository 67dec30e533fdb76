"""Takes the pattern vertices that have just one image out of a problem."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from relbdd.graphs.adjacency import Adjacency, BitSets, Vertices, bit_set, members, pack
from relbdd.model.problem import GREATER, Problem
from relbdd.model.tally import (
    NOTHING,
    Counts,
    PatternArcs,
    Tally,
    added,
    empty_tally,
    pair_keys,
)


class Unpinned:
    """`rest` is the problem of the other vertices; None if the pins contradict each other.

    The problem must have no edits and no uses.
    """

    def __init__(self, problem: Problem) -> None:
        self.size, sizes = problem.pattern_size, problem.domain_sizes
        self.kept = [u for u in range(self.size) if sizes[u] > 1]
        pins = {u: members(problem.domains[u]).item() for u in range(self.size) if sizes[u] == 1}
        self.pins = {
            u: v if problem.ranks is None else int(problem.ranks[v]) for u, v in pins.items()
        }
        domains = problem.domains.copy()
        for u, v in pins.items():
            _impose(problem, u, v, domains)
        self.rest: Problem | None = None
        if domains.any(axis=1).all():
            rest = problem.with_domains(domains).of_vertices(self.kept)
            self.rest = _without_implied_order(rest) if len(rest.ordering.heads) else rest

    def arcs(self, arcs: PatternArcs) -> PatternArcs:
        """Those that are left, in the numbers of `rest`."""
        place = {u: i for i, u in enumerate(self.kept)}
        return {(place[u], place[w]) for u, w in arcs if u in place and w in place}

    def singled(self, singled: frozenset[int] | None, arcs: PatternArcs) -> frozenset[int] | None:
        """Those of `rest` whose own marginals `tally` needs, if the whole needs `singled`."""
        if singled is None:
            return None
        beside_pins = (end for arc in arcs if not self.pins.keys().isdisjoint(arc) for end in arc)
        needed = singled.union(beside_pins)
        return frozenset(i for i, u in enumerate(self.kept) if u in needed)

    def tally(self, rest: Tally, arcs: PatternArcs) -> Tally:
        """That of the whole problem."""
        if not rest.total:
            return empty_tally(self.size)
        total = np.array([rest.total], np.uint64 if rest.total < 2**64 else object)
        images = dict(zip(self.kept, rest.images, strict=True))
        images |= {u: Counts(np.array([v]), total) for u, v in self.pins.items()}
        pairs = [rest.pairs]
        for u, w in arcs:
            tails, heads = images[u], images[w]
            values = heads.values if u in self.pins else tails.values
            touches = u in self.pins or w in self.pins
            pairs.append(Counts(pair_keys(tails.keys, heads.keys), values) if touches else NOTHING)
        return Tally(rest.total, [images[u] for u in range(self.size)], added(pairs))

    def rows(self, rest: Vertices) -> Vertices:
        rows = np.empty((len(rest), self.size), np.int32)
        rows[:, self.kept], rows[:, list(self.pins)] = rest, list(self.pins.values())
        return rows


def _impose(problem: Problem, u: int, v: int, domains: BitSets) -> None:
    pairs, size = problem.target, problem.target_size
    own = slice(*pairs.offsets[v : v + 2])
    heads = pairs.heads[own]
    tags = np.zeros(len(heads), int) if pairs.tags is None else pairs.tags[own]
    accepted = problem.accepts.view(bool)
    links, loose = problem.neighbours[u], problem.absent_links[u]
    for w, relation in links.items():
        domains[w] &= bit_set(heads[accepted[relation, tags]], size)
    for w, relation in loose.items():
        domains[w] &= ~bit_set(heads[~accepted[relation, tags]], size)
    if len(problem.ordering.heads):
        ranks = problem.in_whole_target(np.arange(size, dtype=np.int32))
        later, earlier = pack(ranks > ranks[v]), pack(ranks < ranks[v])
        for w, relation in problem.ordering.dicts()[u].items():
            domains[w] &= later if relation == GREATER else earlier
    others = np.arange(len(domains)) != u
    if problem.injective:
        domains[others, v // 64] &= ~np.uint64(1 << v % 64)
    if problem.induced:
        others[list(links)] = False
        domains[others] &= ~bit_set(heads, size)


def _without_implied_order(problem: Problem) -> Problem:
    """Two vertices on either side of a pin need no order of their own."""
    ranks = [problem.in_whole_target(members(row)) for row in problem.domains]
    lowest, highest = [own.min() for own in ranks], [own.max() for own in ranks]
    entries = [
        (u, w, relation)
        for u, own in enumerate(problem.ordering.dicts())
        for w, relation in own.items()
        if not (highest[u] < lowest[w] if relation == GREATER else highest[w] < lowest[u])
    ]
    return replace(problem, ordering=Adjacency.from_entries(problem.pattern_size, entries))
