"""Run a suite of matching cases, check every answer, and compare times with the peers."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

import click

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import TASKS, Outcome, instance_of, measure, read_case, warm_up
from experiments.peers import PEERS
from experiments.results import SUMMARY_TITLES, Result, remarks, summary
from relbdd.runtime.plain_text import aligned


def run_case(
    case: Case, task: str, peers: Sequence[str], limit: float, flags: Sequence[str] = ()
) -> Result:
    try:
        question = read_case([*case.graphs, *case.flags, "--threads", "1", *flags])
    except (relbdd.Error, OSError, click.ClickException) as error:
        return Result(case.name, case.answer, Outcome(failure=f"error: {error}"), {})
    ours = measure(TASKS[task], question, limit)
    instance = instance_of(question, first=task == "find") if peers else None
    theirs = {peer: PEERS[peer].solve(instance, limit) for peer in peers}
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
def main(suite: Path, task: str, only: str, wanted: str | None, limit: float, flags: str) -> None:
    """Run SUITE, a path or a file name in ../shared/data. Exit 1 on a wrong answer or crash."""
    sys.set_int_max_str_digits(0)
    if not (cases := read_suite(suite, only)):
        raise click.UsageError("No case is selected.")
    peers = _choose_peers(wanted, TASKS[task].question)
    results = []
    warm_up()
    for case in cases:
        results.append(run_case(case, task, peers, limit, shlex.split(flags)))
        print(results[-1], flush=True)
    print("", *aligned([SUMMARY_TITLES, *summary(results, limit)]), *remarks(results), sep="\n")
    if faults := [result.fault for result in results if result.fault]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
