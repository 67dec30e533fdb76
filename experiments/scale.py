"""The two ends of the scale: the fixed cost of a tiny problem, and huge sparse targets."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from subprocess import PIPE, Popen

import click
import networkx as nx
import numpy as np
from networkx.algorithms.isomorphism import DiGraphMatcher, GraphMatcher

import relbdd
from experiments import tiny
from experiments.measure import Outcome, in_turns, warm_up
from relbdd.crosscheck.processes import in_own_process, measured
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.plain_text import aligned

_RUNS = 15


def _contest(solvers: dict[str, Callable[[], Outcome]]) -> list[str]:
    """Our microseconds, the rival's, and theirs over ours."""
    ours, theirs = in_turns(solvers, _RUNS, 1).values()
    if ours.failure or ours.answer != theirs.answer:
        sys.exit(f"WRONG: {ours} against {theirs}.")
    times = [f"{1e6 * outcome.seconds:.1f}" for outcome in (ours, theirs)]
    return [*times, f"{theirs.seconds / ours.seconds:.2f}"]


def _by_networkx(query: str, case: tiny.Tiny) -> object:
    pattern, target, options = case
    tests = {
        f"{kind}_match": lambda theirs, ours, name=name: theirs[name] == ours[name]
        for kind in ("node", "edge")
        if (name := options.get(f"{kind}_label"))
    }
    matcher = (DiGraphMatcher if target.is_directed() else GraphMatcher)(target, pattern, **tests)
    induced = options.get("induced")
    found = matcher.subgraph_isomorphisms_iter if induced else matcher.subgraph_monomorphisms_iter
    return next(found()) if query == "find" else sum(1 for _ in found())


def against_networkx(seed: int) -> None:
    def run(work: Callable[[], object]) -> Outcome:
        answer = work()
        answer = answer if isinstance(answer, int) else bool(answer)
        return Outcome(str(answer), tiny.seconds_per_call(work))

    rows = [["from NetworkX graphs", "relbdd us", "NetworkX us", "ratio"]]
    for name, case in tiny.cases(seed).items():
        pattern, target, options = case
        if not _embeds(
            mapping := relbdd.find(pattern, target, **options), pattern, target.has_edge
        ):
            sys.exit(f"WRONG: {mapping} is no mapping of {name!r}.")
        for query in ("find", "count") if "molecule" in name else ("find",):
            ours = partial(getattr(relbdd, query), pattern, target, **options)
            theirs = partial(_by_networkx, query, case)
            solvers = {"relbdd": partial(run, ours), "networkx": partial(run, theirs)}
            rows.append([f"{query} {name}", *_contest(solvers)])
    print(*aligned(rows), sep="\n", flush=True)


def against_release(python: str, seed: int) -> None:
    def start(*command: str) -> Popen[str]:
        arguments = [*command, "-u", tiny.__file__, str(seed)]
        return Popen(arguments, stdin=PIPE, stdout=PIPE, text=True, env=environment)

    def run(process: Popen[str], call: str) -> Outcome:
        print(call, file=process.stdin, flush=True)
        seconds, answer = process.stdout.readline().split()
        return Outcome(answer, float(seconds))

    # Ours imports the relbdd that this process has. Theirs is isolated, and imports its own.
    environment = os.environ | {"PYTHONPATH": str(Path(relbdd.__file__).parents[1])}
    rows = [["from Graphs", "relbdd us", "the other us", "ratio"]]
    with start(sys.executable, "-P") as ours, start(python, "-I") as theirs:
        for call in (f"{query} {name}" for name in tiny.cases(seed) for query in ("find", "count")):
            solvers = {"relbdd": partial(run, ours, call), "other": partial(run, theirs, call)}
            rows.append([call, *_contest(solvers)])
    print(*aligned(rows), sep="\n", flush=True)


