"""`relbdd support`: which target nodes can play each role."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.groups import print_support
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments


@click.command("support")
@query_options
@json_option
def command(**flags: Any) -> None:
    """Print the target nodes that some mapping gives each pattern node.

    It needs only one mapping for each row, so it often ends where `marginals` would not.

    \b
    Examples:
      relbdd support a-b,b-c,c-a examples/friends.csv
      relbdd support path:12 examples/karate.lad --json
    """
    asked = read_arguments(flags)
    solutions = solutions_of("marginals", asked, flags)
    has_mapping = print_support(solutions, flags)
    explain(solutions, "marginals", flags)
    if not has_mapping:
        explain_no_mapping(asked)
