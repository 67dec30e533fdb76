"""Builds the signed sum of each case, and checks its count and its size."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path

import click

import relbdd
from experiments.cases import read_suite
from experiments.measure import Outcome, in_fork, read_case, warm_up
from relbdd.cli.options import Arguments
from relbdd.crosscheck.processes import measured


def signed_sum(question: Arguments, limit: float) -> Outcome:
    """The time covers the terms and their node counts, and not the count."""

    def build() -> tuple[list[relbdd.Term], int]:
        options = question.options | {"threads": 1, "timeout": limit, "max_memory": 4 << 30}
        terms = relbdd.solutions(question.pattern, question.target, **options).terms()
        return terms, sum({id(t.relation): t.relation.node_count for t in terms}.values())

    (terms, nodes), seconds, peak = measured(build)
    total = sum(term.coefficient * term.relation.count() for term in terms)
    return Outcome(str(total), seconds, nodes=nodes, peak_bytes=peak)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="terms.tsv")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", type=float, default=10.0, help="Seconds for each case.")
def main(suite: Path, only: str, limit: float) -> None:
    warm_up()
    wrong = []
    for case in read_suite(suite, only):
        question = read_case([*case.graphs, *case.flags])
        outcome = in_fork(lambda: partial(signed_sum, question, limit), limit)  # noqa: B023
        if outcome.failure:
            print(f"{case.name}: {outcome.failure}", flush=True)
            continue
        wrong += [case.name] * (case.answer not in (None, outcome.answer))
        to_beat = case.row.get("nodes_to_beat")
        share = f", {outcome.nodes / int(to_beat):.3f} of those to beat" if to_beat else ""
        print(
            f"{case.name}: {outcome.seconds:.2f} s, {outcome.peak_bytes / 2**20:,.0f} MiB,"
            f" {outcome.nodes:,} nodes{share}",
            flush=True,
        )
    if wrong:
        sys.exit(f"Wrong sums: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
