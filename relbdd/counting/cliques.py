"""Cliques whose vertices all have one domain and accept any pair, by pivoting."""

from __future__ import annotations

import math

import numpy as np

from relbdd import _native
from relbdd.counting.pivoting import count_cliques
from relbdd.graphs.adjacency import BitSets, Vertices, flags_of, members
from relbdd.model.problem import Problem
from relbdd.model.tally import Amounts, amounts_of, times
from relbdd.runtime import budget

_NATIVE_LIMIT = 2**128


def is_plain_clique(problem: Problem) -> bool:
    complete = problem.pattern_size > 2 and problem.is_complete()
    alike = complete and (problem.domains == problem.domains[0]).all()
    return bool(alike and problem.injective and problem.accepts[problem.pattern.all_tags()].all())


class CliqueCount:
    """Its answers are about mappings, of which each clique has `size` factorial."""

    def __init__(self, problem: Problem, size: int, domain: BitSets) -> None:
        self.whole, self.size, self.domain = problem.target, size, domain
        self.kept = members(domain)
        self.pairs = (
            self.whole if len(self.kept) == self.whole.size else self.whole.among(self.kept)
        )

    def count(self, part: int = 0, parts: int = 1) -> int:
        if self.size > len(self.kept):
            return 0
        return math.factorial(self.size) * count_cliques(self.pairs, self.size, part, parts)

    def are_few_enough(self) -> bool:
        """For `tables` and `draw`."""
        most = len(self.kept) * math.comb(int(self.pairs.degrees().max(initial=0)), self.size - 1)
        return most < _NATIVE_LIMIT or self.count() < _NATIVE_LIMIT * math.factorial(self.size)

    def tables(self, with_links: bool) -> tuple[Amounts, Amounts]:
        """The mappings that put a given vertex on each vertex; and a given link on each entry."""
        words = _native.credit_cliques(budget.native(), self.pairs, self.size, with_links)
        at_vertices, at_entries = np.split(amounts_of(words, 2), [self.pairs.size])
        at_vertices = times(at_vertices, math.factorial(self.size - 1))
        at_entries = times(at_entries, math.factorial(self.size - 2))
        if self.pairs is self.whole:
            return at_vertices, at_entries
        vertices = np.zeros(self.whole.size, at_vertices.dtype)
        vertices[self.kept] = at_vertices
        entries = np.zeros(with_links * len(self.whole.heads), at_entries.dtype)
        if with_links:
            ends = (flags_of(self.domain, end) for end in (self.whole.tails(), self.whole.heads))
            entries[np.logical_and(*ends)] = at_entries
        return vertices, entries

    def draw(self, count: int, seed: int) -> Vertices:
        """No rows if there is no clique."""
        rows = _native.draw_cliques(budget.native(), self.pairs, self.size, count, seed)
        return self.kept[rows.reshape(-1, self.size)]
