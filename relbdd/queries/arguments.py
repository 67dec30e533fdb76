"""From the arguments of an entry point to a question, and to how its queries are run."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from relbdd.cp.filters import parse_filter
from relbdd.formats import families
from relbdd.formats.sources import as_graph
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.planning import planner
from relbdd.planning.query import QueryName
from relbdd.planning.task import Choices, Splitter
from relbdd.runtime.budget import Budget
from relbdd.runtime.deferring import Deferred
from relbdd.symbolic.targets import as_target

if TYPE_CHECKING:
    from relbdd.planning import executors, parts
else:
    executors = Deferred("planning.executors")
    parts = Deferred("planning.parts")

LIMITS = ("timeout", "max_memory", "threads", "progress")
_AUTOMATIC = Choices()


class Running(NamedTuple):
    """How the queries are to be run."""

    choices: Choices
    limits: Callable[[], Budget]  # Gives the budget of a query.
    splitter: Splitter | None
    query: QueryName | None  # The only one that will be asked, if that is known.


def planning_of(
    query: QueryName | None, arguments: Mapping[str, Any]
) -> tuple[Choices, Splitter | None]:
    """For this query; with None, for any."""
    get, choices = arguments.get, _AUTOMATIC
    method, filter = get("method", "auto"), get("filter", "auto")
    if method != "auto" or filter != "auto":
        planner.check_method(method, query)
        choices = Choices(method, filter)
        if filter != "auto":
            parse_filter(filter)
    executor, checkpoint = get("executor"), get("checkpoint")
    if executor is None and checkpoint is None:
        return choices, None
    if executor is not None:
        executors.workers_of(executor)
    return choices, parts.Parts(executor, checkpoint)


def budget_of(arguments: Mapping[str, Any]) -> Budget:
    get = arguments.get
    return Budget(get("timeout"), get("max_memory"), get("threads"), get("progress", False))


def question_of(arguments: Mapping[str, Any], *, copy: bool) -> Question:
    families.check_pattern(arguments["pattern"])
    pattern = as_graph(arguments["pattern"], copy=copy)
    return Question(pattern, as_target(arguments["target"], copy=copy), Criteria.of(arguments))
