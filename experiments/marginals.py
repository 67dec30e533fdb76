"""Marginals, samples and pinned counts against `count`, on the cases of a suite."""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import geometric_mean

import click

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import read_case, timed
from relbdd.graphs.graph import inside

SAMPLES = 1000
SAMPLE_ALLOWANCE = 0.05  # Seconds that samples may take beyond their multiple of the count.
RUNS, REPEAT_WITHIN_SECONDS = 3, 0.1


def ratios(case: Case, limit: float, pins: bool) -> dict[str, float]:
    """Empty if the count does not finish. Exits at a wrong answer."""
    pattern, target, options = read_case([*case.graphs, *case.flags, "--threads", "1"])

    def fresh(seconds: float) -> relbdd.Solutions:
        return relbdd.solutions(pattern, target, **options | {"timeout": seconds})

    count, total = timed(lambda: fresh(limit).count(), 1)
    if total is None:
        return {}
    runs, patience = (RUNS if count < REPEAT_WITHIN_SECONDS else 1), 20 * count + 2
    count = timed(lambda: fresh(limit).count(), runs)[0] if runs > 1 else count
    seconds, marginals = timed(lambda: fresh(patience).marginals(), runs)
    sums = {sum(row.values()) for row in (marginals or {}).values()}
    if sums - {total} or case.answer not in (None, str(total)):
        sys.exit(f"{case.name}: the count is {total}, and the marginals add up to {sums}.")
    found = {"count": count, "marginals": seconds / count}
    if total:
        seconds, samples = timed(lambda: fresh(patience).sample(SAMPLES), runs)
        if samples and samples[0] not in fresh(patience):
            sys.exit(f"{case.name}: a sample is no solution.")
        found["samples"] = max(seconds - SAMPLE_ALLOWANCE, count / 10) / count
    if pins and marginals:
        hub = target.nodes[int(inside(target).neighbours.degrees().argmax())]
        found["pinned"] = 0
        for u in (orbit[0] for orbit in map(list, relbdd.automorphisms(pattern).orbits)):
            seconds, part = timed(lambda u=u: fresh(patience).where({u: hub}).count(), runs)
            if part not in (None, marginals[u].get(hub, 0)):
                sys.exit(f"{case.name}: pinning {u} gives {part}, which is not its marginal.")
            found["pinned"] = max(found["pinned"], seconds / count)
    return found


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path))
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", type=float, default=20.0, help="Seconds for each count.")
@click.option("--pins", is_flag=True, help="Also pin each pattern node to the largest hub.")
def main(suite: Path, only: str, limit: float, pins: bool) -> None:
    """Each ratio is to the count's time. Samples are 1,000, less 50 ms and at least a tenth."""
    sys.set_int_max_str_digits(0)
    rows = {}
    for case in read_suite(suite, only):
        rows[case.name] = found = ratios(case, limit, pins)
        print(
            case.name,
            *(f"{name} {value:.3g}" for name, value in found.items()),
            sep="  ",
            flush=True,
        )
    for query in ("marginals", "samples", "pinned"):
        if own := {name: row[query] for name, row in rows.items() if query in row}:
            worst = max(own, key=own.__getitem__)
            mean = geometric_mean(own.values())
            print(f"{query}: {mean:.2f} over {len(own)} cases; at most {own[worst]:.1f}, {worst}")


if __name__ == "__main__":
    main()
