"""The flags --time and --window, which make the target's edges events."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from typing import Any

import click

from relbdd.cli.flags import stacked
from relbdd.runtime.errors import InputError


def _window(text: str) -> int | float | str:
    """A number if it is one. Otherwise the library reads it as a duration, or says why not."""
    if re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", text):
        return int(text)
    with suppress(ValueError):
        if not math.isnan(number := float(text)):
            return number
    return text


def _refuse(context: click.Context, flag: click.Parameter, value: Any) -> None:
    if value is not None:
        raise InputError(
            f"{context.info_name} cannot be combined with --{flag.name}. The commands for events "
            "are count, find, list, sample, marginals, support and draw."
        )


event_options = stacked(
    click.option(
        "--time",
        metavar="NAME",
        help="The edge attribute with each event's time. Times rise along the pattern's edges.",
    ),
    click.option(
        "--window",
        type=_window,
        metavar="LENGTH",
        help="The most from the first event to the last: a number, or a duration such as PT30M.",
    ),
)

refused_event_options = stacked(
    *(
        click.option(flag, hidden=True, expose_value=False, callback=_refuse)
        for flag in ("--time", "--window")
    )
)
"""For a command that has no meaning for events, so that it says so."""
