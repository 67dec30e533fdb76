"""The one budget that every engine polls: time, memory, threads, progress and Ctrl-C.

An entry point opens a `Budget` with `with`. Everything under it, on that thread, reaches it through
this module's functions.

Contexts are copied, by asyncio tasks and by `fork`, and a copy may outlive the block. So a context
holds only keys, and a key stands for its budget only while that is open in this process.
"""

from __future__ import annotations

import math
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar, Token
from numbers import Integral, Real
from time import monotonic
from types import TracebackType
from typing import TypeAlias

from relbdd import _native
from relbdd.runtime import machine, overruns
from relbdd.runtime.errors import InputError, is_ours
from relbdd.runtime.progress import Progress, Stage

_DEFAULT_MEMORY_SHARE = 0.75  # The rest is for the interpreter, the graphs and other programs.
_MOST_THREADS = 256  # Each has a stack and tables of its own, so a slip must not start millions.
_MOST_BYTES = 2**62  # The native budget counts in signed 64-bit integers.
_BYTES_PER_ENTRY = 100  # With its int, and the room that a hash table leaves.
_NUMBER = (int, float, Real)  # The first two spare the slow check of an abstract class.
_WHOLE = (int, Integral)
_NO_LIMITS = (None, None, None, False)
_TRIFLE = 1 << 16  # Bytes that are taken to fit the default limit, without working that out.

_Keys: TypeAlias = tuple[object, ...]  # One for each enclosing `with`, the innermost first.
_enclosing: ContextVar[_Keys] = ContextVar("budgets", default=())
_open: dict[object, Budget] = {}
os.register_at_fork(after_in_child=_open.clear)  # A forked worker never sees the blocks end.


class Budget:
    """Limits on the work inside a `with` block. One opened inside another keeps to both.

    It may be entered again and again, as a lazy iterator does: the clock runs only inside, and
    each entry keeps to what encloses it then. Entering sets the attributes; if no limit is given,
    `current` does so when it first hands the budget out.
    """

    timeout: float  # The limit that will run out first, this one's or an outer one's.
    max_memory: int
    threads: int
    asked_for: bool  # Whether the user set a time or memory limit, here or further out.
    # What the user set, here or further out. Unlike the defaults, it holds on other machines.
    given_memory: int | None
    given_threads: int | None
    stage: Stage
    native: _native.Budget

    keys: _Keys
    _token: Token[_Keys]
    _deadline = math.inf
    capacity = 0  # The bytes that `native` has been granted; none before it is made.

    def __init__(
        self,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
        progress: Progress = False,
    ) -> None:
        if timeout is not None and not (isinstance(timeout, _NUMBER) and timeout >= 0):
            raise InputError(f"timeout is a number of seconds, not {timeout!r}.")
        if max_memory is not None and not (isinstance(max_memory, _NUMBER) and max_memory > 0):
            raise InputError(f"max_memory is a positive number of bytes, not {max_memory!r}.")
        if threads is not None and not (isinstance(threads, _WHOLE) and threads > 0):
            raise InputError(f"threads is a positive whole number, not {threads!r}.")
        self._own = timeout, max_memory, threads, progress
        self._seconds_left = None if timeout is None else float(timeout)

    def __enter__(self) -> None:
        if self._seconds_left is not None:
            self._deadline = monotonic() + self._seconds_left
        key, enclosing = object(), _enclosing.get()
        if enclosing or self.capacity or self._own != _NO_LIMITS:
            self._open_within(enclosing, key)
        else:
            self.keys = (key,)  # A small call may be over before anything asks for the defaults.
        _open[key] = self
        self._token = _enclosing.set(self.keys)

    def _open_within(self, keys: _Keys, key: object) -> None:
        for outer_key in keys:
            if (outer := _open.get(outer_key)) is not None:
                if not outer.capacity:
                    outer.fit(None)
                if isinstance(outer, _Block):
                    outer.drop_ended_limits()
                self.keys = (key, *outer.keys)
                return self.fit(outer)
        self.keys = (key,)
        return self.fit(None)

    def fit(self, outer: Budget | None) -> None:
        """Work out the limits that hold, from this budget's own and those of the one around it."""
        timeout, memory, threads, progress = self._own
        self.asked_for = timeout is not None or memory is not None
        self.given_memory, self.given_threads = memory, threads
        if timeout is None:
            self.timeout = seconds = math.inf
        else:
            self.timeout, seconds = float(timeout), self._deadline - monotonic()
        if outer is None:
            memory = memory or int(machine.usable_memory() * _DEFAULT_MEMORY_SHARE)
            threads = threads or machine.usable_cores()
        else:
            self.asked_for |= outer.asked_for
            if outer.given_memory:
                self.given_memory = min(memory or outer.given_memory, outer.given_memory)
            self.given_threads = threads or outer.given_threads
            room = outer.native.bytes_left
            memory = memory if memory and memory < room else room
            threads = threads or outer.threads
            progress = progress or outer.stage.progress
            if (outer_seconds := outer.native.seconds_left) < seconds:
                self.timeout, seconds = outer.timeout, outer_seconds
        # Every call passes here, and `min` and `max` cost several times as much as a comparison.
        self.max_memory = (int(memory) or 1) if memory < _MOST_BYTES else _MOST_BYTES
        self.threads = int(threads) if threads < _MOST_THREADS else _MOST_THREADS
        if self.capacity:
            # What an earlier entry still holds counts against the new limit.
            capacity = max(self.max_memory, self.capacity - self.native.bytes_left)
            self.native.renew(seconds, capacity - self.capacity, self.threads)
            self.stage.progress, self.capacity = progress, capacity
        else:
            self.stage = Stage(progress)
            self.native = _native.Budget(seconds, self.max_memory, self.threads, self.stage)
            self.capacity = self.max_memory

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._seconds_left is not None:
            self._seconds_left = self._deadline - monotonic()
        _open.pop(self.keys[0], None)
        _enclosing.reset(self._token)
        if self.capacity:
            self.stage.close()
        if error is None:
            return
        if not self.capacity:
            self.fit(None)
        if isinstance(error, KeyboardInterrupt):
            _forget(error)
        if isinstance(error, _native.TimeUp):
            _forget(error)
            raise overruns.of_time(self.timeout, self.stage, self.native.fraction) from None
        if isinstance(error, _native.OutOfMemory | MemoryError):
            _forget(error)
            limit = None if isinstance(error, MemoryError) else self.max_memory
            is_given = bool(self.given_memory)
            raise overruns.of_memory(limit, is_given, self.stage, self.native.fraction) from None


