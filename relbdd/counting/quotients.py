"""The `motif` method: small patterns in large sparse targets.

Homomorphisms can be counted by dynamic programming. Inclusion and exclusion then removes those
that merge vertices (over the pattern's quotients) or land a non-edge on an edge (over its
supergraphs), after Lovász, and Curticapean, Dell and Marx.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relbdd.counting.arithmetic import exact_passes, rounding_error
from relbdd.counting.cliques import is_plain_clique
from relbdd.counting.homomorphisms import Homomorphisms, first_power_bit, most_homomorphisms
from relbdd.counting.motifs import FREE, Motif, bits, components
from relbdd.model.problem import Problem
from relbdd.model.tally import (
    NOTHING,
    WORD,
    Amounts,
    PatternArcs,
    Tally,
    by_entry,
    by_vertex,
    empty_tally,
    times,
)
from relbdd.model.weights import Weights
from relbdd.runtime import budget

Term: TypeAlias = tuple[Motif, ...]  # A product of connected motifs.

MOST_VERTICES = 8  # They have 4,140 partitions; nine have 21,147, which take seconds to plan.
MOST_NON_EDGES = 12  # Each doubles the supergraphs.
_TOLERANCE = 5e-10  # Of a total in doubles. It leaves room to round the result, within 1e-9.


def non_edge_count(problem: Problem) -> int:
    if problem.induced:
        return math.comb(problem.pattern_size, 2) - len(problem.pattern.heads) // 2
    return len(problem.absent.heads) // 2 if problem.absent else 0


def obstacle(problem: Problem, counts: bool = True) -> str | None:
    """Why this method cannot count the problem, or else tally and sample it, if it cannot."""
    size = problem.pattern_size
    if is_plain_clique(problem) and counts:
        return None
    if size > MOST_VERTICES:
        return f"the pattern has more than {MOST_VERTICES} vertices"
    if non_edge_count(problem) > MOST_NON_EDGES:
        return f"the pattern has more than {MOST_NON_EDGES} pairs that must not be joined"
    return "the count could pass 2^128" if most_homomorphisms(problem) > 2.0**127 else None


def link_kinds(problem: Problem) -> list[int]:
    """For each relation, the kinds that it accepts, as bits."""
    rows = np.packbits(problem.accepts, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def motif_of(problem: Problem, weights: Weights | None = None) -> Motif | None:
    """The pattern's links and domains, with their weights; None if some link accepts nothing."""
    kinds, size = link_kinds(problem), problem.pattern_size
    if not all(kinds[r] for links in problem.neighbours for r in links.values()):
        return None
    colours, domain_sizes = problem.colours().tolist(), problem.domain_sizes
    powers, shift = (weights.powers, first_power_bit(problem)) if weights else ({}, 0)
    return Motif(
        tuple(
            (n < problem.target_size) << colours.index(c) | powers.get((u, u), 0) << shift
            for u, (c, n) in enumerate(zip(colours, domain_sizes, strict=True))
        ),
        tuple(
            tuple(
                kinds[own[w]] | powers.get((u, w), 0) << shift if w in own else 0
                for w in range(size)
            )
            for u, own in enumerate(problem.neighbours)
        ),
        (FREE,) * size,
        shift,
    )


def non_edges(problem: Problem) -> list[tuple[int, int, int, int]]:
    """Vertices without a link, with the kinds of pair that they must not land on, both ways."""
    anything = (1 << problem.accepts.shape[1]) - 1
    pairs = combinations(range(problem.pattern_size), 2)
    if problem.induced:
        return [(u, w, anything, anything) for u, w in pairs if w not in problem.neighbours[u]]
    kinds = link_kinds(problem)
    barred = [{w: anything & ~kinds[r] for w, r in own.items()} for own in problem.absent_links]
    return [(u, w, barred[u][w], barred[w][u]) for u, w in pairs if barred[u].get(w)]


class _Mark(NamedTuple):
    """Something that is followed from the pattern into each term, where it has a coefficient."""

    owner: int  # A pattern vertex whose marginals are wanted, or else one of the two below.
    vertices: tuple[int, ...]  # What that vertex, or the ends of an arc, have become.
    factor: int = 0


_ARCS, _TOTAL = -1, -2
_Marks: TypeAlias = dict[_Mark, int]


