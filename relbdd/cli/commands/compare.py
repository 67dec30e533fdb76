"""`relbdd compare`: one question, put to each of our methods and each installed peer."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import click

import relbdd
from relbdd.cli.flags import json_option, question_options_without, refused_event_options
from relbdd.cli.limits import budget_of
from relbdd.cli.options import read_arguments
from relbdd.cli.output import print_json
from relbdd.cli.status import ANSWERED, LIMIT_HIT, say
from relbdd.crosscheck import SOLVERS, Comparison
from relbdd.runtime.errors import Disagreement, Error


@click.command("compare")
@question_options_without("method", "timeout", "threads", "progress")
@refused_event_options
@click.option("--first", is_flag=True, help="Ask for one mapping, instead of the count.")
@click.option("--solvers", metavar="A,B,...", help=f"Some of {', '.join(SOLVERS)}; by default all.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=10.0,
    metavar="SECONDS",
    help="For reading the graphs, and for each solver.  [default: 10]",
)
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="For relbdd's methods; peers get one.  [default: 1]",
)
@json_option
def command(first: bool, solvers: str | None, as_json: bool, **flags: Any) -> int:
    """Print each solver's answer, time and memory; exit with 4 if they disagree.

    \b
    Examples:
      relbdd compare cycle:5 examples/karate.lad
      relbdd compare clique:4 examples/karate.lad --first --solvers auto,glasgow --timeout 60
    """
    with budget_of(flags):
        pattern, target, options = read_arguments(flags)
    names = None if solvers is None else [name.strip() for name in solvers.lower().split(",")]
    try:
        comparison = relbdd.compare(pattern, target, first=first, solvers=names, **options)
    except Disagreement as error:
        _print(error.comparison, as_json)
        raise
    _print(comparison, as_json)
    if comparison.answer is not None:
        return ANSWERED
    if not any(run.status in ("timeout", "memory") for run in comparison.runs.values()):
        raise Error("No solver could answer.")
    say("No solver finished. Raise --timeout or --max-memory.")
    return LIMIT_HIT


def _print(comparison: Comparison, as_json: bool) -> None:
    runs = [asdict(run) for run in comparison.runs.values()]
    report = {"answer": comparison.answer, "agreed": comparison.agreed, "runs": runs}
    if as_json:
        print_json(report)
    else:
        click.echo(str(comparison))
