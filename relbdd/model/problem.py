"""The one model that every engine reads: domains, relations and whether images must differ."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, BitSets, Vertices, flags_of, members, pack
from relbdd.graphs.graph import Graph, Node, named_mappings
from relbdd.model.domains import given_domains, node_domains
from relbdd.model.labels import (
    PLAIN_FITS,
    Arcs,
    arc_fits,
    arcs_of,
)
from relbdd.model.question import Question, comparison_rules
from relbdd.runtime import maxima
from relbdd.runtime.errors import check_count

# Relations that every problem has, beside those of its links. core/model.hpp has the same numbers.
APART = -1  # The two images are not joined.
GREATER = -2  # The second image comes later in the target's nodes.
LESS = -3


class Slack(NamedTuple):
    """What approximate matching may get wrong, and at what price."""

    most: int
    # The edits for each relation and kind of pair. The last row is for vertices without a link, the
    # last column for images that are not a pair.
    costs: NDArray[np.int8]
    loop_fits: BitSets | None  # The images that suit each vertex's loop; the rest cost one edit.


@dataclass(eq=False)
class Problem:
    """Find images for the pattern's vertices, each in its domain, such that:

    - where u has a *link* to w with *relation* r, their images are a *pair* of the target whose
      *kind* k has `accepts[r, k]`. A kind sums up the arcs both ways, with their labels;
    - if `induced`, the images of vertices without a link are not a pair;
    - if `injective`, all images differ. Otherwise a vertex with a loop is paired with itself;
    - the images of the vertices in `ordering` are GREATER or LESS, as tagged.
    """

    pattern: Graph
    target: Graph
    domains: BitSets
    links: Adjacency
    pairs: Adjacency
    accepts: NDArray[np.uint8]
    induced: bool
    injective: bool
    ordering: Adjacency
    # What tells pattern vertices apart besides their links and domains: loops and given domains.
    traits: Sequence[Hashable] | None = None
    slack: Slack | None = None  # Only edits.py and bdd/layers.py take a problem that has it.
    ranks: Vertices | None = None  # After `among`, which of the target's vertices each one is.

    @property
    def pattern_size(self) -> int:
        return self.links.size

    @property
    def target_size(self) -> int:
        return self.pairs.size

    @cached_property
    def link_dicts(self) -> list[dict[int, int]]:
        return self.links.dicts()

    def colours(self) -> NDArray[np.int32]:
        """Numbers the pattern vertices alike where a symmetry may exchange them."""
        numbers: dict[Hashable, int] = {}
        traits = self.traits or [None] * self.pattern_size
        keys = zip(map(np.ndarray.tobytes, self.domains), traits, strict=True)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int32)

    def is_plainly_unsolvable(self) -> bool:
        too_few = self.injective and self.pattern_size > self.target_size
        return too_few or not self.domains.any(axis=1).all()

    def usable_vertices(self) -> Vertices:
        """The target vertices that are in some domain."""
        return members(np.bitwise_or.reduce(self.domains, axis=0))

    def with_domains(self, domains: BitSets) -> Problem:
        """A copy, several times quicker than by `dataclasses.replace`."""
        other = object.__new__(Problem)
        vars(other).update(vars(self), domains=domains)
        return other

    def among(self, kept: Vertices) -> Problem:
        """The same problem in a part of the target, where `kept[i]` becomes vertex i."""
        part = self.with_domains(pack(flags_of(self.domains, kept)))
        part.pairs = self.pairs.among(kept)
        part.ranks = kept if self.ranks is None else self.ranks[kept]
        return part

    def named(self, rows: Vertices) -> Iterator[dict[Node, Node]]:
        return named_mappings(self.pattern, self.target, rows)

    def is_solution(self, images: Sequence[int]) -> bool:
        """Check a mapping against the definition above, with no search code involved."""
        ranks = range(self.target_size) if self.ranks is None else self.ranks
        if self.injective and len(set(images)) < len(images):
            return False
        for u, (links, orders) in enumerate(
            zip(self.link_dicts, self.ordering.dicts(), strict=True)
        ):
            if not int(self.domains[u, images[u] // 64]) >> images[u] % 64 & 1:
                return False
            for w in range(u) if self.induced else links:
                kind = self.pairs.tag(images[u], images[w])
                if (kind is None) == (w in links) or (
                    w in links and not self.accepts[links[w], kind]
                ):
                    return False
            if any(
                r == GREATER and ranks[images[w]] <= ranks[images[u]] for w, r in orders.items()
            ):
                return False
        return True


def make_problem(pattern: Graph, target: Graph, question: Question) -> Problem:
    maxima.check_pattern(len(pattern.nodes))
    question.check()
    induced, injective = bool(question.induced), bool(question.injective)
    node_rule, edge_rule = comparison_rules(pattern, target, question)
    ours = arcs_of(pattern, edge_rule, with_loops=False)
    theirs = arcs_of(target, edge_rule, with_loops=not injective)
    fits = arc_fits(ours, theirs, edge_rule, induced)
    if edge_rule.match:
        ours = ours.merged(fits)
    if fits is PLAIN_FITS[False] and ours.kinds is theirs.kinds:
        accepts = _ACCEPTS_ALL
    else:
        there, back = (fits[ours.kinds[:, side, None], theirs.kinds[:, side]] for side in (0, 1))
        accepts = np.ascontiguousarray(there & back).view(np.uint8)

    allowed = node_domains(pattern, target, node_rule)
    traits: list[Hashable] | None = None if ours.loops is None else ours.loops.tolist()
    if question.domains:
        given = given_domains(pattern, target, question.domains)
        allowed &= given
        traits = [(row.tobytes(), traits and traits[u]) for u, row in enumerate(given)]
    loop_fits = None
    if ours.loops is not None or (induced and theirs.loops is not None):
        our_loops, their_loops = (
            np.zeros(arcs.pairs.size, int) if arcs.loops is None else arcs.loops
            for arcs in (ours, theirs)
        )
        loop_fits = pack(fits[:, their_loops])[our_loops]
    slack = None
    if most_edits := check_count("max_edits", question.max_edits):
        costs = _edit_costs(ours, theirs, fits, pattern.directed or target.directed)
        slack = Slack(most_edits, costs, loop_fits)
    elif loop_fits is not None:
        allowed &= loop_fits
    unordered = Adjacency(np.zeros(len(pattern.nodes) + 1, np.int64), _NO_VERTICES)
    return Problem(
        pattern,
        target,
        allowed,
        ours.pairs,
        theirs.pairs,
        accepts,
        induced,
        injective,
        unordered,
        traits,
        slack,
    )


def _edit_costs(
    ours: Arcs, theirs: Arcs, fits: NDArray[np.bool_], directed: bool
) -> NDArray[np.int8]:
    relations, kinds = (np.vstack([arcs.kinds, [0, 0]]) for arcs in (ours, theirs))
    there, back = (~fits[relations[:, side, None], kinds[:, side]] for side in (0, 1))
    return np.asarray(there.astype(np.int8) + back * directed, np.int8)


_ACCEPTS_ALL = np.ones((1, 1), np.uint8)
_NO_VERTICES = np.zeros(0, np.int32)
