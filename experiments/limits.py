"""How soon each engine stops at its time limit and on SIGINT, and its peak over a memory limit."""

from __future__ import annotations

import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import click
import numpy as np

import relbdd
from relbdd.bdd import bridge
from relbdd.runtime import machine

Work = Callable[[], object]


@cache
def _random(size: int, degree: int, seed: int = 0) -> relbdd.Graph:
    ends = np.random.default_rng(seed).integers(size, size=(size * degree // 2, 2))
    return relbdd.Graph(ends[ends[:, 0] != ends[:, 1]].tolist(), nodes=range(size))


@cache
def _paths() -> relbdd.Relation:
    return relbdd.compile("path:6", _random(64, 16), order="block", codes="position")


def _algebra(_: Path) -> Work:
    """In a random target, interleaving the bits makes a small BDD huge."""
    return partial(_paths().reorder, "interleaved")


def _reading(folder: Path) -> Work:
    path = folder / "large.gml"
    if not path.exists():
        nodes = "".join(f"node [ id {v} ]\n" for v in range(1000))
        path.write_text(f"graph [\n{nodes}{'edge [ source 1 target 2 ] ' * 1_000_000}]\n")
    return partial(relbdd.read_graph, path)


def _count(pattern: object, target: object, **options: object) -> Work:
    return partial(relbdd.count, pattern, target, **options)  # type: ignore[arg-type]


ENGINES: dict[str, Callable[[Path], Work]] = {
    "block": lambda _: partial(
        relbdd.compile, "path:12", _random(200, 20), method="topdown", order="block"
    ),
    "interleaved": lambda _: partial(
        relbdd.compile, "path:8", _random(200, 20), method="topdown", order="interleaved"
    ),
    "conjunction": lambda _: partial(
        relbdd.compile, "path:12", _random(200, 20), method="conjunction"
    ),
    "search": lambda _: _count("path:40", _random(2000, 20), method="search"),
    "cached": lambda _: _count("path:40", _random(200, 8), method="cached"),
    "motif": lambda _: _count("cycle:8", _random(4000, 60), method="motif"),
    "packing": lambda _: _count(
        relbdd.Graph((2 * k, 2 * k + 1) for k in range(100)), "grid:30x30", method="packing"
    ),
    "filter": lambda _: partial(relbdd.cp.filter_domains, "path:3000", "path:3003", "lad"),
    "common": lambda _: partial(relbdd.common_subgraphs, _random(300, 100), _random(300, 100, 1)),
    "isomorphism": lambda _: partial(
        relbdd.isomorphism.search, "torus:100x100", "torus:50x200", "distance"
    ),
    "symbolic": lambda _: partial(relbdd.compile, "path:30", "hypercube:60"),
    "queries": lambda _: partial(_paths().best, 2_000_000, {v: v % 7 for v in range(64)}),
    "algebra": _algebra,
    "export": lambda folder: partial(
        relbdd.compile("path:6", "hypercube:10").export, folder / "rows.csv"
    ),
    "reading": _reading,
}
"""For each engine, what prepares a hard instance in a scratch folder."""

_COSTS = {v: v % 7 for v in range(64)}


def _best(pattern: object, target: object, k: int, **options: Any) -> Work:
    return partial(relbdd.solutions(pattern, target, **options).best, k, _COSTS)  # type: ignore[arg-type]


def _to_dd(is_reversed: bool) -> Work:
    relation = relbdd.compile("path:5", _random(200, 16), order="block", codes="position")
    names = relation.encoding.variables
    order = sorted(names, key=lambda name: name[::-1]) if is_reversed else names
    return lambda: relation.to_dd(bridge.new_manager(order))


def _long_path() -> relbdd.Graph:
    return relbdd.to_graph("path:4000000")


def _edges() -> relbdd.Relation:
    return relbdd.compile("path:2", _random(300_000, 8), order="block", codes="position")


LARGE_ANSWERS: dict[str, Callable[[Path], Work]] = {
    "best": lambda _: _best("path:6", _random(64, 16), 10**7),
    "best-symmetric": lambda _: _best("star:12", "clique:64", 10**7),
    "best-idle": lambda _: _best(relbdd.Graph(nodes=range(5)), "path:64", 10**7),
    "best-sweep": lambda _: _best("path:20", "grid:4x16", 10**6, method="sweep"),
    "best-blocks": lambda _: partial(_paths().best, 10**6, _COSTS),
    "best-interleaved": lambda _: partial(
        relbdd.compile("path:7", "hypercube:8", order="interleaved").best, 4 * 10**6, _COSTS
    ),
    "to-dd": lambda _: _to_dd(False),
    "to-dd-reordered": lambda _: _to_dd(True),
    "sample": lambda _: partial(relbdd.solutions("path:6", _random(64, 16)).sample, 3 * 10**6),
    "sample-bdd": lambda _: partial(_paths().sample, 3 * 10**6),
    "to-array": lambda _: partial(relbdd.compile("path:7", "hypercube:10").to_array, 0, 5 * 10**7),
    "marginals": lambda _: partial(
        lambda g: relbdd.solutions("path:3", g).marginals(), _long_path()
    ),
    "edge-counts": lambda _: _edges().edge_counts,
    "save": lambda folder: partial(_edges().save, folder / "edges.rbdd"),
    "sidecar": lambda folder: partial(_edges().export, folder / "edges.dddmp"),
    "long-target": lambda _: _count("path:3", "path:40000000"),
    "star-target": lambda _: _count("cycle:4", "star:40000000"),
}
"""The same for calls whose time goes into a large answer or a large input, and not a search."""

CASES = ENGINES | LARGE_ANSWERS


@contextmanager
def interrupted_after(seconds: float) -> Iterator[None]:
    """Send this process SIGINT, as Ctrl-C does, unless the block ends first."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))
    try:
        timer.start()
        yield
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, previous)


def _ending(work: Work, timeout: float, max_memory: int | None = None) -> type | None:
    try:
        with relbdd.limits(timeout=timeout, max_memory=max_memory, threads=1):
            work()
    except (relbdd.TimeLimitExceeded, relbdd.MemoryLimitExceeded, KeyboardInterrupt) as error:
        return type(error)
    return None


def _measure(work: Work, seconds: float, memory: int, patience: float) -> str:
    _ending(work, 0.1)  # Pays for the imports.
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = machine.resident_memory()
    reached = _ending(work, patience, memory) is relbdd.MemoryLimitExceeded
    peak = 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    peak = max(peak, 1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    cells = [f"{(peak - before) / memory:.2f}" + ("" if reached else " (not reached)")]

    def lateness(expected: type, timeout: float) -> str:
        start = time.perf_counter()
        stopped = _ending(work, timeout) is expected
        return f"{time.perf_counter() - start - seconds:.3f}" if stopped else "not stopped"

    cells.append(lateness(relbdd.TimeLimitExceeded, seconds))
    with interrupted_after(seconds):
        cells.append(lateness(KeyboardInterrupt, seconds + patience))
    return _row(*cells)


def _row(*cells: str) -> str:
    return "".join(f"{cell:<20}" for cell in cells).rstrip()


@click.command(help=__doc__)
@click.argument("engines", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seconds", default=1.0, show_default=True, help="When to stop each engine.")
@click.option("--megabytes", default=200, show_default=True, help="The memory limit.")
@click.option("--patience", default=20.0, show_default=True, help="Seconds to reach it in.")
@click.option("--here", is_flag=True, hidden=True)
def main(
    engines: tuple[str, ...], seconds: float, megabytes: int, patience: float, here: bool
) -> None:
    if here:
        with tempfile.TemporaryDirectory() as folder:
            work = CASES[engines[0]](Path(folder))
            click.echo(f"{engines[0]:<20}" + _measure(work, seconds, megabytes * 10**6, patience))
        return
    click.echo(_row("engine", "peak / limit", "s after timeout", "s after SIGINT"))
    flags = [f"--seconds={seconds}", f"--megabytes={megabytes}", f"--patience={patience}", "--here"]
    for engine in engines or CASES:
        command = [sys.executable, "-m", "experiments.limits", engine, *flags]
        subprocess.run(command, cwd=Path(__file__).parents[1], check=True)


if __name__ == "__main__":
    main()