class MotifCount:
    """Plans when it is made, so that `cost` can be looked at before `run` or `tally`.

    For `tally`, `arcs` must be given: those of the pattern whose images are wanted too.
    With `weights`, which must lie on links, each mapping counts as its units.
    """

    def __init__(
        self,
        problem: Problem,
        arcs: PatternArcs | None = None,
        weights: Weights | None = None,
        *,
        weighs_domains: bool = True,
    ) -> None:
        budget.stage("planning the count")
        self.problem, self.weights = problem, weights
        self.homomorphisms = Homomorphisms(problem, weighs_domains, weights)
        # Whether `weighted_total` is yet to try doubles.
        self.may_round = weights is not None and arcs is None and weights.may_round
        marks = {_Mark(_TOTAL, ()): 1}
        if arcs is not None:
            self._orbits = (
                weights.symmetries(problem).orbits.tolist() if weights else problem.orbits()
            )
            marks |= {_Mark(u, (u,)): 1 for u in set(self._orbits)}
            marks |= {_Mark(_ARCS, (u, w)): 1 for u, w in arcs if w in problem.neighbours[u]}
        self.terms = self._expand(marks)
        self.homomorphisms.add(motif for term in self.terms for motif in term)

    @property
    def cost(self) -> float:
        is_one_pass = self.may_round or not self.weights
        passes = 1 if is_one_pass else exact_passes(self.homomorphisms.most)
        return passes * sum(estimate.cost for estimate in self.homomorphisms.plans.values())

    def _expand(self, marks: _Marks) -> dict[Term, _Marks]:
        problem, tidied = self.problem, self.homomorphisms.tidied
        if (pattern := motif_of(problem, self.weights)) is None:
            return {}
        unjoined = non_edges(problem)
        supergraphs: dict[Motif, _Marks] = defaultdict(dict)
        for extra in range(len(unjoined) + 1):
            for added in combinations(unjoined, extra):
                motif, places = tidied(pattern.linked(added))
                _carry(marks, places, (-1) ** extra, supergraphs[motif])
        merged: dict[Motif, _Marks] = defaultdict(dict)
        may_meet = self.homomorphisms.may_meet
        for motif, own in supergraphs.items():
            same = [(1, (motif, list(range(motif.size))))]
            for weight, (quotient, blocks) in (
                motif.quotients(may_meet) if problem.injective else same
            ):
                quotient, places = tidied(quotient)
                _carry(own, [places[block] for block in blocks], weight, merged[quotient])
        terms: dict[Term, _Marks] = defaultdict(dict)
        for motif, own in merged.items():
            term, spots = self._split(motif)
            for (owner, vertices, _), weight in own.items():
                factor = spots[vertices[0]][0] if vertices else 0
                mark = _Mark(owner, tuple(spots[u][1] for u in vertices), factor)
                terms[term][mark] = terms[term].get(mark, 0) + weight
        return {term: own for term, own in terms.items() if any(own.values())}

    def _split(self, motif: Motif) -> tuple[Term, dict[int, tuple[int, int]]]:
        """With the factor of each vertex, and its place in that."""
        parts = list(map(bits, components(motif.neighbours(), (1 << motif.size) - 1)))
        if len(parts) == 1:
            return (motif,), {u: (0, u) for u in parts[0]}
        factors = sorted((*self.homomorphisms.tidied(motif.among(part)), part) for part in parts)
        return tuple(factor for factor, _, _ in factors), {
            u: (number, place)
            for number, (_, places, part) in enumerate(factors)
            for u, place in zip(part, places, strict=True)
        }

    def run(self) -> int:
        return self.total(self.sums(0, 1))

    def weighted_total(self) -> Fraction | None:
        """None if the terms cancel too much for doubles. The next call is then exact."""
        assert self.weights is not None
        if not self.may_round:
            return Fraction(self.run(), self.weights.denominator)
        budget.stage("adding up the weights")
        self.may_round = False
        terms = self._signed_terms(self.homomorphisms.totals(self.homomorphisms.rounded_sums()))
        total, error = Fraction(sum(terms)), Fraction(rounding_error(self.problem, self.weights))
        return total if error * sum(map(abs, terms)) <= Fraction(_TOLERANCE) * total else None

    def sums(self, part: int, parts: int) -> list[int]:
        """What every `parts`-th target vertex adds to each of the counts that `total` needs."""
        budget.stage("counting")
        return self.homomorphisms.sums(part, parts)

    def total(self, sums: Sequence[int]) -> int:
        return self._total(self.homomorphisms.totals(sums))

    def _total(self, totals: dict[Motif, int]) -> int:
        return sum(self._signed_terms(totals))

    def _signed_terms(self, totals: dict[Motif, Any]) -> list[Any]:
        return [
            marks[_Mark(_TOTAL, ())] * math.prod(totals[motif] for motif in term)
            for term, marks in self.terms.items()
        ]

    def tally(self) -> Tally:
        budget.stage("summing the marginals")
        links: dict[Motif, set[tuple[int, int]]] = defaultdict(set)
        for term, marks in self.terms.items():
            for (owner, vertices, factor), weight in marks.items():
                if owner == _ARCS and weight:
                    links[term[factor]].add((vertices[0], vertices[1]))
        tables = self.homomorphisms.tables(links)
        totals = {motif: int(own.vertices[0].sum()) for motif, own in tables.items()}
        if not (total := self._total(totals)):
            return empty_tally(self.problem.pattern_size)
        # Where the results fit a word, it does no harm that the terms wrap around.
        fits = total * (1 + len(self.problem.pattern.heads)) < WORD
        sums: dict[int, Amounts] = {}
        for term, marks in self.terms.items():
            budget.poll()
            for (owner, vertices, factor), weight in marks.items():
                if owner != _TOTAL and weight:
                    own = tables[term[factor]]
                    table = (
                        own.vertices[vertices[0]]
                        if owner >= 0
                        else own.links[vertices[0], vertices[1]]
                    )
                    weight *= math.prod(totals[m] for i, m in enumerate(term) if i != factor)
                    sums[owner] = sums.get(owner, 0) + _weighted(table, weight, fits)
        ordered = self.homomorphisms.ordered
        images = {u: by_vertex(ordered, sums[u]) for u in set(self._orbits)}
        pairs = by_entry(ordered, sums[_ARCS]) if _ARCS in sums else NOTHING
        return Tally(total, [images[u] for u in self._orbits], pairs)


def _carry(marks: _Marks, places: Sequence[int], weight: int, into: _Marks) -> None:
    for (owner, vertices, _), own in marks.items():
        mark = _Mark(owner, tuple([places[u] for u in vertices]))
        into[mark] = into.get(mark, 0) + weight * own


def _weighted(table: Amounts, weight: int, wraps: bool) -> Amounts:
    if not wraps:
        return times(table.astype(object), weight)
    words: Amounts = (table % WORD).astype(np.uint64) if table.dtype == object else table
    return words * np.uint64(weight % WORD)
