"""`EventAnswers`: answers the queries about one set of solutions, and keeps the counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.events import counting, sampling, search
from relbdd.events.counting import SEARCH, SLIDING_WINDOW, Counted
from relbdd.events.motif import Motif, Rows
from relbdd.events.question import EventQuestion
from relbdd.events.signed import signed_sum
from relbdd.model.groups import Groups
from relbdd.model.narrowing import Narrowing
from relbdd.model.tally import Counts, Tally
from relbdd.runtime.lazy import lazy

_LISTED = SEARCH, "it lists the solutions one at a time"


class EventAnswers:
    """The caller opens the budget."""

    def __init__(self, question: EventQuestion, narrowing: Narrowing, method: str) -> None:
        self.question, self.narrowing, self.method = question, narrowing, method
        self.total: int | None = None
        # For each query that has been answered, the method that did it and why.
        self.methods: dict[str, tuple[str, str]] = {"find": _LISTED, "list": _LISTED}

    def narrowed(self, more: Narrowing) -> EventAnswers:
        return EventAnswers(self.question, self.narrowing.joined(more), self.method)

    @lazy
    def motif(self) -> Motif:
        return self.question.motif(self.narrowing)

    def count(self) -> int:
        if self.total is None or "count" not in self.methods:
            self.groups((), "count")
        assert self.total is not None
        return self.total

    def groups(self, vertices: Sequence[int], query: str = "marginals") -> Groups:
        """The solutions for each combination of images of these pattern vertices."""
        groups, method, reason = self._counted(vertices)
        self.total, self.methods[query] = groups.total(), (method, reason)
        return groups

    @lazy
    def tally(self) -> Tally:
        """The solutions by the image of each pattern vertex."""
        each = (self.groups((u,)).merged() for u in range(self.motif.size))
        images = [Counts(rows[:, 0].astype(np.int64), counts) for rows, counts in each]
        return Tally(self.count() if self.total is None else self.total, images)

    def has_solution(self, events: Sequence[int] | None) -> bool:
        """Whether there is a solution; if `events` are given, one with just those rows."""
        motif = self.motif
        if events is not None:
            if len(events) != len(motif.timed_edges):
                return False
            pinned = (
                edge._replace(lists=edge.lists.only(edge.lists.arcs[:, 2] == row))
                for edge, row in zip(motif.timed_edges, events, strict=True)
            )
            motif = motif._replace(edges=(*pinned, *motif.isolated))
        return next(self._with_uses(search.listing(motif)), None) is not None

    def forecast(self) -> str:
        """What `explain` says of a count that has not been made."""
        if self.method != "auto":
            return f"method: {self.method}, because it was asked for"
        if obstacle := counting.why_only_search(self.motif):
            return f"method: {SEARCH}, because {obstacle}"
        return (
            f"method: {SEARCH}, because it is the quickest where the windows hold few events\n"
            f"if it takes too long: {SLIDING_WINDOW}"
        )

    def listing(self) -> Iterator[Rows]:
        """No batch is empty. No work is done until the first is asked for."""
        yield from self._with_uses(search.listing(self.motif))

    def _with_uses(self, batches: Iterator[Rows]) -> Iterator[Rows]:
        """Those solutions that use what `using` has named."""
        question, size = self.question, self.motif.size
        nodes = [ends[0] for ends in self.narrowing.used if len(ends) == 1]
        vertices = [question.target.vertex(node, "target") for node in nodes]
        edges = [question.events_between(*ends) for ends in self.narrowing.used if len(ends) == 2]
        for rows in batches:
            for vertex in vertices:
                rows = rows[(rows[:, :size] == vertex).any(axis=1)]
            for flags in edges:
                rows = rows[flags[rows[:, size:]].any(axis=1)]
            if len(rows):
                yield rows

    def sample(self, size: int, lots: Lots) -> Rows:
        """No rows if there is no solution."""
        if not (total := self.count()):
            return np.zeros((0, self.motif.width), np.int32)
        method, reason = self.methods["count"]
        # With isolated vertices, even a quick count may stand for very many solutions.
        is_long = method != SEARCH or (self.method != SEARCH and self.motif.isolated)
        if is_long and not (self.narrowing.used or counting.why_only_search(self.motif)):
            rows = sampling.by_rejection(self.motif, total, size, lots)
            if rows is not None:
                self.methods["sample"] = SLIDING_WINDOW, "it draws without listing the solutions"
                return rows
        self.methods["sample"] = (method, reason) if method == SEARCH else _LISTED
        return sampling.by_listing(self.listing(), total, size, lots)

    def _counted(self, vertices: Sequence[int]) -> Counted:
        """The solutions that use some nodes or edges are all of them, less those that avoid one."""
        whole, used = counting.count(self.motif, vertices, self.method), self.narrowing.used
        if not used:
            return whole

        def terms() -> Iterator[tuple[int, Groups]]:
            yield 1, whole.groups
            for size in range(1, len(used) + 1):
                for avoided in combinations(used, size):
                    motif = self.question.motif(self.narrowing.joined(Narrowing(avoided=avoided)))
                    yield (-1) ** size, counting.count(motif, vertices, self.method).groups

        return whole._replace(groups=signed_sum(terms(), len(vertices)))
