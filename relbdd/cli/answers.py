"""The queries that are both commands and part of `relbdd query`: their flags and their output."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import click

from relbdd.cli.output import print_csv, print_json, print_json_array, print_mappings
from relbdd.queries.solutions import Solutions
from relbdd.relation.relation import Relation

Flags: TypeAlias = Mapping[str, Any]

NATURAL = click.IntRange(min=0)
_OPTIONS: dict[str, dict[str, Any]] = {
    "-k": {"type": NATURAL, "default": 1, "metavar": "N", "help": "How many; or 1."},
    "--seed": {"type": NATURAL, "default": 0, "metavar": "N", "help": "The seed; or 0."},
    "--by": {
        "type": click.Choice(["node", "edge"]),
        "help": "Sum over the pattern, for each target node or edge.",
    },
}


def answer_option(flag: str, queries: str = "") -> Callable[[Any], Any]:
    """Where a command has several queries, the help names those that take the flag."""
    settings = _OPTIONS[flag]
    help = settings["help"]
    if queries:
        help = f"{queries}: {help[0].lower()}{help[1:]}"
    return click.option(flag, **settings | {"help": help})


def print_sample(mappings: Relation | Solutions, flags: Flags) -> None:
    drawn = mappings.sample(flags["k"], seed=flags["seed"])
    print_mappings(mappings.pattern.nodes, drawn, flags["as_json"])


def print_marginals(mappings: Relation | Solutions, flags: Flags) -> None:
    printers = {None: _print_images, "node": _print_nodes, "edge": _print_edges}
    printers[flags["by"]](mappings, flags["as_json"])


def _print_images(mappings: Relation | Solutions, as_json: bool) -> None:
    marginals = mappings.marginals()
    if as_json:
        print_json(marginals)
    else:
        rows = ((u, v, count) for u, row in marginals.items() for v, count in row.items())
        print_csv(["pattern_node", "target_node", "count"], rows)


def _print_nodes(mappings: Relation | Solutions, as_json: bool) -> None:
    counts = mappings.node_counts()
    if as_json:
        print_json(counts)
    else:
        print_csv(["target_node", "count"], counts.items())


def _print_edges(mappings: Relation | Solutions, as_json: bool) -> None:
    header = ["source", "target", "count"]
    rows = ((*edge, count) for edge, count in mappings.edge_counts().items())
    if as_json:
        print_json_array(dict(zip(header, row, strict=True)) for row in rows)
    else:
        print_csv(header, rows)
