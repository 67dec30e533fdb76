"""The comparison with peers over all suites: a table and a cactus plot.

The suites of matching cases are run as `relbdd compare --suite` runs them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from experiments import cheapest, common, isomorphism
from experiments.cases import DATA, Case, read_suite, sample
from experiments.measure import (
    AT_LIMIT,
    REPEAT_WITHIN_SECONDS,
    REPEATS,
    Outcome,
    outcome_of,
    warm_up,
)
from experiments.peers import PEERS, SOLVERS
from experiments.report import Record, add_record
from experiments.results import Result
from relbdd.cli.suite_files import Row
from relbdd.cli.suites import case_of
from relbdd.crosscheck.answers import parsed_answer
from relbdd.crosscheck.lineup import Lineup
from relbdd.crosscheck.suite import run_suite


class Run(NamedTuple):
    folder: Path
    cases: Sequence[Case]  # Those that are chosen, if the suite is a TSV file.
    peers: Sequence[str]
    limit: float
    runs: int
    log: Path  # The CSV file of the runs.


class Suite(NamedTuple):
    source: str  # A file or folder in the data folder, or nothing.
    results: Callable[[Run], Iterable[Result]]
    peers: Sequence[str]
    limit: float | None


def _listed(run_case: Callable[..., Result], run: Run) -> Iterator[Result]:
    return (run_case(case, peers=run.peers, limit=run.limit, runs=run.runs) for case in run.cases)


def _matching(name: str, task: str, peers: Sequence[str], limit: float) -> Suite:
    return Suite(f"{name}.tsv", partial(_compared, task), peers, limit)


def _compared(task: str, run: Run) -> Iterator[Result]:
    """All solvers run once. If all were quick, the comparison resumes with more runs for each."""
    ours, first = "compile" if task == "compile" else "auto", task == "find"
    lineup = Lineup([ours, *run.peers], None, run.limit, None, 1, SOLVERS)
    run.log.unlink(missing_ok=True)
    for number, listed in enumerate(run.cases, 1):
        name, answer = f"{number}. {listed.name}", parsed_answer(listed.answer or "")
        case = case_of(Row(name, *listed.graphs, listed.flags, answer, run.folder), {}, first)
        compare = partial(run_suite, [case], lineup, first=first, output=run.log)
        if error := (once := compare()).errors.get(name):
            yield Result(listed.name, listed.answer, Outcome(failure=f"error: {error}"), {})
            continue
        is_quick = all(
            each.status not in AT_LIMIT and (each.seconds or 0) <= REPEAT_WITHIN_SECONDS
            for [each] in once.runs[name].values()
        )
        runs = (compare(runs=run.runs) if is_quick else once).runs[name]
        outcomes = {solver: outcome_of(own) for solver, own in runs.items()}
        yield Result.checked(listed.name, listed.answer, outcomes.pop(ours), outcomes)


def _cheapest(run: Run) -> Iterator[Result]:
    return (cheapest.run_case(case, run.folder, run.limit) for case in run.cases)


def _isomorphism(run: Run) -> Iterator[Result]:
    return (isomorphism.run_case(case, run.peers, run.limit) for case in run.cases)


def _strongly_regular(run: Run) -> Iterator[Result]:
    for path in sorted(run.folder.glob("strongly-regular/*.g6")):
        yield from isomorphism.pairs_within(path, run.peers)


def _shuffled(run: Run) -> Iterator[Result]:
    for size in (1000, 3000, 10_000):
        for density in (0.01, 0.1):
            yield isomorphism.shuffled_pair(size, density, run.peers)


_LIBRARIES = ["networkx", "igraph-vf2", "igraph-lad", "rustworkx"]
_COUNTERS = ["glasgow", "daf", "scope", "graphpi"]
SUITES = {
    "compile": _matching("compile", "compile", ["glasgow"], 20),
    "model-counting": _matching("compile", "count", ["ganak"], 20),
    "count": _matching("compile", "count", _COUNTERS, 20),
    "variants": _matching("variants", "count", [*_COUNTERS, *_LIBRARIES], 5),
    "first-solution": _matching("first-solution", "find", ["glasgow", "pathlad+"], 5),
    "all-solutions": _matching("all-solutions", "count", ["glasgow", "daf"], 3),
    "labelled": _matching("labelled", "count", ["daf"], 5),
    "labelled-hard": _matching("labelled-hard", "count", ["daf"], 3),
    "motifs": _matching("motifs", "count", ["scope", "graphpi"], 25),
    "astronomical": _matching("astronomical", "count", _COUNTERS, 10),
    "cliffs-compile": _matching("cliffs-compile", "compile", ["glasgow"], 10),
    "cliffs-count": _matching("cliffs-count", "count", _COUNTERS, 10),
    "cliffs-find": _matching("cliffs-find", "find", ["glasgow", "pathlad+"], 3),
    "cheapest": Suite("cheapest.tsv", _cheapest, [], 10),
    "common": Suite("common.tsv", partial(_listed, common.run_case), [*common.PEERS], 20),
    "isomorphism": Suite("isomorphism.tsv", _isomorphism, ["bliss"], None),
    "automorphisms": Suite("automorphisms.tsv", _isomorphism, ["bliss"], None),
    "strongly-regular": Suite("strongly-regular", _strongly_regular, ["bliss"], None),
    "shuffled": Suite("", _shuffled, ["bliss", "nauty"], None),
}


def _is_installed(peer: str) -> bool:
    if peer in PEERS:
        return PEERS[peer].is_installed()
    return (common if peer in common.PEERS else isomorphism).is_installed(peer)


@click.command(context_settings={"show_default": True})
@click.argument("names", metavar="[SUITE]...", nargs=-1, type=click.Choice(list(SUITES)))
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    default=DATA,
    show_default="$RELBDD_DATA, or ../shared/data",
    help="The data folder.",
)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="build/comparison")
@click.option(
    "--only", metavar="REGEX", default="", help="Of a TSV suite, the cases whose names match."
)
@click.option(
    "--limit",
    type=click.FloatRange(0, min_open=True),
    help="Seconds a case, in place of each suite's own limit.",
)
@click.option(
    "--sample", "size", type=click.IntRange(1), help="Of a TSV suite, at most this many cases."
)
@click.option("--seed", default=0, help="Chooses the sample.")
@click.option("--runs", type=click.IntRange(1), default=REPEATS, help="Of a case that is quick.")
@click.option("--peers/--no-peers", "with_peers", default=True)
def main(
    names: Sequence[str],
    data: Path,
    out: Path,
    only: str,
    limit: float | None,
    size: int | None,
    seed: int,
    runs: int,
    with_peers: bool,
) -> None:
    """Run each SUITE, by default all, on one thread. Exit 1 on a wrong answer or a crash.

    The table and the plot also cover the suites that other runs have left in the same folder.
    """
    sys.set_int_max_str_digits(0)
    if not data.is_dir():
        raise click.UsageError(
            f"There is no {data}. `python -m experiments.generated FOLDER` makes a data folder."
        )
    chosen = {name: SUITES[name] for name in names or SUITES}
    wanted = {peer for own in chosen.values() for peer in own.peers if with_peers}
    installed = set(filter(_is_installed, wanted))
    if missing := sorted(wanted - installed):
        print(f"Missing peers: {', '.join(missing)}")
    warm_up()
    table, faults = "", []
    for name, own in chosen.items():
        print(f"\n{name}")
        if not (source := data / own.source).exists():
            print(f"Left out, since there is no {source}.")
            continue
        cases = sample(read_suite(source, only), size, seed) if source.is_file() else []
        peers = [peer for peer in own.peers if peer in installed]
        seconds, results = own.limit and (limit or own.limit), []
        log = out / "suites" / f"{name}.csv"
        log.parent.mkdir(parents=True, exist_ok=True)
        for result in own.results(Run(data, cases, peers, seconds or 0, runs, log)):
            print(result, flush=True)
            results.append(result)
        if results:
            whole = len(read_suite(source) if source.is_file() else results)
            table = add_record(out, name, Record(seconds, whole, results), order=list(SUITES))
            faults += [result.fault for result in results if result.fault]
    if not table:
        raise click.UsageError("No case is selected.")
    print(f"\n{table}\nWritten to {out}.")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
