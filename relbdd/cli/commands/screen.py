"""`relbdd screen`: which graphs of some files hold a pattern."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from typing import Any

import click

from relbdd.cli.batches import Batches
from relbdd.cli.conditions import target_attributes
from relbdd.cli.flags import json_option, screening_options
from relbdd.cli.limits import within_limits
from relbdd.cli.names import read_open_domains
from relbdd.cli.options import read_pattern, wants_progress
from relbdd.cli.output import print_csv, print_json_array
from relbdd.cli.scheduler import client_of, scheduler_option
from relbdd.cli.status import ANSWERED, NOT_FOUND, say
from relbdd.formats.reading import Member, members_of
from relbdd.graphs.graph import Graph
from relbdd.runtime.errors import InputError
from relbdd.runtime.progress import close_bar, open_bar

# Vertices and edges of a batch: some 700 molecules, which are read in a fraction of a second.
_BATCH_SIZE = 1 << 15
_BATCH_SIZE_ON_CLUSTER = 1 << 22  # A collection splits this into 16 parts.


class _Tally:
    """How many graphs have been read, as a bar that makes way for rows and warnings."""

    def __init__(self, shown: bool) -> None:
        self.read = self.skipped = 0
        self._bar = open_bar(desc="screening", unit=" graphs", miniters=0) if shown else None

    def members(self, file: str, format: str | None, flags: Mapping[str, Any]) -> Iterator[Member]:
        before = self.read
        for member in members_of(file, format, flags["directed"], flags["multigraph"]):
            self.read += 1
            self.refresh()
            yield member
        if self.read == before:
            self.make_way()
            say(f"warning: {file}: the file holds no graph.")

    def refresh(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.update(self.read - self._bar.n)

    def make_way(self) -> None:
        if self._bar is not None:
            self._bar.clear()

    def skip(self, error: InputError) -> None:
        self.skipped += 1
        self.make_way()
        say(f"warning: skipped {error}")

    def close(self) -> None:
        if self._bar is not None:
            close_bar(self._bar)


@click.command("screen")
@screening_options
@click.option("--count", is_flag=True, help="Add the number of mappings into each graph.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Stop after this many rows.")
@click.option(
    "--skip-unreadable", is_flag=True, help="Warn of each graph that cannot be read, and go on."
)
@scheduler_option
@json_option
@within_limits
def command(limit: int | None, scheduler: str | None, as_json: bool, **flags: Any) -> int:
    """Print as CSV which graphs of the files hold PATTERN; exit with 1 if none does.

    A row has the file, the graph's position in it (the 3 of FILE#3) and its name. SMILES and SDF
    need RDKit.

    \b
    Examples:
      relbdd screen smiles:c1ccccc1 examples/drugs.smi
      relbdd screen 'smiles:C(=O)O' examples/drugs.smi --count --distinct
      relbdd screen clique:4 examples/karate.lad examples/triangle.lad --json
    """
    pattern, options = read_pattern(flags)
    header = ["file", "position", "name", *["count"] * flags["count"]]
    # A row of JSON is ended only by the next, so a bar would be drawn over it.
    shown = wants_progress(flags) and not (as_json and sys.stdout.isatty())
    with client_of(scheduler) as client, closing(_Tally(shown)) as tally:
        found = _rows(pattern, options | {"executor": client}, flags, tally)
        rows = islice(found, limit and min(limit, sys.maxsize))
        # Nothing is printed until the question has proved to be a valid one.
        first = [*islice(rows, 1)]
        tally.make_way()
        if as_json:
            print_json_array(
                dict(zip(header, row, strict=True)) | {"name": row[2] or None}
                for row in chain(first, rows)
            )
        else:
            print_csv(header, chain(first, rows))
    sys.stdout.flush()
    if tally.skipped:
        say(f"warning: skipped {tally.skipped:,} of {tally.read:,} graphs.")
    if not first:
        say(f"No graph holds the pattern ({tally.read - tally.skipped:,} searched).")
    return ANSWERED if first else NOT_FOUND


def _rows(
    pattern: Graph, options: Mapping[str, Any], flags: Mapping[str, Any], tally: _Tally
) -> Iterator[tuple[Any, ...]]:
    format = flags["target_format"] or flags["format"]
    members = (tally.members(file, format, flags) for file in flags["files"])
    named = read_open_domains("--domain", flags["domain"], pattern)
    domains = {u: [*chain.from_iterable(images)] for u, images in named.items()}
    batches = Batches(
        chain.from_iterable(members),
        _BATCH_SIZE if options["executor"] is None else _BATCH_SIZE_ON_CLUSTER,
        chain.from_iterable(domains.values()),
        target_attributes(options),
        tally.skip if flags["skip_unreadable"] else None,
    )
    options = {**options, "domains": domains or None, "progress": tally.refresh}
    rows: list[tuple[Any, ...]] = []
    for collection, places in batches:
        if flags["count"]:
            counts = collection.counts(pattern, **options)
            rows += [(*place, n) for place, n in zip(places, counts, strict=False) if n]
        else:
            found = collection.containing(pattern, **options)
            rows += [places[k] for k in found if k < len(places)]
        # Rows wait while an attribute in a condition may still prove to be a slip.
        if rows and not batches.lacks_attributes:
            tally.make_way()
            yield from rows
            sys.stdout.flush()
            rows = []
    if batches.lacks_attributes:
        batches.summary().containing(pattern, **options)
        tally.make_way()
        yield from rows
    for spellings in chain.from_iterable(named.values()):
        if batches.unseen.issuperset(spellings):
            raise InputError(f"--domain: no graph has a node {spellings[0]!r}.")
