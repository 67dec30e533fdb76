"""Plans the count of a motif's homomorphisms as dynamic programming over a tree decomposition.

The plan is a set of the instructions of programs.py. A subtree of the motif is eliminated by
SPREAD; a cycle needs a SUM. Each instruction is worked out no more often than its own loops
turn.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from relbdd.counting.estimates import Planner
from relbdd.counting.motifs import BELOW_ROOT, ROOT, Motif, bits, components
from relbdd.counting.programs import LISTS, NEIGHBOURS, PRODUCT, SPREAD, SUM
from relbdd.runtime.lazy import lazy

DEPTH_BIAS = 16  # Deep loops turn mostly in the densest places, where all lists are longer.
_SMALL_SHARE = 0.5  # A sum over less of the target saves more than sharing it with others would.


class Estimate(NamedTuple):
    cost: float  # Of the instruction and its operands, over all the turns of their loops.
    size: float  # At how many vertices it is not 0.
    instruction: int


NO_WAY = Estimate(math.inf, 0, -1)


class Loop(NamedTuple):
    vertex: int
    turns: float


class MotifPlanner:
    """Tries the ways to take one motif apart. Sets of its vertices are bits."""

    def __init__(self, planner: Planner, motif: Motif) -> None:
        self.planner, self.motif = planner, motif
        self.neighbours = motif.neighbours()
        self.below = sum(1 << u for u, role in enumerate(motif.roles) if role == BELOW_ROOT)
        self.everyone = (1 << motif.size) - 1
        self.shares = [planner.share(domains) for domains in motif.domains]
        self._products: dict[tuple[int, int, int, tuple[int, ...]], Estimate] = {}
        self._pieces: dict[int, list[int]] = {}

    @lazy
    def plan(self) -> tuple[Estimate, int]:
        """The instruction whose total is the count of a connected motif, and its top vertex."""
        return self.best(self.everyone, ())

    def outermost(self, u: int) -> Loop:
        return Loop(u, self.planner.roots * self.shares[u])

    def outermost_sum(self, u: int, inner: int) -> int:
        operands: tuple[int, ...] = (inner,)
        if self.shares[u] < _SMALL_SHARE:
            operands += (self.planner.add(PRODUCT, -1, self.planner.domain(self.motif.domains[u])),)
        return self.planner.add(SUM, -1, 0, operands)

    def best(
        self, part: int, loops: tuple[Loop, ...], limit: float = math.inf
    ) -> tuple[Estimate, int]:
        """The cheapest product whose total counts a connected part, and the vertex it is over.

        It may be `NO_WAY` if all cost more than `limit`.
        """
        if not loops and ROOT in self.motif.roles:
            tops = [self.motif.roles.index(ROOT)]
        else:
            tops = self.tops(part, loops)
        if not self.planner.tells_links_apart:
            return min((self.product(u, part, loops), u) for u in tops)
        best = NO_WAY, -1
        for u in sorted(tops, key=self.shares.__getitem__):
            best = min(best, (self.product(u, part, loops, limit=min(limit, best[0].cost)), u))
        return best

    def tops(self, part: int, loops: tuple[Loop, ...]) -> list[int]:
        """Vertices on cycles, or in a tree those that are not leaves; one of each pair of twins."""
        core = part
        while leaves := [u for u in bits(core) if (self.neighbours[u] & core).bit_count() < 2]:
            inner = core & ~sum(1 << u for u in leaves)
            if not inner:
                core = part if loops else core
                break
            core = inner
        roles = self.motif.links if self.planner.tells_links_apart else self.neighbours
        return list({roles[u]: u for u in bits(core)}.values())

    def _components(self, part: int) -> list[int]:
        if part not in self._pieces:
            self._pieces[part] = components(self.neighbours, part)
        return self._pieces[part]

    def _depth(self, part: int, loops: tuple[Loop, ...]) -> int:
        for depth in range(len(loops) - 1, -1, -1):
            if self.neighbours[loops[depth].vertex] & part:
                return depth
        return 0 if loops and part & self.below else -1

    def _relation(self, u: int, w: int) -> int:
        relations, links = self.planner.relations, self.motif.links
        return 2 * relations.setdefault((links[u][w], links[w][u]), len(relations))

    def _neighbours_of(self, depth: int, loops: tuple[Loop, ...], u: int) -> int:
        return self.planner.add(NEIGHBOURS, depth, self._relation(loops[depth].vertex, u))

    def spread(self, w: int, u: int, source: int, loops: tuple[Loop, ...]) -> int:
        """From a product over w to u, within the loops that the product depends on."""
        pushing, pulling = self._lists(w, u, loops), self._lists(u, w, loops)
        operands = (source,) if pulling < 0 else (source, pulling)
        below = bool(loops and self.below >> u & 1)
        return self.planner.add(
            SPREAD, len(loops) - 1, self._relation(w, u), operands, below, pushing
        )

    def _lists(self, start: int, end: int, loops: tuple[Loop, ...]) -> int:
        for depth in reversed(range(len(loops) - 1)):
            if self.motif.links[loops[depth].vertex][end]:
                within, below = self._neighbours_of(depth, loops, end), bool(self.below >> end & 1)
                return self.planner.add(LISTS, depth, self._relation(end, start), (within,), below)
        return -1

    def _work_for_lists(self, w: int, u: int, loops: tuple[Loop, ...]) -> float:
        """To make the lists of the `spread` from w to u, over all the turns of their loops.

        Among links that are alike, the loop inside dwarfs this work.
        """
        if len(loops) < 2 or not self.planner.tells_links_apart:
            return 0
        step, work = self.planner.step, 0.0
        for start, end in ((w, u), (u, w)):
            for depth in reversed(range(len(loops) - 1)):
                vertex, turns = loops[depth]
                if self.motif.links[vertex][end]:
                    ends = step(self.motif, vertex, end, depth == 0).degree
                    work += turns * 2 * ends * step(self.motif, end, start, False).work
                    break
        return work

    def product(
        self, u: int, part: int, loops: tuple[Loop, ...], less: int = 0, limit: float = math.inf
    ) -> Estimate:
        """At v: the ways to map a part with its vertex u on v; a piece `less` only guides it."""
        depth = self._depth(part, loops)
        loops = loops if depth >= 0 else ()
        key = u, part, less, tuple([loop.vertex for loop in loops])
        if key not in self._products:
            if (found := self._product(u, part, loops, depth, less, limit)) is NO_WAY:
                return found
            self._products[key] = found
        return self._products[key]

    def _product(
        self, u: int, part: int, loops: tuple[Loop, ...], depth: int, less: int, limit: float
    ) -> Estimate:
        planner, motif = self.planner, self.motif
        turns = loops[depth].turns if loops else 1.0
        below = bool(self.below >> u & 1)
        next_to_loops = 0
        for loop in loops:
            next_to_loops |= self.neighbours[loop.vertex]
        linked = [d for d in reversed(range(len(loops))) if self.motif.links[loops[d].vertex][u]]
        steps = [planner.step(motif, loops[d].vertex, u, d == 0) for d in linked]
        size = steps[0].size if linked else planner.vertices * self.shares[u]
        for outer, step in zip(linked[1:], steps[1:], strict=True):
            joined = motif.links[loops[outer].vertex][loops[linked[0]].vertex]
            size *= planner.overlap(motif, u, step, bool(joined))
        cost = turns * max([step.work for step in steps], default=0) * len(linked)

        if cost > limit:
            return NO_WAY

        tables, sources, cycles = [], [], []
        for piece in self._components(part & ~(1 << u | less)):
            ends, piece_depth = self.neighbours[u] & piece, self._depth(piece, loops)
            is_anchored = piece & next_to_loops
            is_free = piece_depth < 0 and not piece & self.below
            if ends.bit_count() == 1 and (is_free or is_anchored):
                w = ends.bit_length() - 1
                if (source := self.product(w, piece, loops, limit=limit - cost)) is NO_WAY:
                    return NO_WAY
                spread = self.spread(w, u, source.instruction, loops[: piece_depth + 1])
                if piece_depth < 0:
                    tables.append(spread)
                    cost += source.cost + planner.work_to_spread(motif, w, u)
                else:
                    reached = source.size * planner.step(motif, w, u, False).degree
                    own_cost = source.cost + self._work_for_lists(w, u, loops[: piece_depth + 1])
                    sources.append((reached, source.size, spread, own_cost, piece_depth, w))
            elif is_free:
                inner = self.best(piece, (self.outermost(u),))[0]
                tables.append(self.outermost_sum(u, inner.instruction))
                cost += inner.cost
            else:
                cycles.append((piece, piece_depth))

        sources.sort()
        for position, (reached, source_size, _, source_cost, source_depth, w) in enumerate(sources):
            push, pull = planner.step(motif, w, u, False), planner.step(motif, u, w, False)
            may_pull = source_depth == depth and (linked or position)
            pulls = may_pull and size * pull.work < source_size * push.work
            walked, work = (size, pull.work) if pulls else (source_size, push.work)
            cost += source_cost + loops[source_depth].turns * walked * work
            size = planner.size_of_meet(motif, u, size, reached)
        guide = -1
        if loops and not linked and not sources:
            guide, length = self._guide(u, part, loops)
            size = min(size, planner.reach(length))
            cost += turns * size
        sums = []
        for piece, piece_depth in cycles:
            inner_turns = turns * size * DEPTH_BIAS ** (len(loops) - 1)
            loop = Loop(u, inner_turns) if loops else self.outermost(u)
            if (room := limit - cost - loop.turns * planner.work_per_turn) < 0:
                return NO_WAY
            if (inner := self.best(piece, (*loops, loop), room)[0]) is NO_WAY:
                return NO_WAY
            sums.append(planner.add(SUM, piece_depth, len(loops), (inner.instruction,)))
            cost += inner.cost + loop.turns * planner.work_per_turn

        near = [self._neighbours_of(d, loops, u) for d in linked]
        spreads = [spread for _, _, spread, *_ in sources]
        first, spreads = (near, spreads) if near else (spreads[:1], spreads[1:])
        argument = planner.domain(self.motif.domains[u])
        operands = (*first, *sorted(tables), *spreads, *sorted(sums))
        instruction = planner.add(PRODUCT, depth, argument, operands, below, guide)
        return Estimate(cost + turns * size, size, instruction)

    def _guide(self, u: int, part: int, loops: tuple[Loop, ...]) -> tuple[int, int]:
        """Where a shortest path from the vertex of a loop can put u, and the path's length."""
        paths = [[u]]
        for path in paths:
            for depth in reversed(range(len(loops))):
                if self.motif.links[loops[depth].vertex][path[-1]]:
                    reach = self._neighbours_of(depth, loops, path[-1])
                    for w, after in zip(path[:0:-1], path[-2::-1], strict=True):
                        step = self.planner.add(
                            PRODUCT, depth, -1, (reach,), bool(self.below >> w & 1)
                        )
                        below = bool(self.below >> after & 1)
                        reach = self.planner.add(
                            SPREAD, depth, self._relation(w, after), (step,), below
                        )
                    return reach, len(path)
            seen = {other[-1] for other in paths}
            paths += [[*path, w] for w in bits(self.neighbours[path[-1]] & part) if w not in seen]
        raise AssertionError("a part is linked to the loops around it")
