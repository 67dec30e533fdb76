"""The errors that relbdd raises, and its warnings."""

from __future__ import annotations

import operator
import os
import sys
import warnings
from types import FrameType
from typing import Any, SupportsIndex

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Error(Exception):
    """The base of every relbdd error."""


class InputError(Error, ValueError):
    """An argument has a value that cannot be used; the message says which and why."""


class GraphFormatError(InputError):
    """A file does not hold what its format promises; the message names the file and line."""


class TimeLimitExceeded(Error):
    """The work did not finish within `timeout`."""


class MemoryLimitExceeded(Error):
    """The work needed more than `max_memory`."""


class Disagreement(Error):
    """Two solvers gave different answers, or one a wrong mapping; `comparison` has all the runs."""

    comparison: Any  # A `Comparison` or a `SuiteComparison` of `relbdd.crosscheck`.


def check_count(option: str, value: SupportsIndex) -> int:
    if (count := operator.index(value)) < 0:
        raise InputError(f"{option} cannot be negative, but is {count}.")
    return count


def check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{option} is {', '.join(choices[:-1])} or {choices[-1]}, not {value!r}.")


def is_ours(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(_PACKAGE)


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package this is called."""
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and is_ours(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


for _error in (Error, GraphFormatError, *Error.__subclasses__()):
    _error.__module__ = "relbdd"
