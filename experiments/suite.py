"""Run a suite of matching cases, check every answer, and compare times with the peers."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Sequence
from copy import copy
from functools import cache, partial
from pathlib import Path

import click
import numpy as np

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import (
    REPEATS,
    TASKS,
    Outcome,
    in_turns,
    instance_of,
    measure,
    read_case,
    warm_up,
)
from experiments.peers import PEERS
from experiments.results import SUMMARY_TITLES, Result, remarks, summary
from relbdd.graphs.graph import inside, shown
from relbdd.runtime.plain_text import aligned


def renumbered(graph: relbdd.Graph, rng: np.random.Generator) -> relbdd.Graph:
    """Its vertices and edges in a random order. Nodes keep their names, which flags may use."""
    new = copy(inside(graph).listed())
    vertices, rows = rng.permutation(len(new.nodes)), rng.permutation(new.distinct_edges)
    new = copy(new)  # Forgets what it has just worked out.
    new.nodes = tuple(new.nodes[v] for v in vertices.tolist())
    new.ends = np.argsort(vertices).astype(np.int32)[new.ends[rows]]
    new.node_data, new.edge_data = new.node_data.take(vertices), new.edge_data.take(rows)
    if new.edge_keys is not None:
        new.edge_keys = [new.edge_keys[row] for row in rows.tolist()]
    return shown(new)


def run_case(
    case: Case,
    task: str,
    peers: Sequence[str],
    limit: float,
    flags: Sequence[str] = (),
    *,
    runs: int = REPEATS,
    shuffle: int | None = None,
) -> Result:
    try:
        question = read_case([*case.graphs, *case.flags, "--threads", "1", *flags])
        if shuffle is not None:
            rng = np.random.default_rng(shuffle)
            pattern, target = (renumbered(graph, rng) for graph in question[:2])
            question = question._replace(pattern=pattern, target=target)
    except (relbdd.Error, OSError, click.ClickException) as error:
        return Result(case.name, case.answer, Outcome(failure=f"error: {error}"), {})
    instance = cache(partial(instance_of, question, first=task == "find"))
    solvers = {peer: partial(PEERS[peer].solve, instance(), limit) for peer in peers}
    own = partial(measure, TASKS[task], question, instance, limit)
    theirs = in_turns({"relbdd": own, **solvers}, runs)
    ours = theirs.pop("relbdd")
    to_beat = case.row.get("nodes_to_beat", "")
    return Result.checked(
        case.name, case.answer, ours, theirs, int(to_beat) if to_beat.isdigit() else None
    )


def _choose_peers(wanted: str | None, question: str) -> list[str]:
    able = [name for name, peer in PEERS.items() if question in peer.questions]
    names = (
        able if wanted is None else [n for n in wanted.lower().split(",") if n not in ("", "none")]
    )
    if unknown := [name for name in names if name not in able]:
        raise click.UsageError(f"No peer {unknown[0]} for this task; there are {', '.join(able)}.")
    if missing := [name for name in names if not PEERS[name].is_installed()]:
        print(f"Missing peers: {', '.join(missing)}")
    return [name for name in names if name not in missing]


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path))
@click.option("--task", type=click.Choice(list(TASKS)), default="count")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--peers", "wanted", metavar="A,B|none", help="By default, all that are installed.")
@click.option("--limit", type=float, default=20.0, help="Seconds for each solver on each case.")
@click.option("--flags", default="", help="More flags for relbdd, such as '--threads 2'.")
@click.option("--runs", type=click.IntRange(1), default=REPEATS, help="Of a case that is quick.")
@click.option(
    "--shuffle", type=click.IntRange(0), metavar="SEED", help="Renumber both graphs for all."
)
def main(
    suite: Path,
    task: str,
    only: str,
    wanted: str | None,
    limit: float,
    flags: str,
    runs: int,
    shuffle: int | None,
) -> None:
    """Run SUITE, a path or a file name in the data folder. Exit 1 on a wrong answer or crash."""
    sys.set_int_max_str_digits(0)
    if not (cases := read_suite(suite, only)):
        raise click.UsageError("No case is selected.")
    peers = _choose_peers(wanted, TASKS[task].question)
    results = []
    warm_up()
    for case in cases:
        results.append(
            run_case(case, task, peers, limit, shlex.split(flags), runs=runs, shuffle=shuffle)
        )
        print(results[-1], flush=True)
    print("", *aligned([SUMMARY_TITLES, *summary(results, limit)]), *remarks(results), sep="\n")
    if faults := [result.fault for result in results if result.fault]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
