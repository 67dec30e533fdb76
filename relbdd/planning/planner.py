"""The one planner: every query of every problem comes through `answer`."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from relbdd.planning import small
from relbdd.planning.engine import SETTLES, Engine
from relbdd.planning.task import Answer, Query, Task
from relbdd.planning.turns import Withdrawn, take_turns
from relbdd.runtime import budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    from relbdd.planning.engines import table
else:
    table = Deferred("planning.engines.table")


def plan(task: Task) -> list[Engine]:
    """The engines that accept the task, each with its first bid."""
    rivals = []
    for kind in _admitted(task.query, task.choices.method):
        engine = kind(task)
        if (bid := engine.expected_work()) is not None:
            engine.bid = bid
            if bid == SETTLES:
                return [engine]
            rivals.append(engine)
    return rivals


def answer(task: Task) -> Answer:
    budget.poll()  # A small task, or one that the sizes decide, may never poll by itself.
    return (small.is_small(task) and small.answer(task)) or run(task, plan(task))


def run(task: Task, rivals: list[Engine]) -> Answer:
    try:
        winner, value = take_turns(rivals, _attempt)
    except Withdrawn as why:
        raise InputError(f"method={task.choices.method!r} does not apply: {why}.") from None
    return Answer(value, winner.method, _reason(winner))


def explain(task: Task) -> list[str]:
    """The plan, in the order of the first turns. Nothing is solved."""
    lines: list[str] = []
    excluded = []
    for engine in sorted(plan(task), key=lambda each: each.bid):
        if obstacle := engine.obstacle():
            excluded.append(f"not {engine.method}, because {obstacle}")
        elif lines:
            lines.append(f"rival: {engine.method}, which takes turns with it")
        else:
            lines.append(f"method: {engine.method}, because {_reason(engine)}")
    if small.is_small(task):
        lines.append("before all: a short search, since the graphs or the domains are small")
    return list(dict.fromkeys(lines + excluded))


def _attempt(engine: Engine, allowance: float) -> Any:
    if obstacle := engine.obstacle():
        raise Withdrawn(obstacle)
    engine.allowance = allowance
    return getattr(engine, engine.task.query)()


def _reason(engine: Engine) -> str:
    is_forced = engine.task.choices.method == engine.method and engine.split is not None
    return "it was asked for" if is_forced else engine.reason


@cache
def _admitted(query: Query, method: str) -> list[type[Engine]]:
    return [kind for kind in table.ENGINES if query in kind.queries and method in kind.methods]
