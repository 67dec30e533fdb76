"""`Relation`: an immutable set of mappings, held as a BDD."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd import bridge, selection
from relbdd.bdd.encoding import Encoding
from relbdd.bdd.marginals import tally_of
from relbdd.bdd.ordering import reordered
from relbdd.bdd.sifting import sifted
from relbdd.bdd.space import Diagram, NamedSpace
from relbdd.bdd.table import FALSE, Table
from relbdd.counting.lots import Lots
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import Node
from relbdd.model import naming
from relbdd.model.costs import Costs, Factors, charges_of
from relbdd.model.narrowing import Narrowing
from relbdd.model.options import explaining_options
from relbdd.model.ranking import Ranking
from relbdd.model.tally import PatternArcs, Tally
from relbdd.model.weights import Number, Weights, weights_of
from relbdd.relation import algebra, groups, weighted
from relbdd.relation.cheapest import rank
from relbdd.relation.display import as_html, as_text
from relbdd.relation.export import export
from relbdd.relation.frames import Framer
from relbdd.relation.storage import read_relation, write_relation
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, check_count
from relbdd.symbolic.targets import shown_target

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
        self, table: Table, space: NamedSpace, closer: Sequence[Table] | None = ()
    ) -> None:
        self._table, self._space = table, space
        self._closer = closer  # As in `Diagram`.

    def _subset(self, table: Table) -> Relation:
        return Relation(table, self._space, self._closer)

    @property
    def pattern(self) -> Graph:
        """The graph whose nodes the mappings start from."""
        return shown(self._space.pattern)

    @property
    def target(self) -> Graph:
        """The graph in which they land."""
        return shown_target(self._space.target)

    @property
    def encoding(self) -> Encoding:
        """What the BDD's variables mean."""
        return Encoding(self._space)

    @property
    def node_count(self) -> int:
        """The number of decision nodes, without terminals or complemented edges."""
        return self._table.node_count

    def count(self) -> int:
        """How many mappings there are, exactly."""
        with Budget():
            return self._table.count()

    @explaining_options
    def total(self, node_weight: Costs | None = None, edge_weight: Costs | None = None) -> Number:
        """The sum, over all mappings, of the product of their images' weights.

        It is quickest if the relation was compiled with `order="block"`.

        Args:
            OPTIONS

        >>> import relbdd
        >>> relbdd.compile("a>b>c", "1>2>3,2>4").total(edge_weight={(1, 2): 5, (2, 3): 0.5})
        7.5
        """
        with Budget():
            if weights := self._weights(node_weight, edge_weight):
                return weights.shown(weighted.total(diagram_of(self), weights))
            return self._table.count()

    def _weights(self, node_weight: Costs | None, edge_weight: Costs | None) -> Weights | None:
        if node_weight is None and edge_weight is None:
            return None
        return weights_of(self._space.pattern, self._space.target, node_weight, edge_weight)

    def _tally(self, weights: Weights | None, arcs: PatternArcs = ()) -> Tally:
        if weights:
            return weighted.tally(diagram_of(self), arcs, weights)
        return tally_of(self._table, self._space, arcs)

    def __bool__(self) -> bool:
        return self._table.root != FALSE

    def __contains__(self, mapping: object) -> bool:
        if not isinstance(mapping, Mapping):
            return False
        codes = self._space.codes_of(mapping)
        return codes is not None and self._table.accepts(
            [codes[u] >> bit & 1 for u, bit in self._space.order]
        )

    def __iter__(self) -> Iterator[dict[Node, Node]]:
        start, total, run = 0, self.count(), 16
        while start < total:
            with Budget():
                budget.stage("listing mappings")
                batch = self._space.mappings(self._table, [start], min(run, total - start))
            yield from batch
            start += run
            run = min(4 * run, 1 + _BATCH_CELLS // max(1, len(self._space.pattern.nodes)))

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
            budget.require(size * run * _BYTES_PER_ITEM * (3 + len(self._space.pattern.nodes)))
            ranks = iter(ranks)
            while batch := list(islice(ranks, 4096)):
                for done in range(0, run, 4096):
                    starts = [rank + done for rank in batch]
                    found += self._space.mappings(self._table, starts, min(4096, run - done))
        return found

    def to_array(self, start: int = 0, stop: int | None = None) -> NDArray[np.int32]:
        """The mappings of ranks `start` to `stop`, sliced as a list would be, one in each row.

        Column u holds the position in `target.nodes` of the image of `pattern.nodes[u]`.

        Args:
            start: The first rank.
            stop: The rank after the last; by default, the number of mappings.
        """
        ranks = range(self.count())[start:stop]
        size = max(0, ranks.stop - ranks.start)
        with Budget():
            budget.stage("listing mappings", "Ask for a batch at a time with start and stop")
            budget.require(4 * size * max(1, len(self._space.pattern.nodes)))
            return self._space.unrank(self._table, [ranks.start], size)

    @explaining_options
    def sample(
        self,
        k: int = 1,
        seed: int | None = 0,
        node_weight: Costs | None = None,
        edge_weight: Costs | None = None,
    ) -> list[dict[Node, Node]]:
        """Mappings drawn with replacement: exactly uniformly, or in proportion to their weights.

        Args:
            k: How many.
            seed: The same seed gives the same mappings, under the same encoding. None gives fresh
                ones.
            OPTIONS
        """
        total, k = self.count(), check_count("k", k)
        if k and not total:
            raise InputError("An empty relation has no mapping to sample.")
        lots = Lots(None if seed is None else operator.index(seed))
        with Budget():
            if k and (weights := self._weights(node_weight, edge_weight)):
                budget.stage(f"making room for {k:,} samples", "Ask for fewer at a time")
                budget.require(k * _BYTES_PER_ITEM * (3 + len(self._space.pattern.nodes)))
                if not len(rows := weighted.sample(diagram_of(self), k, lots, weights)):
                    raise InputError("There is no mapping of positive weight to sample.")
                return list(self._space.listed().named(rows))
        return self._at((lots.integers.randrange(total) for _ in range(k)), k)

    def by_edits(self) -> list[Relation]:
        """Entry d holds the mappings that need exactly d edits; see `max_edits`.

        >>> import relbdd
        >>> [each.count() for each in relbdd.compile("cycle:3", "path:4", max_edits=2).by_edits()]
        [0, 12, 12]
        """
        with Budget():
            budget.stage("selecting mappings")
            return list(map(self._subset, diagram_of(self).by_edits()))

    def reorder(
        self, order: str | Iterable[Node], codes: str | Mapping[Node, int] | None = None
    ) -> Relation:
        """The same mappings under another encoding; the options are those of `compile`.

        Args:
            order: "block", "interleaved", a list of the pattern's nodes, or a list of (node, bit).
            codes: "auto", "position", or `{target node: code}`. By default the codes stay.
        """
        with Budget():
            budget.stage("reordering the BDD")
            old = self._space if codes is None else self._space.listed()
            space = reordered(old, order, codes)
            return self._recoded(algebra.recode(self._table, old, space), space)

    def shrink(self, seconds: float | None = None) -> Relation:
        """The same mappings in as few nodes as sifting the variables finds, within `seconds`.

        Args:
            seconds: How long to sift. By default, for as long as that helps.
        """
        with Budget():
            return self._recoded(*sifted(self._table, self._space, seconds))

    def _recoded(self, table: Table, space: NamedSpace) -> Relation:
        closer = self._closer and [algebra.recode(t, self._space, space) for t in self._closer]
        return Relation(table, space, closer)

    @explaining_options
    def marginals(
        self, node_weight: Costs | None = None, edge_weight: Costs | None = None
    ) -> dict[Node, dict[Node, Any]]:
        """For each pattern node, how many mappings send it to each target node; zeros left out.

        With weights, each mapping counts as its weight; see `total`.

        Args:
            OPTIONS
        """
        with Budget():
            tally = self._tally(weights := self._weights(node_weight, edge_weight))
            rows = naming.marginals(tally, self._space.pattern.nodes, self._space.images())
            return {node: weights.all_shown(row) for node, row in rows.items()} if weights else rows

    @explaining_options
    def node_counts(
        self, node_weight: Costs | None = None, edge_weight: Costs | None = None
    ) -> dict[Node, Any]:
        """For each target node, its marginals summed: the mappings that use it.

        Args:
            OPTIONS
        """
        with Budget():
            tally = self._tally(weights := self._weights(node_weight, edge_weight))
            counts = naming.node_counts(tally, self._space.images())
            return weights.all_shown(counts) if weights else counts

    @explaining_options
    def edge_counts(
        self, node_weight: Costs | None = None, edge_weight: Costs | None = None
    ) -> dict[tuple[Node, Node], Any]:
        """For each edge of `target.edges`, how often a pattern edge lands on it; zeros left out.

        Args:
            OPTIONS
        """
        with Budget():
            pattern, weights = self._space.pattern, self._weights(node_weight, edge_weight)
            tally = self._tally(weights, naming.arcs_of(pattern))
            counts = naming.edge_counts(tally, pattern, self._space.target.listed())
            return weights.all_shown(counts) if weights else counts

    @explaining_options
    def best(
        self,
        k: int = 1,
        node_cost: Costs | None = None,
        edge_cost: Costs | None = None,
        node_factor: Factors | None = None,
        edge_factor: Factors | None = None,
    ) -> list[tuple[Any, dict[Node, Node]]]:
        """The `k` cheapest mappings with their costs, cheapest first. Integer costs are exact.

        Args:
            k: How many, at most.
            OPTIONS

        >>> import relbdd
        >>> relbdd.compile("a>b", "1>2,2>3").best(edge_cost={(1, 2): 5, (2, 3): 4})
        [(4, {'a': 2, 'b': 3})]
        """
        with Budget():
            space = self._space
            given = node_cost, edge_cost, node_factor, edge_factor
            charges = charges_of(space.pattern, space.target, *given)
            ranking = Ranking(charges, check_count("k", k), len(space.levels))
            rank(diagram_of(self), ranking)
            return ranking.named(space.named)

    def count_by(self, nodes: Iterable[Node]) -> dict[tuple[Node, ...], int]:
        """How many mappings give these pattern nodes each combination of images; zeros left out.

        Args:
            nodes: A list of pattern nodes. Each key is a tuple of their images, in this order.

        >>> import relbdd
        >>> relbdd.compile("a>b,b>c", "1>2,2>4,1>3,3>4,4>5").count_by(["a", "c"])
        {(1, 4): 2, (2, 5): 1, (3, 5): 1}
        """
        with Budget():
            return groups.count_by(diagram_of(self), nodes)

    def support(self) -> dict[Node, set[Node]]:
        """For each pattern node, the target nodes that some mapping gives it.

        >>> import relbdd
        >>> relbdd.compile("a-b,b-c", "path:4").support()["b"]
        {1, 2}
        """
        with Budget():
            return groups.support(diagram_of(self))

    def to_frame(self, attributes: Iterable[Hashable] = (), limit: int | None = None) -> Any:
        """The mappings as a pandas DataFrame, with a column for each pattern node.

        A frame that would pass `max_memory` is refused with `MemoryLimitExceeded`.

        Args:
            attributes: Node attributes of the target. "age" adds the columns "a.age", "b.age", ...
            limit: The most rows. They are the first mappings that iteration gives.
        """
        with Budget():
            framer = Framer(self._space.pattern, self._space.target, attributes, limit)
            return framer.of_tables([self._table], self._space)

    def where(self, images: Mapping[Node, Node]) -> Relation:
        """The mappings that send each given pattern node to its target node, or into its set.

        Args:
            images: `{pattern node: a target node, or a collection of them}`.
        """
        return self._narrowed(Narrowing.where(self._space.pattern, self._space.target, images))

    def using(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Relation:
        """The mappings that put some pattern node on this target node, or edge on this edge.

        Args:
            node: A node of the target.
            edge: The two ends of an edge of the target. If both are given, both must be used.
        """
        return self._narrowed(Narrowing.using(self._space.target, node, edge))

    def avoiding(self, node: Node = None, edge: tuple[Node, Node] | None = None) -> Relation:
        """The mappings that put no pattern node on this target node, and no edge on this edge.

        Args:
            node: A node of the target.
            edge: The two ends of an edge of the target.
        """
        return self._narrowed(Narrowing.avoiding(self._space.target, node, edge))

    def _narrowed(self, narrowing: Narrowing) -> Relation:
        with Budget():
            budget.stage("selecting mappings")
            return self._subset(selection.narrowed(self._table, self._space, narrowing))

    def project(self, nodes: Iterable[Node]) -> Relation:
        """The different ways in which the mappings place just these pattern nodes.

        Their variables keep their names, so both relations can go into one dd manager.

        Args:
            nodes: The pattern nodes to keep. The result's pattern is their subgraph, with the nodes
                in the pattern's order.
        """
        kept = sorted({self._space.pattern.vertex(node, "pattern") for node in nodes})
        with Budget():
            closer = () if diagram_of(self).is_exact else None
            return Relation(*algebra.project(self._table, self._space, kept), closer)

    def _combine(self, other: object, operation: Callable[[Any, Any], Any]) -> Relation:
        if not isinstance(other, Relation):
            return NotImplemented  # type: ignore[no-any-return]
        with Budget():
            ours, theirs = ((each._table, each._space) for each in (self, other))
            table = algebra.combine(ours, theirs, operation)
        if operation is operator.or_ and not (
            diagram_of(self).is_exact and diagram_of(other).is_exact
        ):
            return Relation(table, self._space, None)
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
        ours, theirs = self._space, other._space
        if algebra.mismatch(ours, theirs) or self.count() != other.count():
            return False
        if ours.same_codes(theirs) and ours.order == theirs.order:
            return self._table == other._table
        return not self - other

    def __hash__(self) -> int:
        return hash((tuple(self._space.pattern.nodes), self.count()))

    def to_dd(self, bdd: Any = None) -> Any:
        """The relation as a dd function of `encoding.variables`, in `bdd` or in a new manager.

        Args:
            bdd: A manager of `dd.cudd` or `dd.autoref`, in which the variables are then declared.
        """
        with Budget():
            return bridge.handed_over(self._table, self._space.variables, bdd)

    def from_dd(self, function: Any) -> Relation:
        """The relation on the same graphs that a function of `encoding.variables` stands for.

        Args:
            function: A dd function, in any manager and order. Assignments in which a code names no
                node are dropped.
        """
        with Budget():
            budget.stage("taking the BDD from dd")
            return Relation(algebra.of_function(function, self._space), self._space, None)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the BDD, its encoding and both graphs to a file that `relbdd.load` reads.

        Args:
            path: The file, by custom NAME.rbdd. An old one is replaced only once the new one is
                whole.
        """
        with Budget():
            write_relation(self._table, self._space, self._closer, path)

    def export(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the BDD or the mappings for other programs; see docs/export.md for the formats.

        Args:
            path: The file. For all formats but "csv" and "svg", PATH.encoding.json is written too.
            format: "dddmp", "json", "dot", "svg", "csv" or "npy". By default, the extension of
                `path`.
        """
        with Budget():
            export(self._table, self._space, path, format)

    def __repr__(self) -> str:
        with Budget():
            return as_text(diagram_of(self))

    def _repr_html_(self) -> str:
        with Budget():
            return as_html(diagram_of(self))


def diagram_of(relation: Relation) -> Diagram:
    return Diagram(relation._table, relation._space, relation._closer)


def load(path: str | os.PathLike[str]) -> Relation:
    """Read a relation that `Relation.save` wrote.

    Args:
        path: The .rbdd file, from this release or an earlier one.
    """
    with Budget():
        return Relation(*read_relation(path))
