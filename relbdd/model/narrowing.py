"""`where`, `using` and `avoiding`: what they ask for, and the problem that they leave."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, BitSets, bit_set
from relbdd.graphs.cosets import as_permutation, orbits_under
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.domains import Allowed, checked_domains, given_domains
from relbdd.model.problem import FORBIDDEN, Pins, Problem
from relbdd.runtime import budget


class Narrowing(NamedTuple):
    """In the user's names, all checked. What is used or avoided is one node, or an edge's two."""

    allowed: tuple[Allowed, ...] = ()
    used: tuple[tuple[Node, ...], ...] = ()
    avoided: tuple[tuple[Node, ...], ...] = ()

    @staticmethod
    def where(
        pattern: NumberedGraph, target: NumberedGraph, images: Mapping[Node, Node]
    ) -> Narrowing:
        def nodes(given: Node) -> Collection[Node]:
            several = isinstance(given, Collection) and not isinstance(given, str | bytes)
            return given if several and not target.has(given) else [given]

        if not isinstance(images, Mapping):
            raise TypeError("where takes a dict from pattern nodes to target nodes.")
        return Narrowing(checked_domains(pattern, target, {u: nodes(v) for u, v in images.items()}))

    @staticmethod
    def using(target: NumberedGraph, node: Node, edge: tuple[Node, Node] | None) -> Narrowing:
        if node is None and edge is None:
            raise TypeError("Give a node or an edge of the target.")
        items: list[tuple[Node, ...]] = []
        if node is not None:
            target.require_node(node, "target")
            items.append((node,))
        if edge is not None:
            target.require_edge(edge, "target")
            items.append(tuple(edge))
        return Narrowing(used=tuple(items))

    @staticmethod
    def avoiding(target: NumberedGraph, node: Node, edge: tuple[Node, Node] | None) -> Narrowing:
        return Narrowing(avoided=Narrowing.using(target, node, edge).used)

    def joined(self, more: Narrowing) -> Narrowing:
        return Narrowing(
            self.allowed + more.allowed, self.used + more.used, self.avoided + more.avoided
        )


def narrowed(
    problem: Problem, pattern: NumberedGraph, target: NumberedGraph, narrowing: Narrowing
) -> Problem:
    """Of the two graphs' problem, the part that is left."""
    if not any(narrowing):
        return problem
    used, avoided = (
        [tuple(target.vertex(end, "target") for end in ends) for ends in items]
        for items in (narrowing.used, narrowing.avoided)
    )
    # An arc of the pattern lands on a target edge in one direction only if both are directed.
    arcs = {(u, w) for u, w in pattern.ends.tolist()}
    if not (pattern.directed and target.directed):
        arcs |= {(w, u) for u, w in arcs}
    size = problem.target_size
    domains = problem.domains & given_domains(pattern, target, narrowing.allowed)
    domains &= ~bit_set([ends[0] for ends in avoided if len(ends) == 1], size)
    edges = [ends for ends in avoided if len(ends) == 2]
    domains[pattern.loops] &= ~bit_set([x for x, y in edges if x == y], size)
    uses = tuple(_ways_to_use(problem, arcs, ends) for ends in used)
    problem = replace(problem, domains=domains, uses=uses)
    return _without_edges(problem, arcs, edges) if edges else problem


def _ways_to_use(
    problem: Problem, arcs: set[tuple[int, int]], ends: tuple[int, ...]
) -> tuple[Pins, ...]:
    if len(ends) == 1:
        return tuple(((u, ends[0]),) for u in range(problem.pattern_size))
    ways = {tuple(sorted({(u, ends[0]), (w, ends[1])})) for u, w in arcs}
    return tuple(sorted(pins for pins in ways if len(dict(pins)) == len(pins)))


def _without_edges(
    problem: Problem, arcs: set[tuple[int, int]], edges: Sequence[tuple[int, ...]]
) -> Problem:
    """The pairs stay, since an induced match must still see them. They get kinds of their own."""
    pairs = problem.target
    sides: dict[int, int] = {}  # For an entry: 1 if its own arc is avoided, 2 if the one back is.
    for x, y in edges:
        for side, entry in ((1, pairs.entry(x, y)), (2, pairs.entry(y, x))):
            if entry is not None:
                sides[entry] = sides.get(entry, 0) | side
    tags, first = pairs.all_tags().copy(), problem.accepts.shape[1]
    kinds: dict[tuple[int, int], int] = {}
    for entry, side in sides.items():
        tags[entry] = kinds.setdefault((int(tags[entry]), side), first + len(kinds))
    needs = np.zeros(len(problem.accepts), int)  # The same two bits, for each relation.
    for u, links in enumerate(problem.neighbours):
        for w, relation in links.items():
            needs[relation] = ((u, w) in arcs) + 2 * ((w, u) in arcs)
    originals = [kind for kind, _ in kinds]
    barred: NDArray[np.bool_] = needs[:, None] & np.array([side for _, side in kinds], int) != 0
    accepts = np.hstack([problem.accepts, problem.accepts[:, originals] & ~barred])
    if slack := problem.slack:
        costs = slack.costs[:, originals]
        costs[:-1][barred] = FORBIDDEN
        slack = slack._replace(costs=np.hstack([slack.costs[:, :-1], costs, slack.costs[:, -1:]]))
    accepts = np.ascontiguousarray(accepts)
    return replace(problem, target=pairs._replace(tags=tags), accepts=accepts, slack=slack)


