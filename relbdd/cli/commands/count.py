"""`relbdd count`: the number of mappings."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import json_option, question_options, read_question
from relbdd.cli.output import print_json
from relbdd.cli.scheduler import client_of, scheduler_option
from relbdd.model.question import Question
from relbdd.queries.matching import explained_count, split
from relbdd.runtime.budget import Budget


@click.command("count")
@question_options
@click.option(
    "--explain", is_flag=True, help="Say on standard error which method was used, and why."
)
@click.option(
    "--checkpoint",
    type=click.Path(dir_okay=False),
    help="Keep finished parts in this file, and resume from it.",
)
@scheduler_option
@json_option
def command(
    explain: bool, checkpoint: str | None, scheduler: str | None, as_json: bool, **flags: Any
) -> None:
    """Print the exact number of mappings of PATTERN into TARGET.

    \b
    Examples:
      relbdd count examples/triangle.lad examples/karate.lad
      relbdd count path:5 grid:8x8 --induced
      relbdd count 'a>b>c' '1>2>3>1' --timeout 60
    """
    pattern, target, options = asked = read_question(flags)
    limits = [options[name] for name in ("timeout", "max_memory", "threads", "progress")]
    question = Question(**{name: options[name] for name in Question._fields if name in options})
    with client_of(scheduler) as client, Budget(*limits):
        in_parts = split(client, checkpoint, options["max_memory"], options["threads"])
        count, method, reason = explained_count(
            pattern, target, question, options["method"], options["filter"], in_parts
        )
    if explain:
        click.echo(f"method: {method}, because {reason}", err=True)
    print_json({"count": count, "method": method, "reason": reason} if as_json else count)
    if count == 0:
        explain_no_mapping(asked)
