"""Solvers that are separate programs: write their input, run them in the budget, read them."""

from __future__ import annotations

import os
import re
import resource
import selectors
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.processes import NoAnswer, SolverFailed, descendants, peak_memory
from relbdd.crosscheck.solver import Answer, Solver, Work
from relbdd.runtime import budget

# The pause between two looks at a program grows from the first of these to the second, so that a
# quick program is timed closely and a long one is not slowed down.
_FIRST_PAUSE, _LONGEST_PAUSE = 1e-4, 0.01
_KEPT_BYTES = 1 << 22  # Of what a program prints, at least this much of the end is kept.
_READ_BYTES = 1 << 16


@dataclass
class Workspace:
    """A folder for the input of programs, and the measurements of the one that ran last."""

    folder: Path
    seconds: float | None = None
    cpu_seconds: float | None = None
    peak_bytes: int | None = None  # Of the program and of the processes that it started.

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

    def run(self, *command: object, in_folder: bool = True) -> str:
        """What the program prints. It is killed when the budget runs out."""
        words, pipe = [str(word) for word in command], subprocess.PIPE
        folder = self.folder if in_folder else None
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        with subprocess.Popen(
            words, cwd=folder, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe
        ) as process:
            try:
                output, messages = self._watch(process)
            finally:
                process.kill()
        self.seconds = time.perf_counter() - start
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.cpu_seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        # A program inherits this process's peak, so only a higher figure can be its own.
        if 1024 * after.ru_maxrss > max(peak_memory() or float("inf"), 1024 * before.ru_maxrss):
            self._note_memory(1024 * after.ru_maxrss)
        if process.returncode:
            last_message = messages.strip().rpartition("\n")[2]
            raise SolverFailed(last_message or _cause_of_exit(process.returncode))
        return output

    def answer(self, answer: Answer, seconds: float | None = None) -> Answer:
        """The answer with the measurements. `seconds` is a time that the program has reported."""
        return answer._replace(
            seconds=seconds or self.seconds,
            cpu_seconds=self.cpu_seconds,
            peak_bytes=self.peak_bytes,
        )

    def _watch(self, process: subprocess.Popen[bytes]) -> list[str]:
        """Reads both outputs until the program ends, even if a child of it keeps them open."""
        assert process.stdout and process.stderr
        texts, pause, next_look = [bytearray(), bytearray()], _FIRST_PAUSE, 0.0
        with selectors.DefaultSelector() as pipes:
            for pipe, text in zip((process.stdout, process.stderr), texts, strict=True):
                pipes.register(pipe, selectors.EVENT_READ, text)
            while True:
                has_ended = process.poll() is not None
                if not has_ended and time.perf_counter() >= next_look:
                    family = [process.pid, *descendants(process.pid)]
                    self._note_memory(sum(peak_memory(each) or 0 for each in family))
                    pause = min(1.5 * pause, _LONGEST_PAUSE)
                    next_look = time.perf_counter() + pause
                budget.poll()
                ready = pipes.select(0 if has_ended else pause)
                if has_ended and not ready:
                    return [text.decode(errors="replace") for text in texts]
                for key, _ in ready:
                    key.data.extend(piece := os.read(key.fd, _READ_BYTES))
                    if len(key.data) > 2 * _KEPT_BYTES:
                        del key.data[:-_KEPT_BYTES]
                    if not piece:  # The program is probably about to end.
                        pipes.unregister(key.fd)
                        pause = _FIRST_PAUSE

    def _note_memory(self, size: int) -> None:
        self.peak_bytes = max(self.peak_bytes or 0, size) or None
        budget.require(size)


def _cause_of_exit(status: int) -> str:
    return f"exit status {status}" if status > 0 else signal.strsignal(-status) or "a signal"


@contextmanager
def workspace() -> Iterator[Workspace]:
    with TemporaryDirectory(prefix="relbdd-") as folder:
        yield Workspace(Path(folder))


def program_solver(
    program: str,
    prepare: Callable[[Instance, Workspace], Work],
    obstacle: Callable[[Instance], str | None],
) -> Solver:
    """A solver whose `prepare` writes files in a workspace, which lasts until its work is done."""

    def prepare_in_workspace(instance: Instance) -> Work:
        with ExitStack() as stack:
            work = prepare(instance, stack.enter_context(workspace()))
            cleanup = stack.pop_all()

        def work_and_clean_up() -> Answer:
            with cleanup:
                return work()

        return work_and_clean_up

    return Solver(prepare_in_workspace, obstacle, lambda: bool(shutil.which(program)), True)


def path_of(program: str) -> str:
    """Where a program on PATH is, wherever it is then run."""
    return os.path.abspath(shutil.which(program) or program)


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
    raise NoAnswer(f"it printed nothing like {pattern}")
