"""`relbdd query`: questions to a saved relation."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import click
from click.core import ParameterSource

from relbdd.cli.answers import (
    COST_FLAGS,
    NATURAL,
    WEIGHTS,
    Flags,
    amount_name,
    answer_option,
    check_costs,
    cost_options,
    costs_of,
    print_marginals,
    print_ranked,
    print_sample,
    weight_options,
    weights_given,
)
from relbdd.cli.attributes import MappingPrinter, attributes_option
from relbdd.cli.flags import SOURCE, json_option, limit_options
from relbdd.cli.groups import group_option, print_support
from relbdd.cli.names import Names
from relbdd.cli.narrowing import narrowed, narrowing_options
from relbdd.cli.options import wants_progress
from relbdd.cli.output import print_json
from relbdd.cli.saving import check_output, output_options, print_size, write_output
from relbdd.graphs.numbered import Node
from relbdd.relation.relation import Relation, load
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError

_BATCH_CELLS = 1 << 14


def _count(relation: Relation, flags: Flags) -> None:
    amount = relation.total(**weights_given(flags))
    print_json({amount_name(flags): amount} if flags["as_json"] else amount)


def _list(relation: Relation, flags: Flags) -> None:
    start, stop = flags["start"], relation.count()
    if flags["limit"] is not None:
        stop = min(stop, start + flags["limit"])
    run = 1 + _BATCH_CELLS // max(1, len(relation.pattern.nodes))

    def mappings() -> Iterator[dict[Node, Node]]:
        for first in range(start, stop, run):
            yield from relation[first : min(first + run, stop)]

    MappingPrinter(relation.pattern, relation.target, flags).print(mappings())


def _best(relation: Relation, flags: Flags) -> None:
    ranked = relation.best(flags["k"], *costs_of(flags, relation.target))
    print_ranked(relation.pattern, ranked, flags)


def _export(relation: Relation, flags: Flags) -> None:
    write_output(relation, flags["output"], flags["output_format"])
    print_size(relation, flags["as_json"], flags["output"])


class _Query(NamedTuple):
    answer: Callable[[Relation, Flags], object]
    own_flags: tuple[str, ...] = ()


_QUERIES = {
    "count": _Query(_count, WEIGHTS),
    "list": _Query(_list, ("start", "limit", "attributes")),
    "sample": _Query(print_sample, ("k", "seed", "attributes", *WEIGHTS)),
    "marginals": _Query(print_marginals, ("by", "group", *WEIGHTS)),
    "support": _Query(print_support),
    "best": _Query(_best, ("k", *(flag[2:].replace("-", "_") for flag in COST_FLAGS))),
    "export": _Query(_export, ("output", "output_format")),
}


@click.command("query")
@click.argument("file", type=SOURCE)
@click.argument("query", type=click.Choice(list(_QUERIES)))
@narrowing_options
@click.option("--project", metavar="NODE,...", help="Then keep only these pattern nodes.")
@click.option("--start", type=NATURAL, default=0, metavar="N", help="list: skip this many.")
@click.option("--limit", type=NATURAL, metavar="N", help="list: stop after this many.")
@answer_option("-k", "sample, best")
@answer_option("--seed", "sample")
@answer_option("--by", "marginals")
@weight_options("count, sample, marginals")
@group_option
@attributes_option
@cost_options("best")
@output_options
@limit_options
@json_option
def command(file: str, query: str, **flags: Any) -> None:
    """Answer a question about the relation that `relbdd compile -o FILE.rbdd` saved.

    \b
    Examples:
      relbdd compile a-b,b-c,c-a examples/friends.csv -o triangles.rbdd
      relbdd query triangles.rbdd count --where a=Cy --avoiding Ann,Bo
      relbdd query triangles.rbdd sample -k 10 --seed 1
      relbdd query triangles.rbdd best -k 3 --edge-cost km
      relbdd query triangles.rbdd export --project a,b -o pairs.csv
    """
    _check_usage(query, flags)
    if file == "-" and not os.path.isfile(file):
        raise InputError("A relation cannot come from standard input. Name its .rbdd file.")
    if flags["progress"] is None and sys.stdout.isatty() and query == "list":
        flags["progress"] = False  # A bar would be drawn over the rows.
    with Budget(flags["timeout"], flags["max_memory"], flags["threads"], wants_progress(flags)):
        _QUERIES[query].answer(_narrowed(load(file), flags), flags)


def _check_usage(query: str, flags: Flags) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        owners = [name for name, other in _QUERIES.items() if option.name in other.own_flags]
        given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if given and owners and query not in owners:
            raise InputError(f"{option.opts[-1]} is for {' and '.join(owners)}, not for {query}.")
    if query == "export" and flags["output"] is None:
        raise InputError("export needs -o FILE.")
    check_output(flags["output"], flags["output_format"], flags["as_json"])
    if query == "best":
        check_costs(flags)


def _narrowed(relation: Relation, flags: Flags) -> Relation:
    relation = narrowed(relation, flags)
    if flags["project"] is not None:
        kept = Names(relation.pattern, "pattern").several(flags["project"], "--project")
        relation = relation.project(kept)
    return relation
