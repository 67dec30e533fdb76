"""`EventQuestion`: two graphs and the options of a question about events, checked and resolved."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from relbdd.events.index import Period, event_index
from relbdd.events.motif import NO_POSITION, EventLists, Motif, MotifEdge
from relbdd.events.reading import read_pattern, read_target
from relbdd.events.suitable import EventFlags, suitable_events
from relbdd.graphs.adjacency import BitSets, unpack
from relbdd.graphs.columns import Flags
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.criteria import Criteria, comparison_rules
from relbdd.model.domains import checked_domains, given_domains, node_domains
from relbdd.model.narrowing import Narrowing
from relbdd.runtime import budget, maxima
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

if TYPE_CHECKING:
    from relbdd.events import condition_parts
    from relbdd.model import mapping_conditions
else:
    condition_parts = Deferred("events.condition_parts")
    mapping_conditions = Deferred("model.mapping_conditions")

# The options that have no meaning for events, each with the reason.
_REFUSED = {
    "induced": "A solution is a choice of events, whatever other events there are.",
    "absent": "A solution is a choice of events, whatever other events there are.",
    "max_edits": "Every pattern edge needs an event.",
    "distinct": "The order of time already tells the pattern's edges apart.",
    "executor": "Events are counted in one process, on as many threads as `threads` allows.",
    "checkpoint": "A count of events is not split into parts that could be kept.",
    "filter": "The filters work on graphs without times.",
}


class EventQuestion:
    def __init__(self, arguments: Mapping[str, Any], *, copy: bool) -> None:
        """From the arguments of an entry point. `copy` detaches the graphs from the user's."""
        name = _time_attribute(arguments["time"])
        self.pattern, self._any_direction = read_pattern(arguments["pattern"], copy=copy)
        maxima.check_pattern(len(self.pattern.nodes))
        _refuse_options(arguments, self.pattern)
        self.target = read_target(arguments["target"], self.pattern, copy=copy)
        self._index = event_index(self.target, name)
        self._window = self._index.window(arguments.get("window"))
        self.criteria = criteria = Criteria.of(arguments)
        criteria.check()
        self._rules = comparison_rules(self.pattern, self._as_seen_by_pattern(), criteria)
        self._given = checked_domains(self.pattern, self.target, criteria.domains or {})
        self._condition = None
        if criteria.condition is not None:
            self._condition = mapping_conditions.MappingCondition(
                criteria.condition, self.pattern, self.target, has_events=True
            )

    def motifs(self, narrowing: Narrowing) -> list[Motif]:
        """One for each period. They follow `where` and `avoiding`, but not `using`."""
        budget.stage("choosing the events that fit each edge")
        size, domains = len(self.pattern.nodes), self._domains(narrowing)
        avoided = [self.events_between(*ends) for ends in narrowing.avoided if len(ends) == 2]
        everywhere = np.ones(len(self.target.nodes), bool)
        isolated = [
            MotifEdge(u, u, NO_POSITION, EventLists.of_domain(domains.get(u, everywhere)))
            for u in sorted(set(range(size)).difference(self.pattern.ends.ravel().tolist()))
        ]
        is_distinct = (bool(self.criteria.injective),) * size
        predicates = self._parts.others if self._parts else ()
        # The solutions of a pattern without edges belong to no period, so the first stands for all.
        periods = self._index.periods(self._window[1])[: None if len(self.pattern.ends) else 1]
        motifs = []
        for period in periods:
            edges = *self._edges_in(period, domains, avoided), *isolated
            motifs.append(
                Motif(size, edges, is_distinct, self._window, period.last_start, predicates)
            )
        return motifs

    def _edges_in(
        self, period: Period, domains: dict[int, Flags], avoided: list[Flags]
    ) -> Iterator[MotifEdge]:
        """Each pattern edge, with the lists of those events of the period that it may land on."""
        made: dict[
            tuple[bool, bytes], EventLists
        ] = {}  # Edges that take the same arcs share lists.
        for position, (tail, head) in enumerate(self.pattern.ends.tolist()):
            budget.poll()
            both_ways = self._any_direction[position] or not self.target.directed
            lists = period.lists(both_ways)
            tails, heads, rows = lists.arcs.T
            tests = [~flags[rows] for flags in avoided]
            tests += [
                domains[u][ends] for u, ends in ((tail, tails), (head, heads)) if u in domains
            ]
            if (suitable := self._suitable[position]) is not None:
                tests.append(suitable.of_arcs(lists.arcs, self.target))
            if self._parts:
                tests += self._parts.tests_of(self.pattern, position, lists)
            if tests and not (kept := np.logical_and.reduce(tests)).all():
                if (key := (both_ways, np.packbits(kept).tobytes())) not in made:
                    made[key] = lists.only(kept)
                lists = made[key]
            yield MotifEdge(tail, head, position, lists)

    def events_between(self, tail: Node, head: Node) -> Flags:
        """Flags the rows of the target's edges from one node to another."""
        u, w = (self.target.vertex(end, "target") for end in (tail, head))
        tails, heads = self.target.ends.T
        flags: Flags = (tails == u) & (heads == w)
        return flags if self.target.directed else flags | ((tails == w) & (heads == u))

    @lazy
    def _suitable(self) -> list[EventFlags | None]:
        return suitable_events(self.pattern, self.target, self._rules[1], self._any_direction)

    @lazy
    def _parts(self) -> condition_parts.ConditionParts | None:
        if self._condition is None:
            return None
        return condition_parts.condition_parts(self._condition, self.target)

    @lazy
    def _by_attributes(self) -> BitSets:
        return node_domains(self.pattern, self.target, self._rules[0])

    def _domains(self, narrowing: Narrowing) -> dict[int, Flags]:
        """For those pattern vertices that may not go everywhere, where they may go."""
        allowed = self._by_attributes
        if given := self._given + narrowing.allowed:
            allowed = allowed & given_domains(self.pattern, self.target, given)
        budget.require(len(allowed) * len(self.target.nodes))
        flags = unpack(allowed, len(self.target.nodes))
        for u, satisfying in self._parts.domains.items() if self._parts else ():
            flags[u] &= satisfying
        for ends in narrowing.avoided:
            if len(ends) == 1:
                flags[:, self.target.vertex(ends[0], "target")] = False
        return {u: row for u, row in enumerate(flags) if not row.all()}

    def _as_seen_by_pattern(self) -> NumberedGraph:
        """An undirected pattern ignores the direction of events, which needs no warning."""
        if self.pattern.directed or not self.target.directed:
            return self.target
        undirected = copy(self.target.as_multigraph())
        undirected.directed = False
        return undirected


def _time_attribute(time: Any) -> Hashable:
    if time is None:
        raise InputError(
            "window (--window) needs time (--time), the name of the edge attribute with the times."
        )
    if not isinstance(time, Hashable):
        raise TypeError(f"time is the name of an edge attribute, not a {type(time).__name__}.")
    return time


def _refuse_options(arguments: Mapping[str, Any], pattern: NumberedGraph) -> None:
    given = {option: arguments.get(option) for option in _REFUSED}
    given["absent"] = pattern.absent or given["absent"]
    for option, value in given.items():
        if value and not (option == "filter" and value == "auto"):
            raise InputError(
                f"{option} cannot be combined with time. {_REFUSED[option]} Leave it out."
            )
