"""`relbdd iso`: an isomorphism of two graphs, or the automorphisms of one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import click

import relbdd
from relbdd.cli.flags import SOURCE, graph_options, json_option
from relbdd.cli.limits import within_limits
from relbdd.cli.options import read_graphs
from relbdd.cli.output import print_found, print_json
from relbdd.cli.status import ANSWERED
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import Node
from relbdd.isomorphism.labelling import LABELLINGS
from relbdd.runtime import spreadsheet
from relbdd.runtime.errors import InputError


@click.command("iso")
@click.argument("g", type=SOURCE)
@click.argument("h", type=SOURCE, required=False)
@click.option(
    "--method",
    type=click.Choice(["auto", *LABELLINGS]),
    default="auto",
    help="A labelling for a plain search, in place of the fast one.  [default: auto]",
)
@graph_options
@json_option
@within_limits
def command(g: str, h: str | None, method: str, as_json: bool, **flags: Any) -> int:
    """Print an isomorphism from G to H, or exit with 1; without H, the automorphisms of G.

    \b
    Examples:
      relbdd iso cycle:4 hypercube:2
      relbdd iso examples/karate.lad --json
    """
    if h is None:
        if method != "auto":
            raise InputError(f"--method {method} needs two graphs.")
        (graph,), options = read_graphs([g], flags)
        _print_group(graph, relbdd.automorphisms(graph, **options), as_json)
        return ANSWERED
    (first, second), options = read_graphs([g, h], flags)
    mapping = relbdd.find_isomorphism(first, second, method=method, **options)
    return print_found(first.nodes, mapping, as_json, "The graphs are not isomorphic.")


def _print_group(graph: Graph, group: relbdd.Automorphisms, as_json: bool) -> None:
    orbits = [sorted(orbit, key=inside(graph).positions.__getitem__) for orbit in group.orbits]
    if as_json:
        print_json({"order": group.order, "generators": group.generators, "orbits": orbits})
        return
    lines = [f"order: {group.order}", *(f"orbit: {_joined(orbit)}" for orbit in orbits)]
    for moves in group.moves:
        lines.append("generator: " + "".join(f"({_joined(cycle)})" for cycle in _cycles(moves)))
    click.echo("\n".join(lines).encode(errors="backslashreplace"))  # UTF-8, whatever the locale.


def _joined(nodes: list[Node]) -> str:
    return spreadsheet.line(nodes).rstrip("\r\n")


def _cycles(moves: Mapping[Node, Node]) -> Iterator[list[Node]]:
    left = dict(moves)
    for node in moves:
        cycle = []
        while node in left:
            cycle.append(node)
            node = left.pop(node)
        if cycle:
            yield cycle
