"""How much faster several threads are than one, on the large cases of a suite."""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import geometric_mean, median

import click

from experiments.cases import read_suite
from experiments.measure import warm_up
from experiments.suite import run_case


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path))
@click.option("--task", type=click.Choice(["compile", "count"]), default="count")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--threads", type=click.IntRange(min=2), default=2)
@click.option("--least-seconds", default=0.0, help="Leave out cases that one thread does in less.")
@click.option("--least-nodes", default=0, help="Leave out cases with a smaller BDD.")
@click.option("--rounds", type=click.IntRange(min=1), default=5)
@click.option("--limit", default=20.0, help="Leave out cases that one thread needs longer for.")
def main(
    suite: Path,
    task: str,
    only: str,
    threads: int,
    least_seconds: float,
    least_nodes: int,
    rounds: int,
    limit: float,
) -> None:
    """Time each case of SUITE on one thread and on several, in turns, and compare the medians."""
    sys.set_int_max_str_digits(0)
    warm_up()
    ratios = []
    for case in read_suite(suite, only):
        seconds: dict[int, list[float]] = {1: [], threads: []}
        answers = set()
        for turn, count in enumerate([1, threads] * rounds):
            ours = run_case(case, task, [], limit, ["--threads", str(count)], runs=1).ours
            if ours.failure not in (None, "timeout"):
                sys.exit(f"{case.name}, {count} threads: {ours.failure}")
            answers |= set() if ours.failure else {(ours.answer, ours.nodes)}
            if len(answers) > 1:
                sys.exit(f"{case.name}: the answers, or the BDDs' sizes, differ: {answers}")
            taken = ours.seconds or limit
            is_large = least_seconds <= taken and least_nodes <= (ours.nodes or 0)
            if turn == 0 and (ours.failure or not is_large):
                break
            seconds[count].append(taken)
        else:
            one, several = map(median, seconds.values())
            ratios.append(one / several)
            print(f"{case.name:40} {one:8.4f} s {several:8.4f} s {ratios[-1]:6.2f}", flush=True)
    if not ratios:
        raise click.UsageError("No case is selected.")
    mean, least = geometric_mean(ratios), min(ratios)
    print(f"{threads} threads against one: geometric mean {mean:.2f}, least {least:.2f}")


if __name__ == "__main__":
    main()
