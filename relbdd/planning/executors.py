"""Runs a job's parts on a `concurrent.futures` executor, a Dask client or this thread."""

from __future__ import annotations

import os
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from relbdd import _native
from relbdd.planning.jobs import Job
from relbdd.runtime import budget
from relbdd.runtime.errors import Error, InputError, TimeLimitExceeded

_KEPT_JOBS = 2
_jobs: dict[str, Job] = {}  # On a worker: the latest jobs, so that their graphs arrive only once.


class Order(NamedTuple):
    job: str
    part: int
    seconds: float
    max_memory: int | None
    threads: int


def _run(order: Order, payload: bytes | None) -> Any:
    """On a worker. None asks for the payload."""
    import pickle

    if (job := _jobs.get(order.job)) is None:
        if payload is None:
            return None
        for stale in list(_jobs)[: 1 - _KEPT_JOBS or None]:
            _jobs.pop(stale, None)
        job = _jobs[order.job] = pickle.loads(payload)
    with budget.Budget(order.seconds, order.max_memory, order.threads):
        return job.run(order.part)


def is_dask(executor: object) -> bool:
    return hasattr(executor, "scatter") and hasattr(executor, "nthreads")


@contextmanager
def _while_open(executor: Any) -> Iterator[None]:
    """Around a call on the executor. Each library has its own errors for one that is closed."""
    from concurrent.futures import BrokenExecutor

    advice = "Pass one that is running, or leave out executor=."
    if is_dask(executor) and getattr(executor, "status", None) in ("closing", "closed"):
        raise InputError(f"The Dask client is closed. {advice}")
    try:
        yield
    except (BrokenExecutor, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"The executor takes no work ({error}). {advice}") from None


def workers_of(executor: Any) -> int:
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor is a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    if is_dask(executor):
        with _while_open(executor):
            return max(1, int(sum(executor.nthreads().values())))
    return int(getattr(executor, "_max_workers", None) or 16)


def results(
    job: Job, parts: Sequence[int], executor: Any, stage: str = ""
) -> Generator[tuple[int, Any], None, None]:
    """Each part and its result, as they come. Limits that the user gave hold for each worker."""
    done, stage = job.parts - len(parts), stage or f"running {job.parts} parts"
    budget.stage(stage)
    for part, result in _here(job, parts) if executor is None else _away(job, parts, executor):
        yield part, result
        budget.stage(stage)  # A part that ran here has named its own.
        budget.report((done := done + 1) / job.parts)


def _here(job: Job, parts: Sequence[int]) -> Iterator[tuple[int, Any]]:
    return ((part, job.run(part)) for part in parts)


def _away(job: Job, parts: Sequence[int], executor: Any) -> Iterator[tuple[int, Any]]:
    import pickle
    from concurrent.futures import BrokenExecutor, CancelledError

    name, payload = os.urandom(12).hex(), pickle.dumps(job)
    max_memory, threads = budget.current().given_memory, budget.current().given_threads or 1
    window, options = workers_of(executor), {}
    attached: Any = None
    if is_dask(executor):
        # As the result of a task, Dask copies it to each worker once and can remake it if lost.
        options = {"pure": False}
        with _while_open(executor):
            attached, window = executor.submit(bytes, payload, **options), 2 * window

    def submit(part: int, attachment: Any) -> Any:
        order = Order(name, part, max(0.0, budget.native().seconds_left), max_memory, threads)
        with _while_open(executor):
            return executor.submit(_run, order, attachment, **options)

    waiting = list(parts)[::-1]
    running: dict[int, Any] = {}
    try:
        while waiting or running:
            while waiting and len(running) < window:
                part = waiting.pop()
                running[part] = submit(part, attached)
            budget.poll()
            finished = [part for part, future in running.items() if future.done()]
            time.sleep(0 if finished else 0.002)
            for part in finished:
                if (result := running.pop(part).result()) is None:
                    running[part] = submit(part, payload)
                else:
                    yield part, result
    except TimeLimitExceeded:
        raise _native.TimeUp from None
    except Exception as error:
        if (
            isinstance(error, BrokenExecutor | CancelledError)
            or type(error).__name__ == "KilledWorker"
        ):
            raise Error(f"The executor lost a part of the work: {error}") from error
        raise
    finally:
        for future in running.values():
            with suppress(Exception):  # A client that was closed meanwhile cannot cancel.
                future.cancel()
        _jobs.pop(name, None)  # Where the workers are threads of this process.
