"""`relbdd draw`: a picture of a match, of the marginals or of the BDD."""

from __future__ import annotations

from typing import Any

import click

import relbdd
from relbdd.cli.asking import explain, query_options, solutions_of
from relbdd.cli.flags import json_option
from relbdd.cli.names import Names
from relbdd.cli.options import read_arguments
from relbdd.cli.output import Destination, check_destination, print_json
from relbdd.cli.status import ANSWERED, NOT_FOUND, say
from relbdd.planning.query import QueryName
from relbdd.runtime import figures
from relbdd.runtime.errors import InputError

_QUERIES: dict[str, QueryName] = {"match": "find", "marginals": "marginals", "bdd": "compile"}


@click.command("draw")
@query_options
@click.option(
    "-o",
    "--output",
    required=True,
    type=Destination(),
    help="The picture: a .svg, .png or .pdf file, or - for SVG on standard output.",
)
@click.option(
    "--show",
    type=click.Choice(list(_QUERIES)),
    default="match",
    help="One match, a heat map of all of them, or their BDD.  [default: match]",
)
@click.option("--node", metavar="NODE", help="Show the marginals of this pattern node alone.")
@json_option
def command(output: str, show: str, node: str | None, as_json: bool, **flags: Any) -> int:
    """Draw a match of PATTERN in TARGET; exit with 1 if there is none.

    \b
    Examples:
      relbdd draw cycle:6 grid:5x5 -o match.svg
      relbdd draw a-b,b-c grid:5x5 --show marginals --node b -o heat.png
      relbdd draw a-b,b-c cycle:4 --show bdd -o bdd.pdf
    """
    figures.format_of(output)
    check_destination(output, as_json)
    if node is not None and show != "marginals":
        raise InputError("--node needs --show marginals.")
    figures.require_libraries()
    pattern, target, _ = asked = read_arguments(flags)
    solutions, is_drawn = solutions_of(_QUERIES[show], asked, flags), True
    if show == "marginals":
        chosen = None if node is None else Names(pattern, "pattern").one(node, "--node")
        relbdd.draw.marginals(solutions, output, node=chosen)
    elif show == "bdd":
        relbdd.draw.bdd(solutions.compile(), output)
    elif (mapping := solutions.find()) is not None:
        relbdd.draw.match(pattern, target, mapping, output)
    else:
        is_drawn = False
        say("There is no mapping, so nothing was drawn.")
    explain(solutions, _QUERIES[show], flags)
    if as_json:
        print_json({"output": output} if is_drawn else None)
    return ANSWERED if is_drawn else NOT_FOUND
