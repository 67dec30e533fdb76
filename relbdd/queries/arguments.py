"""From the arguments of an entry point to a question, and to how its queries are run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from relbdd.cp.filters import parse_filter
from relbdd.formats.sources import as_graph
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.planning import planner
from relbdd.planning.engine import METHODS
from relbdd.planning.task import Answer, Choices, Query, Task
from relbdd.runtime.budget import Budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import check_choice
from relbdd.symbolic.targets import as_target

if TYPE_CHECKING:
    from relbdd.planning import executors, parts
else:
    executors = Deferred("planning.executors")
    parts = Deferred("planning.parts")

Delegate: TypeAlias = Callable[[Task], Answer]
LIMITS = ("timeout", "max_memory", "threads", "progress")
_AUTOMATIC = Choices()


class Running(NamedTuple):
    """How the queries are to be run."""

    choices: Choices
    limits: Callable[[], Budget]  # Gives the budget of a query.
    delegate: Delegate


def planning_of(query: Query, arguments: Mapping[str, Any]) -> tuple[Choices, Delegate]:
    get, choices = arguments.get, _AUTOMATIC
    method, filter = get("method", "auto"), get("filter", "auto")
    if method != "auto" or filter != "auto":
        check_choice("method", method, METHODS[query])
        choices = Choices(method, filter)
        if filter != "auto":
            parse_filter(filter)
    executor, checkpoint = get("executor"), get("checkpoint")
    if executor is None and checkpoint is None:
        return choices, planner.answer
    if executor is not None:
        executors.workers_of(executor)
    return choices, parts.InParts(executor, checkpoint).answer


def budget_of(arguments: Mapping[str, Any]) -> Budget:
    get = arguments.get
    return Budget(get("timeout"), get("max_memory"), get("threads"), get("progress", False))


def question_of(arguments: Mapping[str, Any], *, copy: bool) -> Question:
    pattern = as_graph(arguments["pattern"], copy=copy)
    return Question(pattern, as_target(arguments["target"], copy=copy), Criteria.of(arguments))
