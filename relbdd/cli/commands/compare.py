"""`relbdd compare`: one question or a whole suite, put to our methods and to other solvers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import relbdd
from relbdd.cli import suites
from relbdd.cli.flags import json_option, question_options_without, refused_event_options
from relbdd.cli.limits import budget_of
from relbdd.cli.options import read_arguments, wants_progress
from relbdd.cli.output import print_json
from relbdd.cli.status import ANSWERED, LIMIT_HIT, say
from relbdd.cli.suite_files import Row, name_of, read_suite
from relbdd.crosscheck import SOLVERS, Command, Comparison, Run, SuiteComparison
from relbdd.crosscheck.suite import run_suite
from relbdd.runtime.errors import Disagreement, Error

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("compare")
@question_options_without("method", "timeout", "threads")
@refused_event_options
@click.option(
    "--suite",
    type=click.Path(exists=True, path_type=Path),
    metavar="CASES",
    help="A table of cases, or a folder in Solnon's layout, in place of PATTERN and TARGET.",
)
@click.option("--first", is_flag=True, help="Ask for one mapping, instead of the count.")
@click.option(
    "--solvers",
    metavar="A,B,...",
    help=f"Some of {', '.join(SOLVERS)}, by default all; also ganak, compile, and each --method."
    " For a suite the default is auto, with each --command or else the installed peers.",
)
@click.option(
    "--command",
    "templates",
    multiple=True,
    metavar="NAME=TEMPLATE",
    help="A program of your own, such as 'mine=./solve {pattern} {target}'. May be repeated.",
)
@click.option(
    "--command-format",
    "formats",
    multiple=True,
    metavar="[NAME=]FORMAT",
    help="The format of the files that a --command gets.  [default: lad]",
)
@click.option(
    "--command-regex",
    "regexes",
    multiple=True,
    metavar="[NAME=]REGEX",
    help="What finds the answer in a --command's output; by default, the last integer.",
)
@click.option(
    "--runs",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Run each solver this often on each case.  [default: 1]",
)
@click.option("-o", "--output", type=_FILE, help="Add a CSV row for each run, and resume from it.")
@click.option("--plot", type=_FILE, help="Draw a cactus plot: .png, .svg or .pdf.")
@click.option(
    "--shrink",
    type=click.Path(file_okay=False, path_type=Path),
    is_flag=False,
    flag_value="shrunk",
    metavar="[FOLDER]",
    help="Reduce a disagreement to two small graphs, and write them there or in shrunk/.",
)
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=10.0,
    metavar="SECONDS",
    help="For each run of a solver, and for reading a single pair of graphs.  [default: 10]",
)
@click.option(
    "--threads",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="For relbdd's methods; peers get one.  [default: 1]",
)
@json_option
def command(**flags: Any) -> int:
    """Print each solver's answer, time and memory; exit with 4 if they disagree.

    With --suite, --runs, -o, --plot or --shrink, print a summary instead.

    \b
    Examples:
      relbdd compare cycle:5 examples/karate.lad
      relbdd compare clique:4 examples/karate.lad --first --solvers auto,glasgow --timeout 60
      relbdd compare --suite examples/cases.tsv --solvers auto,search -o runs.csv
    """
    graphs = [flags[role] is not None for role in ("pattern", "target")]
    if any(graphs) if flags["suite"] else not all(graphs):
        missing = (
            "" if flags["suite"] else f"Missing argument '{('PATTERN', 'TARGET')[graphs[0]]}'. "
        )
        raise click.UsageError(f"{missing}Give either PATTERN and TARGET, or --suite.")
    commands = _commands(flags["templates"], flags["formats"], flags["regexes"])
    names = None
    if flags["solvers"] is not None:
        words = map(str.strip, flags["solvers"].split(","))
        names = [word if word in commands else word.lower() for word in words]
    is_suite = flags["runs"] > 1 or any(map(flags.get, ("suite", "output", "plot", "shrink")))
    runs = (_compare_on_suite if is_suite else _compare_on_pair)(flags, names, commands)
    if any(run.status == "answered" for run in runs):
        return ANSWERED
    if not any(run.status in ("timeout", "memory") for run in runs):
        raise Error("No solver could answer.")
    say("No solver finished. Raise --timeout or --max-memory.")
    return LIMIT_HIT


for _parameter in command.params:  # PATTERN and TARGET give way to --suite.
    _parameter.required = False


def _commands(
    templates: Sequence[str], formats: Sequence[str], regexes: Sequence[str]
) -> dict[str, Command]:
    settings: dict[str, dict[str, str]] = {}
    for text in templates:
        name, has_name, template = text.partition("=")
        if not has_name or "{" in name or name.strip() in settings:
            raise click.UsageError(f"--command takes a new NAME=TEMPLATE, not {text!r}.")
        settings[name.strip()] = {"template": template}
    if (formats or regexes) and not settings:
        raise click.UsageError("--command-format and --command-regex need a --command.")
    for key, texts in (("format", formats), ("regex", regexes)):
        for text in texts:
            name, _, value = text.partition("=")
            if value and name in settings:
                settings[name][key] = value
            else:
                for own in settings.values():
                    own.setdefault(key, text)
    return {name: Command(**own) for name, own in settings.items()}


def _compare_on_pair(
    flags: dict[str, Any], names: list[str] | None, commands: dict[str, Command]
) -> list[Run]:
    with budget_of(flags):
        pattern, target, options = read_arguments(flags)
    del options["progress"]
    try:
        comparison = relbdd.compare(
            pattern, target, first=flags["first"], solvers=names, commands=commands, **options
        )
    except Disagreement as error:
        _print(error.comparison, flags["as_json"])
        raise
    _print(comparison, flags["as_json"])
    return list(comparison.runs.values())


def _print(comparison: Comparison, as_json: bool) -> None:
    runs = [asdict(run) for run in comparison.runs.values()]
    report = {"answer": comparison.answer, "agreed": comparison.agreed, "runs": runs}
    if as_json:
        print_json(report)
    else:
        click.echo(str(comparison))


def _compare_on_suite(
    flags: dict[str, Any], names: list[str] | None, commands: dict[str, Command]
) -> list[Run]:
    limits = flags["timeout"], flags["max_memory"], flags["threads"]
    lineup = suites.lineup_for_suite(names, commands, *limits)
    pair = flags["pattern"], flags["target"]
    if "-" in pair:
        raise click.UsageError("With these flags the graphs are read again, so they must be files.")
    rows = read_suite(flags["suite"]) if flags["suite"] else [Row(name_of(*pair), *pair, [])]
    first = flags["first"] or suites.asks_for_first(rows)
    comparison = run_suite(
        [suites.case_of(row, flags, first) for row in rows],
        lineup,
        first=first,
        progress=wants_progress(flags),
        **{name: flags[name] for name in ("runs", "output", "plot", "shrink")},
    )
    if flags["as_json"]:
        print_json(_as_json(comparison))
    else:
        click.echo(str(comparison))
    suites.check_outcome(comparison)
    return [run for case in comparison.runs.values() for own in case.values() for run in own]


def _as_json(comparison: SuiteComparison) -> dict[str, Any]:
    return {
        "agreed": comparison.agreed,
        "disagreements": comparison.disagreements,
        "errors": comparison.errors,
        "shrunk": {case: own and list(map(str, own)) for case, own in comparison.shrunk.items()},
        "runs": [
            {"case": case} | asdict(run)
            for case, runs in comparison.runs.items()
            for own in runs.values()
            for run in own
        ],
    }
