"""Makes --timeout and --max-memory hold for a whole command, the reading of files included."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any

from relbdd.runtime import budget
from relbdd.runtime.watchdog import watched


def budget_of(flags: Mapping[str, Any]) -> budget.Budget:
    return budget.Budget(flags["timeout"], flags["max_memory"], flags.get("threads"))


def within_limits(command: Callable[..., Any]) -> Callable[..., Any]:
    """Open one budget around a command, to which the library's own budgets keep."""

    @wraps(command)
    def bounded(**flags: Any) -> Any:
        with budget_of(flags):
            return command(**flags)

    return bounded


@contextmanager
def reading(what: str = "the graphs") -> Iterator[None]:
    """Watch the budget from a timer, since a reader may be deep in a library or wait on a pipe."""
    budget.stage(f"reading {what}")
    with watched():
        yield
    budget.stage("answering")
