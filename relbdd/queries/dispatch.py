"""From the arguments of an entry point to the kind of `Solutions` that answers them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from relbdd.model.narrowing import Narrowing
from relbdd.planning.query import QueryName
from relbdd.queries.answers import Answers
from relbdd.queries.arguments import LIMITS, Running, budget_of, planning_of, question_of
from relbdd.queries.solutions import Solutions
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.queries import event_solutions
else:
    event_solutions = Deferred("queries.event_solutions")


def solutions_for(query: QueryName | None, arguments: Mapping[str, Any]) -> Solutions:
    """From the arguments of an entry point, for any queries or for just one.

    That one shares its budget with the reading of the graphs. And unless its answer keeps the
    graphs, they need not be copied.
    """
    if arguments.get("time") is not None or arguments.get("window") is not None:
        return event_solutions.solutions_for(query, arguments)
    choices, splitter = planning_of(query, arguments)
    given = {name: arguments.get(name) for name in LIMITS}
    with (first := budget_of(given)):
        question = question_of(arguments, copy=query in (None, "compile"))
    limits = (lambda: first) if query else partial(budget_of, given)
    return Solutions(Answers(question, Narrowing(), Running(choices, limits, splitter, query)))
