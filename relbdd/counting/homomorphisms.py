"""The homomorphisms of several connected motifs into one target, with the work shared."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from relbdd import _native
from relbdd.counting.arithmetic import TargetWeights, WeightedProgram
from relbdd.counting.cliques import CliqueCount
from relbdd.counting.elimination import Estimate
from relbdd.counting.estimates import Planner, TypedPlanner
from relbdd.counting.gathering import BackwardPlanner
from relbdd.counting.motifs import ROOT, Motif, Placed, bits
from relbdd.counting.programs import Program, stages_of
from relbdd.graphs.adjacency import BitSets, Vertices, members, pack, sizes
from relbdd.graphs.columns import Flags
from relbdd.model.link_lists import LinkLists
from relbdd.model.problem import Problem
from relbdd.model.tally import Amounts, amounts_of
from relbdd.model.weights import Weights
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

_MOST_BYTES_AT_ONCE = 2**30  # Beyond this, sharing more instructions saves little.


def most_homomorphisms(problem: Problem) -> float:
    """No connected motif of this many vertices has more than the star has (Sidorenko)."""
    degrees, counts = problem.pairs_by_kind().degree_counts
    return float(np.maximum(degrees, 1.0) ** (problem.pattern_size - 1) @ counts)


def first_power_bit(problem: Problem) -> int:
    """In a weighted motif of this problem: the first bit that no domain and no kind needs."""
    return max(problem.pattern_size, problem.accepts.shape[1], 1)


class Tables(NamedTuple):
    """A motif's homomorphisms, by where they put a vertex or a link in `Homomorphisms.ordered`."""

    vertices: list[Amounts]
    links: dict[tuple[int, int], Amounts]


class _Shares(dict[int, float]):
    """By some domains: how many of the target's entries start in all of them."""

    def __init__(self, problem: Problem | None) -> None:
        self.problem = problem

    def __missing__(self, domains: int) -> float:
        if self.problem is None or not domains:
            return 1.0
        pairs = self.problem.target
        own = int(pairs.degrees()[members(_common(self.problem, domains))].sum())
        return self.setdefault(domains, (own + 1) / (len(pairs.heads) + 1))


def _planner(problem: Problem, weighs_domains: bool) -> Planner:
    squares = float((problem.target.degrees().astype(float) ** 2).sum())
    share = _Shares(problem if weighs_domains else None).__getitem__
    return Planner(problem.target_size, len(problem.target.heads), squares, share)


def _typed_planner(problem: Problem) -> Planner:
    def share(domains: int) -> float:
        return max(sizes(_common(problem, domains)[None])[0], 1) / problem.target_size

    def lists(kinds: int) -> LinkLists:
        return problem.pairs_by_kind().lists(flags_of_kinds(problem, kinds))

    return TypedPlanner(problem.target_size, cache(share), cache(lists))


