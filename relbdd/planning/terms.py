"""The relation as a signed sum of BDDs, by inclusion and exclusion over the differences.

Each way to merge pattern vertices gives one term: the homomorphisms of the merged pattern. Where
labels leave small domains, a large pattern has too many such ways, but most of its differences
are cheap. Then only the dearest are taken out, and the others stay inside the BDDs.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

from relbdd import _native
from relbdd.bdd.build import build
from relbdd.bdd.codes import code_book
from relbdd.bdd.ordering import choose_space
from relbdd.bdd.space import Diagram, NamedSpace, Space, block_levels
from relbdd.bdd.table import FALSE
from relbdd.bdd.topdown import build_top_down
from relbdd.bdd.vertex_orders import most_constrained_first, narrowest_frontier
from relbdd.cp.filters import compacted, filtered, thorough_filters
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.symmetry import isomorphism
from relbdd.model.collisions import may_never_collide, never_collide
from relbdd.model.partitions import Pair, Partition, partition_count, partitions
from relbdd.model.problem import Problem
from relbdd.model.quotients import Merger, merged_pattern
from relbdd.planning.scheduler import Rival, Scheduler
from relbdd.planning.task import Task
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

MOST_TERMS = 5000  # A path of 9 nodes has 4,140, and one of 10 has 21,147.
_GROWTH = 3  # Of the number of terms, from one choice of differences to the next.
_WORK_PER_TERM = 2e6  # To make, filter and plan it in Python.
_LEAST_WORK = 2e6  # For a BDD.
_SHARE_OF_A_TRIAL = 1 / 64  # Some twenty choices are tried side by side.
_ADVICE = "`solutions` gives counts, samples, marginals and the cheapest without any BDD"


class SignedBdd(NamedTuple):
    coefficient: int
    places: Sequence[
        int
    ]  # The vertex of the diagram's pattern that each pattern vertex has become.
    diagram: Diagram  # Terms of the same shape have the same object.


def terms_of(task: Task[Diagram]) -> list[SignedBdd]:
    """Without those that are empty."""
    if task.distinct or task.has_edits:
        option = "distinct=True" if task.distinct else "max_edits"
        raise InputError(f"Terms take out only the differences, and do not go with {option}.")
    if used := task.narrowing.used:
        rest = task.narrowing._replace(used=used[1:])
        avoiding = terms_of(task.narrowed(rest._replace(avoided=rest.avoided + used[:1])))
        less = (term._replace(coefficient=-term.coefficient) for term in avoiding)
        return [*terms_of(task.narrowed(rest)), *less]
    budget.stage("planning the terms")
    if task.problem.is_plainly_unsolvable():
        return []
    return list(_Sum(task).terms())


class _Sum:
    def __init__(self, task: Task[Diagram]) -> None:
        assert task.question is not None
        self.pattern, self.target = task.question.pattern, task.question.target.listed()
        self.problem, self.size = task.problem, task.problem.pattern_size
        self.is_labelled = self.problem.injective and self.problem.has_small_domains()
        if self.is_labelled:
            # Elsewhere such filters gain little, and would make terms of one shape differ.
            self.problem = compacted(self.problem)
            self.problem = filtered(self.problem, thorough_filters(self.problem))
        self.merger = Merger(self.problem) if self.problem.injective else None
        self._shapes: dict[Hashable, list[tuple[Adjacency, list[int], Diagram]]] = {}
        self._numbers: dict[Hashable, int] = {}

    def terms(self) -> Iterator[SignedBdd]:
        if self.problem.is_plainly_unsolvable():
            return
        collisions, choice = self._collisions(), None
        if self.is_labelled and collisions:
            budget.stage("choosing which differences to take out", _ADVICE)
            choice = Scheduler(self._choices(collisions), _share_of).advance()
            assert choice is not None
            collisions = choice.taken_out
        elif partition_count(self.size, collisions, MOST_TERMS) > MOST_TERMS:
            raise InputError(
                f"The pattern's nodes can be merged in more than {MOST_TERMS:,} ways, and each way"
                f" is a term. {_ADVICE}."
            )
        for partition in partitions(self.size, collisions):
            budget.stage("building the terms", _ADVICE)
            if (term := self._term(partition, choice)) and term.diagram.table.root != FALSE:
                yield term

    def _collisions(self) -> list[Pair]:
        """The pairs that could share an image. Those that could share the most come first."""
        problem = self.problem
        if self.merger is None or (may_never_collide(problem) and never_collide(problem)):
            return []
        pairs = (
            (u, w)
            for u, w in combinations(range(self.size), 2)
            if w not in problem.neighbours[u] and (problem.domains[u] & problem.domains[w]).any()
        )
        if self.size**2 > MOST_TERMS and not self.is_labelled:
            return list(islice(pairs, MOST_TERMS))  # So many already mean too many terms.
        shared = {pair: self._shared_images(*pair) for pair in pairs}
        return sorted(filter(shared.get, shared), key=shared.__getitem__, reverse=True)

    def _shared_images(self, u: int, w: int) -> int:
        """At most how many images the two vertices could share, where u is the lower."""
        assert self.merger is not None
        budget.poll()
        merged = self.merger.quotient([u if x == w else x - (x > w) for x in range(self.size)])
        if merged is None:
            return 0
        return (filtered(merged, "ac") if self.is_labelled else merged).domain_sizes[u]

    def _choices(self, collisions: list[Pair]) -> Iterator[_Choice]:
        """Each takes out more differences than the one before, and has a few times its terms."""
        counts, kept = {0: 1}, 0
        for taken in range(1, len(collisions) + 1):
            if (count := partition_count(self.size, collisions[:taken], MOST_TERMS)) > MOST_TERMS:
                break
            if kept != taken - 1 and count > _GROWTH * counts[kept]:
                kept = taken - 1
            elif kept != taken - 1:
                del counts[taken - 1]
            counts[taken] = count
        for taken, count in counts.items():
            for is_greedy in (False, True):
                yield _Choice(self, collisions[:taken], collisions[taken:], count, is_greedy)

    def _term(self, partition: Partition, choice: _Choice | None) -> SignedBdd | None:
        coefficient, places = partition
        if choice and choice.diagram and max(places) + 1 == self.size:
            return SignedBdd(coefficient, places, choice.diagram)
        merged = self.merger.quotient(places) if self.merger else self.problem
        if merged is None:
            return None
        pruned = filtered(merged, "auto")
        if pruned.is_plainly_unsolvable():
            return None
        pattern = merged_pattern(self.pattern, places)
        if choice:
            pruned = pruned.with_different([(places[u], places[w]) for u, w in choice.inside])
        graph, colours = self._coloured(pruned if choice else merged, pattern)
        key = tuple(sorted(zip(colours, graph.degrees().tolist(), strict=True)))
        # The shape does not show predicates, nor the relations that they may have narrowed.
        alike = [] if self.problem.predicates else self._shapes.setdefault(key, [])
        for other, theirs, diagram in alike:
            if (images := isomorphism(graph, colours, other, theirs)) is not None:
                return SignedBdd(coefficient, images[list(places)].tolist(), diagram)
        if choice:
            diagram = self.in_blocks(
                pruned, pattern, [*dict.fromkeys(places[u] for u in choice.order)]
            )
        else:
            diagram = self._in_best_order(pruned, pattern)
        budget.native().charge(diagram.table.nodes.nbytes)
        alike.append((graph, colours, diagram))
        return SignedBdd(coefficient, places, diagram)

    def in_blocks(self, problem: Problem, pattern: NumberedGraph, order: list[int]) -> Diagram:
        book = code_book(self.target, "auto")
        space = NamedSpace(pattern, self.target, book.codes, block_levels(order, book.bits))
        own_codes = book.codes if problem.ranks is None else book.codes[problem.ranks]
        return Diagram(build_top_down(problem, Space(own_codes, space.levels)), space)

    def _in_best_order(self, problem: Problem, pattern: NumberedGraph) -> Diagram:
        if problem.ranks is not None:
            return self.in_blocks(problem, pattern, narrowest_frontier(problem))
        space, begun = choose_space(problem, pattern, self.target, "auto", "auto", warns=False)
        return Diagram.of_layers(build(problem, space, "topdown", begun), space)

    def _coloured(self, problem: Problem, pattern: NumberedGraph) -> tuple[Adjacency, list[int]]:
        """A graph that is isomorphic to another's only if the two problems have the same shape."""

        def number(key: Hashable) -> int:
            return self._numbers.setdefault(key, len(self._numbers))

        lists = problem.neighbours, problem.absent_links, problem.ordering.dicts()
        entries = [
            (u, w, number(tuple((each[u].get(w), each[w].get(u)) for each in lists)))
            for u in range(problem.pattern_size)
            for w in {w for each in lists for w in each[u]}
        ]
        loops = set(pattern.loops.tolist())
        colours = [number((row.tobytes(), u in loops)) for u, row in enumerate(problem.domains)]
        return Adjacency.from_entries(problem.pattern_size, entries), colours


