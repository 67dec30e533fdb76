"""`relbdd convert`: a graph in another format."""

from __future__ import annotations

import copy
from typing import Any

import click

from relbdd.cli.flags import SOURCE, format_option, graph_options, table_options
from relbdd.cli.limits import within_limits
from relbdd.cli.options import read_graphs
from relbdd.formats.writing import output_format, write_graph
from relbdd.graphs.graph import inside
from relbdd.runtime.errors import InputError


@click.command("convert")
@click.argument("source", metavar="IN", type=SOURCE)
@click.argument("destination", metavar="OUT", type=SOURCE)
@format_option("--to", "The format of OUT; by default its extension decides.")
@table_options("IN")
@graph_options
@within_limits
def command(source: str, destination: str, to: str | None, **flags: Any) -> None:
    """Write the graph IN to the file OUT, or to standard output if OUT is -.

    OUT is gzipped if it ends in .gz. Whatever its format cannot hold is named on standard error.
    --format is that of IN. --node-label and --edge-label name the attributes to write as labels.

    \b
    Examples:
      relbdd convert examples/friends.csv friends.lad
      relbdd convert examples/karate.lad karate.gml
      relbdd convert grid:3x3 - --to graph6
    """
    to = output_format(destination, to)
    graph = copy.copy(inside(read_graphs([source], flags)[0][0]))
    for kind, data in ("node", graph.node_data), ("edge", graph.edge_data):
        if (name := flags[f"{kind}_label"]) is not None and not data.has(name):
            raise InputError(f"No {kind} of {source} has the attribute {name!r}.")
    graph.node_label = flags["node_label"] or graph.node_label
    graph.edge_label = flags["edge_label"] or graph.edge_label
    write_graph(graph, destination, to)
