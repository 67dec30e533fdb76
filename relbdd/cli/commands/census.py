"""`relbdd census`: the copies or z-scores of all small graphs, each node's orbits, or cliques."""

from __future__ import annotations

from typing import Any

import click
from click.core import ParameterSource

import relbdd
from relbdd.cli.flags import SOURCE, format_option, json_option, limit_options, table_options
from relbdd.cli.limits import within_limits
from relbdd.cli.options import read_graphs
from relbdd.cli.output import check_destination, print_csv, print_json_array
from relbdd.formats.registry import FORMATS
from relbdd.motifs.censuses import census, orbit_counts
from relbdd.motifs.cliques import clique_counts
from relbdd.motifs.names import inline, name_of
from relbdd.runtime import budget, figures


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
@click.option("--cliques", is_flag=True, help="Count the cliques of every size instead.")
@click.option("--names", is_flag=True, help="Add each graph's usual name, such as paw or 120D.")
@click.option(
    "--shuffles",
    type=click.IntRange(min=2),
    metavar="N",
    help="Add names, and z-scores against this many random graphs with the same degrees.",
)
@click.option("--seed", type=int, metavar="N", help="The seed of --shuffles.  [default: 0]")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="Also draw the z-scores of --shuffles, as a .svg, .png or .pdf file.",
)
@format_option("--format", f"The format of TARGET: {', '.join(FORMATS)}.")
@click.option(
    "--directed/--undirected", default=None, help="Read TARGET so, whatever the file suggests."
)
@table_options("TARGET")
@limit_options
@json_option
@within_limits
def command(
    target: str,
    size: int,
    induced: bool,
    orbits: bool,
    cliques: bool,
    names: bool,
    shuffles: int | None,
    seed: int | None,
    plot: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Count the copies in TARGET of every connected graph of one size.

    Each graph is printed as inline edges, which other commands take as a pattern. With --orbits,
    each node gets a row instead. With --cliques, each size of clique gets a row, and directions
    are ignored. Loops, repeated edges and labels are always ignored.

    \b
    Examples:
      relbdd census examples/karate.lad --size 4
      relbdd census 'a>b>c>a,c>d' --size 3 --no-induced --json
      relbdd census examples/karate.lad --size 5 --orbits
      relbdd census examples/karate.lad --cliques
      relbdd census examples/karate.lad --shuffles 100 --plot profile.svg
    """
    has_size = click.get_current_context().get_parameter_source("size") != ParameterSource.DEFAULT
    if cliques and (has_size or orbits or names or shuffles):
        raise click.UsageError(
            "--cliques has a row for each size: leave out --size, --orbits, --names and --shuffles."
        )
    if orbits and not induced:
        raise click.UsageError("Orbits are counted in induced subgraphs: leave out --no-induced.")
    if orbits and (names or shuffles):
        raise click.UsageError(
            "--orbits has a row for each node: leave out --names and --shuffles."
        )
    if not shuffles and (seed, plot) != (None, None):
        raise click.UsageError("--seed and --plot need --shuffles, such as --shuffles 100.")
    if plot is not None:
        figures.format_of(plot)
        check_destination(plot, as_json)
        figures.require_libraries()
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
    columns = ["name", "pattern", "copies", "mean", "sd", "z"]
    found: list[list[object]] = []
    if cliques:
        columns = ["size", "cliques"]
        found = [[nodes, count] for nodes, count in enumerate(clique_counts(graph, **limits))]
    elif shuffles:
        scores = relbdd.significance(graph, size, shuffles, seed or 0, induced=induced, **limits)
        # Neither JSON nor a spreadsheet has a number for the z-score where `sd` is 0.
        undefined = None if as_json else ""
        for name, shape, copies, mean, sd, z in scores:
            found.append([name, inline(shape), copies, mean, sd, z if sd else undefined])
    else:
        columns = columns[0 if names else 1 : 3]
        for shape, copies in census(graph, size, induced, **limits):
            found.append([*([name_of(shape)] if names else []), inline(shape), copies])
    if as_json:
        print_json_array(dict(zip(columns, row, strict=True)) for row in found)
    else:
        print_csv(columns, found)
    if plot is not None:
        relbdd.draw.profile(scores, plot)
