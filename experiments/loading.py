"""Loading a large table of edges, against `pandas.read_csv` and `factorize`."""

from __future__ import annotations

import json
import math
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import click
import numpy as np

from experiments.measure import Outcome, in_turns

# Each table's header, and a row from its tail, head and weight.
TABLES = {
    "text names, weight": ("pre,post,weight", "neuron{},neuron{},{!r}"),
    "no header": ("", "neuron{},neuron{},{!r}"),
    "quoted, not ASCII": ("source,target,weight", '"Zoë, {}","Zoë, {}",{:.3f}'),
    "integers": ("", "{},{}"),
}
# What each reader imports, and what is timed.
READERS = {
    "relbdd": ("from relbdd import read_graph", "read_graph(path)"),
    "pandas": (
        "import pandas as pd",
        "frame = pd.read_csv(path); pd.factorize(pd.concat([frame.iloc[:, 0], frame.iloc[:, 1]]))",
    ),
}
# The peak comes from Linux's VmHWM: ru_maxrss would start at that of the parent process.
SCRIPT = """
import re, sys, time
{}
path, start = sys.argv[1], time.process_time()
{}
seconds = time.process_time() - start
print([seconds, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024])
"""
ROWS_AT_ONCE = 100_000


def write_table(path: Path, header: str, row: str, edges: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        file.write(header and f"{header}\n")
        for done in range(0, edges, ROWS_AT_ONCE):
            size = min(ROWS_AT_ONCE, edges - done)
            tails, heads = rng.integers(edges // 10 + 1, size=(2, size)).tolist()
            file.writelines(map(f"{row}\n".format, tails, heads, rng.random(size).tolist()))


def measure(reader: str, path: Path) -> Outcome:
    """CPU seconds without the imports, and the peak bytes of the whole process."""
    command = [sys.executable, "-c", SCRIPT.format(*READERS[reader]), path]
    seconds, peak = json.loads(subprocess.check_output(command))
    return Outcome(seconds=seconds, peak_bytes=peak)


@click.command()
@click.option("--edges", default=1_000_000, show_default=True)
@click.option("--repeats", default=3, show_default=True)
@click.option("--table", "tables", type=click.Choice(list(TABLES)), multiple=True)
def main(edges: int, repeats: int, tables: tuple[str, ...]) -> None:
    """Print the median CPU time to load random edges on a tenth as many nodes, and the memory."""
    print(f"{'':20}{'relbdd':>19}{'pandas':>19}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        for name in tables or TABLES:
            write_table(path, *TABLES[name], edges)
            readers = {reader: partial(measure, reader, path) for reader in READERS}
            ours, theirs = both = in_turns(readers, repeats, math.inf).values()
            cells = (f"{own.seconds:8.2f} s{own.peak_bytes / 1e6:6.0f} MB" for own in both)
            print(f"{name:20}{''.join(cells)}{ours.seconds / theirs.seconds:7.2f}")


if __name__ == "__main__":
    main()
