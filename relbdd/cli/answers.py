"""The queries that are both commands and part of `relbdd query`: their flags and their output."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import click

from relbdd.cli.attributes import MappingPrinter
from relbdd.cli.costs import read_costs
from relbdd.cli.flags import Decorator, stacked
from relbdd.cli.groups import print_groups
from relbdd.cli.output import (
    print_csv,
    print_json,
    print_json_array,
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
_OPTIONS |= {
    "--node-weight": {
        "metavar": "NAME",
        "help": "A target attribute. A mapping counts as the product over its nodes.",
    },
    "--edge-weight": {"metavar": "NAME", "help": "The same for edges."},
}
WEIGHTS = ("node_weight", "edge_weight")


def answer_option(flag: str, queries: str = "") -> Decorator:
    """Where a command has several queries, the help names those that take the flag."""
    settings = _OPTIONS[flag]
    help = settings["help"]
    if queries:
        help = f"{queries}: {help[0].lower()}{help[1:]}"
    return click.option(flag, **settings | {"help": help})


def cost_options(queries: str = "") -> Decorator:
    return stacked(*(answer_option(flag, queries) for flag in COST_FLAGS))


def weight_options(queries: str = "") -> Decorator:
    return stacked(*(answer_option(flag, queries) for flag in ("--node-weight", "--edge-weight")))


def weights_given(flags: Flags) -> dict[str, str]:
    """The keyword arguments of a weighted query; none if the query is a plain one."""
    return {name: flags[name] for name in WEIGHTS if flags[name] is not None}


def check_unsplit(flags: Flags, **splitting: str | None) -> None:
    for flag, value in splitting.items():
        if value is not None and weights_given(flags):
            raise InputError(f"Sums of weights are not split into parts. Leave out --{flag}.")


def amount_name(flags: Flags) -> str:
    """What a column or a key of the output is called."""
    return "total" if weights_given(flags) else "count"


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
    printer = MappingPrinter(mappings.pattern, mappings.target, flags)
    drawn = mappings.sample(flags["k"], seed=flags["seed"], **weights_given(flags))
    printer.print(drawn)


def print_marginals(mappings: Relation | Solutions, flags: Flags) -> None:
    if flags["group"] is not None:
        if weights_given(flags):
            raise InputError("--group counts mappings and takes no weights. Leave one out.")
        print_groups(mappings, flags)
        return
    printers = {None: _print_images, "node": _print_nodes, "edge": _print_edges}
    printers[flags["by"]](mappings, flags)


def _print_images(mappings: Relation | Solutions, flags: Flags) -> None:
    marginals = mappings.marginals(**weights_given(flags))
    if flags["as_json"]:
        print_json(marginals)
    else:
        rows = ((u, v, count) for u, row in marginals.items() for v, count in row.items())
        print_csv(["pattern_node", "target_node", amount_name(flags)], rows)


def _print_nodes(mappings: Relation | Solutions, flags: Flags) -> None:
    counts = mappings.node_counts(**weights_given(flags))
    if flags["as_json"]:
        print_json(counts)
    else:
        print_csv(["target_node", amount_name(flags)], counts.items())


def _print_edges(mappings: Relation | Solutions, flags: Flags) -> None:
    header = ["source", "target", amount_name(flags)]
    rows = ((*edge, count) for edge, count in mappings.edge_counts(**weights_given(flags)).items())
    if flags["as_json"]:
        print_json_array(dict(zip(header, row, strict=True)) for row in rows)
    else:
        print_csv(header, rows)
