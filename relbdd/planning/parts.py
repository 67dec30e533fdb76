"""Counts or builds part by part, on an executor or with a checkpoint."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import Any, TypeVar

from relbdd.bdd.build import build, union
from relbdd.bdd.space import Space
from relbdd.bdd.table import Table
from relbdd.model.problem import Problem
from relbdd.model.tally import Tally, sum_of
from relbdd.planning import planner, short
from relbdd.planning.checkpoint import Checkpoint, digest, problem_of
from relbdd.planning.executors import results, workers_of
from relbdd.planning.jobs import Build, CountJob, Marginals, count_job, portable
from relbdd.planning.plan import Plan
from relbdd.planning.route import Split
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget

T = TypeVar("T")

# The work that the ordinary plan gets before anything is split: about a second. Parts share no
# cache and lose the pattern's symmetry, so together they may take a hundred times as long.
FIRST_TURN = 1.5e9
_BUILD_PARTS_PER_WORKER = 2  # Joining the parts takes a pass over the BDD for each doubling.
_TALLY_PARTS_PER_WORKER = 2  # Each part repeats the passes that do not depend on its images.
_COUNT_SPLITS: tuple[Split, ...] = ("shares", "branching", "domain")
_UNSPLIT = "one part"  # The plan in the checkpoint of a count that was not split.


class Parts:
    """The `Splitter` of a task."""

    def __init__(self, executor: Any, checkpoint: str | os.PathLike[str] | None) -> None:
        self.executor, self.checkpoint = executor, checkpoint

    def count(self, task: Task[int]) -> Answer[int]:
        task = self._as_begun(task)
        kept = Checkpoint(self.checkpoint, digest(task.refined) if self.checkpoint else "")
        if kept.done and kept.follows(_UNSPLIT):
            return Answer(kept.sums[0], task.choices.method, "the checkpoint had the whole count")
        kept.write()
        answer, splits = _first_turn(task, 0 if kept.done else FIRST_TURN)
        if answer:
            kept.start(_UNSPLIT)
            kept.add(0, [answer.value])
            return answer
        budget.stage("splitting the count")
        job = _job(task, splits, kept)
        kept.start(job.plan())
        left = [part for part in range(job.parts) if part not in kept.done]
        try:
            with closing(results(job, left, self.executor)) as found:
                for part, sums in found:
                    kept.add(part, sums)
        finally:
            kept.write()
        reason = f"it was split into {job.parts} parts"
        if len(left) < job.parts:
            reason += f", of which the checkpoint had {job.parts - len(left)}"
        return Answer(job.total(kept.sums), job.method, reason)

    def marginals(self, task: Task[Tally]) -> Answer[Tally]:
        if answer := _first_turn(task, FIRST_TURN)[0]:
            return answer
        parts = _TALLY_PARTS_PER_WORKER * workers_of(self.executor)
        job = Marginals(portable(task.refined), task.choices, task.query, parts)
        with closing(results(job, range(job.parts), self.executor)) as found:
            tally = sum_of((own for _, own in found), task.problem.pattern_size)
        return Answer(tally, task.choices.method, f"it was split into {job.parts} parts")

    def build(self, problem: Problem, space: Space, method: str) -> list[Table]:
        if not problem.pattern_size or problem.is_plainly_unsolvable():
            return build(problem, space, method)
        parts = _BUILD_PARTS_PER_WORKER * workers_of(self.executor)
        job = Build(portable(problem), space, method, parts)
        with closing(results(job, range(job.parts), self.executor)) as found:
            pieces = [layers for _, layers in sorted(found, key=lambda result: result[0])]
        budget.stage("joining the parts of the BDD")
        return union(pieces)

    def _as_begun(self, task: Task[int]) -> Task[int]:
        """The task in the form in which the checkpoint knows its problem."""
        begun = problem_of(self.checkpoint)
        if begun is None or digest(task.refined) == begun:
            return task
        return next((older for older in _older_forms(task) if digest(older.refined) == begun), task)


def _older_forms(task: Task[int]) -> Iterator[Task[int]]:
    """Forms of the problem that earlier releases made, and that have the same count.

    One release took no shortcut with callbacks. Another dropped the arcs that no pattern edge
    accepts even with edits, which spoils a count only if it uses or avoids such an arc.
    """
    question = task.question
    assert question is not None
    for takes_shortcuts in (True, False):
        older = Task(
            task.query,
            question.in_older_form(takes_shortcuts=takes_shortcuts),
            task.choices,
            task.narrowing,
        )
        older.distinct = task.distinct
        vertex = question.target.listed().positions.__getitem__
        edges = (map(vertex, ends) for ends in task.narrowing.avoided if len(set(ends)) == 2)
        if all(older.problem.target.entry(*ends) is not None for ends in edges):
            yield older


def _first_turn(task: Task[T], work: float) -> tuple[Answer[T] | None, list[Split]]:
    """The answer of the ordinary plan; or else the ways in which its routes would be split.

    The turn goes on for as long as an engine is left whose work no parts could replace.
    """
    if work and (answer := short.first_turn(task)):
        return answer, []
    with closing(Plan(task)) as plan:
        try:
            answer = plan.advance(work)
            while work and not answer and "none" in _splits(plan):
                answer = plan.advance(work := 2 * work)
        except Withdrawn as why:
            raise planner.refusal(task, why) from None
        return answer, [] if answer else [split for split in _splits(plan) if split != "none"]


def _splits(plan: Plan[Any]) -> list[Split]:
    """In the order of the table of routes."""
    rivals = sorted(plan.rivals, key=lambda route: route.routes.index(type(route)))
    return [route.split for route in rivals if route.split and not route.obstacle()]


def _job(task: Task[int], liked: list[Split], kept: Checkpoint) -> CountJob:
    """Split as the checkpoint was, if it has finished parts; else as the plan's engines like."""
    problem = portable(task.refined)
    splits = dict.fromkeys([*liked, *(_COUNT_SPLITS if kept.done else ()), "domain"])
    jobs = (count_job(problem, task.choices, split) for split in splits)
    first = next(filter(None, jobs))
    if not kept.done:
        return first
    return next((job for job in chain([first], jobs) if job and kept.follows(job.plan())), first)
