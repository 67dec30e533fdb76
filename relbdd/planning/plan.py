"""The plan for one task: the routes that accept it, taking turns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, Generic, TypeVar, cast

from relbdd.planning import table
from relbdd.planning.query import QueryName
from relbdd.planning.route import Engine, Route, Routes
from relbdd.planning.scheduler import Rival, Scheduler, Withdrawn
from relbdd.planning.task import Answer, Task

T = TypeVar("T")


class Plan(Generic[T]):
    """It asks the routes whether they accept when it is made, and runs them when it is advanced.

    `routes` are those of the table, unless a test gives its own.
    """

    def __init__(self, task: Task[T], routes: Routes | None = None) -> None:
        self.task, self._routes = task, routes or table.routes()
        self.spent = 0.0
        self._withdrawals: list[tuple[Rival[Answer[T]], Withdrawn]] = []
        self._groups = groups_of_rivals(task, self._routes)
        self._scheduler = scheduler_for(next(self._groups, []))

    @property
    def rivals(self) -> list[Route]:
        return cast(list[Route], self._scheduler.rivals)

    def estimate(self) -> float:
        return self._scheduler.estimate()

    def advance(self, work: float) -> Answer[T] | None:
        """As `Route.advance`. It is closed once it has answered or failed."""
        try:
            answer = self._advanced(work)
        except BaseException:
            self.close()
            raise
        if answer is not None:
            self.close()
        return answer

    def answer(self) -> Answer[T]:
        while (answer := self.advance(math.inf)) is None:
            pass
        return answer

    def close(self) -> None:
        self._scheduler.close()

    def _advanced(self, work: float) -> Answer[T] | None:
        while True:
            before = self._scheduler.spent
            answer: Answer[T] | None = self._scheduler.advance(work)
            self.spent += self._scheduler.spent - before if work < math.inf else 0
            if answer is not None or self._scheduler.rivals:
                return answer
            self._withdrawals += self._scheduler.withdrawn
            if (rivals := next(self._groups, None)) is None:
                raise self._refusal()
            self._scheduler = scheduler_for(rivals)

    def _refusal(self) -> Withdrawn:
        """An engine's own words say more than those that a rewrite passes on."""
        for _, why in sorted(self._withdrawals, key=lambda each: not isinstance(each[0], Engine)):
            return why
        return Withdrawn(why_none_accepts(self.task, self._routes))


def scheduler_for(rivals: list[Route]) -> Scheduler[Answer[Any]]:
    return Scheduler(rivals, lambda rival, begun: table.share_of(cast(Route, rival), begun))


def groups_of_rivals(task: Task[T], routes: Routes) -> Iterator[list[Route]]:
    """The routes that take turns. Each later group is for when all before it have withdrawn."""
    fallbacks: list[Route] = []

    def accepting() -> Iterator[Route]:
        for kind in _admitted(tuple(routes), task.query.name, task.choices.method):
            if (route := kind(task, routes)).accepts():
                if task.is_forced and route.is_fallback:
                    fallbacks.append(route)
                else:
                    yield route

    for candidates in (accepting(), fallbacks):
        rivals = []
        for route in candidates:
            rivals.append(route)
            if route.is_final:
                yield rivals
                rivals = []
        if rivals:
            yield rivals


def why_none_accepts(task: Task[T], routes: Routes) -> str:
    named = table.engines_named(task.choices.method)
    scopes = (kind.scope for kind in routes if issubclass(kind, Engine) and kind.name in named)
    return f"it is only for {', or for '.join(dict.fromkeys(scopes))}"


@cache
def _admitted(routes: Routes, query: QueryName, method: str) -> list[type[Route]]:
    """Whichever engine is named, it may need the rewrites, and a task may leave it no work."""
    named = table.engines_named(method) | {"none"}
    return [
        kind
        for kind in routes
        if query in kind.queries
        and (method == "auto" or kind.name in named or not issubclass(kind, Engine))
    ]
