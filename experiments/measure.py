"""One case of relbdd, measured in a fork of the runner."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import click

import relbdd
from relbdd.cli.options import Arguments, question_options, read_arguments
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.processes import SolverFailed, in_own_process, measured
from relbdd.graphs.graph import inside
from relbdd.model.criteria import Criteria

REPEATS = 5
REPEAT_WITHIN_SECONDS = 0.2
"""A case is run again only while its runs have taken less than this in all."""


class Outcome(NamedTuple):
    """How one solver did on one case: an answer and a time, or the reason for neither."""

    answer: str | None = None
    seconds: float | None = None
    failure: str | None = None
    nodes: int | None = None
    peak_bytes: int | None = None

    def within(self, limit: float) -> Outcome:
        return Outcome(failure="timeout") if (self.seconds or 0) > limit else self


class Task(NamedTuple):
    question: str  # What the peers are asked.
    solve: Callable[..., tuple[Any, int | None]]  # The answer, and a BDD's nodes if there is one.


def _compile(*graphs: relbdd.Graph, **options: Any) -> tuple[int, int]:
    relation = relbdd.compile(*graphs, **options)
    return relation.count(), relation.node_count


TASKS = {
    "compile": Task("count", _compile),
    "count": Task("count", lambda *graphs, **options: (relbdd.count(*graphs, **options), None)),
    "find": Task("find", lambda *graphs, **options: (relbdd.find(*graphs, **options), None)),
}


@click.command()
@question_options
@click.option("--order")
def _flags(**_: Any) -> None:
    """Only parses."""


def read_case(arguments: Sequence[str]) -> Arguments:
    """The graphs, and the options that the flags stand for."""
    flags = _flags.make_context("case", [*arguments, "--no-progress"]).params
    question = read_arguments(flags)
    if flags["order"]:
        question.options["order"] = flags["order"]
    return question


def instance_of(question: Arguments, *, first: bool) -> Instance:
    meaning = {k: v for k, v in question.options.items() if k in Criteria._fields}
    return Instance(
        inside(question.pattern), inside(question.target), Criteria(**meaning), first=first
    )


def yes_or_no(instance: Instance, images: Sequence[int] | None) -> Outcome:
    """A mapping counts only once it is checked, by code that no solver uses."""
    if images is None:
        return Outcome("no")
    return (
        Outcome("yes")
        if instance.is_solution(images)
        else Outcome("an invalid mapping", failure="wrong")
    )


def warm_up() -> None:
    """Pay for every lazy import, once, in the process from which the cases are forked."""
    for task in TASKS.values():
        for method in ("conjunction", "topdown", "auto"):
            task.solve("a-b,b-c", "cycle:5", method=method, threads=1)
        task.solve("a>b,b>c", "x>y,y>z,z>x", threads=1)


def _runs(task: Task, question: Arguments, limit: float) -> list[Any]:
    runs: list[Any] = []
    start = time.perf_counter()
    while not runs or (len(runs) < REPEATS and time.perf_counter() - start < REPEAT_WITHIN_SECONDS):
        graphs = copy(question.pattern), copy(question.target)  # A copy remembers nothing.
        runs.append(measured(partial(task.solve, *graphs, **question.options | {"timeout": limit})))
    return runs


def measure(task: Task, question: Arguments, limit: float) -> Outcome:
    """Time from loaded graphs to answer. Memory is the first run's: later ones reuse its pages."""

    def prepare() -> Callable[[], list[Any]]:
        # A fork has yet to touch the code.
        task.solve("a-b,b-c", "cycle:5", distinct=question.options["distinct"], threads=1)
        return partial(_runs, task, question, limit)

    try:
        runs = in_own_process(prepare, limit + 2 * REPEAT_WITHIN_SECONDS)
    except relbdd.TimeLimitExceeded:
        return Outcome(failure="timeout")
    except relbdd.MemoryLimitExceeded:
        return Outcome(failure="memory")
    except SolverFailed as error:
        return Outcome(failure=f"error: {error}")
    if any(run.value != runs[0].value for run in runs):
        return Outcome(failure="error: repeated runs disagree")
    answer, nodes = runs[0].value
    if task.question != "find":
        outcome = Outcome(str(answer))
    elif answer is None:
        outcome = Outcome("no")
    else:
        instance = instance_of(question, first=True)
        outcome = yes_or_no(instance, instance.images_of(answer))
    seconds = min(run.seconds for run in runs)
    return outcome._replace(seconds=seconds, nodes=nodes, peak_bytes=runs[0].peak_bytes).within(
        limit
    )
