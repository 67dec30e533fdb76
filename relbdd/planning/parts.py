"""Counting and building part by part."""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from relbdd.bdd.encoding import Encoding
from relbdd.bdd.table import Table
from relbdd.counting.plan import Counted
from relbdd.model.problem import Problem
from relbdd.planning.checkpoint import Checkpoint
from relbdd.planning.executors import results, workers_of
from relbdd.planning.jobs import Build, anonymous, count_job, digest
from relbdd.runtime import budget

_BUILD_PARTS_PER_WORKER = 2  # Joining the parts takes a pass over the BDD for each doubling.


@dataclass(frozen=True)
class InParts:
    executor: Any
    checkpoint: str | os.PathLike[str] | None
    max_memory: int | None  # These two are for each of the executor's workers.
    threads: int | None

    def count(self, problem: Problem, method: str, filter: str) -> Counted:
        job = count_job(anonymous(problem), method, filter)
        kept = Checkpoint(self.checkpoint, digest(problem), job.plan())
        left = [part for part in range(job.parts) if part not in kept.done]
        try:
            with closing(results(job, left, self.executor, self.max_memory, self.threads)) as found:
                for part, sums in found:
                    kept.add(part, sums)
        finally:
            kept.write()
        reason = f"it was split into {job.parts} parts"
        if len(left) < job.parts:
            reason += f", of which the checkpoint had {job.parts - len(left)}"
        return Counted(job.total(kept.sums), job.method, reason)

    def build(self, problem: Problem, encoding: Encoding, method: str) -> list[Table]:
        """The problem has a pattern vertex, and no empty domain."""
        parts = _BUILD_PARTS_PER_WORKER * workers_of(self.executor)
        job = Build(anonymous(problem), encoding._codes, encoding._levels, method, parts)
        with closing(
            results(job, range(job.parts), self.executor, self.max_memory, self.threads)
        ) as found:
            pieces: list[list[Table]] = [
                layers for _, layers in sorted(found, key=lambda result: result[0])
            ]
        budget.stage("joining the parts of the BDD")
        while len(pieces) > 1:
            pieces.append(_union(pieces.pop(0), pieces.pop(0)))
        return pieces[0]


def _union(first: list[Table], second: list[Table]) -> list[Table]:
    """A part without solutions has only one layer."""
    shorter = min(first, second, key=len)
    return [a | b for a, b in zip_longest(first, second, fillvalue=shorter[-1])]
