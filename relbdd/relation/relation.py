"""`Relation`: an immutable set of mappings, held as a BDD."""

from __future__ import annotations

import operator
import os
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd import bridge, selection
from relbdd.bdd.encoding import Encoding
from relbdd.bdd.ordering import reordered
from relbdd.bdd.sifting import sifted
from relbdd.bdd.table import FALSE, Table
from relbdd.graphs.graph import Graph, Node
from relbdd.model.costs import Costs, edge_charges, node_charges
from relbdd.relation import algebra
from relbdd.relation.cheapest import cheapest
from relbdd.relation.marginals import marginals
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, check_count

_BATCH_CELLS = 1 << 16
_BYTES_PER_ITEM = 64  # Of a mapping as a dict.


class Relation:
    """A set of mappings from one pattern to one target. `compile` and `load` make one.

    Mappings are ranked by their assignments: lexicographically, in the order of
    `encoding.variables`, false before true. There is no `len`, which would overflow; use `count`.

    >>> import relbdd
    >>> paths = relbdd.compile("a-b,b-c", "cycle:4")
    >>> paths.count(), paths.where({"b": 0}).count(), {"a": 0, "b": 1, "c": 2} in paths
    (8, 2, True)
    """

    def __init__(
        self, table: Table, encoding: Encoding, closer: Sequence[Table] | None = ()
    ) -> None:
        self._table, self._encoding = table, encoding
        # Entry d holds, perhaps among others, the mappings with at most d edits, for each d short
        # of the most that any has. None if that is not known.
        self._closer = closer

    @staticmethod
    def _of_layers(layers: Sequence[Table], encoding: Encoding) -> Relation:
        return Relation(layers[-1], encoding, layers[:-1])

    @property
    def _exact(self) -> bool:
        """Whether every mapping is known to put all edges on edges."""
        return self._closer is not None and not self._closer

    def _closest_first(self) -> Iterator[dict[Node, Node]]:
        return chain.from_iterable(self.by_edits())

    def _subset(self, table: Table) -> Relation:
        return Relation(table, self._encoding, self._closer)

    @property
    def pattern(self) -> Graph:
        return self._encoding._pattern

    @property
    def target(self) -> Graph:
        return self._encoding._target

    @property
    def encoding(self) -> Encoding:
        """What the BDD's variables mean."""
        return self._encoding

    @property
    def node_count(self) -> int:
        """The number of decision nodes, without terminals or complemented edges."""
        return self._table.node_count

    def count(self) -> int:
        """How many mappings there are, exactly."""
        with Budget():
            return self._table.count()

    def __bool__(self) -> bool:
        return self._table.root != FALSE

    def __contains__(self, mapping: object) -> bool:
        if not isinstance(mapping, Mapping):
            return False
        codes = self._encoding._codes_of(mapping)
        return codes is not None and self._table.accepts(
            [codes[u] >> bit & 1 for u, bit in self._encoding._order]
        )

    def __iter__(self) -> Iterator[dict[Node, Node]]:
        start, total, run = 0, self.count(), 16
        while start < total:
            with Budget():
                batch = self._encoding._mappings(self._table, [start], min(run, total - start))
            yield from batch
            start += run
            run = min(4 * run, 1 + _BATCH_CELLS // max(1, len(self.pattern.nodes)))

    @overload
    def __getitem__(self, rank: SupportsIndex) -> dict[Node, Node]: ...
    @overload
    def __getitem__(self, rank: slice) -> list[dict[Node, Node]]: ...
    def __getitem__(self, rank: SupportsIndex | slice) -> Any:
        ranks = range(self.count())
        if not isinstance(rank, slice):
            if not -ranks.stop <= operator.index(rank) < ranks.stop:
                raise IndexError("The relation has no mapping of that rank.")
            return self._at([ranks[rank]], 1)[0]
        ranks = ranks[rank]
        size = max(0, -((ranks.start - ranks.stop) // ranks.step))
        return self._at([ranks.start], 1, size) if ranks.step == 1 else self._at(ranks, size)

    def _at(self, ranks: Iterable[int], size: int, run: int = 1) -> list[dict[Node, Node]]:
        found: list[dict[Node, Node]] = []
        with Budget():
            budget.stage("listing mappings", "Iterate, or use to_array in batches")
            budget.require(size * run * _BYTES_PER_ITEM * (3 + len(self.pattern.nodes)))
            ranks = iter(ranks)
            while batch := list(islice(ranks, 4096)):
                for done in range(0, run, 4096):
                    starts = [rank + done for rank in batch]
                    found += self._encoding._mappings(self._table, starts, min(4096, run - done))
        return found

    def to_array(self, start: int = 0, stop: int | None = None) -> NDArray[np.int32]:
        """The mappings of ranks `start` to `stop`, sliced as a list would be, one in each row.

        Column u holds the position in `target.nodes` of the image of `pattern.nodes[u]`.
        """
        ranks = range(self.count())[start:stop]
        size = max(0, ranks.stop - ranks.start)
        with Budget():
            budget.stage("listing mappings", "Ask for a batch at a time with start and stop")
            budget.require(4 * size * max(1, len(self.pattern.nodes)))
            return self._encoding._unrank(self._table, [ranks.start], size)

    def sample(self, k: int = 1, seed: int | None = 0) -> list[dict[Node, Node]]:
        """`k` mappings drawn exactly uniformly, with replacement. `seed=None` gives fresh ones."""
        total, k = self.count(), check_count("k", k)
        if k and not total:
            raise InputError("An empty relation has no mapping to sample.")
        draw = random.Random(None if seed is None else operator.index(seed)).randrange
        return self._at((draw(total) for _ in range(k)), k)

    def by_edits(self) -> list[Relation]:
        """Entry d holds the mappings that need exactly d edits; see `max_edits`.

        >>> import relbdd
        >>> [each.count() for each in relbdd.compile("cycle:3", "path:4", max_edits=2).by_edits()]
        [0, 12, 12]
        """
        if self._closer is None:
            raise InputError("The edits are not known after |, project or from_dd.")
        left, exact = self._table, []
        with Budget():
            budget.stage("selecting mappings")
            for closer in self._closer:
                exact.append(left & closer)
                left &= ~closer
        return [self._subset(table) for table in (*exact, left)]

    def reorder(
        self, order: str | Iterable[Node], codes: str | Mapping[Node, int] | None = None
    ) -> Relation:
        """The same mappings under another encoding; the options are those of `compile`."""
        with Budget():
            budget.stage("reordering the BDD")
            old = self._encoding if codes is None else self._encoding._listed()
            encoding = reordered(old, order, codes)
            return self._recoded(algebra.recode(self._table, old, encoding), encoding)

    def shrink(self, seconds: float | None = None) -> Relation:
        """The same mappings in as few nodes as sifting the variables finds, within `seconds`."""
        with Budget():
            return self._recoded(*sifted(self._table, self._encoding, seconds))

    def _recoded(self, table: Table, encoding: Encoding) -> Relation:
        closer = self._closer and [
            algebra.recode(t, self._encoding, encoding) for t in self._closer
        ]
        return Relation(table, encoding, closer)

    def marginals(self) -> dict[Node, dict[Node, int]]:
        """For each pattern node, how many mappings send it to each target node; zeros left out."""
        with Budget():
            return marginals(self._table, self._encoding)

    def best(
        self, k: int = 1, node_cost: Costs | None = None, edge_cost: Costs | None = None
    ) -> list[tuple[float, dict[Node, Node]]]:
        """The `k` cheapest mappings with their costs, cheapest first.

        A mapping costs the sum of `node_cost` over the images of the pattern's nodes and of
        `edge_cost` over those of its edges. Each is a dict over target nodes or edges (what is
        missing costs 0), the name of a target attribute, or a dict from pattern nodes or edges to
        one of those. Costs may be negative; infinity forbids.

        >>> import relbdd
        >>> relbdd.compile("a>b", "1>2,2>3").best(edge_cost={(1, 2): 5, (2, 3): 4})
        [(4, {'a': 2, 'b': 3})]
        """
        with Budget():
            encoding = self._encoding
            charges = node_charges(self.pattern, self.target, node_cost)
            charges += edge_charges(self.pattern, self.target, edge_cost)
            costs, rows = cheapest(self._table, encoding, charges, check_count("k", k), self._exact)
            return list(zip(costs, encoding._named(rows), strict=True))

    def where(self, images: Mapping[Node, Node]) -> Relation:
        """The mappings that send each given pattern node to its target node, or into its set."""
        with Budget():
            budget.stage("selecting mappings")
            return self._subset(selection.where(self._table, self._encoding, images))

    def using(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Relation:
        """The mappings that put some pattern node on this target node, or edge on this edge."""
        return self._select(node, edge, lambda table, avoiding: table & ~avoiding)

    def avoiding(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Relation:
        """The mappings that put no pattern node on this target node, and no edge on this edge."""
        return self._select(node, edge, lambda table, avoiding: avoiding)

    def _select(self, node: Node, edge: Any, choose: Callable[[Table, Table], Table]) -> Relation:
        tests: list[tuple[Callable[..., Table], Any]] = [
            (selection.avoiding_node, node),
            (selection.avoiding_edge, edge),
        ]
        if not (given := [(test, item) for test, item in tests if item is not None]):
            raise TypeError("Give a node or an edge of the target.")
        table = self._table
        with Budget():
            budget.stage("selecting mappings")
            for test, item in given:
                table = choose(table, test(table, self._encoding, item))
        return self._subset(table)

    def project(self, nodes: Iterable[Node]) -> Relation:
        """The different ways in which the mappings place just these pattern nodes."""
        kept = sorted({self.pattern._vertex(node, "pattern") for node in nodes})
        with Budget():
            return Relation(
                *algebra.project(self._table, self._encoding, kept), () if self._exact else None
            )

    def _combine(self, other: object, operation: Callable[[Any, Any], Any]) -> Relation:
        if not isinstance(other, Relation):
            return NotImplemented  # type: ignore[no-any-return]
        with Budget():
            ours, theirs = ((each._table, each._encoding) for each in (self, other))
            table = algebra.combine(ours, theirs, operation)
        if operation is operator.or_ and not (self._exact and other._exact):
            return Relation(table, self._encoding, None)
        return self._subset(table)

    def __and__(self, other: Relation) -> Relation:
        return self._combine(other, operator.and_)

    def __or__(self, other: Relation) -> Relation:
        return self._combine(other, operator.or_)

    def __sub__(self, other: Relation) -> Relation:
        return self._combine(other, lambda ours, theirs: ours & ~theirs)

    def __eq__(self, other: object) -> bool:
        """Whether both hold the same mappings of the same graphs, under whatever encodings."""
        if not isinstance(other, Relation):
            return NotImplemented
        ours, theirs = self._encoding, other._encoding
        if algebra.mismatch(ours, theirs) or self.count() != other.count():
            return False
        if ours._same_codes(theirs) and ours._order == theirs._order:
            return self._table == other._table
        return not self - other

    def __hash__(self) -> int:
        return hash((tuple(self.pattern.nodes), self.count()))

    def to_dd(self, bdd: Any = None) -> Any:
        """The relation as a dd function of `encoding.variables`, in `bdd` or in a new manager."""
        variables = self._encoding.variables
        with Budget():
            manager = bridge.new_manager(variables) if bdd is None else bdd
            return bridge.to_dd(self._table, variables, manager)

    def from_dd(self, function: Any) -> Relation:
        """The relation on the same graphs that a function of `encoding.variables` stands for."""
        with Budget():
            return Relation(algebra.of_function(function, self._encoding), self._encoding, None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the BDD, its encoding and both graphs to a file that `relbdd.load` reads."""
        from relbdd.relation.storage import write_relation

        with Budget():
            write_relation(self._table, self._encoding, self._closer, path)

    def export(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the BDD or the mappings for other programs; see docs/export.md for the formats."""
        from relbdd.relation.export import export

        with Budget():
            export(self._table, self._encoding, path, format)

    def __repr__(self) -> str:
        from relbdd.relation.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from relbdd.relation.display import as_html

        return as_html(self)


def load(path: str | os.PathLike[str]) -> Relation:
    """Read a relation that `Relation.save` wrote."""
    from relbdd.relation.storage import read_relation

    with Budget():
        return Relation(*read_relation(path))
