"""The adapter for the Glasgow Subgraph Solver, a program on PATH."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.programs import Workspace, field, lad_form, path_of, program_solver
from relbdd.crosscheck.solver import Answer, Work, cannot_express

PROGRAM = "glasgow_subgraph_solver"
_UNSUPPORTED = (
    "distinct copies",
    "parallel edges",
    "node_match",
    "edge_match",
    "node conditions",
    "edge conditions",
    "domains",
    "an empty pattern",
    # It accepts these, but its answers mean something else.
    "edge labels with loops",
    "homomorphisms with loops with arcs",
    "homomorphisms with loops with induced matching",
    "an edgeless pattern with induced matching with arcs",
    "an edgeless pattern with induced matching with edge labels",
)


def prepare(instance: Instance, space: Workspace) -> Work:
    return partial(_solve, instance, space, space.write_lads(instance))


def _solve(instance: Instance, space: Workspace, files: list[Path]) -> Answer:
    """Its time is the one that it reports, which leaves out loading."""
    switches = {
        "--count-solutions": not instance.first,
        "--induced": instance.induced,
        "--noninjective": not instance.injective,
        # Its shortcut for a pattern that is a clique takes both graphs to be plain.
        "--no-clique-detection": instance.has("arcs", "loops", "node labels", "edge labels"),
    }
    output = space.run(
        path_of(PROGRAM),
        *("--format", lad_form(instance)),
        *(switch for switch, on in switches.items() if on),
        *files,
    )
    found = field(r"^status = (true|false)", output) == "true"
    if not instance.first:
        answer = Answer(int(field(r"^solution_count = (\d+)", output)))
    elif found:
        pairs = sorted((int(u), int(v)) for u, v in re.findall(r"\((\d+) -> (\d+)\)", output))
        answer = Answer.first([v for _, v in pairs])
    else:
        answer = Answer(0)
    # It truncates to whole milliseconds; take 0 as the middle of its interval.
    seconds = max(int(field(r"^runtime = (\d+)", output)), 0.5) / 1000
    return space.answer(answer, seconds)


GLASGOW = program_solver(PROGRAM, prepare, partial(cannot_express, unsupported=_UNSUPPORTED))
