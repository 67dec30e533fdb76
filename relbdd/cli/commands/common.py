"""`relbdd common`: a maximum common subgraph, or all of them."""

from __future__ import annotations

import time
from typing import Any

import click

import relbdd
from relbdd.cli.flags import SOURCE, graph_options, json_option
from relbdd.cli.limits import budget_of
from relbdd.cli.options import read_graphs
from relbdd.cli.output import print_json, print_mappings
from relbdd.cli.saving import check_output, output_options, print_size, write_output
from relbdd.cli.status import ANSWERED, LIMIT_HIT, say
from relbdd.mcs.largest import KINDS, SOFT_MODELS, CommonSubgraph
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError


@click.command("common")
@click.argument("g", type=SOURCE)
@click.argument("h", type=SOURCE)
@click.option(
    "--kind",
    type=click.Choice(KINDS),
    default="induced",
    help="Induced has the most nodes, partial the most edges.  [default: induced]",
)
@click.option("--connected", is_flag=True, help="The subgraph must be connected.")
@click.option(
    "--method",
    type=click.Choice(["auto", *SOFT_MODELS], case_sensitive=False),
    default="auto",
    metavar="NAME",
    help=f"A soft constraint model: {', '.join(SOFT_MODELS)}.  [default: auto]",
)
@click.option("--all", "every", is_flag=True, help="Build the BDD of all the largest ones.")
@output_options
@graph_options
@json_option
def command(
    g: str,
    h: str,
    kind: str,
    connected: bool,
    method: str,
    every: bool,
    output: str | None,
    output_format: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Print the size and the mapping of a largest subgraph that G and H share.

    At --timeout it prints the best so far, and exits with 3.

    \b
    Examples:
      relbdd common cycle:6 grid:3x3 --connected
      relbdd common grid:3x3 examples/friends.csv --kind partial --timeout 10
      relbdd common path:5 cycle:4 --all -o shared.rbdd
    """
    if output and not every:
        raise InputError("-o writes all the largest common subgraphs, so it needs --all.")
    if every and method != "auto":
        raise InputError(f"--method {method} finds one subgraph, so it cannot go with --all.")
    check_output(output, output_format, as_json)
    start = time.monotonic()
    with budget_of(flags):
        (first, second), options = read_graphs([g, h], flags)
        if every:
            relation = relbdd.common_subgraphs(first, second, kind, connected, **options)
            if output:
                write_output(relation, output, output_format)
            print_size(relation, as_json, output)
            return ANSWERED
    # The best so far is checked and printed after the time is up, so outside the command's budget.
    if flags["timeout"] is not None:
        options["timeout"] = max(0, flags["timeout"] - (time.monotonic() - start))
    found = relbdd.common_subgraph(first, second, kind, connected, method=method, **options)
    with Budget():
        _print(found, kind, as_json)
    if found.optimal:
        return ANSWERED
    say(
        f"The time limit was hit. The best so far has size {found.size}; "
        f"none is larger than {found.upper_bound}."
    )
    return LIMIT_HIT


def _print(found: CommonSubgraph, kind: str, as_json: bool) -> None:
    if as_json:
        print_json(vars(found))
        return
    click.echo(f"{'nodes' if kind == 'induced' else 'edges'}: {found.size}")
    if found.mapping:
        print_mappings(list(found.mapping), [found.mapping], as_json=False)
