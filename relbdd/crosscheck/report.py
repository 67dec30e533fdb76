"""What a comparison found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from relbdd.crosscheck.answers import answer_text
from relbdd.graphs.numbered import Node
from relbdd.runtime.plain_text import aligned

Status: TypeAlias = Literal[
    "answered", "wrong", "invalid", "skipped", "timeout", "memory", "failed", "silent"
]


@dataclass(frozen=True)
class Run:
    """How one solver did. `answer` is a count, or whether there is a mapping."""

    solver: str
    status: Status
    answer: int | None = None
    mapping: dict[Node, Node] | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    reason: str | None = None
    cpu_seconds: float | None = None


@dataclass(frozen=True)
class Comparison:
    """The run of each solver, by name. Printed, it is a table."""

    runs: dict[str, Run]

    @property
    def agreed(self) -> bool:
        """No two answers differ, and every mapping is a solution."""
        return len(self._answers) < 2 and all(r.status != "invalid" for r in self.runs.values())

    @property
    def answer(self) -> int | None:
        """The answer of all the solvers that gave one; None if none did, or they disagree."""
        return next(iter(self._answers), None) if self.agreed else None

    @property
    def _answers(self) -> dict[int, list[str]]:
        answers: dict[int, list[str]] = {}
        for run in self.runs.values():
            if run.status == "answered" and run.answer is not None:
                answers.setdefault(run.answer, []).append(run.solver)
        return answers

    def __str__(self) -> str:
        rows = [["solver", "answer", "seconds", "peak MiB"]]
        for run in self.runs.values():
            answer = answer_text(run.answer) if run.status == "answered" else run.status
            seconds = "-" if run.seconds is None else f"{run.seconds:.4f}"
            memory = "-" if run.peak_bytes is None else f"{run.peak_bytes / 2**20:.1f}"
            rows.append([run.solver, answer, seconds, memory])
        reasons = [None, *(run.reason for run in self.runs.values())]
        lines = zip(aligned(rows), reasons, strict=True)
        return "\n".join(f"{line}  {reason}" if reason else line for line, reason in lines)


def dispute(comparison: Comparison) -> str:
    runs, answers = comparison.runs, comparison._answers
    sides = [f"{answer_text(answer)} from {', '.join(by)}" for answer, by in answers.items()]
    sides += [f"no valid mapping from {n}" for n, r in runs.items() if r.status == "invalid"]
    return f"The solvers disagree: {'; '.join(sides)}."
