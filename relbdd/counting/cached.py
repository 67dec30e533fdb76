"""The `cached` method: the native counter, run once for each class of symmetric subproblems."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import BitSets, bit_set, pack, unpack
from relbdd.graphs.symmetry import Group, automorphism_group
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_FEW_STEPS = 100_000  # Work that a search for symmetry is always given: under a millisecond.
_UNLIMITED = 2**64 - 1
# About what finding the target's symmetry costs, in the counter's units of work.
_LEAST_GROUP_WORK, _GROUP_WORK_PER_ENTRY = 200_000, 60
_LEAST_SAVING = 1.4  # The target's orbits must cut the values by this factor to be worth a split.
# Ordering the images of fewer pattern vertices costs the cache more than it saves.
_LEAST_ORBIT = 4
_MOST_TARGET_SIZE = 1 << 15  # The rows of bits then take 128 MB for each relation.
_MOST_PATTERN_SIZE = 1000  # The native counter recurses once for each vertex.


class Part(NamedTuple):
    """A subproblem that stands for `weight` equal ones."""

    weight: int
    domains: BitSets
    fixed: tuple[int, ...] = ()  # The target vertices that have been made images.
    share: float = 1.0  # Of the whole work, at a guess.
    groups: tuple[Group, ...] = ()  # For each of `fixed`, the target's symmetry that stood for it.
    least: int | None = None  # The pattern vertex that is taken to have its orbit's least image.


def fits_bit_sets(problem: Problem) -> bool:
    return problem.target_size <= _MOST_TARGET_SIZE and problem.pattern_size <= _MOST_PATTERN_SIZE


def group_work_for(problem: Problem) -> int:
    entries = problem.target_size + len(problem.target.heads)
    return _LEAST_GROUP_WORK + _GROUP_WORK_PER_ENTRY * entries


class CachedCount:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # The counter takes an absent edge as one more link. It holds views of these arrays.
        self.linked = replace(problem, pattern=problem.constrained) if problem.absent else problem
        self.counter = _native.make_counter(budget.native(), self.linked)
        self.symmetries: set[str] = set()  # Whose symmetry has been used: "pattern", "target".
        self._last_work, self._in_team = math.inf, True

    def attempt(self, most_work: float) -> int | None:
        return self.counter.count(self.problem.domains, int(min(most_work, _UNLIMITED - 1)), False)

    def allow(self, work: float, in_team: bool) -> None:
        self._last_work, self._in_team = self.counter.work + work, in_team

    def counted_in_turns(self) -> Iterator[tuple[Part, int] | None]:
        """Gives None whenever what was allowed is used up.

        A part is split by symmetry only once it has proved dearer than finding the symmetry.
        """
        problem = self.problem
        budget.stage("counting")
        group_work = group_work_for(problem)
        done = 0.0
        pending: list[Iterator[tuple[Part, bool]]] = [iter([(Part(1, problem.domains), True)])]
        while pending:
            part, may_split = next(pending[-1], (None, False))
            if part is None:
                pending.pop()
                continue
            budget.report(done, part.share)
            count = self.counter.count(part.domains, group_work, False) if may_split else None
            if count is None and may_split and (parts := self._split(part)):
                pending.append(parts)
                continue
            while count is None:
                if (left := self._last_work - self.counter.work) > 0:
                    count = self.counter.count(
                        part.domains, int(min(left, _UNLIMITED)), self._in_team
                    )
                if count is None:
                    yield None
            done += part.share
            yield part, count
            if self.counter.work > self._last_work:
                yield None

    def by_target_orbits(self, part: Part, u: int, values: list[int]) -> list[Part] | None:
        """One part for each orbit of u's values, if that is enough of a saving."""
        if self._target_colours is None:
            return None
        colours = self._target_colours.copy()
        colours[list(part.fixed)] = colours.max() + 1 + np.arange(len(part.fixed))
        group = automorphism_group(
            self.problem.target, colours, group_work_for(self.problem) + _FEW_STEPS
        )
        # A value that propagation removed has no solutions, and so neither has its orbit.
        _, firsts, sizes = np.unique(group.orbits[values], return_index=True, return_counts=True)
        if _LEAST_SAVING * len(firsts) > len(values):
            return None
        self.symmetries.add("target")
        budget.require(len(firsts) * part.domains.nbytes)
        pairs = zip(firsts.tolist(), sizes.tolist(), strict=True)
        part = part._replace(groups=(*part.groups, group))
        return [self.fix(part, u, values[first], size, len(firsts)) for first, size in pairs]

    def _split(self, part: Part) -> Iterator[tuple[Part, bool]] | None:
        u, values = self.counter.first_branching(part.domains)
        if parts := self.by_target_orbits(part, u, values):
            return ((each, True) for each in parts)
        if part.fixed or not self.problem.injective:
            return None
        orbits = np.array(self.problem.orbits())
        mates = np.flatnonzero(orbits == orbits[u])
        if len(mates) < _LEAST_ORBIT:
            return None
        self.symmetries.add("pattern")
        return ((self._fix_as_least(part, u, v, mates, len(values)), False) for v in values)

    def fix(self, part: Part, u: int, v: int, weight: int, among: int) -> Part:
        domains = part.domains.copy()
        domains[u] = bit_set([v], self.problem.target_size)
        return Part(
            part.weight * weight, domains, (*part.fixed, v), part.share / among, part.groups
        )

    def _fix_as_least(
        self, part: Part, u: int, v: int, mates: NDArray[np.intp], among: int
    ) -> Part:
        """Any vertex of an orbit is as likely as the others to have the least image."""
        fixed = self.fix(part, u, v, len(mates), among)
        fixed.domains[mates] &= pack(np.arange(self.problem.target_size) >= v)
        return fixed._replace(least=u)

    @lazy
    def _target_colours(self) -> NDArray[np.int32] | None:
        """Numbers target vertices alike if they are in the same domains; None if any has a loop."""
        problem = self.problem
        if not problem.injective and (problem.target.tails() == problem.target.heads).any():
            return None
        domains, _ = np.unique(problem.domains, axis=0, return_index=True)
        columns = pack(unpack(domains, problem.target_size).T)
        return np.unique(columns, axis=0, return_inverse=True)[1].ravel().astype(np.int32)
