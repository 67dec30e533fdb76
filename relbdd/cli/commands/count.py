"""`relbdd count`: the number of mappings."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.answers import check_unsplit, weight_options, weights_given
from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.cli.output import print_json
from relbdd.cli.scheduler import client_of, scheduler_option
from relbdd.planning.query import QueryName
from relbdd.queries.solutions import how_counted
from relbdd.runtime.errors import InputError


@click.command("count")
@query_options
@weight_options()
@click.option(
    "--checkpoint",
    type=click.Path(dir_okay=False),
    help="Keep finished parts in this file, and resume from it.",
)
@scheduler_option
@json_option
def command(checkpoint: str | None, scheduler: str | None, as_json: bool, **flags: Any) -> None:
    """Print the exact number of mappings of PATTERN into TARGET.

    With weights, print the total: the sum over all mappings of the product of their weights.

    \b
    Examples:
      relbdd count examples/triangle.lad examples/karate.lad
      relbdd count path:5 grid:8x8 --induced
      relbdd count 'a>b>c' '1>2>3>1' --timeout 60
      relbdd count cycle:3 examples/friends.csv --distinct --edge-weight km
      relbdd count 'a>b,b>c,c>a' examples/payments.csv --time paid --window P1D
    """
    if checkpoint == "-":
        raise InputError(
            "--checkpoint is read back, so it cannot be -. For such a file, write ./-."
        )
    check_unsplit(flags, checkpoint=checkpoint, scheduler=scheduler)
    asked, weights = read_arguments(flags), weights_given(flags)
    query: QueryName = "total" if weights else "count"
    with client_of(scheduler) as client:
        solutions = solutions_of(query, asked, flags, executor=client, checkpoint=checkpoint)
        amount = solutions.total(**weights)
    method, reason = how_counted(solutions, query)
    explain(solutions, query, flags)
    print_json({query: amount, "method": method, "reason": reason} if as_json else amount)
    if amount == 0 and not weights:
        explain_no_mapping(asked)