class _Choice:
    """Which differences to take out, and an order. It is a rival for the scheduler.

    Its turns go into its first term, which is the largest. Once that is built, it knows about what
    the others will cost, and wins as soon as the rivals have spent a fair share of that.
    """

    diagram: Diagram | None = None  # Of the term that merges nothing.
    _work = 0.0  # That each of the other terms is expected to take.

    def __init__(
        self, whole: _Sum, taken_out: list[Pair], inside: list[Pair], terms: int, is_greedy: bool
    ) -> None:
        self.taken_out, self.inside = taken_out, inside
        self._whole, self._terms, self._is_greedy = whole, terms, is_greedy

    def estimate(self) -> float:
        if self.diagram:
            return (self._terms - 1) * (_WORK_PER_TERM + self._work)
        return max(_LEAST_WORK, self._terms * _WORK_PER_TERM * _SHARE_OF_A_TRIAL)

    def advance(self, work: float) -> _Choice | None:
        if self.diagram:
            return self
        whole, self._work = self._whole, work / _GROWTH  # Later terms are smaller.
        with suppress(_native.WorkUsedUp), budget.at_most(work, on_one_thread=True):
            self.diagram = whole.in_blocks(self._problem, whole.pattern, self.order)
        return self if self.diagram and self._terms == 1 else None

    def close(self) -> None:
        pass

    @lazy
    def order(self) -> list[int]:
        return (most_constrained_first if self._is_greedy else narrowest_frontier)(self._problem)

    @lazy
    def _problem(self) -> Problem:
        return replace(self._whole.problem, injective=False).with_different(self.inside)


def _share_of(choice: Rival[_Choice], has_begun: bool) -> float:
    return 1 if isinstance(choice, _Choice) and choice.diagram else _SHARE_OF_A_TRIAL
