"""Plans the backward pass over a motif: at each target vertex or pair, the homomorphisms there.

Along a tree the messages of elimination.py simply run the other way. A vertex on a cycle may be a
poor one to loop over, so it can also GATHER from the loops that the count would use.
"""

from __future__ import annotations

import math

from relbdd.counting.elimination import DEPTH_BIAS, NO_WAY, Estimate, Loop, MotifPlanner
from relbdd.counting.estimates import Planner
from relbdd.counting.motifs import ROOT, Motif, bits, components
from relbdd.counting.programs import PRODUCT

_MOST_CHOSEN_LOOPS = 2  # Deeper loops are opened only where there is no other way.
_ANY = -1


class BackwardPlanner(MotifPlanner):
    def __init__(self, planner: Planner, motif: Motif) -> None:
        super().__init__(planner, motif)
        self.root = motif.roles.index(ROOT) if ROOT in motif.roles else None
        self._tables: dict[tuple[int, int], Estimate] = {}

    def at_vertex(self, u: int) -> Estimate:
        """At v: the homomorphisms that have u on v."""
        if self.root is None:
            return self._table(u, self.everyone)
        if u == self.root:
            return self.product(u, self.everyone, ())
        return self.gathered(self.root, u, _ANY, self.everyone)

    def at_link(self, u: int, w: int) -> tuple[Estimate, bool]:
        """At an entry: those that have u on its tail and w on its head; or if true, reversed."""
        return min(
            (self.gathered(top, head, tail, self.everyone), tail != u)
            for tail, head in ((u, w), (w, u))
            for top in (range(self.motif.size) if self.root is None else [self.root])
            if top != head
        )

    def recipe(self) -> tuple[list[int], list[int]]:
        """An order in which to draw the vertices, and the product that each is drawn from."""
        loops: tuple[Loop, ...] = ()
        steps, pending = [], [self.everyone]
        while pending:
            estimate, u = self.best(part := pending.pop(), loops)
            steps.append(estimate.instruction)
            loops += (Loop(u, self.planner.roots),)
            pending += components(self.neighbours, part & ~(1 << u))
        return [loop.vertex for loop in loops], steps

    def _table(self, u: int, part: int) -> Estimate:
        """As `product` outside all loops, but it may gather."""
        if (u, part) not in self._tables:
            pieces = [self._piece(u, own) for own in components(self.neighbours, part & ~(1 << u))]
            operands = tuple(sorted(piece.instruction for piece in pieces))
            domain = self.planner.domain(self.motif.domains[u])
            self._tables[u, part] = Estimate(
                sum(piece.cost for piece in pieces) + self.planner.vertices,
                self.planner.vertices,
                self.planner.add(PRODUCT, -1, domain, operands),
            )
        return self._tables[u, part]

    def _piece(self, u: int, piece: int) -> Estimate:
        planner, ends = self.planner, self.neighbours[u] & piece
        if ends.bit_count() == 1:
            source = self._table(w := ends.bit_length() - 1, piece)
            cost = source.cost + planner.work_to_spread(self.motif, w, u)
            return Estimate(cost, source.size, self.spread(w, u, source.instruction, ()))
        inner = self.best(piece, (self.outermost(u),))[0]
        summed = inner._replace(instruction=self.outermost_sum(u, inner.instruction))
        whole = piece | 1 << u
        tops = (top for top in self.tops(whole, ()) if top != u)
        bare = self._without_weight_of(u)  # `_table` multiplies by that weight, just once.
        return min([summed, *(bare.gathered(top, u, _ANY, whole) for top in tops)])

    def _without_weight_of(self, u: int) -> BackwardPlanner:
        domains, shift = list(self.motif.domains), self.motif.first_power_bit
        if not (shift and domains[u] >> shift):
            return self
        domains[u] %= 1 << shift
        return BackwardPlanner(self.planner, self.motif._replace(domains=tuple(domains)))

    def _side_of(self, u: int, part: int, without: int) -> int:
        pieces = components(self.neighbours, part & ~(1 << without))
        return next(piece for piece in pieces if piece >> u & 1)

    def gathered(self, top: int, u: int, tail: int, part: int) -> Estimate:
        """With `top` as the outermost loop. Given a `tail`, by the entries from its image."""
        side = self._side_of(u, part, top)
        rest = part & ~side
        outer = self._table(top, rest) if self.root is None else self.product(top, rest, ())
        return self._through(outer, u, tail, side, (self.outermost(top),))

    def _through(
        self, outer: Estimate, u: int, tail: int, side: int, loops: tuple[Loop, ...]
    ) -> Estimate:
        """The gather that opens the last of the loops."""
        opened = [loop.vertex for loop in loops]
        has_tail = tail == _ANY or tail in opened
        options = [self.product(u, side, loops)] if has_tail else []
        may_choose = len(loops) < _MOST_CHOSEN_LOOPS
        for w in bits(side & ~(1 << u)):
            if may_choose or (w == tail and not has_tail):
                inside = self._side_of(u, side, w)
                before = self.product(w, side, loops, less=inside)
                turns = loops[-1].turns * before.size * DEPTH_BIAS ** (len(loops) - 1)
                options.append(self._through(before, u, tail, inside, (*loops, Loop(w, turns))))
        if (inner := min(options, default=NO_WAY)).cost == math.inf:
            return NO_WAY
        below = self.planner.all[inner.instruction]
        loop = opened.index(tail) if tail in opened else getattr(below, "tail", _ANY)
        gather = self.planner.add_gather(len(loops) - 1, outer.instruction, inner.instruction, loop)
        return Estimate(outer.cost + inner.cost, self.planner.vertices, gather)
