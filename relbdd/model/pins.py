"""Takes the pattern vertices that have just one image out of a problem."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import BitSets, Vertices, bit_set, members
from relbdd.model.problem import Problem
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

    The problem must be plain.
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
            self.rest = problem.with_domains(domains).of_vertices(self.kept)

    def arcs(self, arcs: PatternArcs) -> PatternArcs:
        """Those that are left, in the numbers of `rest`."""
        place = {u: i for i, u in enumerate(self.kept)}
        return {(place[u], place[w]) for u, w in arcs if u in place and w in place}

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
    others = np.arange(len(domains)) != u
    if problem.injective:
        domains[others, v // 64] &= ~np.uint64(1 << v % 64)
    if problem.induced:
        others[list(links)] = False
        domains[others] &= ~bit_set(heads, size)
