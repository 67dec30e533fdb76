"""`relbdd compile`: the BDD of all mappings."""

from __future__ import annotations

import os
from typing import Any

import click

from relbdd.cli.asking import explain, solutions_of, timeless_query_options
from relbdd.cli.flags import json_option
from relbdd.cli.hints import explain_no_mapping
from relbdd.cli.options import read_arguments
from relbdd.cli.output import check_destination, print_csv, print_json
from relbdd.cli.saving import (
    check_output,
    format_of,
    note_missing_encoding,
    output_options,
    print_size,
    write_output,
)
from relbdd.cli.scheduler import client_of, scheduler_option
from relbdd.runtime.atomic import STANDARD_OUTPUT
from relbdd.runtime.errors import InputError


@click.command("compile")
@timeless_query_options
@click.option(
    "--order",
    default="auto",
    metavar="NAME",
    help="The variable order: block or interleaved.  [default: auto]",
)
@click.option(
    "--codes",
    type=click.Choice(["auto", "position"]),
    default="auto",
    help="The vertex codes: chosen for a small BDD, or each node's position.  [default: auto]",
)
@click.option(
    "--factors",
    is_flag=True,
    help="Build no BDD of all mappings: write its conjuncts, as the roots of -o FILE.dddmp.",
)
@click.option(
    "--terms",
    is_flag=True,
    help="Build a signed sum of smaller BDDs in place of one, and write them to -o FOLDER.",
)
@click.option(
    "--cnf",
    is_flag=True,
    help="Build no BDD: write a DIMACS formula with one model for each mapping to -o FILE.",
)
@scheduler_option
@output_options
@json_option
def command(
    order: str,
    codes: str,
    factors: bool,
    terms: bool,
    cnf: bool,
    scheduler: str | None,
    output: str | None,
    output_format: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Build the BDD of all mappings; print their number and its size.

    \b
    Examples:
      relbdd compile a-b,b-c,c-a examples/karate.lad -o triangles.rbdd
      relbdd compile path:6 hypercube:10 --order interleaved -o paths.dddmp
      relbdd compile cycle:5 examples/karate.lad --factors -o factors.dddmp
      relbdd compile path:5 examples/karate.lad --terms -o paths
      relbdd compile cycle:4 examples/karate.lad --cnf -o squares.cnf
    """
    if cnf:
        has_encoding = output_format or {order, codes} != {"auto"}
        if factors or terms or scheduler or flags["explain"] or has_encoding:
            raise InputError(
                "--cnf takes none of --factors, --terms, --order, --codes, --output-format,"
                " --scheduler and --explain."
            )
        _write_cnf(output, as_json, flags)
        return
    if terms:
        if factors or scheduler or output_format or flags["explain"] or {order, codes} != {"auto"}:
            raise InputError(
                "--terms takes none of --factors, --order, --codes, --output-format, --scheduler"
                " and --explain."
            )
        _compile_terms(output, as_json, flags)
        return
    if factors:
        if output is None or format_of(output, output_format) != "dddmp":
            raise InputError("--factors needs -o FILE.dddmp, or -o FILE --output-format dddmp.")
        if scheduler or flags["explain"]:
            raise InputError("--factors solves nothing, so it takes no --scheduler or --explain.")
    check_output(output, output_format, as_json)
    asked = read_arguments(flags)
    if factors and output:
        sizes = solutions_of("compile", asked, flags).export_factors(output, order, codes)
        note_missing_encoding(output, "dddmp")
        if output is not STANDARD_OUTPUT:
            _print_factors(sizes, as_json)
        return
    with client_of(scheduler) as client:
        solutions = solutions_of("compile", asked, flags, executor=client)
        relation = solutions.compile(order, codes)
    explain(solutions, "compile", flags)
    if output:
        write_output(relation, output, output_format)
    print_size(relation, as_json, output, by_edits=flags["max_edits"] > 0)
    if not relation:
        explain_no_mapping(asked)


def _write_cnf(path: str | None, as_json: bool, flags: dict[str, Any]) -> None:
    if not path:
        raise InputError("--cnf needs -o FILE, or -o - for standard output.")
    check_destination(path, as_json)
    sizes = solutions_of("compile", read_arguments(flags), flags).export_cnf(path)
    note_missing_encoding(path, "cnf")
    if as_json:
        print_json(sizes)
    elif path is not STANDARD_OUTPUT:
        click.echo(f"variables: {sizes['variables']}\nclauses: {sizes['clauses']}")


def _compile_terms(folder: str | None, as_json: bool, flags: dict[str, Any]) -> None:
    if folder is STANDARD_OUTPUT or (
        folder and os.path.exists(folder) and not os.path.isdir(folder)
    ):
        raise InputError("--terms writes several files, so -o must name a folder.")
    solutions = solutions_of("compile", asked := read_arguments(flags), flags)
    terms = solutions.terms()
    if folder:
        solutions.export_terms(folder)
    sizes = {id(term.relation): term.relation.node_count for term in terms}
    count, nodes = sum(t.coefficient * t.relation.count() for t in terms), sum(sizes.values())
    if as_json:
        print_json({"count": count, "node_count": nodes, "terms": len(terms), "bdds": len(sizes)})
    else:
        click.echo(
            f"mappings: {count}\nterms: {len(terms)}\nBDDs: {len(sizes)}\nBDD nodes: {nodes}"
        )
    if not count:
        explain_no_mapping(asked)


def _print_factors(sizes: dict[str, int], as_json: bool) -> None:
    if as_json:
        print_json({"factors": sizes})
    else:
        print_csv(["factor", "node_count"], sizes.items())