class _Block(Budget):
    """The budget of `limits`. In a task, it may stay open after a block around it has ended."""

    def drop_ended_limits(self) -> None:
        keys = self.keys
        for key in keys:
            if key not in _open:
                self._open_within(keys[1:], keys[0])
                return


@contextmanager
def limits(
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Iterator[None]:
    """Limit every relbdd call in a `with` block.

    The limits end with the block. Until then they also hold in asyncio tasks created in it, but
    not in threads or processes that you start. Where blocks nest, or a call has options of its
    own, the tighter time and memory limits hold.

    Args:
        timeout: Seconds for the whole block, your own code included. Once they are up, relbdd's
            calls raise `TimeLimitExceeded`. By default there is no limit.
        max_memory: Bytes that each call may take for its tables, caches, BDDs and result; beyond
            that it raises `MemoryLimitExceeded`. By default, three quarters of what the machine,
            the container and `ulimit` allow.
        threads: The most threads for a call that sets no number itself. By default, one for each
            core that the process may use.
        progress: True shows a bar. A function is called now and then with the name of the stage and
            the fraction of it that is done.

    >>> import relbdd
    >>> with relbdd.limits(timeout=60, max_memory=2**30):
    ...     relbdd.compile("path:3", "cycle:4").count()
    8
    """
    with _Block(timeout, max_memory, threads, progress):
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


def current() -> Budget:
    """The innermost open budget, or else one with the default limits."""
    for key in _enclosing.get():
        if (budget := _open.get(key)) is not None:
            break
    else:
        budget = Budget()
    if not budget.capacity:
        budget.fit(None)
    return budget


@contextmanager
def at_most(work: float, *, on_one_thread: bool) -> Iterator[None]:
    """Native loops in the block raise `WorkUsedUp` after this much work, on all threads together.

    On several threads, whether they finish just before the limit is a matter of chance.
    """
    if work == math.inf:
        yield
        return
    with Budget(threads=1 if on_one_thread else None):
        native().limit_work(int(min(work, _MOST_BYTES)))
        yield


def fork() -> int:
    """`os.fork`, for a child that works for the present call and so keeps its limits."""
    kept = {key: budget for key in _enclosing.get() if (budget := _open.get(key)) is not None}
    # An error from a timer, raised in a library's hook around `fork`, would leave its lock held.
    timer = signal.setitimer(signal.ITIMER_REAL, 0)
    child = -1
    try:
        child = os.fork()
    finally:
        if child:
            signal.setitimer(signal.ITIMER_REAL, *timer)
    if child == 0:
        _open.update(kept)
    return child


def native() -> _native.Budget:
    return current().native


def _is_unused() -> bool:
    """Whether the open budget has no limits given, and nothing has asked for the defaults yet."""
    keys = _enclosing.get()
    return bool(keys) and (budget := _open.get(keys[0])) is not None and not budget.capacity


def poll() -> None:
    if not _is_unused():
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
    if not (size <= _TRIFLE and _is_unused()) and size > native().bytes_left:
        raise _native.OutOfMemory


def keep(entries: int) -> None:
    """Count these entries of a result's sets and dicts against the rest of the call, and poll."""
    limits = native()
    limits.charge(entries * _BYTES_PER_ENTRY)
    limits.poll()
