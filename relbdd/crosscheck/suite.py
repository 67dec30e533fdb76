"""Runs a lineup of solvers on each case of a suite."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from relbdd.crosscheck.cactus import draw_cactus
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.lineup import Lineup, checked_instance
from relbdd.crosscheck.report import Run
from relbdd.crosscheck.run_log import RunLog
from relbdd.crosscheck.shrinking import Pair, shrunk, write_pair
from relbdd.crosscheck.summary import SuiteComparison, is_disputed, sides_of, sides_of_case
from relbdd.runtime import figures
from relbdd.runtime.errors import Error, InputError
from relbdd.runtime.progress import Progress, close_bar, open_bar

_REFERENCE = "auto"  # It stands in for the suite's answer, which a smaller case does not have.


class Case(NamedTuple):
    name: str  # No other case of its suite has it.
    read: Callable[[], Instance]
    filter: str = "auto"
    answer: int | None = None  # If the suite gives one.
    options: Sequence[str] = ()  # Its own flags, for a command.
    needs_options: bool = False  # Whether those change the question, and not just the graphs.


def run_suite(
    cases: Sequence[Case],
    lineup: Lineup,
    *,
    first: bool,
    runs: int = 1,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    shrink: str | os.PathLike[str] | None = None,
    progress: Progress = False,
) -> SuiteComparison:
    """The arguments are those of `relbdd.compare_suite`. A disagreement is no error here."""
    if plot is not None:  # These faults must not come to light only after hours.
        figures.format_of(plot)
        figures.require_libraries()
        if not Path(plot).absolute().parent.is_dir():
            raise InputError(f"{os.fspath(plot)}: there is no such folder.")
    comparison = SuiteComparison(lineup.names)
    with ExitStack() as stack:
        log = None if output is None else RunLog(stack.enter_context(open(output, "a+b")))
        earlier = log.earlier if log else {}
        _check_question(earlier, first)
        step = stack.enter_context(_steps(len(cases) * len(lineup.names) * runs, progress))
        for case in cases:
            done = {name: earlier.get((case.name, name), [])[:runs] for name in lineup.names}
            done = {name: [_judged(run, case) for run in own] for name, own in done.items()}
            step(case.name, sum(map(len, done.values())))
            # The solvers take turns, so that a slow spell of the machine falls on all alike.
            turns = [name for k in range(runs) for name in done if len(done[name]) <= k]
            try:
                instance = case.read() if turns else None
            except (Error, OSError) as error:
                comparison.errors[case.name] = str(error)
                step(case.name, len(turns))
                continue
            for name in turns:
                assert instance is not None
                done[name].append(run := _judged(_run(lineup, name, case, instance), case))
                if log:
                    log.add(case.name, run)
                step(case.name, 1)
            comparison.runs[case.name] = done
            if case.answer is not None:
                comparison.expected[case.name] = case.answer
    if plot is not None:
        times = {name: comparison.times(name).values() for name in lineup.names}
        figures.saved(figures.figure_of(draw_cactus(times, len(comparison.runs))), plot)
    if shrink is not None:
        _shrink_disagreements(comparison, cases, lineup, Path(shrink))
    return comparison


def _run(lineup: Lineup, name: str, case: Case, instance: Instance) -> Run:
    return lineup.run(name, instance, case.filter, case.options, case.needs_options)


def _judged(run: Run, case: Case) -> Run:
    if run.answer is None:
        return run
    return replace(run, status="answered" if case.answer in (None, run.answer) else "wrong")


def _check_question(earlier: dict[tuple[str, str], list[Run]], first: bool) -> None:
    answers = (run.answer for runs in earlier.values() for run in runs if run.answer is not None)
    if any(isinstance(answer, bool) != first for answer in answers):
        theirs = "counts" if first else "answers of yes or no"
        raise InputError(f"The table of runs has {theirs}, so it is of another comparison.")


@contextmanager
def _steps(total: int, progress: Progress) -> Iterator[Callable[[str, int], None]]:
    """A function that is told the present case, and how many more runs are done."""
    bar, done = open_bar(total=total, unit="run") if progress is True else None, 0

    def step(case: str, more: int) -> None:
        nonlocal done
        done += more
        if bar is not None:
            bar.set_description_str(figures.name_text(case), refresh=False)
            bar.update(more)
        elif callable(progress):
            progress(case, done / total)

    try:
        yield step
    finally:
        if bar is not None:
            close_bar(bar)


def _shrink_disagreements(
    comparison: SuiteComparison, cases: Sequence[Case], lineup: Lineup, folder: Path
) -> None:
    """Shrinks one case for each way in which the solvers take sides."""
    seen, disputed = set(), comparison.disagreements
    for case in (case for case in cases if case.name in disputed):
        sides = sides_of_case(comparison, case.name)
        groups = frozenset(frozenset(lineup.names) & {*names} for names in sides.values())
        if groups in seen:
            continue
        # One solver speaks for each side.
        names = [next(filter(own.__contains__, lineup.names), _REFERENCE) for own in groups]
        comparison.shrunk[case.name] = files = _shrink(case, lineup, names, folder)
        if files:
            seen.add(groups)


def _shrink(
    case: Case, lineup: Lineup, names: Sequence[str], folder: Path
) -> tuple[Path, Path] | None:
    whole = case.read()

    def persists(pair: Pair) -> bool:
        try:
            instance = checked_instance(*pair, whole.criteria, case.filter, whole.first)
        except InputError:  # An option names something that has been deleted.
            return False
        return is_disputed(sides_of(_run(lineup, name, case, instance) for name in names))

    pair = whole.pattern.graph, whole.target.graph
    return write_pair(shrunk(pair, persists), whole.criteria, folder) if persists(pair) else None