def _embeds(
    mapping: dict[int, int] | None, pattern: nx.Graph[int], joined: Callable[[int, int], bool]
) -> bool:
    injective = mapping is not None and len({*mapping.values()}) == len(pattern)
    return injective and all(joined(mapping[u], mapping[w]) for u, w in pattern.edges)


def sparse_edges(size: int) -> np.ndarray:
    """Random edges between even and odd vertices, of mean degree 6, and a triangle at the end."""
    ends = 2 * np.random.default_rng(0).integers((size - 3) // 2, size=(3 * size, 2)) + [0, 1]
    return np.vstack([ends, size - np.array([[1, 2], [2, 3], [3, 1]])]).astype(np.int32)


def huge(sizes: tuple[int, ...]) -> None:
    triangle = nx.cycle_graph(3)
    rows = [["triangle in", "edges", "seconds", "peak MB", "bytes a vertex"]]
    for size in sizes:
        ends = sparse_edges(size)
        target = shown(NumberedGraph(range(size), ends, directed=False))
        work = partial(measured, partial(relbdd.find, triangle, target, threads=1))
        mapping, seconds, peak = in_own_process(lambda work=work: work)
        if not _embeds(mapping, triangle, lambda u, v, size=size: min(u, v) >= size - 3):
            sys.exit(f"WRONG: {mapping} is not the triangle.")
        memory = ["-", "-"] if peak is None else [f"{peak / 1e6:.1f}", f"{peak / size:.0f}"]
        rows.append([f"{size:,}", f"{len(ends):,}", f"{seconds:.3f}", *memory])
    print(*aligned(rows), sep="\n")


MOTIFS = {
    "path": "path:4",
    "claw": "star:4",
    "paw": "a-b,b-c,c-a,c-d",
    "cycle": "cycle:4",
    "diamond": "a-b,b-c,c-a,c-d,d-a",
    "clique": "clique:4",
}


def network_edges(size: int) -> np.ndarray:
    """Ten edges a vertex: half between near numbers, which makes triangles, half towards hubs."""
    rng = np.random.default_rng(0)
    tails = np.repeat(np.arange(size), 5)
    near = (tails + rng.integers(1, 30, len(tails))) % size
    hubs = (size * rng.random(len(tails)) ** 2).astype(int)
    ends = np.column_stack([np.tile(tails, 2), np.concatenate([near, hubs])])
    return rng.permutation(size)[ends[ends[:, 0] != ends[:, 1]]].astype(np.int32)


def motifs(sizes: tuple[int, ...]) -> None:
    rows = [["count of", "vertices", "seconds", "peak MB"]]
    for size in sizes:
        target = shown(NumberedGraph(range(size), network_edges(size), directed=False))
        for name, pattern in MOTIFS.items():
            work = partial(measured, partial(relbdd.count, pattern, target, threads=1))
            _, seconds, peak = in_own_process(lambda work=work: work)
            rows.append([name, f"{size:,}", f"{seconds:.3f}", f"{(peak or 0) / 1e6:.0f}"])
    print(*aligned(rows), sep="\n")


@click.command(context_settings={"show_default": True})
@click.option(
    "--size",
    "sizes",
    type=click.IntRange(min=5),
    multiple=True,
    default=(100_000, 1_000_000),
    help="The vertices of a sparse target. May be repeated.",
)
@click.option("--against", metavar="PYTHON", help="The Python of another release of relbdd.")
@click.option("--seed", default=0, help="For the random ones of the tiny problems.")
@click.option("--only-tiny", is_flag=True, help="Leave out the huge targets.")
def main(sizes: tuple[int, ...], against: str | None, seed: int, only_tiny: bool) -> None:
    """Measure the fixed cost of a call, and how time and memory grow with the target."""
    warm_up()
    against_networkx(seed)
    if against:
        print()
        against_release(against, seed)
    if only_tiny:
        return
    print()
    huge(sizes)
    print()
    motifs(sizes)


if __name__ == "__main__":
    main()
