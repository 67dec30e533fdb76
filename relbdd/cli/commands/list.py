"""`relbdd list`: the mappings themselves, as they are found."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import click

from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.attributes import MappingPrinter, attributes_option
from relbdd.cli.flags import json_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.runtime.progress import close_bar, open_bar


@contextmanager
def _counted(mappings: Iterable[Any], shown: bool) -> Iterator[Iterable[Any]]:
    """The search shows its bar only while it finds nothing, so a steady stream gets a tally."""
    if not shown:
        yield mappings
        return
    bar = open_bar(iterable=mappings, desc="listing", unit=" mappings", unit_scale=True)
    try:
        yield bar
    finally:
        close_bar(bar)


@click.command("list")
@query_options
@click.option(
    "--limit", type=click.IntRange(min=0), metavar="N", help="Stop after this many mappings."
)
@attributes_option
@json_option
def command(limit: int | None, **flags: Any) -> None:
    """Print the mappings as CSV, one column for each pattern node.

    \b
    Examples:
      relbdd list a-b,b-c,c-a examples/karate.lad --limit 10
      relbdd list a-b,b-c examples/friends.csv --domain a=Ann,Bo --json
    """
    _, _, options = asked = read_arguments(flags)
    if flags["progress"] is None and sys.stdout.isatty():
        options["progress"] = False  # A bar would be drawn over the rows.
    solutions = solutions_of("list", asked, flags)
    printer = MappingPrinter(solutions.pattern, solutions.target, flags)
    explain(solutions, "list", flags)
    mappings = islice(solutions, None if limit is None else min(limit, sys.maxsize))
    # Nothing is printed until the question has proved to be a valid one.
    first = [*islice(mappings, 1)]
    with _counted(chain(first, mappings), options["progress"]) as rows:
        printer.print(rows)
    if not first and limit != 0:
        explain_no_mapping(asked)
