"""Small patterns as plain tuples, with the operations that inclusion and exclusion needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.symmetry import automorphism_group

FREE, BELOW_ROOT, ROOT = 0, 1, 2


class Motif(NamedTuple):
    # For each vertex, the problem's distinct domains that it must lie in, as bits.
    domains: tuple[int, ...]
    # For each two vertices, the kinds of target pair that they may land on, as bits; 0 is no link.
    links: tuple[tuple[int, ...], ...]
    # FREE, ROOT, or BELOW_ROOT: the image must be a lower vertex than the root's.
    roles: tuple[int, ...]
    # If not 0, domains and links have the powers of their weights from this bit up.
    first_power_bit: int = 0

    @property
    def size(self) -> int:
        return len(self.domains)

    def neighbours(self) -> list[int]:
        """For each vertex, those it is linked to, as bits."""
        return [sum(1 << w for w, kinds in enumerate(row) if kinds) for row in self.links]

    def among(self, vertices: Sequence[int]) -> Motif:
        return Motif(
            tuple([self.domains[u] for u in vertices]),
            tuple([tuple([self.links[u][w] for w in vertices]) for u in vertices]),
            tuple([self.roles[u] for u in vertices]),
            self.first_power_bit,
        )

    def linked(self, more: Sequence[tuple[int, int, int, int]]) -> Motif:
        """With more links: two vertices, and the kinds from the first and from the second."""
        links = [list(row) for row in self.links]
        for u, w, there, back in more:
            links[u][w], links[w][u] = there, back
        return self._replace(links=tuple(map(tuple, links)))

    def tidied(self) -> Placed:
        """Renumbered so that isomorphic motifs nearly always come out equal; that saves work."""
        size = self.size
        rows = [[(w, kinds) for w, kinds in enumerate(row) if kinds] for row in self.links]
        keys: list[object] = [(-self.roles[u], self.domains[u], len(rows[u])) for u in range(size)]
        classes = 0
        while True:
            ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}  # type: ignore[type-var]
            colours = [ranks[key] for key in keys]
            if len(ranks) == size:
                return self.among(sorted(range(size), key=colours.__getitem__)), colours
            if len(ranks) == classes:
                tied = min(colour for colour in colours if colours.count(colour) > 1)
                colours[colours.index(tied)] = -1
            classes = len(ranks)
            keys = [
                (colour, *sorted([(colours[w], kinds) for w, kinds in row]))
                for colour, row in zip(colours, rows, strict=True)
            ]

    def quotients(
        self, may_meet: Callable[[int], bool] = lambda _: True
    ) -> Iterator[tuple[int, Placed]]:
        """Each way to merge vertices that could share an image, with its Möbius coefficient.

        `may_meet` says whether some domains, given as bits, may have a vertex in common.
        """
        # For each vertex, those that it is linked to, and those whose domains do not meet its own.
        apart = [
            linked
            | sum(1 << w for w, other in enumerate(self.domains) if not may_meet(own | other))
            for linked, own in zip(self.neighbours(), self.domains, strict=True)
        ]
        partitions: list[tuple[int, tuple[int, ...]]] = [(1, ())]
        for u in range(self.size):
            grown = []
            for weight, blocks in partitions:
                grown.append((weight, (*blocks, 1 << u)))
                for k, block in enumerate(blocks):
                    if not block & apart[u]:
                        joined = (*blocks[:k], block | 1 << u, *blocks[k + 1 :])
                        grown.append((-weight * block.bit_count(), joined))
            partitions = grown
        arcs = self._arcs()
        for weight, blocks in partitions:
            if merged := self.merged(blocks, arcs):
                yield weight, merged

    def rooted_in(self, orbit: Sequence[int]) -> Iterator[Placed]:
        """Each way to merge some of these vertices into a root and put the others below it."""
        neighbours, arcs = self.neighbours(), self._arcs()
        roots = [0]
        for u in orbit:
            roots += [root | 1 << u for root in roots if not root & neighbours[u]]
        for root in roots[1:]:
            roles = [
                ROOT if root >> u & 1 else BELOW_ROOT if u in orbit else FREE
                for u in range(self.size)
            ]
            blocks = [root, *(1 << u for u in range(self.size) if not root >> u & 1)]
            if merged := self._replace(roles=tuple(roles)).merged(blocks, arcs):
                yield merged

    def _arcs(self) -> list[tuple[int, int, int]]:
        return [(u, w, k) for u, row in enumerate(self.links) for w, k in enumerate(row) if k]

    def merged(self, blocks: Sequence[int], arcs: list[tuple[int, int, int]]) -> Placed | None:
        block_of = {u: k for k, block in enumerate(blocks) for u in bits(block)}
        domains, roles = [0] * len(blocks), [FREE] * len(blocks)
        # Where vertices or links merge, the powers of their weights add up.
        powers = -1 << self.first_power_bit if self.first_power_bit else 0
        for u, k in block_of.items():
            domains[k] = (domains[k] | self.domains[u] & ~powers) + (self.domains[u] & powers)
            roles[k] |= self.roles[u]
        links = [[0] * len(blocks) for _ in blocks]
        for u, w, kinds in arcs:
            row, k = links[block_of[u]], block_of[w]
            if not (common := (row[k] or kinds) & kinds & ~powers):
                return None
            row[k] = common + (row[k] & powers) + (kinds & powers)
        merged = Motif(tuple(domains), tuple(map(tuple, links)), tuple(roles), self.first_power_bit)
        return merged, [block_of[u] for u in range(self.size)]

    def is_biconnected(self) -> bool:
        neighbours, everyone = self.neighbours(), (1 << self.size) - 1
        return self.size > 2 and all(
            len(components(neighbours, everyone & ~(1 << u))) == 1 for u in range(self.size)
        )

    def orbits(self) -> list[int]:
        """For each vertex, the least one that a symmetry takes it to."""
        numbers: dict[int, int] = {}
        entries = [
            (u, w, numbers.setdefault(kinds, len(numbers)))
            for u, row in enumerate(self.links)
            for w, kinds in enumerate(row)
            if kinds
        ]
        colours = np.array(
            [
                3 * self.domains.index(d) + role
                for d, role in zip(self.domains, self.roles, strict=True)
            ],
            np.int32,
        )
        group = automorphism_group(Adjacency.from_entries(self.size, entries), colours)
        orbits: list[int] = group.orbits.tolist()
        return orbits


Placed: TypeAlias = tuple[Motif, list[int]]  # With what each vertex of another has become in it.


def bits(members: int) -> list[int]:
    return [u for u in range(members.bit_length()) if members >> u & 1]


def components(neighbours: Sequence[int], members: int) -> list[int]:
    found = []
    while members:
        component = pending = members & -members
        while pending:
            low = pending & -pending
            fresh = neighbours[low.bit_length() - 1] & members & ~component
            component |= fresh
            pending = pending ^ low | fresh
        found.append(component)
        members &= ~component
    return found
