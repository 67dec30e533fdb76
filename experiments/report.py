"""The folder that a comparison writes: a record of each suite, and what is made from them all."""

from __future__ import annotations

import csv
import fcntl
import json
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from experiments.measure import Outcome
from experiments.results import SUMMARY_TITLES, Result, peers_of, remarks, summary
from relbdd.crosscheck.cactus import draw_cactus
from relbdd.crosscheck.processes import in_own_process

_PANELS_IN_A_ROW = 3


class Record(NamedTuple):
    limit: float | None
    cases: int  # In the whole suite, of which the results may be a sample.
    results: Sequence[Result]


def add_record(folder: Path, suite: str, record: Record, order: Sequence[str]) -> str:
    """Rewrite the table, the times and the plot for the suites in `order`. Returns the table."""
    (records := folder / "suites").mkdir(parents=True, exist_ok=True)
    with (records / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Runs side by side may share the folder.
        (draft := records / "draft").write_text(json.dumps(record), encoding="utf-8")
        draft.replace(records / f"{suite}.json")  # A killed run leaves no half record.
        paths = {name: records / f"{name}.json" for name in order}
        suites = {name: _read(path) for name, path in paths.items() if path.exists()}
        (folder / "table.md").write_text(table := _table(suites), encoding="utf-8")
        _write_times(suites, folder / "times.tsv")
        if find_spec("matplotlib"):
            _draw(suites, folder / "cactus.png")
        else:
            print("The cactus plot needs matplotlib.")
    return table


def _read(path: Path) -> Record:
    limit, cases, rows = json.loads(path.read_text("utf-8"))
    results = [
        Result(name, expected, Outcome(*ours), {p: Outcome(*o) for p, o in peers.items()}, nodes)
        for name, expected, ours, peers, nodes in rows
    ]
    return Record(limit, cases, results)


def _table(suites: Mapping[str, Record]) -> str:
    titles = ["suite", "limit", *SUMMARY_TITLES]
    rows, notes = [titles, ["---"] * len(titles)], []
    for name, (limit, cases, results) in suites.items():
        title = name if len(results) == cases else f"{name} ({len(results)} of {cases})"
        first = [title, "" if limit is None else f"{limit:g} s"]
        for row in summary(results, limit or 0):
            rows.append([*first, *row])
            first = ["", ""]
        notes += [f"- {name}: {line}" for line in remarks(results)]
    return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), "", *notes, ""])


def _write_times(suites: Mapping[str, Record], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file, delimiter="\t", lineterminator="\n")
        rows.writerow(["suite", "case", "solver", "seconds", "runs", "failure"])
        for name, record in suites.items():
            for result in record.results:
                for solver, own in {"relbdd": result.ours, **result.peers}.items():
                    rows.writerow([name, result.name, solver, own.seconds, own.runs, own.failure])


def _draw(suites: Mapping[str, Record], path: Path) -> None:
    # In a fork, so that matplotlib does not weigh on the forks that are yet to be timed.
    def draw() -> None:
        from matplotlib.figure import Figure

        columns = min(_PANELS_IN_A_ROW, len(suites))
        rows = -(-len(suites) // columns)
        figure = Figure(figsize=(3.8 * columns, 2.7 * rows), layout="constrained")
        for place, (name, (_, _, results)) in enumerate(suites.items(), 1):
            times = {
                solver: [r.of(solver).seconds for r in results if not r.of(solver).failure]
                for solver in ["relbdd", *peers_of(results)]
            }
            draw_cactus(times, len(results), figure.add_subplot(rows, columns, place, title=name))
        figure.savefig(path, dpi=90)

    in_own_process(lambda: draw)