class Homomorphisms:
    """The motifs refer to the problem's domains and kinds, and are no larger than its pattern.

    If `weighs_domains`, the plans start from small domains. Checkpoints need the plans without.
    With `weights`, a homomorphism counts as the units that the powers in its motif give it.
    """

    def __init__(
        self, problem: Problem, weighs_domains: bool = True, weights: Weights | None = None
    ) -> None:
        self.problem, self.weights = problem, weights
        self.any_kind = (1 << problem.accepts.shape[1]) - 1
        self.cliques: list[Motif] = []
        self.cases: dict[Motif, list[Placed]] = {}
        self._lists: dict[int, LinkLists] = {}
        self._tidied: dict[Motif, Placed] = {}
        self._planners: dict[Motif, BackwardPlanner] = {}
        self._weighs_domains, self._meets = weighs_domains, dict[int, bool]()
        self._is_typed = weighs_domains and problem.is_typed()
        self.planner = (
            _typed_planner(problem) if self._is_typed else _planner(problem, weighs_domains)
        )

    def tidied(self, motif: Motif) -> Placed:
        if motif not in self._tidied:
            budget.poll()
            self._tidied[motif] = motif.tidied()
        return self._tidied[motif]

    def may_meet(self, domains: int) -> bool:
        """False only if no target vertex lies in all of these domains."""
        if domains not in self._meets:
            self._meets[domains] = not self._weighs_domains or bool(
                _common(self.problem, domains).any()
            )
        return self._meets[domains]

    def add(self, motifs: Iterable[Motif]) -> None:
        for motif in dict.fromkeys(motifs):
            if self._is_clique(motif):
                self.cliques.append(motif)
            else:
                self.cases[motif] = self._by_highest_image(motif)

    @lazy
    def plans(self) -> dict[Motif, Estimate]:
        """Of the cases. No motif may be added after this."""
        cases = dict.fromkeys(case for own in self.cases.values() for case, _ in own)
        return {case: self._planner(case).plan[0] for case in cases}

    def _planner(self, motif: Motif) -> BackwardPlanner:
        if motif not in self._planners:
            budget.poll()
            self._planners[motif] = BackwardPlanner(self.planner, motif)
        return self._planners[motif]

    def _is_clique(self, motif: Motif) -> bool:
        alike = len(set(motif.domains)) == 1
        complete = all(row.count(self.any_kind) == motif.size - 1 for row in motif.links)
        return self.problem.injective and motif.size > 2 and alike and complete and not self.weights

    def _by_highest_image(self, motif: Motif) -> list[Placed]:
        """Break symmetry: sort homomorphisms by which vertices of one orbit have its highest image.

        That image becomes the outer loop. With the target in order of degree, the loops inside
        then keep away from the hubs.
        """
        whole = [(motif, list(range(motif.size)))]
        if self._is_typed or not motif.is_biconnected():  # Its index keeps to the target's order.
            return whole
        orbits = motif.orbits()
        root = self._planner(motif).plan[1] if any(orbits) else 0
        orbit = [u for u in range(motif.size) if orbits[u] == orbits[root]]
        if len(orbit) == 1 or not self.problem.injective:
            return whole
        rooted = ((self.tidied(case), places) for case, places in motif.rooted_in(orbit))
        return [(case, [later[u] for u in places]) for (case, later), places in rooted]

    @lazy
    def ordered(self) -> Problem:
        """The problem in which the plans run."""
        if self.weights:
            return self._target_weights.ordered
        return self.problem if self._order is None else self.problem.among(self._order)

    @lazy
    def _order(self) -> Vertices | None:
        if not any(ROOT in case.roles for own in self.cases.values() for case, _ in own):
            return None
        return np.argsort(self.problem.target.degrees(), kind="stable").astype(np.int32)

    @lazy
    def most(self) -> int:
        """No motif's homomorphisms add up to more."""
        most = math.ceil(most_homomorphisms(self.problem) * (1 + 1e-9))
        return most * (self.weights.most_units if self.weights else 1)

    def sums(self, part: int, parts: int) -> list[int]:
        """For each plan and clique, what every `parts`-th target vertex adds to it."""

        def run(program: Program) -> list[Amounts]:
            words = _native.sum_totals(budget.native(), self.ordered.target, program, part, parts)
            return [amounts_of(words, 2)]

        found: dict[int, int] = {}
        for batch in self._batches(estimate.instruction for estimate in self.plans.values()):
            found.update(zip(batch, self._exactly(batch, run)[0].tolist(), strict=True))
        cliques = (self._clique(self.problem, clique).count(part, parts) for clique in self.cliques)
        return [*(found[estimate.instruction] for estimate in self.plans.values()), *cliques]

    def rounded_sums(self) -> list[Fraction]:
        """As `sums` of the whole, but of the weights themselves, and added up in doubles."""
        found: dict[int, float] = {}
        for batch in self._batches(estimate.instruction for estimate in self.plans.values()):
            program = self._weighted(self._program(batch)[0]).in_doubles()
            words = _native.sum_totals(budget.native(), self.ordered.target, program, 0, 1)
            found.update(zip(batch, words[::2].view(np.float64).tolist(), strict=True))
        return [Fraction(found[estimate.instruction]) for estimate in self.plans.values()]

    def totals(self, sums: Sequence[Any]) -> dict[Motif, Any]:
        """From the sums of all the parts."""
        totals = dict(zip([*self.plans, *self.cliques], sums, strict=True))
        return totals | {
            motif: sum(totals[case] for case, _ in own) for motif, own in self.cases.items()
        }

    def tables(self, links: Mapping[Motif, Collection[tuple[int, int]]]) -> dict[Motif, Tables]:
        """For each motif: at all its vertices, and at the given links. No sum of one overflows."""

        @cache
        def at_vertex(case: Motif, u: int) -> int:
            least = orbits(case)[u]
            return (
                self._planner(case).at_vertex(u).instruction
                if u == least
                else at_vertex(case, least)
            )

        @cache
        def at_link(case: Motif, u: int, w: int) -> tuple[int, bool]:
            estimate, is_reversed = self._planner(case).at_link(*sorted((u, w)))
            return estimate.instruction, is_reversed != (u > w)

        orbits = cache(Motif.orbits)
        wanted: dict[tuple[Motif, int | tuple[int, int]], Counter[tuple[int, bool]]] = {}
        for motif, cases in self.cases.items():
            budget.poll()
            for u in set(orbits(motif)):
                wanted[motif, u] = Counter((at_vertex(case, at[u]), False) for case, at in cases)
            for u, w in links.get(motif, ()):
                wanted[motif, (u, w)] = Counter(at_link(case, at[u], at[w]) for case, at in cases)
        found = self._evaluated(number for terms in wanted.values() for number, _ in terms)
        back = np.argsort(self.ordered.target.heads, kind="stable") if any(links.values()) else None

        def table(motif: Motif, place: int | tuple[int, int]) -> Amounts:
            terms = (
                (found[number][back] if is_reversed else found[number]) * weight
                for (number, is_reversed), weight in wanted[motif, place].items()
            )
            return reduce(np.add, terms)

        tables = {}
        for motif in self.cases:
            own = {u: table(motif, u) for u in set(orbits(motif))}
            at_links = {link: table(motif, link) for link in links.get(motif, ())}
            tables[motif] = Tables([own[u] for u in orbits(motif)], at_links)
        for clique in self.cliques:
            asked = links.get(clique, ())
            vertices, entries = map(
                self._widened, self._clique(self.ordered, clique).tables(bool(asked))
            )
            tables[clique] = Tables([vertices] * clique.size, dict.fromkeys(asked, entries))
        return tables

    def draw(self, motif: Motif, count: int, rng: np.random.Generator) -> Vertices:
        """Homomorphisms into `ordered`, uniform or by weight, as rows; none if there are none."""
        seed = int(rng.integers(2**63))
        if motif in self.cliques:
            return self._clique(self.ordered, motif).draw(count, seed)
        columns: dict[Motif, list[list[int]]] = {}  # For each way to be a case, where to look.
        recipes = {case: self._planner(case).recipe() for case in dict(self.cases[motif])}
        for case, places in self.cases[motif]:
            columns.setdefault(case, []).append([1 + recipes[case][0].index(u) for u in places])
        program, number = self._program([], [n for _, steps in recipes.values() for n in steps])
        program = self._weighted(program).in_doubles() if self.weights else program
        weighted = [(len(columns[c]), [number[n] for n in recipes[c][1]]) for c in columns]
        drawn = _native.draw_from_sums(
            budget.native(), self.ordered.target, program, weighted, motif.size, count, seed
        ).reshape(-1, 1 + motif.size)
        ways = np.array([weight for weight, _ in weighted])
        chosen = (ways.cumsum() - ways)[drawn[:, 0]] + rng.integers(ways[drawn[:, 0]])
        return np.take_along_axis(drawn, np.concatenate(list(columns.values()))[chosen], axis=1)

    def _clique(self, problem: Problem, clique: Motif) -> CliqueCount:
        return CliqueCount(problem, clique.size, _common(problem, clique.domains[0]))

    @lazy
    def _is_wide(self) -> bool:
        return self.most > 2**63

    @property
    def _takes_two_words(self) -> bool:
        """Weighted sums take more passes instead."""
        return not self.weights and self._is_wide

    def _widened(self, values: Amounts) -> Amounts:
        return values.astype(object) if self._is_wide else values

    def _evaluated(self, results: Iterable[int]) -> dict[int, Amounts]:
        def run(program: Program) -> list[Amounts]:
            tables = _native.sum_tables(budget.native(), self.ordered.target, program)
            return [amounts_of(words, 1 + program.is_wide) for words in tables]

        found: dict[int, Amounts] = {}
        for batch in self._batches(results):
            found.update(zip(batch, map(self._widened, self._exactly(batch, run)), strict=True))
            budget.require(2 * sum(table.nbytes for table in found.values()))
        return found

    def _exactly(
        self, results: list[int], run: Callable[[Program], list[Amounts]]
    ) -> list[Amounts]:
        program = self._program(results)[0]
        return self._weighted(program).exactly(self.most, run) if self.weights else run(program)

    @lazy
    def _target_weights(self) -> TargetWeights:
        assert self.weights is not None
        return TargetWeights(self.weights, self.problem, self._order)

    def _weighted(self, program: Program) -> WeightedProgram:
        shift = first_power_bit(self.problem)
        links = [link >> shift for relation in self.planner.relations for link in relation]
        domains = [domain >> shift for domain in self.planner.domains]
        return WeightedProgram(program, self._target_weights, links, domains)

    def _program(
        self, results: list[int], more: Iterable[int] = ()
    ) -> tuple[Program, dict[int, int]]:
        problem, planner = self.ordered, self.planner
        instructions, number = planner.selected([*results, *more])
        masks = [mask & self.any_kind for relation in planner.relations for mask in relation]
        return Program(
            instructions,
            stages_of(instructions),
            [number[result] for result in results],
            np.array([_common(problem, domain) for domain in planner.domains], np.uint64),
            list(map(self._link_lists, masks)),
            self._takes_two_words,
        ), number

    def _link_lists(self, kinds: int) -> LinkLists:
        if kinds not in self._lists:
            self._lists[kinds] = self.ordered.pairs_by_kind().lists(
                flags_of_kinds(self.problem, kinds)
            )
        return self._lists[kinds]

    def _batches(self, results: Iterable[int]) -> Iterator[list[int]]:
        """As many results at once as memory allows, since they share instructions."""
        room = min(budget.native().bytes_left / 2, _MOST_BYTES_AT_ONCE)
        bytes_per_value = (13 + 8 * self._takes_two_words) * budget.current().threads
        most = room / (bytes_per_value * (self.problem.target_size + 1))
        batches: list[list[int]] = []
        needed: set[int] = set()
        for result in dict.fromkeys(results):
            own = self.planner.needed_for([result])
            if not batches or len(needed | own) > most:
                batches.append([])
                needed = set()
            batches[-1].append(result)
            needed |= own
        for done, batch in enumerate(batches):
            budget.report(done / len(batches), 1 / len(batches))
            yield batch


def flags_of_kinds(problem: Problem, kinds: int) -> Flags:
    """From the bits of a link of a `Motif`."""
    count = problem.accepts.shape[1]
    data = np.frombuffer((kinds % (1 << count)).to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(data, count=count, bitorder="little").view(bool)


def _common(problem: Problem, domains: int) -> BitSets:
    """The target vertices that are in the domain of each of these pattern vertices."""
    if vertices := bits(domains % (1 << problem.pattern_size)):  # Any higher bits are powers.
        common: BitSets = np.bitwise_and.reduce(problem.domains[vertices])
        return common
    return pack(np.ones(problem.target_size, bool))
