"""`relbdd best`: the cheapest mappings."""

from __future__ import annotations

import time
from typing import Any

import click

from relbdd.cli.answers import answer_option, check_costs, cost_options, costs_of, print_ranked
from relbdd.cli.asking import explain, explain_option, solutions_of
from relbdd.cli.flags import json_option, question_options_without, refused_event_options
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.limits import budget_of
from relbdd.cli.narrowing import narrowing_options
from relbdd.cli.options import read_arguments
from relbdd.cli.status import ANSWERED, LIMIT_HIT, NOT_FOUND, say
from relbdd.queries.solutions import answers_of
from relbdd.runtime.budget import Budget


@click.command("best")
@question_options_without()
@refused_event_options
@narrowing_options
@explain_option
@answer_option("-k")
@cost_options()
@json_option
def command(**flags: Any) -> int:
    """Print the cheapest mappings, each after its cost. At --timeout, the best so far.

    \b
    Examples:
      relbdd best a-b,b-c examples/friends.csv --edge-cost km -k 3
    """
    check_costs(flags)
    start = time.monotonic()
    with budget_of(flags):
        arguments = read_arguments(flags)
        costs = costs_of(flags, arguments.target)
    # The best so far is printed after the time is up, so the search has a budget of its own.
    left = flags["timeout"] and max(0, flags["timeout"] - (time.monotonic() - start))
    solutions = solutions_of("best", arguments, flags, timeout=left)
    ranked, bound = answers_of(solutions).best_so_far(flags["k"], *costs)
    with Budget():
        print_ranked(arguments.pattern, ranked, flags)
    if bound is not None:
        say(f"The time limit was hit. This is the best so far; nothing costs less than {bound}.")
        return LIMIT_HIT
    explain(solutions, "best", flags)
    if ranked or not flags["k"]:
        return ANSWERED
    explain_no_mapping(arguments)
    return NOT_FOUND
