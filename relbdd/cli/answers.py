"""The queries that are both commands and part of `relbdd query`: their flags and their output."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import click

from relbdd.cli.costs import read_costs
from relbdd.cli.flags import Decorator, stacked
from relbdd.cli.output import (
    print_csv,
    print_json,
    print_json_array,
    print_mappings,
    with_text_keys,
)
from relbdd.graphs.graph import Graph
from relbdd.graphs.numbered import Node
from relbdd.queries.solutions import Solutions
from relbdd.relation.relation import Relation
from relbdd.runtime.errors import InputError

Flags: TypeAlias = Mapping[str, Any]

NATURAL = click.IntRange(min=0)
_OPTIONS: dict[str, dict[str, Any]] = {
    "-k": {"type": NATURAL, "default": 1, "metavar": "N", "help": "How many; or 1."},
    "--seed": {"type": NATURAL, "default": 0, "metavar": "N", "help": "The seed; or 0."},
    "--by": {
        "type": click.Choice(["node", "edge"]),
        "help": "Sum over the pattern, for each target node or edge.",
    },
    "--node-cost": {"metavar": "SOURCE", "help": "A target attribute, or a CSV of node,cost."},
    "--edge-cost": {"metavar": "SOURCE", "help": "A target attribute, or a CSV of from,to,cost."},
    "--node-cost-column": {"metavar": "NAME", "help": "Which column holds the cost."},
    "--edge-cost-column": {"metavar": "NAME", "help": "The same for edges."},
    "--node-factor": {"metavar": "NAME", "help": "A pattern attribute: how often a node pays."},
    "--edge-factor": {"metavar": "NAME", "help": "The same for edges."},
}
COST_FLAGS = tuple(flag for flag in _OPTIONS if flag.startswith(("--node-", "--edge-")))


def answer_option(flag: str, queries: str = "") -> Decorator:
    """Where a command has several queries, the help names those that take the flag."""
    settings = _OPTIONS[flag]
    help = settings["help"]
    if queries:
        help = f"{queries}: {help[0].lower()}{help[1:]}"
    return click.option(flag, **settings | {"help": help})


def cost_options(queries: str = "") -> Decorator:
    return stacked(*(answer_option(flag, queries) for flag in COST_FLAGS))


def check_costs(flags: Flags) -> None:
    if flags["node_cost"] is flags["edge_cost"] is None:
        raise InputError("best needs --node-cost or --edge-cost.")
    if flags["node_cost"] == flags["edge_cost"] == "-":
        raise InputError("Only one of the two costs can come from standard input.")
    for kind in ("node", "edge"):
        if flags[f"{kind}_factor"] is not None and flags[f"{kind}_cost"] is None:
            raise InputError(f"--{kind}-factor multiplies --{kind}-cost, which is missing.")


def costs_of(flags: Flags, target: Graph) -> tuple[Any, ...]:
    """The arguments of `best` after `k`."""
    costs = (
        read_costs(flags[f"{kind}_cost"], kind, target, flags[f"{kind}_cost_column"])
        for kind in ("node", "edge")
    )
    return *costs, flags["node_factor"], flags["edge_factor"]


def print_ranked(pattern: Graph, ranked: list[tuple[Any, dict[Node, Node]]], flags: Flags) -> None:
    if flags["as_json"]:
        print_json_array({"cost": cost, "mapping": with_text_keys(m)} for cost, m in ranked)
    else:
        nodes = pattern.nodes
        print_csv(["cost", *nodes], ([cost, *(m[u] for u in nodes)] for cost, m in ranked))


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
