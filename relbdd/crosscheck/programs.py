"""Solvers that are separate programs: write their input, run them in the budget, read them."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.processes import SolverFailed, peak_memory
from relbdd.runtime import budget


@dataclass
class Workspace:
    """A folder in which programs run."""

    folder: Path
    peak_bytes: int | None = None  # The most that a program was seen to hold.

    def write(self, name: str, rows: Iterable[Iterable[object]]) -> Path:
        path = self.folder / name
        path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        return path

    def write_lads(self, instance: Instance) -> list[Path]:
        """The pattern and the target, in the form that `lad_form` names."""
        form = lad_form(instance)

        def rows(graph: Numbered) -> Iterator[list[int]]:
            yield [len(graph)]
            for label, arcs in zip(graph.labels, graph.successors, strict=True):
                words = list(arcs)
                if form == "labelledlad":
                    words = [word for head, edge in arcs.items() for word in (head, *edge.labels)]
                yield [*([label] if form.endswith("labelledlad") else []), len(arcs), *words]

        graphs = {"pattern.lad": instance.pattern, "target.lad": instance.target}
        return [self.write(name, rows(graph)) for name, graph in graphs.items()]

    def run(self, *command: object) -> str:
        """What the program prints. It is killed when the budget runs out."""
        words, pipe, pause = [str(word) for word in command], subprocess.PIPE, 0.001
        with subprocess.Popen(
            words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True
        ) as process:
            try:
                while True:
                    try:
                        output, messages = process.communicate(timeout=pause)
                        break
                    except subprocess.TimeoutExpired:
                        self.peak_bytes = peak_memory(process.pid) or self.peak_bytes
                        pause = min(1.5 * pause, 0.02)
                    budget.poll()
                    budget.require(self.peak_bytes or 0)
            finally:
                process.kill()
        if process.returncode:
            cause = messages.strip().rpartition("\n")[2]
            raise SolverFailed(cause or f"exit status {process.returncode}")
        return output


@contextmanager
def workspace() -> Iterator[Workspace]:
    with TemporaryDirectory(prefix="relbdd-") as folder:
        yield Workspace(Path(folder))


def lad_form(instance: Instance) -> str:
    """The plainest kind of LAD file that holds the instance, by the Glasgow solver's name."""
    if instance.has("edge labels") or (instance.has("node labels") and instance.directed):
        return "labelledlad"
    if instance.has("node labels"):
        return "vertexlabelledlad"
    return "directedlad" if instance.directed else "lad"


def field(pattern: str, output: str) -> str:
    """The group of a regular expression, on the first line that has it."""
    if match := re.search(pattern, output, re.MULTILINE):
        return match[1]
    raise SolverFailed(f"it printed nothing like {pattern}")
