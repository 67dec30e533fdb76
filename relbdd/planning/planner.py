"""The way into the planner: every query of every problem comes through `answer`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from relbdd.planning import short
from relbdd.planning.query import QueryName
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError, check_choice

if TYPE_CHECKING:
    from relbdd.planning import plan, scheduler, table
    from relbdd.planning.engines import symbolic
else:
    plan = Deferred("planning.plan")
    scheduler = Deferred("planning.scheduler")
    symbolic = Deferred("planning.engines.symbolic")
    table = Deferred("planning.table")

T = TypeVar("T")


def answer(task: Task[T]) -> Answer[T]:
    budget.poll()  # A small task, or one that the sizes decide, may never poll by itself.
    return short.first_turn(task) or carried_out(plan.Plan(task))


def carried_out(chosen: plan.Plan[T]) -> Answer[T]:
    try:
        return chosen.answer()
    except scheduler.Withdrawn as why:
        raise refusal(chosen.task, why) from None


def refusal(task: Task[Any], why: Exception) -> InputError:
    return InputError(f"method={task.choices.method!r} does not apply: {why}.")


def names_a_builder(task: Task[Any]) -> bool:
    return task.is_forced and task.choices.method in table.BUILDERS


def needs_bdd(task: Task[Any]) -> bool:
    """Whether the BDD that this task compiles is also the way to its other queries."""
    if names_a_builder(task):
        return True
    return bool(task.question and task.question.target.is_symbolic) and symbolic.stays_symbolic(
        task
    )


def check_method(method: object, query: QueryName | None) -> None:
    """The method must be able to answer that query; with None, some query."""
    if method == "auto":
        return
    parts = method.split("+") if isinstance(method, str) and "auto" not in method else [method]
    for part in parts:
        check_choice("method", part, table.methods_for(query if len(parts) == 1 else None))


def can_answer(method: str, query: QueryName) -> bool:
    return method == "auto" or any(part in table.methods_for(query) for part in method.split("+"))
