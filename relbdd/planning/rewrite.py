"""What every rewrite shares: it asks for the answers to simpler tasks, and they are planned."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator, Iterable
from itertools import chain
from typing import Any, ClassVar, TypeAlias, TypeVar

from relbdd.model.problem import Problem
from relbdd.planning import short
from relbdd.planning.plan import Plan
from relbdd.planning.query import FIND, Find, Query
from relbdd.planning.route import Route
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

T = TypeVar("T")
Steps: TypeAlias = Generator[Task[Any], Any, T]  # It yields tasks, and is sent their answers.

WORK_PER_TASK = 5e5  # To make a simpler task, plan it and set up an engine, in Python.


def solved(task: Task[T]) -> Steps[T]:
    """Write `value = yield from solved(task)`."""
    value: T = yield task
    return value


class Rewrite(Route):
    """An identity. It names no engine, and the plans for its tasks share its turns.

    The method for a query is a generator of `Steps`. `accepts` must hold only where the identity
    is sound, and should call a predicate that is named after that condition.
    """

    identity: ClassVar[str]  # It completes "rewrite: NAME, because ...".
    _steps: Steps[Any] | None = None
    _plan: Plan[Any] | None = None
    _is_committed = False
    # Whether its tasks are so alike that the engine that won one will likely win the next.
    has_like_cases = False
    last_winners: tuple[str, ...] = ()
    # Whether it may have so many tasks that its turn must end even if a short search answers each.
    has_countless_cases = False
    _postponed: Task[Any] | None = None  # The task before which its last turn ended.

    @lazy
    def _answers(self) -> dict[tuple[str, str, tuple[str, ...]], None]:
        """The answers to its tasks so far, without their values."""
        return {}

    @property
    def is_fallback(self) -> bool:
        """A named engine gets the task as it is, so that it checks the rewrites independently."""
        return True

    def own_estimate(self) -> float:
        """The least work that it needs in all, as far as it can tell without planning its tasks."""
        return 0 if self.is_final else WORK_PER_TASK

    def estimate(self) -> float:
        return max(self.own_estimate(), self._plan.estimate() if self._plan else 0)

    def steps(self) -> Steps[Any]:
        query = self.task.query
        steps: Steps[Any] = getattr(self, query.method)(**vars(query))
        return steps

    def first_task(self) -> Task[Any] | None:
        """For `explain`. None if it needs no other task."""
        task = next(self.steps(), None)
        return task and self.descended(task)

    def descended(self, task: Task[T]) -> Task[T]:
        task.lineage = (*self.task.lineage, self.name)
        task.last_winners = self.last_winners or self.task.last_winners
        task.is_repeatable = self.task.is_repeatable or self.task.query.method == "sample"
        return task

    def commit(self) -> None:
        """From here on it runs to its end, whatever its turn allows.

        A sample must call this before it draws anything that decides how much work is left.
        Otherwise a rival would overtake it more often after hard draws, which would bias the rest.
        """
        self._is_committed = True

    def advance(self, work: float) -> Answer[Any] | None:
        if self._steps is None:
            if obstacle := self.obstacle():
                raise Withdrawn(obstacle)
            self._steps = self.steps()
        value, left = None, work
        while True:
            if self._plan is None:
                budget.poll()
                try:
                    task = self._postponed or self.descended(self._steps.send(value))
                except StopIteration as end:
                    return self._credited(end.value)
                is_over = left < 0 and self.has_countless_cases and not self._is_committed
                self._postponed = task if is_over else None
                if is_over:
                    return None
                if answer := short.first_turn(task):
                    value = self.noted(answer)
                    left -= WORK_PER_TASK if self.has_countless_cases else short.WORK
                    continue
                self._plan = Plan(task, self.routes)
            if self._is_committed:
                left = work = math.inf
            before = self._plan.spent
            if self.own_estimate() > work or (answer := self._plan.advance(left)) is None:
                return None
            value, left = self.noted(answer), left - (self._plan.spent - before)
            self._plan = None

    def close(self) -> None:
        if self._plan:
            self._plan.close()
        if self._steps:
            self._steps.close()
        self._plan = self._steps = None

    def on(self, problem: Problem, query: Query[T]) -> Steps[T]:
        """The answer for another problem. A mapping from `find` gets this task's names."""
        if isinstance(query, Find):
            mapping = yield from solved(other := self.task.about(problem, FIND))
            return mapping and self.task.named(other.as_row(mapping))  # type: ignore[return-value]
        return (yield from solved(self.task.about(problem, query)))

    def noted(self, answer: Answer[T]) -> T:
        """It is called with the answer to each of its tasks."""
        self._answers[answer[1:]] = None
        if self.has_like_cases and answer.method != "none":
            self.last_winners = tuple(answer.method.split("+"))
        return answer.value

    def _credited(self, value: T) -> Answer[T]:
        """With the engines that did the work, and the reason of the first."""
        worked = [own for own in self._answers if own[0] != "none"] or list(self._answers)
        methods = _each_once(method.split("+") for method, _, _ in worked)
        rewrites = _each_once([[f"{self.name}, because {self.identity}"], *(r for *_, r in worked)])
        reason = worked[0][1] if worked else "no case is left to solve"
        return Answer(value, "+".join(methods) or "none", reason, rewrites)


class Equivalence(Rewrite):
    """A rewrite to one problem that has the very same mappings, and so answers any query."""

    @abstractmethod
    def equivalent(self) -> Problem: ...

    def steps(self) -> Steps[Any]:
        return self.on(self.equivalent(), self.task.query)


def _each_once(lists: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))
