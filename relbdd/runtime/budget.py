"""The one budget that every engine polls: time, memory, threads, progress and Ctrl-C.

An entry point opens a `Budget` with `with`. Everything under it, on that thread, reaches it through
this module's functions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, Token
from numbers import Integral, Real
from types import TracebackType
from typing import Any, TypeAlias

from relbdd import _native
from relbdd.runtime import machine
from relbdd.runtime.bars import close_bar, open_bar
from relbdd.runtime.errors import InputError, MemoryLimitExceeded, TimeLimitExceeded, is_ours

Progress: TypeAlias = bool | Callable[[str, float], object]

_DEFAULT_MEMORY_SHARE = 0.75
_MOST_THREADS = 256
_BYTES_PER_ENTRY = 100  # With its int, and the room that a hash table leaves.
_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


class _Stage:
    """What is being done and who wants to know. Apart from `Budget`, to avoid a reference cycle."""

    def __init__(self, progress: Progress) -> None:
        self.name = "preparing the problem"
        self.advice = ""
        self.progress = progress
        self.bar: Any = None

    def __call__(self, fraction: float) -> None:
        if callable(self.progress):
            self.progress(self.name, fraction)
            return
        if self.bar is None:
            layout = "{desc} {percentage:5.1f}%|{bar}| {elapsed}"
            self.bar = open_bar(total=1.0, miniters=0, bar_format=layout)
        self.bar.set_description_str(self.name, refresh=False)
        self.bar.update(min(fraction, 1.0) - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            close_bar(self.bar)
            self.bar = None


class Budget:
    """Limits on the work inside a `with` block. One opened inside another keeps to both.

    It may be entered again and again, as a lazy iterator does: the clock runs only inside.
    """

    def __init__(
        self,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = False,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, Real) and timeout >= 0):
            raise InputError(f"timeout is a number of seconds, not {timeout!r}.")
        if max_memory is not None and not (isinstance(max_memory, Real) and max_memory > 0):
            raise InputError(f"max_memory is a positive number of bytes, not {max_memory!r}.")
        if threads is not None and not (isinstance(threads, Integral) and threads > 0):
            raise InputError(f"threads is a positive whole number, not {threads!r}.")
        outer = _current.get()
        self.asked_for: bool = (
            timeout is not None or max_memory is not None or bool(outer and outer.asked_for)
        )
        # What the user set, here or further out. Unlike the defaults, it holds on other machines.
        self.given_memory: int | None = max_memory
        self.given_threads: int | None = threads
        self.timeout: float = math.inf if timeout is None else float(timeout)
        self.seconds_left = self.timeout
        if outer is None:
            memory = max_memory or machine.usable_memory() * _DEFAULT_MEMORY_SHARE
            threads = threads or machine.usable_cores()
        else:
            if outer.given_memory:
                self.given_memory = min(max_memory or outer.given_memory, outer.given_memory)
            self.given_threads = threads or outer.given_threads
            memory = max(1, min(max_memory or math.inf, outer.native.bytes_left))
            threads = threads or outer.threads
            progress = progress or outer.stage.progress
            if outer.native.seconds_left < self.timeout:
                self.timeout, self.seconds_left = outer.timeout, outer.native.seconds_left
        self.max_memory = int(min(memory, 2**62))
        self.threads: int = min(int(threads), _MOST_THREADS)
        self.stage: _Stage = _Stage(progress)
        self.native: _native.Budget = _native.Budget(
            self.seconds_left, self.max_memory, self.threads, self.stage if progress else None
        )
        self._token: Token[Budget | None]

    def __enter__(self) -> None:
        self.native.allow(self.seconds_left)
        self._token = _current.set(self)

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.seconds_left = self.native.seconds_left
        _current.reset(self._token)
        self.stage.close()
        if isinstance(error, KeyboardInterrupt):
            _forget(error)
        if isinstance(error, _native.TimeUp):
            message = self._explain(f"The time limit of {self.timeout:g} s ran out", "timeout")
            _forget(error)
            raise TimeLimitExceeded(message) from None
        if isinstance(error, _native.OutOfMemory | MemoryError):
            limit = f"The memory limit of {in_units(self.max_memory)} was reached"
            _forget(error)
            raise MemoryLimitExceeded(self._explain(limit, "max_memory")) from None

    def _explain(self, what: str, option: str) -> str:
        done = self.native.fraction
        how_far = f" (about {done:.0%} done)" if done > 0.005 else ""
        advice = f"{self.stage.advice}; or raise" if self.stage.advice else "Raise"
        flag = "--" + option.replace("_", "-")
        return f"{what} while {self.stage.name}{how_far}. {advice} {option} ({flag})."


@contextmanager
def limits(
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Iterator[None]:
    """Limit every relbdd call that this thread makes in a `with` block. They share one clock.

    >>> import relbdd
    >>> with relbdd.limits(timeout=60, max_memory=2**30):
    ...     relbdd.compile("path:3", "cycle:4").count()
    8
    """
    with Budget(timeout, max_memory, threads, progress):
        yield


def _forget(error: BaseException) -> None:
    """Free what the interrupted work held, which would otherwise live as long as the error.

    A notebook keeps its last error. The callers' frames stay as they are, for the debugger.
    """
    import traceback

    link = error.__traceback__
    while link and (link.tb_frame.f_globals is globals() or not is_ours(link.tb_frame)):
        link = link.tb_next
    traceback.clear_frames(link)


def in_units(size: float) -> str:
    power = min(int(math.log2(max(size, 1)) / 10), 4)
    return f"{size / 1024**power:.4g} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB')[power]}"


def current() -> Budget:
    return _current.get() or Budget()


def native() -> _native.Budget:
    return current().native


def poll() -> None:
    native().poll()


def stage(name: str, advice: str = "") -> None:
    """Say what is done next, as in "... while building the BDD", and what to try if it fails."""
    budget = current()
    budget.stage.name, budget.stage.advice = name, advice
    budget.native.report(0.0, 1.0)
    budget.native.poll()


def report(fraction: float, span: float = 0.0) -> None:
    """Say how much of the stage is done and how much the next native call covers, and poll."""
    limits = native()
    limits.report(fraction, span)
    limits.poll()


def require(size: float) -> None:
    """Refuse to go on unless this many more bytes fit."""
    if size > native().bytes_left:
        raise _native.OutOfMemory


def keep(entries: int) -> None:
    """Count these entries of a result's sets and dicts against the rest of the call, and poll."""
    limits = native()
    limits.charge(entries * _BYTES_PER_ENTRY)
    limits.poll()
