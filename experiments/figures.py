"""The one run behind docs/performance.md: each benchmark in turn, with the arguments used there."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path

import click

from experiments.cases import DATA

_COMPARISON = "comparison --out {out} --runs 3"
BENCHMARKS = {
    "own": f"{_COMPARISON} --limit 10 compile count motifs cheapest common",
    "model-counting": f"{_COMPARISON} --limit 3 model-counting",
    "bdd-sizes": "suite compile.tsv --task compile --peers none --runs 1",
    "public": f"{_COMPARISON} first-solution all-solutions labelled labelled-hard",
    "cliffs": f"{_COMPARISON} --limit 3 variants astronomical"
    " cliffs-compile cliffs-count cliffs-find",
    "whole-graphs": f"{_COMPARISON} isomorphism automorphisms strongly-regular shuffled",
    "queries": "queries",
    "listing": "listing --limit 1",
    "listing-yeast": "listing --only yeast --dicts 0",
    "counts-beside-daf": "suite all-solutions.tsv --peers daf --limit 0.5 --runs 3",
    "designs": "isomorphism",
    "classes": "classes --runs 3",
    "molecules": "molecules",
    "collections": "molecules --scale 100000 --scale 1000000",
    "census": "census --limit 10 --runs 3",
    "cliques": "specialists cliques --limit 15",
    "census-five": "specialists five --limit 90",
    "census-five-generated": "specialists five --generated",
    "long-patterns": "long_patterns --limit 10",
    "layouts": "layouts",
    "twins": "twins",
    "common-molecules": "common_molecules",
    "qiskit": "qiskit_layouts",
    "qiskit-fidelity": "qiskit_fidelity",
    **{f"survey-{query}": f"survey {query} --limit 1" for query in ("compile", "count", "find")},
    "neighbours": "neighbours",
    "traps-find": "suite traps-find.tsv --task find --peers none --limit 3 --shuffle 1",
    "finding": "finding",
    "thresholds": "thresholds",
    "terms": "terms",
    "significance": "significance",
    "totals": "totals {data} duckdb",
    "weights": "totals {data} counts",
    "groups": "groups",
    "conditions": "mapping_conditions {data}/conditions.tsv",
    "typed": "typed",
    "events": "events duckdb",
    "events-snap": "events snap",
    "events-growth": "events growth",
    "scale": "scale",
    "startup": "startup",
    "loading": "loading",
    "threads-count": "threads motifs.tsv --least-seconds 0.5 --rounds 3 --limit 3",
    "threads-compile": "threads compile-networks.tsv --task compile --rounds 3",
    "limits": "limits --patience 5",
}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("names", metavar="[NAME]...", nargs=-1, type=click.Choice(list(BENCHMARKS)))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="build/figures")
def main(names: tuple[str, ...], out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"RAYON_NUM_THREADS": "1"}  # Qiskit's threads.
    failed = []
    for name in names or BENCHMARKS:
        module, *arguments = (word.format(out=out, data=DATA) for word in BENCHMARKS[name].split())
        command = [sys.executable, "-u", "-m", f"experiments.{module}", *arguments]
        start = time.monotonic()
        with (out / f"{name}.txt").open("wb") as log:
            status = subprocess.call(command, stdout=log, stderr=log, env=environment)
        print(f"{name}: exit status {status} after {time.monotonic() - start:.0f} s", flush=True)
        failed += [name] * bool(status)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}. Their output is in {out}.")


if __name__ == "__main__":
    main()
