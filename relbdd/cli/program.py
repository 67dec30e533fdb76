"""The `relbdd` command: finds the subcommand, and turns errors into messages and exit statuses."""

from __future__ import annotations

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import import_module
from typing import Any

import click

import relbdd
from relbdd.cli.status import ANSWERED, BAD_INPUT, DISAGREED, INTERRUPTED, LIMIT_HIT, say
from relbdd.runtime.atomic import STANDARD_OUTPUT, open_named
from relbdd.runtime.errors import Disagreement, Error, MemoryLimitExceeded, TimeLimitExceeded

COMMANDS = (
    "count",
    "find",
    "list",
    "sample",
    "marginals",
    "support",
    "best",
    "compile",
    "query",
    "census",
    "screen",
    "common",
    "iso",
    "filter",
    "compare",
    "draw",
    "convert",
)
"""Each is the `command` of the module of that name, imported only when it is asked for."""


@contextmanager
def _importing() -> Iterator[None]:
    """Spare a new process the work that would be a fifth of a short run."""
    if "numpy" in sys.modules:
        yield
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # No command does linear algebra at length.
    gc.disable()  # Imports make many objects and no garbage.
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        with _importing():
            command: click.Command = import_module(f"relbdd.cli.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has all that it wants. Python flushes again on exit: let that succeed.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return ANSWERED
        return result


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        click.echo(f"relbdd {relbdd.__version__}")
        ctx.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and exit.",
)
def _relbdd() -> None:
    """Find, count, list or compile into a BDD all the ways that PATTERN occurs in TARGET.

    A graph is a file (LAD, an edge list, GraphML, GML, DIMACS and more, perhaps gzipped), - for
    standard input, a family (path:5, cycle:4, clique:4, star:5, grid:8x8, torus:4x4, hypercube:10),
    inline edges (a-b,b-c or 'a>b') or a molecule (smiles:CCO).

    \b
    Examples:
      relbdd count cycle:4 grid:8x8
      relbdd list a-b,b-c,c-a examples/friends.csv --limit 10
      relbdd compile examples/triangle.lad examples/karate.lad -o solutions.rbdd
      relbdd query solutions.rbdd sample -k 5

    \b
    Completion in bash (docs/command-line.md has zsh and fish):
      eval "$(_RELBDD_COMPLETE=bash_source relbdd)"; compopt -o default relbdd

    Exit status: 0 answered, 1 find, screen or iso found nothing, 2 bad input or usage, 3 a limit
    was hit, 4 solvers disagree, 130 interrupted.
    """


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"warning: {message}")


@contextmanager
def _named_standard_output() -> Iterator[None]:
    """Have a failed write to standard output say where it was going, as one to a file does."""
    old = sys.__stdout__
    if old is None or sys.stdout is not old:
        yield
        return
    old.flush()
    new = io.TextIOWrapper(
        open_named(old.fileno(), "wb", STANDARD_OUTPUT),
        old.encoding,
        old.errors,
        line_buffering=bool(old.line_buffering or old.write_through),
    )
    try:
        with redirect_stdout(new):
            yield
    finally:
        with suppress(OSError):  # A command that ends well has flushed; any other has its error.
            new.close()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    sys.set_int_max_str_digits(0)  # Counts are exact, however long.
    try:
        with warnings.catch_warnings(), _named_standard_output():
            warnings.showwarning = _show_warning
            status: int | None = _relbdd.main(arguments, "relbdd", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        say("interrupted.")
        return INTERRUPTED
    except (TimeLimitExceeded, MemoryLimitExceeded) as error:
        say(error)
        return LIMIT_HIT
    except MemoryError:
        say("The machine ran out of memory.")
        return LIMIT_HIT
    except Error as error:
        say(error)
        return DISAGREED if isinstance(error, Disagreement) else BAD_INPUT
    except OSError as error:
        say(f"{error.filename}: {error.strerror}." if error.filename else error)
        return BAD_INPUT
    return status or ANSWERED
