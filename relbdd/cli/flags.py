"""The arguments and flags that several commands share."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

import click

from relbdd.formats.registry import FORMATS
from relbdd.runtime.errors import InputError

Decorator: TypeAlias = Callable[[Any], Any]

SOURCE = click.Path(readable=False)
"""Any text, since a graph need not be a file; but the shell completes it as a file's name."""


def stacked(*decorators: Decorator) -> Decorator:
    """As if they stood above a command in this order, which is also that of its help."""

    def decorate(command: Any) -> Any:
        for add in reversed(decorators):
            command = add(command)
        return command

    return decorate


def _bytes(size: str) -> int:
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *(?:([KMGT])i?)?B?", size.strip(), re.IGNORECASE)
    if not match:
        raise ValueError(f"{size!r} is not a size such as 512M or 4G.")
    return int(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper()))


def _ends(columns: str) -> tuple[str | int, ...]:
    cells = [cell.strip() for cell in next(csv.reader([columns], skipinitialspace=True), [])]
    if len(cells) != 2 or not all(cells):
        raise ValueError(f"{columns!r} is not two columns, such as pre,post or 2,3.")
    return tuple(int(cell) if re.fullmatch("[0-9]{1,9}", cell) else cell for cell in cells)


def table_options(whose: str) -> Decorator:
    """The flags that describe the tables of the graph so named."""
    return stacked(
        click.option(
            "--ends",
            type=_ends,
            metavar="A,B",
            help=f"The columns of {whose} that hold an edge's ends: names, or positions from 1.",
        ),
        click.option(
            "--nodes",
            type=SOURCE,
            metavar="FILE",
            help=f"A table of the nodes of {whose}: their names, then their attributes.",
        ),
    )


def format_option(flag: str, help: str) -> Decorator:
    choice = click.Choice(list(FORMATS), case_sensitive=False)
    return click.option(flag, type=choice, metavar="NAME", help=help)


_LABELS: list[Decorator] = [
    click.option("--node-label", metavar="NAME", help="A node attribute that must be equal."),
    click.option("--edge-label", metavar="NAME", help="An edge attribute that must be equal."),
]
_FORMAT = format_option("--format", f"The format of both files: {', '.join(FORMATS)}.")
_KIND_OF_GRAPH = stacked(
    click.option(
        "--directed/--undirected",
        default=None,
        help="Read both graphs so, whatever the files suggest.",
    ),
    click.option(
        "--multigraph", is_flag=True, help="Keep each row as an edge, even if it repeats one."
    ),
)
_CRITERIA: list[Decorator] = [
    click.option("--induced", is_flag=True, help="Pattern non-edges must land on non-edges."),
    click.option(
        "--injective/--no-injective",
        default=True,
        help="Whether pattern nodes need different images; by default they do.",
    ),
    click.option("--distinct", is_flag=True, help="One mapping for each copy of the pattern."),
    click.option(
        "--max-edits",
        type=click.IntRange(min=0),
        default=0,
        metavar="K",
        help="Also accept mappings that get up to this many edges wrong.",
    ),
    *_LABELS,
    click.option(
        "--node-condition",
        multiple=True,
        metavar="[NODE:]TEXT",
        help="What the images must satisfy, such as 'a: size > 5'. May be repeated.",
    ),
    click.option(
        "--edge-condition",
        multiple=True,
        metavar="[A,B:]TEXT",
        help="The same for edges, such as 'weight > 20'. May be repeated.",
    ),
    click.option(
        "--condition",
        multiple=True,
        metavar="TEXT",
        help="What the whole mapping must satisfy, such as 'a.age < c.age'. May be repeated.",
    ),
    click.option(
        "--absent",
        multiple=True,
        metavar="A,B",
        help="Two pattern nodes whose images must not be joined. May be repeated.",
    ),
    click.option(
        "--domain",
        multiple=True,
        metavar="NODE=A,B,...",
        help="Allow a pattern node only these target nodes. May be repeated.",
    ),
]
_PATTERN_FORMAT = format_option("--pattern-format", "The format of PATTERN alone.")
_QUESTION: list[Decorator] = [
    click.argument("pattern", type=SOURCE),
    click.argument("target", type=SOURCE),
    *_CRITERIA,
    _FORMAT,
    _PATTERN_FORMAT,
    format_option("--target-format", "The format of TARGET alone."),
    table_options("TARGET"),
    _KIND_OF_GRAPH,
]
_RUNNING: dict[str, Decorator] = {
    "method": click.option(
        "--method",
        default="auto",
        metavar="NAME",
        help="The engine, as --explain names it, such as search or topdown.  [default: auto]",
    ),
    "filter": click.option(
        "--filter",
        default="auto",
        metavar="NAME",
        help="How to filter the domains, such as none, ilf or lad.  [default: auto]",
    ),
    "timeout": click.option(
        "--timeout",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="Give up after this long.",
    ),
    "max_memory": click.option(
        "--max-memory", type=_bytes, metavar="SIZE", help="Give up beyond this, such as 512M or 4G."
    ),
    "threads": click.option(
        "--threads", type=click.IntRange(min=1), metavar="N", help="By default, all usable cores."
    ),
    "progress": click.option(
        "--progress/--no-progress",
        default=None,
        help="Show progress; by default, if standard error is a terminal.",
    ),
}

json_option = click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")

limit_options = stacked(
    *map(_RUNNING.__getitem__, ("timeout", "max_memory", "threads", "progress"))
)

graph_options = stacked(*_LABELS, _FORMAT, _KIND_OF_GRAPH, limit_options)
"""The flags of `read_graphs`."""

screening_options = stacked(
    click.argument("pattern", type=SOURCE),
    click.argument("files", metavar="FILE...", type=SOURCE, nargs=-1, required=True),
    *_CRITERIA,
    format_option("--format", f"The format of all files: {', '.join(FORMATS)}."),
    _PATTERN_FORMAT,
    format_option("--target-format", "The format of each FILE."),
    _KIND_OF_GRAPH,
    limit_options,
)
"""PATTERN, FILE... and the flags of `read_pattern`."""


def _window(text: str) -> int | float | str:
    """A number if it is one. Otherwise the library reads it as a duration, or says why not."""
    if re.fullmatch(r"\s*[-+]?[0-9]{1,100}\s*", text):
        return int(text)
    with suppress(ValueError):
        if not math.isnan(number := float(text)):
            return number
    return text


def _refuse_events(context: click.Context, flag: click.Parameter, value: Any) -> None:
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
        click.option(flag, hidden=True, expose_value=False, callback=_refuse_events)
        for flag in ("--time", "--window")
    )
)
"""For a command that has no meaning for events, so that it says so."""


def question_options_without(*left_out: str) -> Decorator:
    """PATTERN, TARGET and the flags of `read_arguments`, less some of `_RUNNING`."""
    return stacked(*_QUESTION, *(add for name, add in _RUNNING.items() if name not in left_out))
