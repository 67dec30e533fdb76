"""Temporal motifs on one thread: against DuckDB, against SNAP's counter, and as the log grows."""

from __future__ import annotations

import resource
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from copy import copy
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean, median

import click
import numpy as np
from numpy.typing import NDArray

import relbdd
from experiments.cases import read_suite
from experiments.measure import timed
from relbdd.crosscheck.processes import in_own_process, measured
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Numbers
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph

SNAP = "temporalmotifsmain"
# In SNAP's table of the 36 motifs, the first edge is a>b. The row gives the second edge, and the
# column the third.
MOTIFS = [
    f"a>b,{second},{third}"
    for second in ("c>b", "b>c", "c>a", "a>c", "b>a", "a>b")
    for third in ("a>b", "b>a", "a>c", "c>a", "b>c", "c>b")
]
KINDS = ("uniform", "bursty")
_SECONDS_PER_EVENT = 10
_MEAN_BURST = 4  # Events between the same two nodes, or one of them and a third.
_SECONDS_WITHIN_BURST = 60


def generated_log(kind: str, events: int, nodes: int, seed: int) -> NDArray[np.int64]:
    """Rows of source, target and time, in no order. There are no loops, and no ties."""
    rng, span = np.random.default_rng(seed), events * _SECONDS_PER_EVENT
    if kind == "uniform":
        ends, times = rng.integers(nodes, size=(events, 2)), rng.integers(span, size=events)
    else:
        # Zipf's law makes hubs. Most events continue a burst, in either direction.
        weights = 1 / np.arange(1, nodes + 1)
        draw = partial(rng.choice, nodes, p=weights / weights.sum())
        burst = np.cumsum(rng.random(events) < 1 / _MEAN_BURST)
        ends = draw(size=(burst[-1] + 1, 2))[burst]
        ends[:, 1] = np.where(rng.random(events) < 0.25, draw(size=events), ends[:, 1])
        ends = rng.permuted(ends, axis=1)
        delays = np.minimum(_SECONDS_WITHIN_BURST * rng.pareto(1.2, events), span).astype(int)
        times = (rng.integers(span, size=burst[-1] + 1)[burst] + delays) % span
    is_loop = ends[:, 0] == ends[:, 1]
    ends[is_loop, 1] = (ends[is_loop, 1] + 1) % nodes
    order, steps = np.argsort(times), np.arange(events)
    times[order] = np.maximum.accumulate(times[order] - steps) + steps
    return rng.permutation(np.column_stack([ends, times]))


def _graph_of(log: NDArray[np.int64], nodes: int) -> relbdd.Graph:
    times = Columns({"time": Numbers(log[:, 2].copy())})
    graph = NumberedGraph(range(nodes), log[:, :2], directed=True, edge_data=times)
    return shown(graph.as_multigraph())


def _counts(patterns: list[str], graph: relbdd.Graph, window: int, fresh: bool = True) -> list[int]:
    """A fresh copy of the graph remembers nothing, so the time includes sorting its events once."""
    graph = copy(graph) if fresh else graph
    return [relbdd.count(p, graph, time="time", window=window, threads=1) for p in patterns]


def self_join(pattern: str, window: int) -> str:
    """The count as SQL, over a table `events` with the columns source, target and time."""
    images: dict[str, str] = {}
    conditions, edges = [], [edge.split(">") for edge in pattern.split(",")]
    for number, ends in enumerate(edges):
        for node, column in zip(ends, (f"e{number}.source", f"e{number}.target"), strict=True):
            if images.setdefault(node, column) != column:
                conditions.append(f"{images[node]} = {column}")
        if number:
            conditions.append(f"e{number - 1}.time < e{number}.time")
            conditions.append(f"e{number}.time <= e0.time + {window}")
    conditions += [f"{one} <> {other}" for one, other in combinations(images.values(), 2)]
    tables = ", ".join(f"events e{number}" for number in range(len(edges)))
    return f"SELECT count(*) FROM {tables} WHERE {' AND '.join(conditions)}"


@click.group(context_settings={"show_default": True})
def main() -> None:
    """All times are processor times on one thread, and medians of equally many runs."""
    _counts(["a>b,b>c"], _graph_of(generated_log("uniform", 99, 9, 0), 9), 50)  # Pays for imports.


