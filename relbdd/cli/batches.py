"""The graphs of many files as one small `Collection` after another, so that memory stays level."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import or_
from typing import NamedTuple, TypeAlias

from relbdd.cli.limits import reading
from relbdd.collection.collection import Collection
from relbdd.formats.reading import Member
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import InputError

Place: TypeAlias = tuple[str, int, str]  # The file, the position in it, and the graph's name.
Names: TypeAlias = dict[Hashable, None]  # A set that keeps its order.


class Batch(NamedTuple):
    """The collection ends with one graph more than there are places, whose answer means nothing."""

    collection: Collection
    places: list[Place]


class Batches:
    """Each has about `size` vertices and edges. An error comes after the graphs before it.

    `skip` is told of each unreadable graph; if it is None, such a graph is an error. A query may
    name the `nodes`, and the `attributes` of nodes and of edges, whether or not its batch has them.
    """

    def __init__(
        self,
        members: Iterable[Member],
        size: int,
        nodes: Iterable[Node],
        attributes: Sequence[Names],
        skip: Callable[[InputError], None] | None,
    ) -> None:
        self._members, self._size, self._skip = iter(members), size, skip
        self._nodes = tuple(dict.fromkeys(nodes))
        self._wanted = attributes
        self._seen: Sequence[Names] = {}, {}
        self._last: NumberedGraph | None = None
        self._has_edges = False
        self._error: Exception | None = None
        self.unseen = set(self._nodes)  # Those that no graph has had so far.

    @property
    def lacks_attributes(self) -> bool:
        """Whether one of the `attributes` has been in no graph so far."""
        return any(own.keys() - seen for own, seen in zip(self._wanted, self._seen, strict=True))

    def summary(self) -> Collection:
        """It refuses a query for just those attributes that no graph has had so far."""
        return Collection(self._stand_in(*self._seen))

    def __iter__(self) -> Iterator[Batch]:
        while self._error is None:
            places: list[Place] = []
            with reading():
                collection = Collection(self._next_graphs(places))
            if not places:
                break
            yield Batch(collection, places)
        if self._error is not None:
            raise self._error

    def _next_graphs(self, places: list[Place]) -> Iterator[NumberedGraph]:
        room = self._size
        try:
            while room > 0 and (member := next(self._members, None)):
                if (graph := self._read(member)) is None:
                    continue
                places.append((member.file, member.position, member.name))
                room -= 1 + len(graph.nodes) + len(graph.ends)
                self._note(graph)
                yield graph
        except (InputError, OSError) as error:
            self._error = error
        if places:
            yield from self._stand_in(*map(or_, self._seen, self._wanted))

    def _read(self, member: Member) -> NumberedGraph | None:
        try:
            return member.read()
        except InputError as error:
            if self._skip is None:
                raise InputError(f"{error} To go on without it, use --skip-unreadable.") from None
            self._skip(error)
            return None

    def _note(self, graph: NumberedGraph) -> None:
        for names, data in zip(self._seen, (graph.node_data, graph.edge_data), strict=True):
            names.update(dict.fromkeys(data.names()))
        self._last = graph
        self._has_edges |= len(graph.ends) > 0
        if self.unseen:
            self.unseen.difference_update(graph.nodes)

    def _stand_in(self, node_names: Names, edge_names: Names) -> Iterator[NumberedGraph]:
        """A collection refuses a name that none of its graphs has, though other batches may."""
        if (last := self._last) is None:
            return
        nodes = self._nodes or range(1)
        yield NumberedGraph(
            nodes,
            [0, 0] if edge_names or self._has_edges else [],
            directed=last.directed,
            node_data=Columns({name: [None] * len(nodes) for name in node_names}),
            edge_data=Columns({name: [None] for name in edge_names}),
            node_label=last.node_label,
            edge_label=last.edge_label,
        )
