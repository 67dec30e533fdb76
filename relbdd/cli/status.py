"""Exit statuses, and messages on standard error."""

from __future__ import annotations

import click

ANSWERED, NOT_FOUND, BAD_INPUT, LIMIT_HIT, DISAGREED, INTERRUPTED = 0, 1, 2, 3, 4, 130


def say(message: object) -> None:
    """On one line, but for an indented excerpt below it."""
    first, *excerpt = str(message).split("\n    ")
    click.echo("\n    ".join([f"relbdd: {' '.join(first.splitlines())}", *excerpt]), err=True)
