"""The adapter for the model counter Ganak (`pyganak`), which gets the CNF that relbdd exports."""

from __future__ import annotations

import os
from functools import partial
from importlib import import_module
from typing import Any

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.programs import workspace
from relbdd.crosscheck.solver import Answer, Solver, Work, can_import
from relbdd.queries import matching

_OUTPUT = 1  # The descriptor of standard output.


def _prepare(instance: Instance) -> Work:
    """To write and to read the CNF is not timed, just as no other peer's conversion is."""
    graphs = instance.pattern.graph, instance.target.graph
    counter = import_module("pyganak").Counter()
    with workspace() as space:
        path = space.folder / "mappings.cnf"
        # Without a filter, none of relbdd's reasoning is done for it.
        options = instance.criteria._asdict()
        matching.solutions(*graphs, **options, filter="none", threads=1).export_cnf(path)
        with path.open() as file:
            header, *clauses = (line.split() for line in file if not line.startswith("c"))
    counter.new_vars(int(header[2]))
    counter.add_clauses([list(map(int, clause[:-1])) for clause in clauses])
    return partial(_count, counter)


def _count(counter: Any) -> Answer:
    """Ganak prints remarks even when it is told not to, so its output goes nowhere."""
    with open(os.devnull, "wb") as nowhere, open(os.dup(_OUTPUT), "wb") as output:
        os.dup2(nowhere.fileno(), _OUTPUT)
        try:
            return Answer(counter.count())
        finally:
            os.dup2(output.fileno(), _OUTPUT)


GANAK = Solver(
    _prepare,
    lambda instance: "only counts" if instance.first else None,
    partial(can_import, "pyganak"),
)
