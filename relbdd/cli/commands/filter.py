"""`relbdd filter`: how far each filter shrinks the domains, and the search."""

from __future__ import annotations

import time
from typing import Any

import click

import relbdd
from relbdd.cli.flags import json_option, question_options_without, refused_event_options
from relbdd.cli.limits import within_limits
from relbdd.cli.options import Arguments, read_arguments
from relbdd.cli.output import print_json
from relbdd.runtime.errors import InputError
from relbdd.runtime.plain_text import aligned

FILTERS = ("degree", "ac", "lv2002", "ilf(1)", "lad", "lad+alldiff")


@click.command("filter")
@question_options_without("method", "filter")
@refused_event_options
@click.option(
    "--filter",
    "names",
    multiple=True,
    metavar="NAME",
    help=f"A filter to show. May be repeated.  [default: {', '.join(FILTERS)}]",
)
@click.option("--search", is_flag=True, help="Also count, with the filter at every search node.")
@click.option("--first", is_flag=True, help="Like --search, but stop at the first mapping.")
@json_option
@within_limits
def command(names: tuple[str, ...], search: bool, first: bool, as_json: bool, **flags: Any) -> None:
    """Print the size of each pattern node's domain, before and after each filter.

    \b
    Examples:
      relbdd filter examples/triangle.lad examples/karate.lad
      relbdd filter clique:4 examples/karate.lad --filter 'ilf(2)+alldiff' --search
    """
    if flags["max_edits"] and (search or first):
        raise InputError("--search and --first look for exact mappings: leave out --max-edits.")
    arguments = read_arguments(flags)
    before = _sizes(arguments, "none")
    results = {name: _study(arguments, name, search or first, first) for name in names or FILTERS}
    if as_json:
        report = {"before": {"sizes": before, "total": sum(before.values())}, "filters": results}
        print_json(report)
        return
    after = list(results.values())
    rows: list[list[object]] = [["node", "before", *results]]
    rows += [[node, size, *(one["sizes"][node] for one in after)] for node, size in before.items()]
    rows.append(["total", sum(before.values()), *(one["total"] for one in after)])
    if search or first:
        titles = {"count": "mappings", "nodes": "search nodes", "fail_nodes": "fail nodes"}
        rows += [[title, "-", *(one[key] for one in after)] for key, title in titles.items()]
        rows.append(["seconds", "-", *(f"{one['seconds']:.4f}" for one in after)])
    click.echo("\n".join(aligned(rows)).encode())  # As UTF-8, whatever the locale.


def _sizes(arguments: Arguments, name: str) -> dict[Any, int]:
    domains = relbdd.cp.filter_domains(
        arguments.pattern, arguments.target, name, **arguments.options
    )
    return {node: len(domain) for node, domain in domains.items()}


def _study(arguments: Arguments, name: str, search: bool, first: bool) -> dict[str, Any]:
    sizes = _sizes(arguments, name)
    result: dict[str, Any] = {"sizes": sizes, "total": sum(sizes.values())}
    if search:
        pattern, target, options = arguments
        exact = {key: value for key, value in options.items() if key != "max_edits"}
        start = time.perf_counter()
        found = relbdd.cp.search(pattern, target, name, first=first, **exact)
        seconds = time.perf_counter() - start
        result.update(
            count=found.count, nodes=found.nodes, fail_nodes=found.fail_nodes, seconds=seconds
        )
    return result
