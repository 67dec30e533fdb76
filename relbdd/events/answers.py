"""`EventAnswers`: answers the queries about one set of solutions, and keeps the counts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.events import counting, sampling, search
from relbdd.events.counting import SEARCH, SLIDING_WINDOW
from relbdd.events.motif import Motif, Rows
from relbdd.events.question import EventQuestion
from relbdd.events.signed import signed_sum
from relbdd.model.groups import Groups
from relbdd.model.narrowing import Narrowing
from relbdd.model.tally import Counts, Tally
from relbdd.runtime.lazy import lazy

_LISTED = SEARCH, "it lists the solutions one at a time"
_DRAWN = SLIDING_WINDOW, "it draws without listing the solutions"


class _PeriodCount(NamedTuple):
    total: int  # Whatever `using` asks for.
    method: str
    reason: str


class EventAnswers:
    """The caller opens the budget."""

    def __init__(self, question: EventQuestion, narrowing: Narrowing, method: str) -> None:
        self.question, self.narrowing, self.method = question, narrowing, method
        self.total: int | None = None
        # For each query that has been answered, the method that did it and why.
        self.methods: dict[str, tuple[str, str]] = {"find": _LISTED, "list": _LISTED}
        self._by_period: list[_PeriodCount] = []  # Of the plain count, once that is made.

    def narrowed(self, more: Narrowing) -> EventAnswers:
        return EventAnswers(self.question, self.narrowing.joined(more), self.method)

    def count(self) -> int:
        if not self._by_period:
            self.groups(())
        assert self.total is not None
        return self.total

    def groups(self, vertices: Sequence[int]) -> Groups:
        """The solutions for each combination of images of these pattern vertices."""
        by_period: list[_PeriodCount] = []
        groups = signed_sum(self._terms(vertices, by_period), len(vertices))
        self.total = groups.total()
        self.methods["marginals"] = _joined(each[1:] for each in by_period)
        if not vertices:
            self._by_period, self.methods["count"] = by_period, self.methods["marginals"]
        return groups

    @lazy
    def tally(self) -> Tally:
        """The solutions by the image of each pattern vertex."""
        each = (self.groups((u,)).merged() for u in range(len(self.question.pattern.nodes)))
        images = [Counts(rows[:, 0].astype(np.int64), counts) for rows, counts in each]
        return Tally(self.count() if self.total is None else self.total, images)

    def listing(self) -> Iterator[Rows]:
        """No batch is empty. No work is done until the first is asked for."""
        yield from self._with_uses(search.listing(self._motifs, counting.is_empty_by_count))

    def has_solution(self, events: Sequence[int] | None) -> bool:
        """Whether there is a solution; if `events` are given, one with just those rows."""
        motifs = self._motifs
        if events is not None:
            if len(events) != len(self.question.pattern.ends):
                return False
            motifs = [motif.with_events(events) for motif in motifs]
        return (
            next(self._with_uses(search.listing(motifs, counting.is_empty_by_count)), None)
            is not None
        )

    def sample(self, size: int, lots: Lots) -> Rows:
        """No rows if there is no solution."""
        total, width = self.count(), self._motifs[0].width
        if not total:
            return np.zeros((0, width), np.int32)
        if self.narrowing.used:
            self.methods["sample"] = _LISTED
            return sampling.by_listing(self.listing(), total, size, lots)
        methods = []

        def draw(period: int, draws: int) -> Rows:
            motif, (total, method, _) = self._motifs[period], self._by_period[period]
            # With isolated vertices, even a quick search may have counted very many solutions.
            is_long = method != SEARCH or (self.method != SEARCH and motif.isolated)
            rows = None
            if is_long and not counting.why_only_search(motif):
                rows = sampling.by_rejection(motif, total, draws, lots)
            methods.append(_LISTED if rows is None else _DRAWN)
            if rows is None:
                rows = sampling.by_listing(search.listing([motif]), total, draws, lots)
            return rows

        rows = lots.shared_out((each.total for each in self._by_period), size, width, draw)
        self.methods["sample"] = _joined(methods)
        return rows

    def forecast(self) -> str:
        """What `explain` says of a count that has not been made."""
        if self.method != "auto":
            return f"method: {self.method}, because it was asked for"
        if obstacle := counting.why_only_search(self._motifs[0]):
            return f"method: {SEARCH}, because {obstacle}"
        return (
            f"method: {SEARCH}, because it is the quickest where the windows hold few events\n"
            f"if it takes too long: {SLIDING_WINDOW}"
        )

    @lazy
    def _motifs(self) -> list[Motif]:
        return self.question.motifs(self.narrowing)

    def _terms(
        self, vertices: Sequence[int], by_period: list[_PeriodCount]
    ) -> Iterator[tuple[int, Groups]]:
        """The solutions that use some nodes or edges are all of them, less those that avoid one.

        How all of them were counted is noted in `by_period`.
        """
        for groups, method, reason in counting.count(self._motifs, vertices, self.method):
            by_period.append(_PeriodCount(groups.total(), method, reason))
            yield 1, groups
        for size in range(1, len(used := self.narrowing.used) + 1):
            for avoided in combinations(used, size):
                motifs = self.question.motifs(self.narrowing.joined(Narrowing(avoided=avoided)))
                for counted in counting.count(motifs, vertices, self.method):
                    yield (-1) ** size, counted.groups

    def _with_uses(self, batches: Iterator[Rows]) -> Iterator[Rows]:
        """Those solutions that use what `using` has named."""
        question, size = self.question, len(self.question.pattern.nodes)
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


def _joined(methods: Iterable[tuple[str, str]]) -> tuple[str, str]:
    """One method and reason for all periods."""
    reasons = dict(methods)
    if len(reasons) == 1:
        return reasons.popitem()
    return "+".join(sorted(reasons)), "the windows hold many events only in some periods"
