"""What `explain` prints: an answer's engine and rewrites, or a plan that has not run yet."""

from __future__ import annotations

from typing import Any, cast

from relbdd.planning import short, table
from relbdd.planning.plan import groups_of_rivals, scheduler_for, why_none_accepts
from relbdd.planning.rewrite import Rewrite
from relbdd.planning.route import Engine, Route
from relbdd.planning.task import Task

_FIRST_WORDS = ("method", "rewrite", "rival", "before", "not")  # The order of the lines.


def of_plan(task: Task[Any]) -> list[str]:
    """The engine that goes first, the rewrites that lead to it, and its rivals."""
    lines = _lines(task) or [f"not {task.choices.method}, because {_why_not(task)}"]
    return sorted(dict.fromkeys(lines), key=_place)


def _place(line: str) -> int:
    return _FIRST_WORDS.index(line.split()[0].rstrip(":"))


def _why_not(task: Task[Any]) -> str:
    return why_none_accepts(task, table.routes())


def _lines(task: Task[Any]) -> list[str]:
    lines: list[str] = []
    if short.is_small(task):
        lines.append("before all: a short search, since the graphs or the domains are small")
    elif short.has_a_rare_degree(task):
        lines.append("before all: a short search, since few target nodes have a high enough degree")
    has_leader = False
    for rivals in groups_of_rivals(task, table.routes()):
        for route in cast(list[Route], scheduler_for(rivals).rivals):
            if obstacle := route.obstacle():
                lines += [f"not {route.name}, because {obstacle}"] * isinstance(route, Engine)
            elif has_leader:
                kind = "rival" if isinstance(route, Engine) else "rewrite"
                lines.append(f"{kind}: {route.name}, which takes turns with it")
            else:
                own = _of_leader(route)
                has_leader = any(line.startswith("method:") for line in own)
                lines += own if has_leader else []
        if has_leader:
            break
    return lines


def _of_leader(route: Route) -> list[str]:
    if isinstance(route, Engine):
        return ["method: {}, because {}".format(*route.credit())]
    assert isinstance(route, Rewrite)
    task = route.first_task()
    below = _lines(task) if task else ["method: none, because no case is left to solve"]
    return [f"rewrite: {route.name}, because {route.identity}", *below]
