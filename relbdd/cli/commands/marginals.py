"""`relbdd marginals`: how often each target node or edge is used."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.answers import (
    answer_option,
    check_unsplit,
    print_marginals,
    weight_options,
    weights_given,
)
from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.groups import group_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.cli.scheduler import client_of, scheduler_option


@click.command("marginals")
@query_options
@answer_option("--by")
@weight_options()
@group_option
@scheduler_option
@json_option
def command(scheduler: str | None, **flags: Any) -> None:
    """Print how many mappings send each pattern node to each target node.

    With --distinct, --by node counts the copies through each node, and is far quicker.

    \b
    Examples:
      relbdd marginals a-b,b-c examples/friends.csv
      relbdd marginals cycle:4 examples/karate.lad --induced --distinct --by node
      relbdd marginals cycle:3 examples/friends.csv --distinct --by edge --json
      relbdd marginals a-b,b-c examples/friends.csv --group a,c
    """
    check_unsplit(flags, scheduler=scheduler)
    asked, weights = read_arguments(flags), weights_given(flags)
    with client_of(scheduler) as client:
        solutions = solutions_of(
            "weighted_marginals" if weights else "marginals", asked, flags, executor=client
        )
        print_marginals(solutions, flags)
    explain(solutions, "marginals", flags)
    if not weights and solutions.count() == 0:  # The marginals have left it known.
        explain_no_mapping(asked)
