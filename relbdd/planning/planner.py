"""The one planner: every query of every problem comes through `answer`."""

from __future__ import annotations

from functools import cache
from typing import Any

from relbdd.planning.engine import SETTLES, Engine
from relbdd.planning.engines.builders import Builder, CompactBuilder, Symbolic
from relbdd.planning.engines.counters import Cached, Cliques, Forest, Motif, Pinned
from relbdd.planning.engines.optimisers import Bounding
from relbdd.planning.engines.reductions import Cases, Copies, Edits, Isomorphism
from relbdd.planning.engines.search import Decided, Search
from relbdd.planning.engines.sweeping import Sweeping
from relbdd.planning.task import Answer, Query, Task
from relbdd.planning.turns import Withdrawn, take_turns
from relbdd.runtime.errors import InputError

# A new engine is one more entry. One that settles a task hides those after it, which therefore
# never see a symbolic target, slack or uses.
ENGINES: tuple[type[Engine], ...] = (
    *(Symbolic, Isomorphism, Builder, Copies, Edits, Cases, Decided),
    *(Pinned, Cliques, Motif, Forest, Sweeping, Cached, Search, CompactBuilder, Bounding),
)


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
    return run(task, plan(task))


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
    return [kind for kind in ENGINES if query in kind.queries and method in kind.methods]
