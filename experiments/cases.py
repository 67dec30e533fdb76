"""Reads a suite: a TSV file with a case in each row."""

from __future__ import annotations

import csv
import os
import random
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import click

DATA = Path(os.environ.get("RELBDD_DATA") or Path(__file__).resolve().parents[2] / "shared/data")
_GRAPH_COLUMNS = ("pattern", "target", "first", "second", "graph")


class Case(NamedTuple):
    name: str
    graphs: list[str]
    flags: list[str]
    answer: str | None
    row: dict[str, str]


def read_suite(suite: Path, only: str = "", needs_answers: bool = True) -> Sequence[Case]:
    """`suite` is a path, or a name in the data folder. `only` selects cases by name."""
    if not suite.is_file() and not (suite := DATA / suite).is_file():
        raise click.UsageError(f"There is no suite {suite.name}, here or in {DATA}.")
    cases = []
    with suite.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", restval=""):
            graphs = [row[column] for column in _GRAPH_COLUMNS if column in row]
            answer = row.get("answer", row.get("solutions", row.get("least_cost")))
            if not graphs or (needs_answers and answer is None):
                raise click.UsageError(f"{suite} needs the columns pattern, target and answer.")
            flags = shlex.split(row.get("options", ""))
            joint = " in " if "pattern" in row else " and "
            name = " ".join([joint.join(Path(graph).stem for graph in graphs), *flags])
            files = [suite.resolve().parent / graph for graph in graphs]
            sources = [str(f) if f.exists() else g for f, g in zip(files, graphs, strict=True)]
            cases.append(Case(name, sources, flags, None if answer == "?" else answer, row))
    return [case for case in cases if re.search(only, case.name)]


def sample(cases: Sequence[Case], size: int | None, seed: int) -> Sequence[Case]:
    """At most `size` of the cases, in their order."""
    if size is None or size >= len(cases):
        return cases
    return [cases[k] for k in sorted(random.Random(seed).sample(range(len(cases)), size))]
