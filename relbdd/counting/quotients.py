"""The `motif` method: small patterns in large sparse targets.

Homomorphisms can be counted by dynamic programming. Inclusion and exclusion then removes those
that merge vertices (over the pattern's quotients) or land a non-edge on an edge (over its
supergraphs), after Lovász, and Curticapean, Dell and Marx.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import TypeAlias

import numpy as np

from relbdd import _native
from relbdd.counting.elimination import Planner
from relbdd.counting.motifs import FREE, ROOT, Motif, bits, components
from relbdd.graphs.adjacency import BitSets, members, pack, sizes
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

Terms: TypeAlias = dict[tuple[Motif, ...], int]  # Products of connected motifs, with coefficients.

MOST_VERTICES = 8  # They have 4,140 partitions; nine have 21,147, which take seconds to plan.
MOST_NON_EDGES = 12  # Each doubles the supergraphs.


def is_plain_clique(problem: Problem) -> bool:
    size = problem.pattern_size
    complete = size > 2 and len(problem.pattern.heads) == size * (size - 1)
    alike = complete and problem.accepts.all() and (problem.domains == problem.domains[0]).all()
    return bool(alike and problem.injective)


def count_cliques(
    problem: Problem, size: int, domain: BitSets, part: int = 0, parts: int = 1
) -> int:
    """The mappings of a clique whose vertices all have one domain and accept any pair."""
    kept = members(domain)
    if size > len(kept):
        return 0
    pairs = problem.target if len(kept) == problem.target_size else problem.target.among(kept)
    tally = _native.tally_cliques(budget.native(), pairs, size, part, parts).reshape(-1, size + 1)
    entries = zip(*(axis.tolist() for axis in tally.nonzero()), strict=True)
    return math.factorial(size) * sum(int(tally[p, r]) * math.comb(p, r) for p, r in entries)


def most_homomorphisms(problem: Problem) -> float:
    """No connected motif of this many vertices has more than the star has (Sidorenko)."""
    degrees = np.maximum(problem.target.degrees(), 1).astype(float)
    return float((degrees ** (problem.pattern_size - 1)).sum())


def non_edge_count(problem: Problem) -> int:
    if problem.induced:
        return math.comb(problem.pattern_size, 2) - len(problem.pattern.heads) // 2
    return len(problem.absent.heads) // 2 if problem.absent else 0


def obstacle(problem: Problem) -> str | None:
    """Why this method cannot count the problem, if it cannot."""
    size = problem.pattern_size
    if is_plain_clique(problem):
        return None
    if size > MOST_VERTICES:
        return f"the pattern has more than {MOST_VERTICES} vertices"
    if non_edge_count(problem) > MOST_NON_EDGES:
        return f"the pattern has more than {MOST_NON_EDGES} pairs that must not be joined"
    return "the count could pass 2^128" if most_homomorphisms(problem) > 2.0**127 else None


class MotifCount:
    """Plans when it is made, so that `cost` can be looked at before `run`."""

    def __init__(self, problem: Problem) -> None:
        budget.stage("planning the count")
        self.problem = problem
        degrees = problem.target.degrees().astype(float)
        self.planner = Planner(
            problem.target_size, len(problem.target.heads), float((degrees**2).sum())
        )
        self.any_kind = (1 << problem.accepts.shape[1]) - 1
        self._tidied: dict[Motif, Motif] = {}
        self.terms = self._expand()
        motifs = dict.fromkeys(motif for term in self.terms for motif in term)
        self.cliques = [motif for motif in motifs if self._is_clique(motif)]
        self.cases = {m: self._by_highest_image(m) for m in motifs if not self._is_clique(m)}
        self.plans = {m: self.planner.plan(m)[0] for cases in self.cases.values() for m in cases}

    @property
    def cost(self) -> float:
        return sum(estimate.cost for estimate in self.plans.values())

    def _expand(self) -> Terms:
        problem, size = self.problem, self.problem.pattern_size
        rows = np.packbits(problem.accepts, axis=1, bitorder="little")
        kinds = [int.from_bytes(row.tobytes(), "little") for row in rows]
        if not all(kinds[r] for links in problem.neighbours for r in links.values()):
            return {}
        colours, domain_sizes = problem.colours().tolist(), sizes(problem.domains)
        pattern = Motif(
            tuple(
                (n < problem.target_size) << colours.index(c)
                for c, n in zip(colours, domain_sizes, strict=True)
            ),
            tuple(
                tuple(kinds[own[w]] if w in own else 0 for w in range(size))
                for own in problem.neighbours
            ),
            (FREE,) * size,
        )
        non_edges = self._non_edges(kinds)
        supergraphs: dict[Motif, int] = defaultdict(int)
        for extra in range(len(non_edges) + 1):
            for added in combinations(non_edges, extra):
                supergraphs[self._tidy(pattern.linked(added))] += (-1) ** extra
        merged: dict[Motif, int] = defaultdict(int)
        for motif, sign in supergraphs.items():
            for weight, quotient in motif.quotients() if problem.injective else [(1, motif)]:
                merged[self._tidy(quotient)] += sign * weight
        terms: Terms = defaultdict(int)
        for motif, weight in merged.items():
            terms[self._split(motif)] += weight
        return {term: weight for term, weight in terms.items() if weight}

    def _non_edges(self, kinds: list[int]) -> list[tuple[int, int, int, int]]:
        """Vertices without a link, with the kinds of pair that they must not land on, both ways."""
        problem, anything = self.problem, self.any_kind
        pairs = combinations(range(problem.pattern_size), 2)
        if problem.induced:
            return [(u, w, anything, anything) for u, w in pairs if w not in problem.neighbours[u]]
        barred = [{w: anything & ~kinds[r] for w, r in own.items()} for own in problem.absent_links]
        return [(u, w, barred[u][w], barred[w][u]) for u, w in pairs if barred[u].get(w)]

    def _tidy(self, motif: Motif) -> Motif:
        if motif not in self._tidied:
            budget.poll()
            self._tidied[motif] = motif.tidied()
        return self._tidied[motif]

    def _split(self, motif: Motif) -> tuple[Motif, ...]:
        parts = components(motif.neighbours(), (1 << motif.size) - 1)
        if len(parts) == 1:
            return (motif,)
        return tuple(sorted(self._tidy(motif.among(bits(part))) for part in parts))

    def _is_clique(self, motif: Motif) -> bool:
        alike = len(set(motif.domains)) == 1
        complete = all(row.count(self.any_kind) == motif.size - 1 for row in motif.links)
        return self.problem.injective and motif.size > 2 and alike and complete

    def _by_highest_image(self, motif: Motif) -> dict[Motif, int]:
        """Break symmetry: sort homomorphisms by which vertices of one orbit have its highest image.

        That image becomes the outer loop. With the target in order of degree, the loops inside
        then keep away from the hubs.
        """
        if not motif.is_biconnected():
            return {motif: 1}
        orbits = motif.orbits()
        root = self.planner.plan(motif)[1] if any(orbits) else 0
        orbit = [u for u in range(motif.size) if orbits[u] == orbits[root]]
        if len(orbit) == 1 or not self.problem.injective:
            return {motif: 1}
        return Counter(map(self._tidy, motif.rooted_in(orbit)))

    def run(self) -> int:
        return self.total(self.sums(0, 1))

    def sums(self, part: int, parts: int) -> list[int]:
        """For each planned motif and clique, what every `parts`-th target vertex adds to it."""
        budget.stage("counting")
        cliques = (
            count_cliques(
                self.problem, clique.size, _common(self.problem, clique.domains[0]), part, parts
            )
            for clique in self.cliques
        )
        return [*self._homomorphisms(part, parts), *cliques]

    def total(self, sums: Sequence[int]) -> int:
        totals = dict(zip([*self.plans, *self.cliques], sums, strict=True))
        counts = totals | {
            motif: sum(weight * totals[case] for case, weight in cases.items())
            for motif, cases in self.cases.items()
        }
        return sum(w * math.prod(counts[motif] for motif in term) for term, w in self.terms.items())

    @lazy
    def _by_degree(self) -> Problem:
        if not any(ROOT in motif.roles for motif in self.plans):
            return self.problem
        order = np.argsort(self.problem.target.degrees(), kind="stable")
        return self.problem.among(order.astype(np.int32))

    def _homomorphisms(self, part: int, parts: int) -> list[int]:
        problem, planner = self._by_degree, self.planner
        domains = np.array([_common(problem, domain) for domain in planner.domains], np.uint64)
        kinds = problem.accepts.shape[1]
        masks = [mask for relation in planner.relations for mask in relation]
        accepts = np.array([[mask >> k & 1 for k in range(kinds)] for mask in masks], np.uint8)
        wide = bool(self.plans) and most_homomorphisms(problem) > 2.0**63
        totals = {}
        batches = self._batches(13 + 8 * wide)
        for done, batch in enumerate(batches):
            budget.report(done / len(batches), 1 / len(batches))
            words = _native.evaluate_sums(
                budget.native(),
                problem.target,
                *planner.program(batch),
                domains,
                accepts.reshape(-1, kinds),
                wide,
                part,
                parts,
            )
            for result, (low, high) in zip(batch, words.reshape(-1, 2).tolist(), strict=True):
                totals[result] = high << 64 | low
        return [totals[estimate.instruction] for estimate in self.plans.values()]

    def _batches(self, bytes_per_value: int) -> list[list[int]]:
        """As many results at once as memory allows, since they share instructions."""
        room = min(budget.native().bytes_left / 2, 2**30)
        most = room / (bytes_per_value * budget.current().threads * (self.problem.target_size + 1))
        batches: list[list[int]] = []
        needed: set[int] = set()
        for result in dict.fromkeys(estimate.instruction for estimate in self.plans.values()):
            own = self.planner.needed_for([result])
            if not batches or len(needed | own) > most:
                batches.append([])
                needed = set()
            batches[-1].append(result)
            needed |= own
        return batches


def _common(problem: Problem, domains: int) -> BitSets:
    """The target vertices that are in the domain of each of these pattern vertices."""
    everything = pack(np.ones(problem.target_size, bool))
    return reduce(np.bitwise_and, problem.domains[bits(domains)], everything)
