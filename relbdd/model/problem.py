"""The one model that every engine reads: domains, relations and whether images must differ."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, BitSets, Vertices, bit_set, sizes
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.link_lists import PairsByKind
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

if TYPE_CHECKING:
    from relbdd.model.predicates import Predicate

# Relations that every problem has, beside those of its links. core/model.hpp has the same numbers.
APART = -1  # The two images are not joined.
GREATER = -2  # The second image comes later in the target's nodes.
LESS = -3
DIFFERENT = -4  # Only the BDD builder for block orders takes it, in `ordering`.

FORBIDDEN = 127  # In `Slack.costs`: no number of edits pays for this.
# Domains count as small below this share of the target: filtering them is then cheap, and leaves
# much of the target unused.
_SMALL_DOMAINS = 1 / 8

_MANY_ENTRIES = (
    1 << 19
)  # A filter reads fewer in the time that it takes to plan the sums of a count.
_FEW_PAIRS = 0.45  # The arcs of a directed graph without labels are half of its entries or more.

Pins: TypeAlias = tuple[tuple[int, int], ...]  # Pattern vertices, each with its image.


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
    - vertices in `absent` have a *loose* relation, numbered `len(accepts) + r`: their images are
      not a pair, or else one that r accepts. They have no link;
    - if `injective`, all images differ. Otherwise a vertex with a loop is paired with itself;
    - the images of the vertices in `ordering` are GREATER or LESS, as tagged;
    - of each entry of `uses`, some pins hold;
    - each of the `predicates` is true of the images of its vertices.

    It has no names and no attributes, so it can be sent to a worker.
    """

    pattern: Adjacency  # The links, tagged with their relations.
    target: Adjacency  # The pairs, tagged with their kinds.
    domains: BitSets
    accepts: NDArray[np.uint8]
    induced: bool
    injective: bool
    ordering: Adjacency
    # What tells pattern vertices apart besides their links and domains: loops and given domains.
    traits: Sequence[Hashable] | None = None
    # The planner splits a problem that has one of these two into cases that have neither.
    slack: Slack | None = None
    uses: tuple[tuple[Pins, ...], ...] = ()
    ranks: Vertices | None = None  # After `among`, which of the target's vertices each one is.
    absent: Adjacency | None = None
    predicates: tuple[Predicate, ...] = ()
    index: PairsByKind | None = None  # It may be of an earlier target; see `pairs_by_kind`.

    @property
    def pattern_size(self) -> int:
        return len(self.domains)

    @property
    def target_size(self) -> int:
        return len(self.target.offsets) - 1

    @lazy
    def neighbours(self) -> list[dict[int, int]]:
        """For each pattern vertex, those that it is linked to, with the relations."""
        return self.pattern.dicts()

    @lazy
    def absent_links(self) -> list[dict[int, int]]:
        """Like `neighbours`, for `absent`. Each has the relation r, not the loose one."""
        loose = self.absent.dicts() if self.absent else [{}] * self.pattern_size
        return [{w: tag - len(self.accepts) for w, tag in own.items()} for own in loose]

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"index": None}

    def pairs_by_kind(self) -> PairsByKind:
        """The index that the target's graph keeps, if these are its pairs; or else a new one."""
        if self.index is None or self.index.pairs is not self.target:
            self.index = PairsByKind(self.target)
        return self.index

    @property
    def constrained(self) -> Adjacency:
        """The links and the absent pairs together: what a symmetry of the pattern must keep."""
        if self.absent is None:
            return self.pattern
        both = (enumerate(pairs.dicts()) for pairs in (self.pattern, self.absent))
        entries = [(u, w, tag) for rows in both for u, own in rows for w, tag in own.items()]
        return Adjacency.from_entries(self.pattern_size, entries)

    def colours(self) -> NDArray[np.int32]:
        """Numbers the pattern vertices alike where a symmetry may exchange them."""
        numbers: dict[Hashable, int] = {}
        traits = self.traits or [None] * self.pattern_size
        if tested := self.tested_vertices():  # No symmetry is known to keep a predicate.
            traits = [(trait, u if u in tested else None) for u, trait in enumerate(traits)]
        keys = zip(map(np.ndarray.tobytes, self.domains), traits, strict=True)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int32)

    def tested_vertices(self) -> set[int]:
        """Those that are in the scope of some predicate."""
        return {u for predicate in self.predicates for u in predicate.scope}

    def orbits(self) -> list[int]:
        """For each pattern vertex, the least one that a symmetry of the problem takes it to."""
        orbits: list[int] = automorphism_group(self.constrained, self.colours()).orbits.tolist()
        return orbits

    @lazy
    def domain_sizes(self) -> list[int]:
        return sizes(self.domains)

    def is_plainly_unsolvable(self) -> bool:
        too_few = self.injective and self.pattern_size > self.target_size
        return too_few or 0 in self.domain_sizes

    def is_plain(self) -> bool:
        """Whether it asks only for domains, links and differences."""
        return not (self.slack or self.uses or self.predicates or len(self.ordering.heads))

    def is_complete(self) -> bool:
        """Whether every two pattern vertices are linked."""
        return len(self.pattern.heads) == self.pattern_size * (self.pattern_size - 1)

    def value_count(self) -> int:
        return sum(self.domain_sizes)

    def has_small_domains(self) -> bool:
        return self.value_count() < _SMALL_DOMAINS * self.pattern_size * self.target_size

    def is_typed(self) -> bool:
        """Whether each link may land on only a small share of the many pairs at its domains.

        The lists of each link are then quicker to follow than the target is to filter or to copy.
        """
        index, entries = self.index, len(self.target.heads)
        if (
            index is None
            or index.pairs is not self.target
            or entries * self.pattern_size < _MANY_ENTRIES
        ):
            return False
        relations = set(self.pattern.all_tags().tolist())
        counts = [index.count(self.accepts[r].view(bool)) for r in relations]
        if not 0 < max(counts, default=0) < _FEW_PAIRS * entries:
            return False
        # A filter reads the entries at the domains. Sums over the lists pass over all vertices.
        at_domains = sum(map(index.entries_at, self.domains))
        return at_domains >= max(_MANY_ENTRIES, self.pattern_size * self.target_size / 2)

    def usable_vertices(self) -> Vertices:
        """The target vertices that are in some domain."""
        return _native.members_of_any(budget.native(), self.domains, self.domains.shape[1])

    def with_domains(self, domains: BitSets) -> Problem:
        """A copy, several times quicker than by `dataclasses.replace`."""
        other = object.__new__(Problem)
        vars(other).update(vars(self), domains=domains)
        vars(other).pop("domain_sizes", None)
        return other

    def with_images(self, u: int, images: ArrayLike) -> Problem:
        """With the domain of u cut down to these."""
        domains = self.domains.copy()
        domains[u] &= bit_set(images, self.target_size)
        return self.with_domains(domains)

    def with_different(self, pairs: Iterable[tuple[int, int]]) -> Problem:
        """Homomorphisms in which these pairs of vertices have different images."""
        domains, links = self.domains, self.neighbours
        binding = (pair for pair in pairs if pair[1] not in links[pair[0]])
        ends = {(u, w) for u, w in binding if (domains[u] & domains[w]).any()}
        entries = {(u, w, DIFFERENT) for pair in ends for u, w in (pair, pair[::-1])}
        return replace(self, ordering=Adjacency.from_entries(self.pattern_size, entries))

    def relinked(
        self,
        links: Sequence[Mapping[int, int]],
        absent_links: Sequence[Mapping[int, int]],
        accepts: Sequence[ArrayLike],
    ) -> Problem:
        """With these as its `neighbours`, its `absent_links` and the rows of its `accepts`."""
        size, first_loose = self.pattern_size, len(accepts)
        entries = [(u, w, r) for u, own in enumerate(links) for w, r in own.items()]
        loose = [(u, w, first_loose + r) for u in range(size) for w, r in absent_links[u].items()]
        return replace(
            self,
            pattern=Adjacency.from_entries(size, entries),
            absent=Adjacency.from_entries(size, loose) if loose else None,
            accepts=np.array(accepts, np.uint8),
        )

    def of_vertices(self, kept: Sequence[int]) -> Problem:
        """Of a problem without edits or uses, what it asks of these pattern vertices alone."""
        vertices, place = np.array(kept, np.int32), {u: i for i, u in enumerate(kept)}
        within = (each for each in self.predicates if place.keys() >= set(each.scope))
        absent = self.absent and self.absent.among(vertices)
        return replace(
            self,
            pattern=self.pattern.among(vertices),
            absent=absent if absent and len(absent.heads) else None,
            domains=self.domains[vertices],
            ordering=self.ordering.among(vertices),
            traits=None,
            predicates=tuple(each.renumbered(place.__getitem__) for each in within),
        )

    def in_whole_target(self, rows: Vertices) -> Vertices:
        return rows if self.ranks is None else self.ranks[rows]

    def among(self, kept: Vertices) -> Problem:
        """The same problem in a part of the target, where `kept[i]` becomes vertex i."""
        domains = _native.sets_among(budget.native(), self.domains, self.domains.shape[1], kept)
        return self.in_part(kept, domains, self.target.among(kept))

    def in_part(self, kept: Vertices, domains: BitSets, target: Adjacency) -> Problem:
        """As `among`, given the words of the domains there, and the pairs."""
        part = self.with_domains(domains.reshape(len(self.domains), (len(kept) + 63) // 64))
        part.target = target
        part.ranks = kept if self.ranks is None else self.ranks[kept]
        if self.predicates:
            part.predicates = tuple(predicate.among(kept) for predicate in self.predicates)
        return part

    def is_solution(self, images: Sequence[int]) -> bool:
        """Check a mapping against the definition above, with no search code involved."""
        ranks = range(self.target_size) if self.ranks is None else self.ranks
        if self.injective and len(set(images)) < len(images):
            return False
        for u, orders in enumerate(self.ordering.dicts()):
            later = (ranks[images[w]] for w, relation in orders.items() if relation == GREATER)
            if not _holds(self.domains[u], images[u]) or any(r <= ranks[images[u]] for r in later):
                return False
        if not all(each.holds([[v] for v in images], 1)[0] for each in self.predicates):
            return False
        used = (any(all(images[u] == v for u, v in pins) for pins in use) for use in self.uses)
        return all(used) and self._edits(images) <= (self.slack.most if self.slack else 0)

    def _edits(self, images: Sequence[int]) -> float:
        edits, slack = 0.0, self.slack
        for u, strict in enumerate(self.neighbours):
            links = strict | self.absent_links[u]
            if slack and slack.loop_fits is not None:
                edits += not _holds(slack.loop_fits[u], images[u])
            for w in range(u) if self.induced else (w for w in links if w < u):
                kind = self.target.tag(images[u], images[w])
                if slack:
                    cost = int(slack.costs[links.get(w, -1), -1 if kind is None else kind])
                    edits += np.inf if cost == FORBIDDEN else cost
                elif kind is None:
                    edits += w in strict
                else:
                    edits += w not in links or not self.accepts[links[w], kind]
        return edits


def _holds(vertices: BitSets, v: int) -> bool:
    return bool(int(vertices[v // 64]) >> v % 64 & 1)
