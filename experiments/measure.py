"""How a solver is timed: as often as the others, in turns, and by the median."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from importlib import import_module
from statistics import median
from typing import Any, NamedTuple

import click

import relbdd
from relbdd.cli.options import Arguments, question_options, read_arguments
from relbdd.crosscheck import Run
from relbdd.crosscheck.answers import answer_text
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.processes import SolverFailed, in_own_process, measured
from relbdd.graphs.graph import inside
from relbdd.model.criteria import Criteria

REPEATS = 5
REPEAT_WITHIN_SECONDS = 0.2
"""A case is run again only if no solver needed longer than this."""
AT_LIMIT = ("timeout", "memory")


class Outcome(NamedTuple):
    """How one solver did on one case: an answer and a time, or the reason for neither."""

    answer: str | None = None
    seconds: float | None = None
    failure: str | None = None
    nodes: int | None = None
    peak_bytes: int | None = None
    runs: int | None = None

    def within(self, limit: float) -> Outcome:
        return Outcome(failure="timeout") if (self.seconds or 0) > limit else self


def timed(
    work: Callable[[], Any], runs: int = 1, clock: Callable[[], float] = time.process_time
) -> tuple[float, Any]:
    """The median time of some runs, and the value. Infinity and None at a time limit."""
    times = []
    for _ in range(runs):
        start = clock()
        try:
            value = work()
        except relbdd.TimeLimitExceeded:
            return math.inf, None
        times.append(clock() - start)
    return median(times), value


def clocked(work: Callable[[], Any], clock: Callable[[], float] = time.process_time) -> Outcome:
    """One run in this process, whose value is the answer."""
    seconds, value = timed(work, clock=clock)
    return Outcome(failure="timeout") if seconds == math.inf else Outcome(str(value), seconds)


def in_fork(prepare: Callable[[], Callable[[], Outcome]], limit: float | None) -> Outcome:
    """One run in a process of its own, as a peer that is a program has."""
    try:
        return in_own_process(prepare, limit).within(limit or math.inf)
    except relbdd.TimeLimitExceeded:
        return Outcome(failure="timeout")
    except relbdd.MemoryLimitExceeded:
        return Outcome(failure="memory")
    except SolverFailed as error:
        return Outcome(failure=f"error: {error}")


def in_turns(
    solvers: Mapping[str, Callable[[], Outcome]],
    runs: int = REPEATS,
    quick: float = REPEAT_WITHIN_SECONDS,
) -> dict[str, Outcome]:
    """Each solver's median over the same number of runs.

    That is `runs` if every first run ends within `quick` seconds and short of its limits, and
    otherwise 1. A solver that gives no answer is not asked again.
    """
    taken = {name: [solve()] for name, solve in solvers.items()}
    if any(first.failure in AT_LIMIT or (first.seconds or 0) > quick for [first] in taken.values()):
        runs = 1
    for _ in range(runs - 1):
        for name, own in taken.items():
            if not own[-1].failure:
                own.append(solvers[name]())
        if any(own[-1].failure in AT_LIMIT for own in taken.values()):
            break
    return {name: _median(own) for name, own in taken.items()}


def _median(runs: Sequence[Outcome]) -> Outcome:
    if runs[-1].failure:
        return runs[-1]
    if len({(run.answer, run.nodes) for run in runs}) > 1:
        return Outcome(failure="error: repeated runs disagree")
    return runs[0]._replace(seconds=median(run.seconds for run in runs), runs=len(runs))


def outcome_of(runs: Sequence[Run]) -> Outcome:
    """What the runs of one solver in `relbdd compare` come to."""
    failures = {"skipped": "n/a", "invalid": "wrong", "timeout": "timeout", "memory": "memory"}
    for run in runs:
        if run.answer is None:
            return Outcome(failure=failures.get(run.status, f"error: {run.reason}"))
    return _median(
        [Outcome(answer_text(r.answer), r.seconds, peak_bytes=r.peak_bytes) for r in runs]
    )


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
    import_module("numpy.random")  # NumPy puts this off.
    relbdd.solutions("path:9", "grid:9x9").explain()  # A plan imports every engine.
    for task in TASKS.values():
        for method in ("conjunction", "topdown", "auto"):
            task.solve("a-b,b-c", "cycle:5", method=method, threads=1)
        task.solve("a>b,b>c", "x>y,y>z,z>x", threads=1)


def measure(
    task: Task, question: Arguments, instance: Callable[[], Instance], limit: float
) -> Outcome:
    """One run of relbdd, from loaded graphs that have no indexes to the answer.

    `instance` is called only if there is a mapping to check.
    """

    def run(*graphs: relbdd.Graph) -> Outcome:
        options = question.options | {"timeout": limit}
        (answer, nodes), seconds, peak = measured(partial(task.solve, *graphs, **options))
        return Outcome(answer, seconds, nodes=nodes, peak_bytes=peak)

    def prepare() -> Callable[[], Outcome]:
        # A fork has yet to touch the code.
        task.solve("a-b,b-c", "cycle:5", distinct=question.options["distinct"], threads=1)
        return partial(run, copy(question.pattern), copy(question.target))  # These forget.

    outcome = in_fork(prepare, limit)
    if outcome.failure:
        return outcome
    if task.question != "find":
        return outcome._replace(answer=str(outcome.answer))
    if outcome.answer is None:
        return outcome._replace(answer="no")
    verdict = yes_or_no(checker := instance(), checker.images_of(outcome.answer))
    return outcome._replace(answer=verdict.answer, failure=verdict.failure)
