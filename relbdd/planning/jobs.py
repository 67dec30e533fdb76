"""The ways to split a count or a build. A job is sent to workers whole, and holds no user names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from relbdd.bdd.build import build
from relbdd.bdd.space import Space
from relbdd.bdd.table import Table
from relbdd.counting import quotients
from relbdd.counting.cached import CachedCount, Part, fits_bit_sets
from relbdd.counting.motifs import Motif
from relbdd.counting.programs import Gather, Instruction
from relbdd.cp.filters import filtered
from relbdd.graphs.adjacency import BitSets, bit_set, connected_parts, members, sizes
from relbdd.graphs.columns import sorted_set
from relbdd.model.problem import Problem
from relbdd.model.tally import Tally
from relbdd.planning import planner
from relbdd.planning.checkpoint import Record, digest
from relbdd.planning.query import COUNT, Query
from relbdd.planning.route import Split
from relbdd.planning.task import Choices, Task

# The release that last changed what a share holds. A checkpoint's shares add up only under it.
_SHARES_SINCE = "0.1.0"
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
        """Whatever decides what the parts are, as plain values and `Record`s."""


def portable(problem: Problem) -> Problem:
    """With numbers for its traits, which may be large."""
    return replace(problem, traits=None if problem.traits is None else problem.colours().tolist())


class Restriction(NamedTuple):
    """A subproblem that stands for `weight` equal ones: some vertices get smaller domains."""

    weight: int
    domains: dict[int, list[int]]

    def applied_to(self, problem: Problem) -> Problem:
        domains = problem.domains.copy()
        for u, values in self.domains.items():
            domains[u] &= bit_set(values, problem.target_size)
        return problem.with_domains(domains)


class DomainCount:
    """Each part is planned by itself, under the user's choices."""

    def __init__(self, problem: Problem, choices: Choices, restrictions: list[Restriction]) -> None:
        self.problem, self.choices, self.restrictions = problem, choices, restrictions
        self.method = choices.method

    @property
    def parts(self) -> int:
        return len(self.restrictions)

    def run(self, part: int) -> list[int]:
        restriction = self.restrictions[part]
        problem = restriction.applied_to(self.problem)
        return [restriction.weight * planner.answer(Task(COUNT, problem, self.choices)).value]

    def total(self, sums: Sequence[int]) -> int:
        return sum(sums)

    def plan(self) -> object:
        return [
            Record("Restriction", {"weight": each.weight, "domains": each.domains})
            for each in self.restrictions
        ]


class Marginals:
    """Each part has some of the images of one vertex, and is planned by itself."""

    def __init__(self, problem: Problem, choices: Choices, query: Query[Tally], parts: int) -> None:
        self.problem, self.choices, self.query = problem, choices, query
        self.restrictions = _by_one_domain(problem, parts)

    @property
    def parts(self) -> int:
        return len(self.restrictions)

    def run(self, part: int) -> Tally:
        problem = self.restrictions[part].applied_to(self.problem)
        return planner.answer(Task(self.query, problem, self.choices)).value


class MotifShares:
    """Each part takes every so-manyth target vertex of the outermost sums."""

    method = "motif"
    parts = COUNT_PARTS

    def __init__(self, count: quotients.MotifCount) -> None:
        self.count = count
        self.plan()  # Here once, and not on each worker.

    def run(self, part: int) -> list[int]:
        return self.count.sums(part, self.parts)

    def total(self, sums: Sequence[int]) -> int:
        return self.count.total(sums)

    def plan(self) -> object:
        # A share is no count of anything: it depends on the filtered domains, and on how this
        # release orders the vertices. So shares add up only if all of that is the same.
        count = self.count
        planned = count.homomorphisms
        motifs = [list(map(_of_motif, each)) for each in (planned.cliques, planned.plans)]
        instructions = list(map(_of_instruction, planned.planner.all))
        return _SHARES_SINCE, digest(count.problem), self.parts, (*motifs, instructions)


def _of_motif(motif: Motif) -> Record:
    return Record("Motif", {"domains": motif.domains, "links": motif.links, "roles": motif.roles})


def _of_instruction(own: Instruction | Gather) -> Record:
    assert isinstance(own, Instruction)  # Only marginals gather.
    fields = {"operation": own.operation, "depth": own.depth, "argument": own.argument}
    return Record(
        "Instruction", fields | {"below": own.below, "guide": own.guide, "operands": own.operands}
    )


def count_job(problem: Problem, choices: Choices, split: Split) -> CountJob | None:
    """None if the problem cannot be split that way. Any can be split by "domain"."""
    if split == "domain":
        return DomainCount(problem, choices, _by_one_domain(problem, COUNT_PARTS))
    if not (problem.is_plain() and problem.pattern_size) or problem.is_plainly_unsolvable():
        return None
    if split == "shares":
        if quotients.obstacle(problem):
            return None
        chosen = problem if choices.filter == "auto" else filtered(problem, choices.filter)
        return MotifShares(quotients.MotifCount(chosen, weighs_domains=False))
    in_pieces = sum(len(part) > 1 for part in connected_parts(problem.pattern)) > 1
    if in_pieces or not fits_bit_sets(problem):
        return None
    return DomainCount(problem, choices._replace(method="cached"), _by_branching(problem))


def _by_one_domain(problem: Problem, parts: int) -> list[Restriction]:
    if not problem.pattern_size:
        return [Restriction(1, {})]
    u = int(np.argmax(problem.pattern.degrees() * (np.array(sizes(problem.domains)) > 1)))
    return [
        Restriction(1, {u: values})
        for values in _dealt(problem, members(problem.domains[u]), parts)
    ]


def _dealt(problem: Problem, values: Sequence[int] | Any, parts: int) -> list[list[int]]:
    """Dealt out like cards, highest degree first, so that every hand is about as hard."""
    vertices = np.asarray(values, np.intp)
    ranked = vertices[np.argsort(-problem.target.degrees()[vertices], kind="stable")]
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


class Build:
    """Each part builds the mappings that give the BDD's first vertex one run of codes."""

    def __init__(self, problem: Problem, space: Space, method: str, wanted_parts: int) -> None:
        self.problem, self.space, self.method = problem, Space(space.codes, space.levels), method
        u = int(space.levels.min(axis=1, initial=space.levels.size).argmin())
        values = members(self.problem.domains[u])
        values = values[np.argsort(space.codes[values])]
        load = np.cumsum(1.0 + self.problem.target.degrees()[values])
        cuts = sorted_set(load.searchsorted(np.linspace(0, load[-1], wanted_parts + 1)[1:-1]))
        self.restrictions = [
            Restriction(1, {u: run.tolist()}) for run in np.split(values, cuts) if len(run)
        ]

    @property
    def parts(self) -> int:
        return len(self.restrictions)

    def run(self, part: int) -> list[Table]:
        problem = filtered(self.restrictions[part].applied_to(self.problem), "auto")
        return build(problem, self.space, self.method)
