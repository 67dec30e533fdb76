"""Solutions in the user's names: mappings that tell their events, and the columns for those."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from relbdd.events.motif import Rows
from relbdd.graphs.numbered import Node, NumberedGraph, named_mappings
from relbdd.runtime.errors import InputError

_NAMED_AT_ONCE = 1024  # A batch is named a part at a time, in case only its first rows are wanted.


class EventMapping(dict[Node, Node]):
    """A solution of a question with `time`: a dict from pattern nodes to target nodes.

    It compares as that dict does. To tell two solutions apart, compare their `events` too.

    Attributes:
        events: For each pattern edge in turn, the row of its event in the target, from 0. That is
            also the event's position in `target.edges`.

    >>> import relbdd
    >>> log = [("Ann", "Bo", {"day": 5}), ("Bo", "Ann", {"day": 3})]
    >>> reply = relbdd.find("a>b,b>a", log, time="day")
    >>> reply["a"], reply.events
    ('Bo', (1, 0))
    """

    __slots__ = ("events",)
    events: tuple[int, ...]

    def __repr__(self) -> str:
        return f"<{super().__repr__()} at events {self.events}>"

    def copy(self) -> EventMapping:
        other = EventMapping(self)
        other.events = self.events
        return other


def named(pattern: NumberedGraph, target: NumberedGraph, rows: Rows) -> Iterator[EventMapping]:
    size = len(pattern.nodes)
    for start in range(0, len(rows), _NAMED_AT_ONCE):
        some = rows[start : start + _NAMED_AT_ONCE]
        mappings = map(EventMapping, named_mappings(pattern, target, some[:, :size]))
        for mapping, events in zip(mappings, some[:, size:].tolist(), strict=True):
            mapping.events = tuple(events)
            yield mapping


def event_columns(
    pattern: NumberedGraph, target: NumberedGraph, attributes: Iterable[Hashable]
) -> tuple[dict[str, tuple[int, Hashable | None]], list[Hashable]]:
    """The columns that a table of solutions has for the events, and the attributes left for nodes.

    The column "event0" has the row of the first event, and "event0.amount" one of its attributes.
    Each column is given as the position of the pattern edge, and the attribute or None.
    """
    names = list(dict.fromkeys([attributes] if isinstance(attributes, str) else attributes))
    for name in names:
        if not (target.edge_data.has(name) or target.node_data.has(name)):
            known = ", ".join(map(repr, target.node_data.names() + target.edge_data.names()))
            raise InputError(
                f"No node or event of the target has the attribute {name!r}. They have {known}."
            )
    positions = range(len(pattern.ends))
    columns: dict[str, tuple[int, Hashable | None]] = {f"event{j}": (j, None) for j in positions}
    if taken := sorted(columns.keys() & set(map(str, pattern.nodes))):
        raise InputError(f"Two columns would be called {taken[0]!r}. Rename that pattern node.")
    of_events = list(filter(target.edge_data.has, names))
    columns |= {f"event{j}.{name}": (j, name) for j in positions for name in of_events}
    return columns, list(filter(target.node_data.has, names))
