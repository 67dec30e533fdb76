"""`relbdd find`: one mapping."""

from __future__ import annotations

from typing import Any

import click

import relbdd
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import json_option, question_options, read_question
from relbdd.cli.output import print_found


@click.command("find")
@question_options
@json_option
def command(as_json: bool, **flags: Any) -> int:
    """Print one mapping of PATTERN into TARGET; exit with 1 if there is none.

    \b
    Examples:
      relbdd find clique:5 examples/karate.lad
      relbdd find a-b,b-c,c-a examples/friends.csv --domain a=Ann --json
    """
    pattern, target, options = asked = read_question(flags)
    mapping = relbdd.find(pattern, target, **options)
    status = print_found(pattern.nodes, mapping, as_json, "There is no mapping.")
    if mapping is None:
        explain_no_mapping(asked)
    return status