@main.command("duckdb")
@click.argument("suite", type=click.Path(path_type=Path), default="events.tsv")
@click.option("--runs", default=3)
def against_duckdb(suite: Path, runs: int) -> None:
    """DuckDB's self-join over relbdd's count, with the data loaded and no index on either side."""
    try:
        import duckdb
    except ImportError:
        raise click.ClickException("DuckDB is missing: pip install duckdb") from None
    ratios = []
    for case in read_suite(suite):
        (pattern, path), window = case.graphs, int(case.flags[case.flags.index("--window") + 1])
        with duckdb.connect(config={"threads": 1}) as database:
            database.execute(
                "CREATE TABLE events AS FROM read_csv(?) AS file(source, target, time)", [path]
            )
            join = partial(database.execute, self_join(pattern, window))
            theirs, [found] = timed(lambda join=join: join().fetchone(), runs)
        graph = relbdd.read_graph(path, directed=True, multigraph=True)
        ours, [count] = timed(partial(_counts, [pattern], graph, window), runs)
        _counts([pattern], graph, window, fresh=False)
        again, _ = timed(partial(_counts, [pattern], graph, window, fresh=False), runs)
        if count != found or case.answer not in (None, str(count)):
            raise click.ClickException(f"{case.name}: {count}, {found} and {case.answer}")
        ratios.append(theirs / ours)
        print(
            f"{pattern} within {window}: {theirs:.4f} s / {ours:.4f} s = {ratios[-1]:.1f}"
            f" ({again:.4f} s once the events are sorted)",
            flush=True,
        )
    print(f"geometric mean {geometric_mean(ratios):.1f}, {min(ratios):.1f} to {max(ratios):.1f}")


def _run_snap(log: Path, window: int) -> tuple[float, list[int]]:
    def children() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    output = log.with_suffix(".counts")
    command = [SNAP, f"-i:{log}", f"-delta:{window}", f"-o:{output}", "-nt:1"]
    seconds, _ = timed(
        partial(subprocess.run, command, check=True, capture_output=True), 1, children
    )
    return seconds, list(map(int, output.read_text().split()))


@main.command("snap")
@click.option("--events", default=1_000_000)
@click.option("--nodes", default=20_000)
@click.option("--kind", "kinds", type=click.Choice(KINDS), multiple=True, default=KINDS)
@click.option("--window", "windows", multiple=True, default=(600, 86_400, 864_000), type=int)
@click.option("--runs", default=1)
@click.option("--seed", default=0)
def against_snap(
    events: int, nodes: int, kinds: list[str], windows: list[int], runs: int, seed: int
) -> None:
    """The 36 motifs of three edges: relbdd's 36 counts over one run of SNAP's temporalmotifs.

    SNAP's time to read the log is taken off. It is measured on a log of as many events that has
    nothing to count, since each of its events is a loop.
    """
    if not (has_snap := shutil.which(SNAP)):
        print(f"{SNAP} is not on PATH, so only relbdd is timed.")
    for kind in kinds:
        graph = _graph_of(log := generated_log(kind, events, nodes, seed), nodes)
        with tempfile.TemporaryDirectory() as folder:
            if has_snap:
                np.savetxt(path := Path(folder, "log.txt"), log, "%d")
                np.savetxt(loops := Path(folder, "loops.txt"), log[:, [0, 0, 2]], "%d")
                reading = median(_run_snap(loops, 1)[0] for _ in range(runs))
            for window in windows:
                ours, counts = timed(partial(_counts, MOTIFS, graph, window), runs)
                line = f"{kind}, window {window}, {sum(counts):.3g} solutions: {ours:.2f} s"
                if has_snap:
                    taken = [_run_snap(path, window) for _ in range(runs)]
                    # SNAP adds some counts up in 32 bits, so large ones lose their higher bits.
                    modulus = 2**32 if max(counts) >= 2**31 else 2**64
                    if any((a - b) % modulus for a, b in zip(counts, taken[0][1], strict=True)):
                        raise click.ClickException(f"{line}: {counts}, but SNAP has {taken[0][1]}")
                    theirs = median(seconds for seconds, _ in taken) - reading
                    line += f" / {theirs:.2f} s = {ours / theirs:.2f} (reading {reading:.2f} s)"
                    line += ", equal" if counts == taken[0][1] else ", equal in the low 32 bits"
                print(line, flush=True)


@main.command("growth")
@click.option("--events", default=300_000, help="In the smaller log.")
@click.option("--nodes", default=20_000)
@click.option("--window", "windows", multiple=True, default=(600, 86_400), type=int)
@click.option("--runs", default=3)
@click.option("--seed", default=0)
def growth(events: int, nodes: int, windows: list[int], runs: int, seed: int) -> None:
    """How time and memory grow with ten times the events over ten times the span."""
    patterns = ["a>b,b>c,c>a", "a>b,b>a,a>b", "a>b,a>c,a>d", "a>b,b>c,c>d"]

    def run(graph: relbdd.Graph, pattern: str, window: int) -> Callable[[], tuple[float, int]]:
        def seconds_and_bytes() -> tuple[float, int]:
            (seconds, _), _, peak = measured(
                partial(timed, partial(_counts, [pattern], graph, window))
            )
            return seconds, peak

        return seconds_and_bytes

    for kind in KINDS:
        graphs = [
            _graph_of(generated_log(kind, n, nodes, seed), nodes) for n in (events, 10 * events)
        ]
        for window in windows:
            for pattern in patterns:
                (short, small), (long, large) = (
                    np.median(
                        [in_own_process(partial(run, g, pattern, window)) for _ in range(runs)], 0
                    )
                    for g in graphs
                )
                print(
                    f"{kind}, {pattern} within {window}:"
                    f" {long:.3f} s / {short:.3f} s = {long / short:.1f},"
                    f" {large / 2**20:.0f} MiB / {small / 2**20:.0f} MiB = {large / small:.1f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
