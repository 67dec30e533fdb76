"""Keeps the budget over Python code that cannot poll it, by checking from a timer."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from relbdd.runtime import budget, machine

_INTERVAL = 0.01  # Seconds. A reader allocates little in this time, and a check costs far less.


@contextmanager
def watched() -> Iterator[None]:
    """Stop the block at the time limit, or when the process has grown by the memory limit.

    Off the main thread, or if the timer is in use or its signal blocked, the limits are only
    checked at the end.
    """
    baseline = machine.resident_memory()
    watching = threading.current_thread() is threading.main_thread()

    def check() -> None:
        budget.poll()
        budget.require(machine.resident_memory() - baseline)

    def on_timer(*_: object) -> None:
        nonlocal watching
        if watching:
            watching = False  # A second error would interrupt the cleaning up after the first.
            check()
            watching = True

    previous = signal.getsignal(signal.SIGALRM)
    timed = (
        watching
        and previous is not None
        and not signal.getitimer(signal.ITIMER_REAL)[0]
        and signal.SIGALRM not in signal.pthread_sigmask(signal.SIG_BLOCK, ())
    )
    try:
        if timed:
            signal.signal(signal.SIGALRM, on_timer)
            signal.setitimer(signal.ITIMER_REAL, _INTERVAL, _INTERVAL)
        yield
    finally:
        watching = False
        if timed:
            signal.setitimer(signal.ITIMER_REAL, 0)
            # Ignoring a signal discards it, in case the block has masked it and one is pending.
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            signal.signal(signal.SIGALRM, previous)
    check()
