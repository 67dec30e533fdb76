"""Wraps the planner's plan, to count or build part by part on an executor or with a checkpoint."""

from __future__ import annotations

import os
from contextlib import closing
from itertools import chain
from typing import Any, NamedTuple

from relbdd.bdd.build import build, union
from relbdd.bdd.space import Space
from relbdd.bdd.table import Table
from relbdd.model.problem import Problem
from relbdd.model.tally import sum_of
from relbdd.planning import planner
from relbdd.planning.checkpoint import Checkpoint, digest, problem_of
from relbdd.planning.engine import Engine, Split
from relbdd.planning.engines.builders import Builder
from relbdd.planning.executors import results, workers_of
from relbdd.planning.jobs import Build, CountJob, Marginals, count_job, portable
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_BUILD_PARTS_PER_WORKER = 2  # Joining the parts takes a pass over the BDD for each doubling.
_TALLY_PARTS_PER_WORKER = 2  # Each part repeats the passes that do not depend on its images.
_COUNT_SPLITS: tuple[Split, ...] = ("shares", "branching", "domain")


class InParts(NamedTuple):
    executor: Any
    checkpoint: str | os.PathLike[str] | None

    def answer(self, task: Task) -> Answer:
        task = self._as_begun(task)
        rivals = planner.plan(task)
        if isinstance(first := rivals[0], Builder):
            if self.checkpoint is not None and task.query == "count":
                raise InputError(
                    f"A checkpoint keeps counts, not BDDs: it does not go with {first.method!r}."
                )
            if self.executor is not None:
                first.build_in_parts = self._build
        elif task.query == "count" and first.split is not None:
            return self._count(task, rivals)
        elif task.query == "marginals" and first.split is not None and self.executor is not None:
            return self._marginals(task)
        return planner.run(task, rivals)

    def _marginals(self, task: Task) -> Answer:
        parts = _TALLY_PARTS_PER_WORKER * workers_of(self.executor)
        job = Marginals(portable(task.refined), task.choices, task.request, parts)
        with closing(results(job, range(job.parts), self.executor)) as found:
            tally = sum_of((own for _, own in found), task.problem.pattern_size)
        return Answer(tally, task.choices.method, f"it was split into {job.parts} parts")

    def _as_begun(self, task: Task) -> Task:
        """The first release took no shortcut with callbacks, and so had other parts."""
        question = task.question
        if task.query != "count" or question is None or not question.takes_shortcuts:
            return task
        has_callback = any(rule.match for rule in question.rules)
        if not (has_callback and (begun := problem_of(self.checkpoint))):
            return task
        plain = Task(
            "count", question.without_shortcuts(), task.choices, task.delegate, task.narrowing
        )
        plain.distinct = task.distinct
        return plain if digest(plain.refined) == begun else task

    def _count(self, task: Task, rivals: list[Engine]) -> Answer:
        budget.stage("splitting the count")
        kept = Checkpoint(self.checkpoint, digest(task.refined))
        job = _job(task, rivals, kept)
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

    def _build(self, problem: Problem, space: Space, method: str) -> list[Table]:
        if not problem.pattern_size or problem.is_plainly_unsolvable():
            return build(problem, space, method)
        parts = _BUILD_PARTS_PER_WORKER * workers_of(self.executor)
        job = Build(portable(problem), space, method, parts)
        with closing(results(job, range(job.parts), self.executor)) as found:
            pieces = [layers for _, layers in sorted(found, key=lambda result: result[0])]
        budget.stage("joining the parts of the BDD")
        return union(pieces)


def _job(task: Task, rivals: list[Engine], kept: Checkpoint) -> CountJob:
    """Split as the checkpoint was, if it has finished parts; else as the plan's engines like."""
    problem = portable(task.refined)
    liked = (engine.split for engine in rivals if engine.split and not engine.obstacle())
    splits = chain(liked, _COUNT_SPLITS if kept.done else ())
    jobs = (count_job(problem, task.choices, split) for split in dict.fromkeys([*splits, "domain"]))
    first = next(filter(None, jobs))
    if not kept.done:
        return first
    return next((job for job in chain([first], jobs) if job and kept.follows(job.plan())), first)
