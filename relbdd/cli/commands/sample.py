"""`relbdd sample`: mappings drawn uniformly, or by their weights."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.answers import answer_option, print_sample, weight_options, weights_given
from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.attributes import attributes_option
from relbdd.cli.flags import json_option
from relbdd.cli.options import read_arguments


@click.command("sample")
@query_options
@answer_option("-k")
@answer_option("--seed")
@weight_options()
@attributes_option
@json_option
def command(**flags: Any) -> None:
    """Print mappings drawn with replacement: exactly uniformly, or by their weights.

    \b
    Examples:
      relbdd sample a-b,b-c,c-a examples/karate.lad -k 5
      relbdd sample path:5 grid:8x8 --induced --using 0 --seed 7 --json
    """
    solutions = solutions_of(
        "weighted_sample" if weights_given(flags) else "sample", read_arguments(flags), flags
    )
    print_sample(solutions, flags)
    explain(solutions, "sample", flags)
