"""When there is no mapping, says on standard error if a classic mistake may be the cause."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import Any

import relbdd
from relbdd.cli.options import Arguments
from relbdd.cli.status import say
from relbdd.runtime.errors import Error

_GLANCE_SECONDS = 0.25


def explain_no_mapping(arguments: Arguments) -> None:
    if arguments.options["injective"] and _pattern_is_larger(arguments):
        say(
            f"hint: The pattern has more nodes ({len(arguments.pattern.nodes)}) than the target "
            f"({len(arguments.target.nodes)}). The pattern comes first: try swapping the two."
        )
    elif arguments.options["induced"] and _has_plain_mapping(arguments):
        say(
            "hint: There is no induced mapping, but there is one if the target may have "
            "extra edges among the images. Leave out --induced to allow them."
        )


def _pattern_is_larger(arguments: Arguments) -> bool:
    with suppress(OverflowError):  # A symbolic target may have more nodes than `len` can say.
        return len(arguments.pattern.nodes) > len(arguments.target.nodes)
    return False


def _has_plain_mapping(arguments: Arguments) -> bool:
    """False too if a brief look does not tell: the answer must not wait for a hint, or fail."""
    pattern, target, options = arguments
    relaxed: dict[str, Any] = dict(options)
    relaxed |= {"induced": False, "distinct": False, "method": "auto", "filter": "auto"}
    relaxed |= {"timeout": _GLANCE_SECONDS, "progress": False}
    with suppress(Error), warnings.catch_warnings(action="ignore"):
        return relbdd.find(pattern, target, **relaxed) is not None
    return False
