"""What a comparison over a suite found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean, median

from relbdd.crosscheck.answers import answer_text
from relbdd.crosscheck.report import Run
from relbdd.runtime.plain_text import aligned

# A case takes the first of these statuses that one of its runs has.
_WORST_FIRST = ("wrong", "invalid", "failed", "silent", "memory", "timeout", "skipped", "answered")
_SUITE = "the suite"  # It stands among the solvers for the answer that a suite gives.


@dataclass
class SuiteComparison:
    """The runs of some solvers on the cases of a suite. Printed, it is a summary.

    Attributes:
        solvers: Their names. The times of the others are compared with those of the first.
        runs: For each case and each solver, its runs.
        expected: The answers that the suite gives, by case.
        errors: Why a case could not be read, by case.
        shrunk: The files of the pattern and the target to which a disagreement was reduced, by
            case. None if the disagreement did not recur.
    """

    solvers: list[str]
    runs: dict[str, dict[str, list[Run]]] = field(default_factory=dict)
    expected: dict[str, int] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    shrunk: dict[str, tuple[Path, Path] | None] = field(default_factory=dict)

    @property
    def disagreements(self) -> dict[str, str]:
        """For each case on which two answers differ or a mapping is invalid, who said what."""
        found = {}
        for case in self.runs:
            if is_disputed(sides := sides_of_case(self, case)):
                found[case] = "; ".join(
                    f"{answer_text(answer) or 'no valid mapping'} from {', '.join(names)}"
                    for answer, names in sides.items()
                )
        return found

    @property
    def agreed(self) -> bool:
        return not self.disagreements

    def times(self, solver: str) -> dict[str, float]:
        """The median seconds of a solver on each case that it answered in all of its runs.

        Args:
            solver: Its name.
        """
        return {
            case: median(run.seconds or 0 for run in runs[solver])
            for case, runs in self.runs.items()
            if _status(runs[solver]) == "answered"
        }

    def ratios(self, solver: str) -> dict[str, float]:
        """Its time over that of the first solver, on each case that both answered.

        Args:
            solver: Its name.
        """
        firsts, own = self.times(self.solvers[0]), self.times(solver)
        return {case: own[case] / firsts[case] for case in own if own[case] and firsts.get(case)}

    def __str__(self) -> str:
        lines = [f"{len(self.runs)} case{'s' * (len(self.runs) != 1)}", *aligned(self._table())]
        if len(self.solvers) > 1:
            lines.append(
                f"A ratio is a solver's time over that of {self.solvers[0]}, on the cases that both"
                " answered: the geometric mean, and the least."
            )
        lines += self._reasons()
        lines += [f"Not read: {case}: {error}" for case, error in self.errors.items()]
        for case, sides in self.disagreements.items():
            lines.append(f"Disagreement on {case}: {sides}.")
            if files := self.shrunk.get(case):
                lines.append(f"  It persists on {files[0]} and {files[1]}.")
            elif case in self.shrunk:
                lines.append("  It did not recur between two solvers, so it was not shrunk.")
        return "\n".join(lines)

    def _table(self) -> list[list[object]]:
        tallies = {
            solver: Counter(_status(runs[solver]) for runs in self.runs.values())
            for solver in self.solvers
        }
        others = [s for s in _WORST_FIRST[:-1] if any(tally[s] for tally in tallies.values())]
        rows: list[list[object]] = [["solver", "answered", *others, "seconds", "ratio", "least"]]
        for solver, tally in tallies.items():
            ratios = list(self.ratios(solver).values())
            figures = [_figure(geometric_mean(ratios)), _figure(min(ratios))] if ratios else "--"
            counts = (tally[status] for status in ("answered", *others))
            rows.append([solver, *counts, _figure(sum(self.times(solver).values())), *figures])
        return rows

    def _reasons(self) -> list[str]:
        """The first reason that each solver gave for each status."""
        lines: dict[tuple[str, str], str] = {}
        for case, runs in self.runs.items():
            for run in (run for own in runs.values() for run in own if run.reason):
                line = f"{run.solver}, {run.status} on {case}: {run.reason}"
                lines.setdefault((run.solver, run.status), line)
        return list(lines.values())


def sides_of(runs: Iterable[Run]) -> dict[int | None, list[str]]:
    """The solvers that gave each answer. None stands for an invalid mapping."""
    sides: dict[int | None, dict[str, None]] = {}
    for run in runs:
        if run.status in ("answered", "wrong", "invalid"):
            sides.setdefault(run.answer, {})[run.solver] = None
    return {answer: list(names) for answer, names in sides.items()}


def sides_of_case(comparison: SuiteComparison, case: str) -> dict[int | None, list[str]]:
    runs = [run for own in comparison.runs[case].values() for run in own]
    if case in comparison.expected:
        runs.insert(0, Run(_SUITE, "answered", comparison.expected[case]))
    return sides_of(runs)


def is_disputed(sides: dict[int | None, list[str]]) -> bool:
    return len(sides) > 1 or None in sides


def _status(runs: list[Run]) -> str:
    return min((run.status for run in runs), key=_WORST_FIRST.index)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"
