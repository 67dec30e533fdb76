"""`relbdd sample`: mappings drawn uniformly."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.answers import answer_option, print_sample
from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.options import read_arguments


@click.command("sample")
@query_options
@answer_option("-k")
@answer_option("--seed")
@json_option
def command(**flags: Any) -> None:
    """Print mappings drawn exactly uniformly, with replacement.

    \b
    Examples:
      relbdd sample a-b,b-c,c-a examples/karate.lad -k 5
      relbdd sample path:5 grid:8x8 --induced --using 0 --seed 7 --json
    """
    solutions = solutions_of("sample", read_arguments(flags), flags)
    print_sample(solutions, flags)
    explain(solutions, "sample", flags)
