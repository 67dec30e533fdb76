"""Many graphs in a few small arrays, of which any selection can be had again as one graph."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.reading import read_each
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.attributes import Attributes, Columns
from relbdd.graphs.columns import Coded, Column, Flags, Positions, column_of
from relbdd.graphs.equality import label_key
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

Graphs: TypeAlias = "Iterable[GraphLike] | str | os.PathLike[str]"
Offsets: TypeAlias = NDArray[np.int64]

# Vertices and edges of a shard. Beside so many, what a query costs to set up is negligible.
_SHARD_SIZE = 1 << 18
_GRAPHS_BETWEEN_POLLS = 64


class Packed(NamedTuple):
    """A column as its distinct values, and for each item a position in as few bytes as will do."""

    table: Column
    codes: NDArray[np.unsignedinteger[Any]]

    @staticmethod
    def of(values: Sequence[Any]) -> Packed:
        coded = column_of(values).coded()
        return Packed(column_of(coded.values), _narrowed(coded.codes))

    def take(self, items: Positions) -> Column:
        return self.table.take(self.codes.take(items))


class Items(NamedTuple):
    """The nodes, or the edges, of a shard's members."""

    offsets: Offsets  # Where those of each member start, and then where they all end.
    columns: dict[Hashable, Packed]
    names: Packed | None  # Of nodes; of edges their keys, if the members are multigraphs.

    def of(self, members: Positions) -> tuple[Positions, Offsets]:
        """The items of these members, and where each member's start among those."""
        firsts = self.offsets[members]
        sizes = self.offsets[members + 1] - firsts
        offsets = _offsets(sizes)
        return np.arange(offsets[-1]) + (firsts - offsets[:-1]).repeat(sizes), offsets

    def data(self, items: Positions, names: Iterable[Hashable]) -> Attributes:
        return Columns({name: self._column(name, items) for name in names})

    def lacking(self, name: Hashable) -> Flags:
        """For each member, whether it has items and none of them has this attribute."""
        has = np.zeros(self.offsets[-1], bool)
        if column := self.columns.get(name):
            has = np.array([value is not None for value in column.table], bool)[column.codes]
        return np.asarray((np.diff(_offsets(has)[self.offsets]) == 0) & (np.diff(self.offsets) > 0))

    def having(self, name: Hashable, value: Hashable) -> Flags:
        """For each member, whether one of its items has this value."""
        if (column := self.columns.get(name)) is None:
            return np.zeros(len(self.offsets) - 1, bool)
        has = np.array([label_key(each) == value for each in column.table], bool)[column.codes]
        return np.asarray(np.diff(_offsets(has)[self.offsets]) > 0)

    def _column(self, name: Hashable, items: Positions) -> Column:
        if name in self.columns:
            return self.columns[name].take(items)
        return Coded(np.zeros(len(items), np.int32), [None])


class Union(NamedTuple):
    """Some members side by side, with their vertices numbered through."""

    graph: NumberedGraph
    offsets: Offsets  # Of the members' vertices.
    edge_offsets: Offsets
    vertices: Positions  # Which of the shard's each vertex is.


class Shard(NamedTuple):
    """Members that are all directed or all not, and all multigraphs or all not."""

    positions: Positions  # Of the members, among all the graphs that were given.
    directed: bool
    ends: NDArray[np.unsignedinteger[Any]]  # Each member numbers its own vertices.
    nodes: Items
    edges: Items
    # The labels that its members' files or libraries match by default.
    default_labels: frozenset[tuple[str | None, str | None]]

    def union(
        self, members: Positions, node_names: Collection[Hashable], edge_names: Collection[Hashable]
    ) -> Union:
        """With just these attributes, whether or not a member has them."""
        (vertices, offsets), (rows, edge_offsets) = self.nodes.of(members), self.edges.of(members)
        shifts = offsets[:-1].astype(np.int32).repeat(2 * np.diff(edge_offsets))
        keys = self.edges.names
        graph = NumberedGraph(
            range(len(vertices)),
            self.ends.take(rows, axis=0).ravel() + shifts,
            directed=self.directed,
            node_data=self.nodes.data(vertices, node_names),
            edge_data=self.edges.data(rows, edge_names),
            edge_keys=None if keys is None else keys.take(rows).tolist(),
        )
        return Union(graph, offsets, edge_offsets, vertices)


def packed(graphs: Graphs) -> Iterator[Shard]:
    """It holds few of the graphs at a time. A path stands for all the graphs of that file."""
    waiting: dict[tuple[bool, bool], dict[int, NumberedGraph]] = {}
    sizes: dict[tuple[bool, bool], int] = {}
    for position, source in enumerate(sources_of(graphs)):
        graph = member_at(position, source, copy=True)
        kind = bool(graph.directed), graph.edge_keys is not None
        waiting.setdefault(kind, {})[position] = graph
        sizes[kind] = sizes.get(kind, 0) + 1 + len(graph.nodes) + len(graph.ends)
        if sizes[kind] >= _SHARD_SIZE:
            del sizes[kind]
            yield _shard(waiting.pop(kind))
        if position % _GRAPHS_BETWEEN_POLLS == 0:
            budget.poll()
    yield from map(_shard, waiting.values())


def sources_of(graphs: Graphs) -> Iterable[GraphLike]:
    if isinstance(graphs, Mapping) or not isinstance(graphs, Iterable | os.PathLike):
        raise TypeError(f"Expected an iterable of graphs, but got {type(graphs).__name__}.")
    return read_each(graphs) if isinstance(graphs, str | os.PathLike) else graphs


def member_at(position: int, source: GraphLike, *, copy: bool) -> NumberedGraph:
    try:
        return as_graph(source, copy=copy)
    except (InputError, TypeError, OSError) as error:
        raise InputError(f"The graph at position {position} is unreadable. {error}") from error


def _shard(members: Mapping[int, NumberedGraph]) -> Shard:
    graphs = list(members.values())
    keys = None if graphs[0].edge_keys is None else [graph.edge_keys or () for graph in graphs]
    return Shard(
        np.fromiter(members, np.int64),
        bool(graphs[0].directed),
        _narrowed(np.concatenate([graph.ends for graph in graphs])),
        _items([(len(g.nodes), g.node_data) for g in graphs], [graph.nodes for graph in graphs]),
        _items([(len(g.ends), g.edge_data) for g in graphs], keys),
        frozenset((graph.node_label, graph.edge_label) for graph in graphs),
    )


def _items(parts: list[tuple[int, Attributes]], names: Iterable[Iterable[Any]] | None) -> Items:
    columns = {}
    for name in dict.fromkeys(chain.from_iterable(data.names() for _, data in parts)):
        values: list[Any] = []
        for size, data in parts:
            values += data.values(name) or [None] * size
        columns[name] = Packed.of(values)
        budget.poll()
    packed_names = None if names is None else Packed.of(list(chain.from_iterable(names)))
    return Items(_offsets(np.array([size for size, _ in parts])), columns, packed_names)


def _offsets(sizes: Positions | Flags) -> Offsets:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def _narrowed(numbers: Positions) -> NDArray[np.unsignedinteger[Any]]:
    return numbers.astype(np.min_scalar_type(int(numbers.max(initial=0))))
