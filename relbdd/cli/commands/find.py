"""`relbdd find`: one mapping."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.cli.output import print_found
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.cli import attributes
else:
    attributes = Deferred("cli.attributes")


@click.command("find")
@query_options
@json_option
def command(as_json: bool, **flags: Any) -> int:
    """Print one mapping of PATTERN into TARGET; exit with 1 if there is none.

    \b
    Examples:
      relbdd find clique:5 examples/karate.lad
      relbdd find a-b,b-c,c-a examples/friends.csv --domain a=Ann --json
    """
    asked = read_arguments(flags)
    solutions = solutions_of("find", asked, flags)
    mapping, columns = solutions.find(), asked.pattern.nodes
    if mapping is not None and flags["time"] is not None:
        printer = attributes.MappingPrinter(
            solutions.pattern, solutions.target, flags | {"as_json": as_json}
        )
        mapping = printer.with_columns(mapping)
        columns = list(mapping)
    explain(solutions, "find", flags)
    status = print_found(columns, mapping, as_json, "There is no mapping.")
    if mapping is None:
        explain_no_mapping(asked)
    return status
