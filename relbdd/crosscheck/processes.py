"""Runs a solver where it can be measured, and be killed along with whatever it has started."""

from __future__ import annotations

import ctypes
import gc
import os
import re
import resource
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from relbdd.runtime import budget, machine
from relbdd.runtime.budget import Budget
from relbdd.runtime.child import forked
from relbdd.runtime.errors import Error, MemoryLimitExceeded, TimeLimitExceeded

T = TypeVar("T")

_GRACE_SECONDS = 0.25  # For work that polls the budget to stop and tidy up by itself.
_WATCH_SECONDS = 0.01  # Between two checks of a solver: seldom enough not to slow it down.
_LONGEST_ALARM = 1e6  # Seconds. A longer timeout is as good as none, and may overflow `alarm`.
_ALARM_MARGIN = 5  # Seconds, so that a parent that is still alive always stops the solver first.
_STEPS = ("prepare", "work")
_PR_SET_CHILD_SUBREAPER = 36  # From Linux's <sys/prctl.h>.
_RESET_PEAK = "5"  # Written to Linux's clear_refs, it makes the peak the present size.


class SolverFailed(Error):
    """A solver gave no answer, although it kept to its limits. It may have crashed."""


class NoAnswer(SolverFailed):
    """A program ended well, but printed no answer."""


class Inapplicable(SolverFailed):
    """A solver found that it cannot be asked this question."""


class Measured(NamedTuple, Generic[T]):
    value: T
    seconds: float
    peak_bytes: int | None


def peak_memory(process: int | str = "self") -> int | None:
    """The most that a process has had in memory. Only Linux tells."""
    try:
        match = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text())
    except OSError:
        return None
    return int(match[1]) * 1024 if match else None


def descendants(process: int) -> list[int]:
    """The processes that this one has started, and so on. Only Linux tells."""
    found = [process]
    for parent in found:
        with suppress(OSError):  # A process may end while it is read.
            for path in Path(f"/proc/{parent}/task").glob("*/children"):
                found += map(int, path.read_text().split())
    return found[1:]


def _kill_descendants(process: int) -> None:
    killed: set[int] = set()
    while living := set(descendants(process)) - killed:
        for each in living:
            with suppress(OSError):
                os.kill(each, signal.SIGKILL)
        killed |= living


def cpu_time() -> float:
    """The seconds that this process has worked, with those of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measured(work: Callable[[], T]) -> Measured[T]:
    """The wall time of some work, and how far memory rose here or in a fork that it made."""
    try:
        Path("/proc/self/clear_refs").write_text(_RESET_PEAK)
        baseline = machine.resident_memory()
    except OSError:
        baseline = 0
    forks_before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    start = time.perf_counter()
    value = work()
    seconds = time.perf_counter() - start
    forks = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak = max(peak_memory() or 0, 1024 * forks if forks > forks_before else 0)
    return Measured(value, seconds, max(peak - baseline, 0) if baseline else None)


def in_own_process(
    prepare: Callable[[], Callable[[], T]],
    timeout: float | None = None,
    max_memory: int | None = None,
) -> T:
    """In a fork, prepare some work and then do it. Each of the two steps has these limits.

    Nothing that the fork starts outlives it. It leads a process group, and on Linux it also
    adopts the orphans among its descendants, which may have left that group.
    """
    with forked(partial(_serve, prepare, timeout, max_memory)) as (child, inbox):
        try:
            with suppress(OSError):
                os.setpgid(child, child)
            for _ in _STEPS:
                with Budget(None if timeout is None else timeout + _GRACE_SECONDS, max_memory):
                    result: T = _watch(child, inbox)
            return result
        finally:
            _kill_descendants(child)
            with suppress(OSError):
                os.killpg(child, signal.SIGKILL)


def _serve(
    prepare: Callable[[], Any], timeout: float | None, max_memory: int | None, outbox: Connection
) -> None:
    os.setpgid(0, 0)
    if prctl := getattr(ctypes.CDLL(None), "prctl", None):
        prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    gc.freeze()  # A collection would copy every page that is shared with the parent.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)  # Reusing what the parent has freed would not show as memory taken.
    warnings.simplefilter("ignore")
    if timeout is not None and timeout < _LONGEST_ALARM:  # In case the parent is killed.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
        signal.alarm(int(len(_STEPS) * timeout) + _ALARM_MARGIN)
    try:
        outbox.send(machine.resident_memory())
        work = prepare()
        outbox.send(None)
        outbox.send(machine.resident_memory())
        with Budget(timeout, max_memory):
            try:
                result = work()
            finally:
                _kill_descendants(os.getpid())
            outbox.send(result)
    except (TimeLimitExceeded, MemoryLimitExceeded, SolverFailed) as error:
        outbox.send(error)
    except BaseException as error:  # A panic in Rust is no Exception.
        outbox.send(SolverFailed(f"{type(error).__name__}: {error}"))


def _watch(child: int, inbox: Connection) -> Any:
    """The result of one step, which starts by saying how much memory is taken already."""
    try:
        baseline = inbox.recv()
        while not inbox.poll(_WATCH_SECONDS):
            budget.poll()
            budget.require(machine.resident_memory(child) - baseline)
        result = inbox.recv()
    except EOFError:
        raise SolverFailed("its process died") from None
    if isinstance(result, Error):
        raise result
    return result
