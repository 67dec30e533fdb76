"""`compare_suite`. It lives beside the command line because a suite's options are its flags."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from relbdd.cli.flags import question_options_without, refused_event_options
from relbdd.cli.options import read_arguments
from relbdd.cli.suite_files import Row, beside, read_suite
from relbdd.crosscheck.commands import Command
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.lineup import DEFAULT_PEERS, PEERS, Lineup, checked_instance, rereadable
from relbdd.crosscheck.suite import Case, run_suite
from relbdd.crosscheck.summary import SuiteComparison
from relbdd.formats.sources import as_graph
from relbdd.model.criteria import Criteria
from relbdd.runtime.errors import Disagreement, InputError, check_count
from relbdd.runtime.progress import Progress

# The flags that change the question in a way that the two files of a command do not show.
_RULES = (
    *("induced", "injective", "distinct", "max_edits", "domain", "absent"),
    *("node_condition", "edge_condition", "condition"),
)


def compare_suite(
    cases: str | os.PathLike[str],
    *,
    first: bool = False,
    solvers: Iterable[str] | None = None,
    commands: Mapping[str, str | Command] | None = None,
    runs: int = 1,
    output: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    shrink: str | os.PathLike[str] | None = None,
    filter: str = "auto",
    timeout: float | None = 10.0,
    max_memory: int | None = None,
    threads: int | None = 1,
    progress: Progress = False,
    **options: Any,
) -> SuiteComparison:
    """Run some solvers on each case of a suite, and compare their answers and their times.

    Once all cases have run, it raises `Disagreement` if two answers to a case differ or a mapping
    is no solution, and otherwise `InputError` if a case could not be read. Either error has the
    results as its `comparison`. See docs/cross-checking.md.

    Args:
        cases: A table with the columns `pattern`, `target` and perhaps `options` and `answer`, or
            a folder in Solnon's layout.
        first: If true, ask for one mapping instead of the count. That is also asked if the suite
            has answers of yes or no.
        solvers: As for `compare`. By default "auto", and the installed peers unless there are
            `commands`.
        commands, filter, timeout, max_memory, threads: As for `compare`, for each run.
        runs: How often each solver runs on each case. The median time counts.
        output: A CSV file that gets a row as each run ends. The runs that it has are not repeated.
        plot: A PNG, SVG or PDF file for a cactus plot.
        shrink: A folder for small pairs of graphs on which the disagreements persist.
        progress: If true, show a bar. A function is called with the case and the fraction done.
        options: Options of `count` that say what a match is, such as `induced`, for all cases.
    """
    if unknown := options.keys() - Criteria._fields:
        raise TypeError(f"compare_suite() got an unexpected keyword argument {min(unknown)!r}")
    lineup = lineup_for_suite(solvers, commands, timeout, max_memory, threads)
    if not check_count("runs", runs):
        raise InputError("runs must be at least 1.")
    shared = rereadable(Criteria(**options))._asdict()
    flags = {"filter": filter} | {name: options[name] for name in _RULES[:4] if name in options}
    rows = read_suite(Path(cases))
    first = first or asks_for_first(rows)
    overrides = {name: shared[name] for name in options if name not in flags}
    comparison = run_suite(
        [case_of(row, flags, first, overrides) for row in rows],
        lineup,
        first=first,
        runs=runs,
        output=output,
        plot=plot,
        shrink=shrink,
        progress=progress,
    )
    check_outcome(comparison)
    return comparison


def lineup_for_suite(
    solvers: Iterable[str] | None,
    commands: Mapping[str, str | Command] | None,
    timeout: float | None,
    max_memory: int | None,
    threads: int | None,
) -> Lineup:
    if solvers is None:
        peers = () if commands else DEFAULT_PEERS
        solvers = ["auto", *(name for name in peers if PEERS[name].is_installed())]
    lineup = Lineup(solvers, commands, timeout, max_memory, threads)
    if not lineup.names:
        raise InputError("There is no solver to run.")
    return lineup


def asks_for_first(rows: Sequence[Row]) -> bool:
    return any(isinstance(row.answer, bool) for row in rows)


def check_outcome(comparison: SuiteComparison) -> None:
    error: Any = None
    if disputed := comparison.disagreements:
        (case, sides), *others = disputed.items()
        more = f" They also disagree on {len(others)} more." if others else ""
        error = Disagreement(f"The solvers disagree on {case}: {sides}.{more}")
    elif comparison.errors:
        (case, cause), *others = comparison.errors.items()
        more = f" {len(others)} more could not be read." if others else ""
        error = InputError(f"{case}: {cause}{more}")
    if error is not None:
        error.comparison = comparison
        raise error


@click.command(add_help_option=False)
@question_options_without("method", "timeout", "max_memory", "threads", "progress")
@refused_event_options
def _case_flags(**_: Any) -> None:
    """It only parses the flags of a case."""


def case_of(
    row: Row, shared: Mapping[str, Any], first: bool, overrides: Mapping[str, Any] | None = None
) -> Case:
    """The row's own flags replace the `shared` ones. `overrides` are options that replace both."""

    def parsed(options: Sequence[str]) -> dict[str, Any]:
        context = _case_flags.make_context("compare", [*options, "--", row.pattern, row.target])
        own = click.core.ParameterSource.COMMANDLINE
        return {
            name: value if context.get_parameter_source(name) is own else shared.get(name, value)
            for name, value in context.params.items()
        }

    try:
        flags, without_own = parsed(row.options), parsed([])
    except click.ClickException as error:
        raise InputError(f"{row.name}: {error.format_message()}") from None
    flags["format"] = flags["format"] or row.format
    if flags["nodes"] != without_own["nodes"]:
        flags["nodes"] = beside(row.folder, flags["nodes"])
    needs_options = any(flags[name] != without_own[name] for name in _RULES)
    answer = bool(row.answer) if first and row.answer is not None else row.answer
    read = partial(_instance, flags, first, overrides or {})
    return Case(row.name, read, flags["filter"], answer, row.options, needs_options)


def _instance(flags: Mapping[str, Any], first: bool, overrides: Mapping[str, Any]) -> Instance:
    pattern, target, options = read_arguments(flags)
    criteria = Criteria.of(options)._replace(**overrides)
    return checked_instance(as_graph(pattern), as_graph(target), criteria, flags["filter"], first)
