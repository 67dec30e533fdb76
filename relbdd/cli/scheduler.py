"""`--scheduler`: running the parts of a count or a build on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_SECONDS_TO_CONNECT = 10

scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, on a trusted network."
)


@contextmanager
def client_of(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask: install relbdd with its extra `dask`.") from None
    budget.stage(f"connecting to {address}")
    seconds = min(_SECONDS_TO_CONNECT, budget.native().seconds_left)
    try:
        client = distributed.Client(address, timeout=seconds, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error})."
        ) from None
    with client:
        yield client
