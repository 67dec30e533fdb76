"""The one protocol of engines and rewrites. Either is a route from a task to its answer."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, TypeAlias

from relbdd.planning.query import QueryName
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Answer, Task

Split: TypeAlias = Literal["domain", "branching", "shares", "none"]
Routes: TypeAlias = Sequence[type["Route"]]


class Route(ABC):
    """It has the `Query.method` of each of its `queries`. Making one does no work."""

    name: ClassVar[str]  # `explain` prints it. That of an engine is also a value of `method`.
    queries: ClassVar[tuple[QueryName, ...]]

    def __init__(self, task: Task[Any], routes: Routes) -> None:
        self.task = task
        self.routes = routes  # Those among which the plans for simpler tasks choose.

    @abstractmethod
    def accepts(self) -> bool:
        """Whether it can answer the task. Every plan asks this, so it must be quick."""

    def obstacle(self) -> str | None:
        """Why it cannot answer after all. Asked only before its first turn, so it may take long."""
        return None

    def estimate(self) -> float:
        """The least work for which its next turn is worth taking. It never speaks of a rival."""
        return 0

    @abstractmethod
    def advance(self, work: float) -> Answer[Any] | None:
        """Goes on from where it stopped, for about this much work. None if it has no answer yet.

        It raises `Withdrawn` if it finds that it never will have one.
        """

    def close(self) -> None:  # noqa: B027
        """Gives back what would otherwise wait for the garbage collector."""

    @property
    def is_final(self) -> bool:
        """Whether it always pays, so that the routes after it in the table need not be tried."""
        return False

    @property
    def is_fallback(self) -> bool:
        """Whether, if the user names a method, it is tried only once nothing else is left."""
        return False

    @property
    def split(self) -> Split | None:
        """How an executor or a checkpoint should divide its work; see jobs.py. None if anyhow."""
        return None


class Unfinished(Exception):
    """An engine's turn is over."""


class Engine(Route):
    """A route that works out the answer itself.

    The method for a query may do `allowance` work. If that is not enough it raises `Unfinished`,
    and is called again in the next turn; so it keeps its progress in the engine.
    """

    reason: str  # It completes "method: NAME, because ...".
    scope: ClassVar[str]  # What it accepts. It completes "it is only for ...".
    checks_predicates = False
    allowance = math.inf
    _has_begun = False

    def accepts(self) -> bool:
        """Rewrites take edits and uses out of a task, so that no engine has to know of them."""
        return self.task.is_exact and (self.checks_predicates or not self.task.has_predicates)

    def advance(self, work: float) -> Answer[Any] | None:
        self.allowance, query = work, self.task.query
        if not self._has_begun:
            self._has_begun = True
            if obstacle := self.obstacle():
                raise Withdrawn(obstacle)
        try:
            value = getattr(self, query.method)(**vars(query))
        except Unfinished:
            return None
        return Answer(value, *self.credit())

    def credit(self) -> tuple[str, str]:
        """The method and the reason that `explain` gives."""
        method = self.task.choices.method
        if self.task.is_forced and "+" not in method:
            return method, "it was asked for"
        return self.name, self.reason


class CountingEngine(Engine):
    """An engine that adds up mappings without looking at each, and so cannot keep an order."""

    def obstacle(self) -> str | None:
        if self.task.is_ordered:
            return "the answer depends on which mapping of each copy is the least"
        if (weights := self.task.query.weights) and not weights.lie_on_links(self.task.problem):
            return "an edge that has a weight need not land on an edge"
        return None
