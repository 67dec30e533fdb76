"""Keeps the budget over code that cannot poll it, by running that code in a forked process."""

from __future__ import annotations

import ctypes
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from relbdd import _native
from relbdd.runtime import budget, machine
from relbdd.runtime.errors import Error

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

T = TypeVar("T")

_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_PR_SET_PDEATHSIG = 1  # From Linux's <sys/prctl.h>.
_WATCH_SECONDS = 0.005  # Between two checks of the child, which grows little in this time.
# These cross the pipe as their position, for the parent's budget to explain.
_LIMIT_ERRORS = (_native.TimeUp, _native.OutOfMemory, MemoryError)


@contextmanager
def forked(serve: Callable[[Connection], None]) -> Iterator[tuple[int, Connection]]:
    """A process that runs `serve`, and the pipe from it. It is killed when the block ends."""
    import tempfile
    from multiprocessing.connection import Pipe

    with ExitStack() as stack:
        inbox, outbox = map(stack.enter_context, Pipe(duplex=False))
        folder = None  # For the child's temporary files, which it cannot remove if it is killed.
        with suppress(OSError):  # Most work needs none.
            folder = stack.enter_context(
                tempfile.TemporaryDirectory(prefix="relbdd-", ignore_cleanup_errors=True)
            )
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = budget.fork()
        if child == 0:
            try:
                inbox.close()
                tempfile.tempdir = folder
                serve(outbox)
            finally:
                os._exit(0)
        try:
            outbox.close()
            yield child, inbox
        finally:
            # A program that ignores SIGCHLD has no children to wait for.
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def in_child_process(work: Callable[[], T]) -> T:
    """Return or raise what `work` does. The child is killed at a limit or on Ctrl-C."""
    with forked(partial(_serve, work, os.getpid())) as (child, inbox):
        return _wait(child, inbox)  # type: ignore[no-any-return]


def _serve(work: Callable[[], Any], parent: int, outbox: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if _prctl:  # Only the parent keeps the limits, so do not outlive it.
        _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        return
    try:
        with budget.Budget(progress=lambda _, fraction: outbox.send(("progress", fraction))):
            outbox.send(("memory", machine.resident_memory()))
            try:
                outcome: tuple[str, Any] = "result", work()
            except _LIMIT_ERRORS as error:
                outcome = "limit", [isinstance(error, kind) for kind in _LIMIT_ERRORS].index(True)
    except Exception as error:
        outcome = "error", error
    outbox.send(outcome)


def _wait(child: int, inbox: Connection) -> Any:
    inherited = 0
    while True:
        budget.poll()
        if inherited:
            budget.require(machine.resident_memory(child) - inherited)
        if not inbox.poll(_WATCH_SECONDS):
            continue
        try:
            kind, value = inbox.recv()
        except EOFError:
            raise Error("The worker process died; the system may be out of memory.") from None
        if kind == "result":
            return value
        if kind == "error":
            raise value
        if kind == "limit":
            raise _LIMIT_ERRORS[value]
        if kind == "memory":
            inherited = value
        else:
            budget.report(value)