def sees_only_links(problem: Problem) -> bool:
    """Whether a pair of the target matters only to a link that may land on it."""
    forbids_pairs = problem.absent or (problem.induced and not problem.is_complete())
    return not (forbids_pairs or problem.slack)


def without_unusable_pairs(problem: Problem) -> Problem:
    """For a problem that `sees_only_links`. Kinds of pair that all links treat alike become one."""
    pairs, in_use = problem.target, np.zeros(len(problem.accepts), bool)
    in_use[problem.pattern.all_tags()] = True
    usable = np.flatnonzero(problem.accepts[in_use].any(axis=0))
    if not len(usable):
        return problem.with_domains(problem.domains)
    _, firsts, numbers = np.unique(
        problem.accepts[in_use][:, usable], axis=1, return_index=True, return_inverse=True
    )
    kinds = np.full(problem.accepts.shape[1], -1, np.int32)
    kinds[usable] = numbers.ravel()
    tags = kinds.take(pairs.all_tags())
    target = pairs._replace(tags=tags)
    if len(usable) < len(kinds):
        kept = np.flatnonzero(tags >= 0)
        offsets = kept.searchsorted(pairs.offsets).astype(np.int64)
        target = Adjacency(offsets, pairs.heads.take(kept), tags.take(kept))
    target = target if len(firsts) > 1 else target._replace(tags=None)
    accepts = np.ascontiguousarray(problem.accepts[:, usable[firsts]])
    return replace(problem, target=target, accepts=accepts)


def unlike_cases_of(problem: Problem) -> list[tuple[int, Problem]] | None:
    """Of the `cases_of` that a symmetry of the pattern exchanges, one, with their number.

    None unless the cases are just the ways to meet one use.
    """
    if len(problem.uses) != 1 or not problem.injective or len(problem.ordering.heads):
        return None
    [ways] = problem.uses
    numbers = {pins: number for number, pins in enumerate(ways)}
    moves = []
    for generator in automorphism_group(problem.constrained, problem.colours()).generators:
        to = as_permutation(generator, problem.pattern_size).tolist()
        moved = (tuple(sorted((to[u], v) for u, v in pins)) for pins in ways)
        moves.append(np.array([numbers.get(pins, own) for own, pins in enumerate(moved)], int))
    plain, weights = replace(problem, uses=()), np.bincount(orbits_under(moves, len(ways)))
    cases = ((n, _pinned(problem.domains, ways[n], True)) for n in np.flatnonzero(weights))
    return [(int(weights[n]), plain.with_domains(own)) for n, own in cases if own is not None]


def cases_of(problem: Problem) -> Iterator[Problem]:
    """Problems with no `uses`, such that each solution solves exactly one."""
    plain = replace(problem, uses=())
    # Domains, the first of the uses that they do not meet yet, and its first way still open.
    pending = [(problem.domains, 0, 0)]
    while pending:
        budget.poll()
        domains, use, way = pending.pop()
        if use == len(problem.uses):
            yield plain.with_domains(domains)
        elif way < len(ways := problem.uses[use]):
            inside = _pinned(domains, ways[way], problem.injective)
            if inside is None or problem.injective:  # Then no two ways hold together.
                pending.append((domains, use, way + 1))
            else:
                pending += [(outside, use, way + 1) for outside in _unpinned(domains, ways[way])]
            if inside is not None:
                pending.append((inside, use + 1, 0))


def _pinned(domains: BitSets, pins: Pins, injective: bool) -> BitSets | None:
    """None if the pins cannot hold."""
    domains = domains.copy()
    for u, v in pins:
        word, bit = v // 64, np.uint64(1 << v % 64)
        if not domains[u, word] & bit:
            return None
        if injective:
            domains[:, word] &= ~bit
        domains[u] = 0
        domains[u, word] = bit
    return domains if domains.any(axis=1).all() else None


def _unpinned(domains: BitSets, pins: Pins) -> Iterator[BitSets]:
    """For each pin, the domains in which it is the first to fail."""
    for count, (u, v) in enumerate(pins):
        if (rest := _pinned(domains, pins[:count], False)) is not None:
            rest[u, v // 64] &= ~np.uint64(1 << v % 64)
            if rest[u].any():
                yield rest
