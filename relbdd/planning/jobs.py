"""The ways to split a count or a build. A job is sent to workers whole, and holds no user names."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from relbdd import __version__
from relbdd.bdd.build import build
from relbdd.bdd.encoding import Codes, Encoding, Levels
from relbdd.bdd.table import Table
from relbdd.counting import quotients
from relbdd.counting.cached import CachedCount, Part
from relbdd.counting.plan import count_mappings, suits_cached
from relbdd.cp.backtracking import count_by_search, has_narrow_domains
from relbdd.cp.filters import filtered
from relbdd.graphs.adjacency import BitSets, bit_set, connected_parts, members, sizes
from relbdd.graphs.graph import Graph, numbered_graph
from relbdd.model.problem import Problem
from relbdd.runtime import budget

COUNT_PARTS = 128  # Many more than workers, so that uneven ones even out and a kill loses little.


class Job(Protocol):
    @property
    def parts(self) -> int: ...

    def run(self, part: int) -> Any: ...


class CountJob(Job, Protocol):
    """Each part gives a list of numbers. The lists are added up, and `total` makes the count."""

    method: str

    def total(self, sums: Sequence[int]) -> int: ...

    def plan(self) -> object:
        """Whatever decides what the parts are, as plain values."""


def anonymous(problem: Problem) -> Problem:
    """Engines need no names or attributes, which may be large or impossible to pickle."""

    def bare(graph: Graph) -> Graph:
        return numbered_graph(
            range(len(graph.nodes)), np.repeat(graph._loops, 2), directed=graph.directed
        )

    traits = None if problem.traits is None else problem.colours().tolist()
    return replace(
        problem, pattern=bare(problem.pattern), target=bare(problem.target), traits=traits
    )


def digest(problem: Problem) -> str:
    """Equal for problems that are the same, vertex for vertex."""
    slack = problem.slack or ()
    pieces = (
        *problem.links,
        *problem.pairs,
        *problem.ordering,
        problem.domains,
        problem.accepts,
        *slack,
    )
    hashed = hashlib.sha256(repr((problem.induced, problem.injective)).encode())
    for piece in pieces:
        if isinstance(piece, np.ndarray):
            hashed.update(repr(piece.shape).encode() + piece.tobytes())
        else:
            hashed.update(repr(piece).encode())
    return hashed.hexdigest()


class Restriction(NamedTuple):
    """A subproblem that stands for `weight` equal ones: some vertices get smaller domains."""

    weight: int
    domains: dict[int, list[int]]

    def applied_to(self, problem: Problem) -> Problem:
        domains = problem.domains.copy()
        for u, values in self.domains.items():
            domains[u] &= bit_set(values, problem.target_size)
        return problem.with_domains(domains)


@dataclass
class DomainCount:
    problem: Problem
    method: str
    filter: str
    restrictions: list[Restriction]

    @property
    def parts(self) -> int:
        return len(self.restrictions)

    def run(self, part: int) -> list[int]:
        restriction = self.restrictions[part]
        problem = restriction.applied_to(self.problem)
        if self.method == "search":
            return [restriction.weight * count_by_search(problem, self.filter)]
        return [restriction.weight * count_mappings(problem, self.method, self.filter).total]

    def total(self, sums: Sequence[int]) -> int:
        return sum(sums)

    def plan(self) -> object:
        return self.restrictions


@dataclass
class MotifShares:
    """Each part takes every so-manyth target vertex of the outermost sums."""

    count: quotients.MotifCount
    method: str = "motif"
    parts: int = COUNT_PARTS

    def run(self, part: int) -> list[int]:
        return self.count.sums(part, self.parts)

    def total(self, sums: Sequence[int]) -> int:
        return self.count.total(sums)

    def plan(self) -> object:
        # A share is no count of anything: it depends on the filtered domains, and on how this
        # release orders the vertices. So shares add up only if all of that is the same.
        count = self.count
        motifs = count.cliques, list(count.plans), count.planner.instructions
        return __version__, digest(count.problem), self.parts, motifs


def count_job(problem: Problem, method: str, filter: str) -> CountJob:
    budget.stage("splitting the count")
    is_exact = problem.slack is None and not problem.is_plainly_unsolvable()
    if is_exact and problem.pattern_size:
        is_small = method == "motif" or (method == "auto" and not has_narrow_domains(problem))
        if is_small and not quotients.obstacle(problem):
            return MotifShares(
                quotients.MotifCount(filtered(problem, filter) if filter != "auto" else problem)
            )
        in_pieces = sum(len(part) > 1 for part in connected_parts(problem.links)) > 1
        if method in ("auto", "cached") and suits_cached(problem) and not in_pieces:
            return DomainCount(problem, "cached", filter, _by_branching(problem))
    return DomainCount(problem, method, filter, _by_one_domain(problem, COUNT_PARTS))


def _by_one_domain(problem: Problem, parts: int) -> list[Restriction]:
    if not problem.pattern_size:
        return [Restriction(1, {})]
    u = int(np.argmax(problem.links.degrees() * (np.array(sizes(problem.domains)) > 1)))
    return [
        Restriction(1, {u: values})
        for values in _dealt(problem, members(problem.domains[u]), parts)
    ]


def _dealt(problem: Problem, values: Sequence[int] | Any, parts: int) -> list[list[int]]:
    """Dealt out like cards, highest degree first, so that every hand is about as hard."""
    vertices = np.asarray(values, np.intp)
    ranked = vertices[np.argsort(-problem.pairs.degrees()[vertices], kind="stable")]
    return [ranked[hand::parts].tolist() for hand in range(min(parts, len(ranked)))]


def _by_branching(problem: Problem) -> list[Restriction]:
    """Follow the counter's own branching, breadth first, with one part for each target orbit."""
    cached = CachedCount(problem)
    pending = [Part(1, problem.domains)]
    ready: list[Part] = []
    while pending and len(pending) + len(ready) < COUNT_PARTS // 2:
        part = pending.pop(0)
        u, values = cached.counter.first_branching(part.domains)
        room = COUNT_PARTS - len(pending) - len(ready)
        if u < 0:
            ready.append(part)
        elif (orbits := cached.by_target_orbits(part, u, values)) and len(orbits) <= 4 * room:
            pending += orbits
        elif len(values) <= room:
            pending += [cached.fix(part, u, v, 1, len(values)) for v in values]
        else:
            ready += [
                _within(part, u, bit_set(hand, problem.target_size))
                for hand in _dealt(problem, values, room)
            ]
    changed = (
        np.flatnonzero((part.domains != problem.domains).any(axis=1)).tolist()
        for part in ready + pending
    )
    return [
        Restriction(part.weight, {u: members(part.domains[u]).tolist() for u in vertices})
        for part, vertices in zip(ready + pending, changed, strict=True)
    ]


def _within(part: Part, u: int, values: BitSets) -> Part:
    domains = part.domains.copy()
    domains[u] = values
    return part._replace(domains=domains)


@dataclass
class Build:
    """Each part builds the mappings that give the BDD's first vertex one run of codes."""

    problem: Problem
    codes: Codes
    levels: Levels
    method: str
    wanted_parts: int
    restrictions: list[Restriction] = field(init=False)

    def __post_init__(self) -> None:
        u = int(self.levels.min(axis=1, initial=self.levels.size).argmin())
        values = members(self.problem.domains[u])
        values = values[np.argsort(self.codes[values])]
        load = np.cumsum(1.0 + self.problem.pairs.degrees()[values])
        cuts = np.unique(load.searchsorted(np.linspace(0, load[-1], self.wanted_parts + 1)[1:-1]))
        self.restrictions = [
            Restriction(1, {u: run.tolist()}) for run in np.split(values, cuts) if len(run)
        ]

    @property
    def parts(self) -> int:
        return len(self.restrictions)

    def run(self, part: int) -> list[Table]:
        problem = filtered(self.restrictions[part].applied_to(self.problem), "auto")
        return build(
            problem, Encoding(problem.pattern, problem.target, self.codes, self.levels), self.method
        )
