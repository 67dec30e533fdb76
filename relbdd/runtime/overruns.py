"""The error for a limit that was reached: which one, during what, and what to do."""

from __future__ import annotations

import math

from relbdd.runtime import machine
from relbdd.runtime.errors import MemoryLimitExceeded, TimeLimitExceeded
from relbdd.runtime.progress import Stage

_LEAST_FRACTION_SHOWN = 0.005  # Less would print as "0% done".
_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB")


def of_time(limit: float, stage: Stage, done: float) -> TimeLimitExceeded:
    what = f"The time limit of {limit:g} s ran out"
    return TimeLimitExceeded(_message(what, "timeout (--timeout)", stage, done))


def of_memory(limit: int | None, is_given: bool, stage: Stage, done: float) -> MemoryLimitExceeded:
    """`limit` is the budget's, given by the user or not; None if it was the system that refused."""
    ulimit = machine.binding_ulimit()
    machine.forget_memory()  # The process's limits may have changed since they were read.
    if limit is not None:
        what = f"The memory limit of {in_units(limit)} was reached"
        setting = "max_memory (--max-memory)"
        if ulimit and not is_given:
            setting = f"`{ulimit.command}` (now {in_units(ulimit.size)}), which sets this limit"
    elif ulimit:
        what = f"The process's memory limit of {in_units(ulimit.size)} was reached"
        setting = f"`{ulimit.command}`"
    else:
        what, setting = "The system ran out of memory", "the memory of the machine"
    return MemoryLimitExceeded(_message(what, setting, stage, done))


def in_units(size: float) -> str:
    power = min(int(math.log2(max(size, 1)) / 10), len(_UNITS) - 1)
    return f"{size / 1024**power:.4g} {_UNITS[power]}"


def _message(what: str, setting: str, stage: Stage, done: float) -> str:
    how_far = f" (about {done:.0%} done)" if done > _LEAST_FRACTION_SHOWN else ""
    advice = f"{stage.advice}; or raise" if stage.advice else "Raise"
    return f"{what} while {stage.name}{how_far}. {advice} {setting}."
