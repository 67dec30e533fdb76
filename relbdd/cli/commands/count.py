"""`relbdd count`: the number of mappings."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.cli.output import print_json
from relbdd.cli.scheduler import client_of, scheduler_option
from relbdd.queries.solutions import answers_of
from relbdd.runtime.errors import InputError


@click.command("count")
@query_options
@click.option(
    "--checkpoint",
    type=click.Path(dir_okay=False),
    help="Keep finished parts in this file, and resume from it.",
)
@scheduler_option
@json_option
def command(checkpoint: str | None, scheduler: str | None, as_json: bool, **flags: Any) -> None:
    """Print the exact number of mappings of PATTERN into TARGET.

    \b
    Examples:
      relbdd count examples/triangle.lad examples/karate.lad
      relbdd count path:5 grid:8x8 --induced
      relbdd count 'a>b>c' '1>2>3>1' --timeout 60
    """
    if checkpoint == "-":
        raise InputError(
            "--checkpoint is read back, so it cannot be -. For such a file, write ./-."
        )
    asked = read_arguments(flags)
    with client_of(scheduler) as client:
        solutions = solutions_of("count", asked, flags, executor=client, checkpoint=checkpoint)
        count, method, reason, _ = answers_of(solutions).count()
    explain(solutions, "count", flags)
    print_json({"count": count, "method": method, "reason": reason} if as_json else count)
    if count == 0:
        explain_no_mapping(asked)
