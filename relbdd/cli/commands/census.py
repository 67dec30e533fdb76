"""`relbdd census`: the copies of every small connected graph, or the orbits of each node."""

from __future__ import annotations

from typing import Any

import click

from relbdd.cli.flags import SOURCE, format_option, json_option, limit_options, table_options
from relbdd.cli.limits import within_limits
from relbdd.cli.options import read_graphs
from relbdd.cli.output import print_csv, print_json_array
from relbdd.formats.registry import FORMATS
from relbdd.graphs.graph import Graph
from relbdd.motifs.censuses import census, orbit_counts
from relbdd.runtime import budget


@click.command("census")
@click.argument("target", type=SOURCE)
@click.option(
    "--size",
    type=int,
    default=4,
    show_default=True,
    metavar="K",
    help="The nodes of a subgraph: 2 to 7, or to 5 if directed or with --orbits.",
)
@click.option(
    "--induced/--no-induced",
    default=True,
    help="Whether a copy must have all the edges among its nodes; by default it must.",
)
@click.option("--orbits", is_flag=True, help="Count for each node, in ORCA's columns.")
@format_option("--format", f"The format of TARGET: {', '.join(FORMATS)}.")
@click.option(
    "--directed/--undirected", default=None, help="Read TARGET so, whatever the file suggests."
)
@table_options("TARGET")
@limit_options
@json_option
@within_limits
def command(
    target: str, size: int, induced: bool, orbits: bool, as_json: bool, **flags: Any
) -> None:
    """Count the copies in TARGET of every connected graph of one size.

    Each graph is printed as inline edges, which other commands take as a pattern. With --orbits,
    each node gets a row instead. Loops, repeated edges and labels are ignored.

    \b
    Examples:
      relbdd census examples/karate.lad --size 4
      relbdd census 'a>b>c>a,c>d' --size 3 --no-induced --json
      relbdd census examples/karate.lad --size 5 --orbits
    """
    if orbits and not induced:
        raise click.UsageError("Orbits are counted in induced subgraphs: leave out --no-induced.")
    [graph], limits = read_graphs([target], flags)
    if orbits:
        counts = orbit_counts(graph, size, **limits)
        budget.stage("printing")
        rows = zip(graph.nodes, (row.tolist() for row in counts), strict=True)
        if as_json:
            print_json_array({"node": node, "orbits": row} for node, row in rows)
        else:
            header = ["node", *(f"orbit{orbit}" for orbit in range(counts.shape[1]))]
            print_csv(header, ([node, *row] for node, row in rows))
        return
    found = [(_inline(shape), copies) for shape, copies in census(graph, size, induced, **limits)]
    if as_json:
        print_json_array({"pattern": pattern, "copies": copies} for pattern, copies in found)
    else:
        print_csv(["pattern", "copies"], found)


def _inline(graph: Graph) -> str:
    return ",".join(f"{u}{'>' if graph.directed else '-'}{w}" for u, w in graph.edges)
