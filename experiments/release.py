"""Runs the suites in this checkout and in another, in turns, and compares their times."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean

import click

from experiments.cases import Case, read_suite, sample
from experiments.measure import TASKS, Outcome, in_turns, instance_of, measure, read_case, warm_up

SUITES = {
    "compile": ("compile", "cliffs-compile", "variants", "labelled", "compile-networks"),
    "count": (
        *("variants", "all-solutions", "labelled", "labelled-hard", "motifs", "astronomical"),
        *("cliffs-count", "long-patterns"),
    ),
    "find": ("first-solution", "cliffs-find", "labelled", "labelled-hard"),
}
_WORTH_A_LINE = 1.5  # A case is printed if its two times differ by this factor.


def serve() -> None:
    """Times one run for each line of the input, with the code of the working directory."""
    sys.set_int_max_str_digits(0)
    warm_up()
    known, question, instance = None, None, None
    for line in sys.stdin:
        task, arguments, limit = asked = json.loads(line)
        if asked != known:
            known, question = asked, read_case([*arguments, "--threads", "1"])
            instance = cache(partial(instance_of, question, first=task == "find"))
        print(json.dumps(measure(TASKS[task], question, instance, limit)), flush=True)


@contextmanager
def server_in(checkout: Path) -> Iterator[subprocess.Popen[str]]:
    code = f"import runpy; runpy.run_path({__file__!r})['serve']()"
    with subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        yield server


def ask(server: subprocess.Popen[str], task: str, case: Case, limit: float) -> Outcome:
    print(json.dumps([task, [*case.graphs, *case.flags], limit]), file=server.stdin, flush=True)
    return Outcome(*json.loads(server.stdout.readline()))


def fault_of(case: Case, task: str, ours: Outcome, theirs: Outcome) -> str | None:
    """A count in a suite also says whether `find` has something to find."""
    if ours.failure:
        return None if ours.failure in ("timeout", "memory") else ours.failure
    expected = case.answer or theirs.answer
    if task == "find" and expected and expected.isdigit():
        expected = "yes" if int(expected) else "no"
    return None if expected in (None, ours.answer) else f"{ours.answer}, not {expected}"


@click.command(context_settings={"show_default": True})
@click.argument("other", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("wanted", metavar="[TASK:SUITE]...", nargs=-1)
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--sample", "size", type=int, help="Run at most so many cases of each suite.")
@click.option("--limit", type=float, default=3.0, help="Seconds for each run.")
@click.option("--runs", type=click.IntRange(1), default=3, help="Of a case that is quick.")
@click.option("--quick", type=float, default=0.5, help="Seconds within which a case is quick.")
def main(
    other: Path,
    wanted: tuple[str, ...],
    only: str,
    size: int | None,
    limit: float,
    runs: int,
    quick: float,
) -> None:
    """OTHER is a checkout with its extension built in place. Exit 1 on a wrong answer.

    A run that reaches the limit counts as taking that long.
    """
    pairs = [name.split(":") for name in wanted]
    faults = []
    with server_in(Path(__file__).parents[1]) as here, server_in(other.resolve()) as there:
        for task, suite in pairs or [(kind, own) for kind in SUITES for own in SUITES[kind]]:
            ratios, sizes, answered = [], [], [0, 0]
            for case in sample(read_suite(Path(f"{suite}.tsv"), only), size, 0):
                # Whoever goes first pays for memory that the machine has not handed out lately.
                sides = (here, there) if len(ratios) % 2 else (there, here)
                solvers = {side: partial(ask, side, task, case, limit) for side in sides}
                outcomes = in_turns(solvers, runs, quick)
                both = ours, theirs = outcomes[here], outcomes[there]
                if ours.nodes and theirs.nodes:
                    sizes.append(
                        (
                            ours.nodes / theirs.nodes,
                            (1 + (ours.peak_bytes or 0)) / (1 + (theirs.peak_bytes or 0)),
                        )
                    )
                if fault := fault_of(case, task, ours, theirs):
                    faults.append(f"{task}:{suite}, {case.name}: {fault}")
                now, before = (each.seconds or limit for each in both)
                answered = [n + (not each.failure) for n, each in zip(answered, both, strict=True)]
                ratios += [now / before] * (not (ours.failure and theirs.failure))
                if only or not 1 / _WORTH_A_LINE < now / before < _WORTH_A_LINE:
                    print(f"  {case.name}: {now:.4f} s here, {before:.4f} s there", flush=True)
            print(
                f"{task}:{suite}: {answered[0]} answered here and {answered[1]} there,"
                f" in {geometric_mean(ratios or [1]):.2f} times the time",
                flush=True,
            )
            for name, own in zip(("nodes", "peak memory"), zip(*sizes, strict=True), strict=False):
                print(f"  {name}: {geometric_mean(own):.2f} times, and at most {max(own):.2f}")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
