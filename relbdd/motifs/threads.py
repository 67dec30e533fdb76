"""Runs the parts of a job side by side on threads, which share the limits of the call."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any

from relbdd import _native
from relbdd.planning.jobs import Job
from relbdd.runtime import budget
from relbdd.runtime.errors import MemoryLimitExceeded, TimeLimitExceeded

_SECONDS_BETWEEN_POLLS = 0.02


class _Stopped(Exception):
    """Ends a part whose result is no longer wanted."""


def results_on_threads(job: Job, stage: str) -> list[Any]:
    """Parts that do not fit into memory side by side run one after another, on all the threads."""
    budget.stage(stage)
    results: list[Any] = []
    at_once = min(budget.current().threads, job.parts)
    try:
        try:
            _run_the_rest(job, at_once, results)
        except MemoryLimitExceeded:
            if at_once == 1:
                raise
            _run_the_rest(job, 1, results)
    except TimeLimitExceeded:
        raise _native.TimeUp from None  # The call's own budget words the error.
    except MemoryLimitExceeded:
        raise _native.OutOfMemory from None
    return results


def _run_the_rest(job: Job, at_once: int, results: list[Any]) -> None:
    limits, stop = budget.native(), Event()
    memory, threads = max(limits.bytes_left // at_once, 1), budget.current().threads // at_once

    def watch(_stage: str, _fraction: float) -> None:
        if stop.is_set():
            raise _Stopped

    def run(part: int) -> Any:
        with budget.Budget(max(limits.seconds_left, 0), memory, threads, watch):
            return job.run(part)

    # Only this thread sees Ctrl-C and reports progress, so it does none of the work.
    pool = ThreadPoolExecutor(at_once)
    try:
        for future in [pool.submit(run, part) for part in range(len(results), job.parts)]:
            while not wait([future], _SECONDS_BETWEEN_POLLS).done:
                budget.poll()
            results.append(future.result())
            budget.report(len(results) / job.parts)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
