"""From the flags of a command that puts one query to a pattern and a target, to its `Solutions`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import click

from relbdd.cli.flags import event_options, refused_event_options, stacked
from relbdd.cli.narrowing import narrowed, narrowing_options
from relbdd.cli.options import Arguments, question_options
from relbdd.planning.query import QueryName
from relbdd.queries.dispatch import solutions_for
from relbdd.queries.solutions import Solutions

explain_option = click.option(
    "--explain", is_flag=True, help="Say on standard error which method was used, and why."
)
query_options = stacked(question_options, event_options, narrowing_options, explain_option)
timeless_query_options = stacked(
    question_options, refused_event_options, narrowing_options, explain_option
)


def solutions_of(
    query: QueryName, arguments: Arguments, flags: Mapping[str, Any], **more: Any
) -> Solutions:
    given = {"pattern": arguments.pattern, "target": arguments.target, **arguments.options, **more}
    return narrowed(solutions_for(query, given), flags)


def explain(solutions: Solutions, query: QueryName, flags: Mapping[str, Any]) -> None:
    if flags["explain"]:
        click.echo(solutions.explain(query), err=True)
