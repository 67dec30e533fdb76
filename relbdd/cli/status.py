"""Exit statuses, and messages on standard error."""

from __future__ import annotations

import click

ANSWERED, NOT_FOUND, BAD_INPUT, LIMIT_HIT, DISAGREED, INTERRUPTED = 0, 1, 2, 3, 4, 130


def say(message: object) -> None:
    click.echo(f"relbdd: {' '.join(str(message).splitlines())}", err=True)
