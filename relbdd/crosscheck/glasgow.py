"""The adapter for the Glasgow Subgraph Solver, a program on PATH."""

from __future__ import annotations

import os
import re
import shutil
from functools import partial

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.programs import Workspace, field, lad_form, workspace
from relbdd.crosscheck.solver import Answer, Solver, cannot_express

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


def solve(instance: Instance, space: Workspace) -> Answer:
    """Its time is the one that it reports, which leaves out loading."""
    switches = {
        "--count-solutions": not instance.first,
        "--induced": instance.induced,
        "--noninjective": not instance.injective,
        # Its shortcut for a pattern that is a clique takes both graphs to be plain.
        "--no-clique-detection": instance.has("arcs", "loops", "node labels", "edge labels"),
    }
    output = space.run(
        os.path.abspath(shutil.which(PROGRAM) or PROGRAM),
        *("--format", lad_form(instance)),
        *(switch for switch, on in switches.items() if on),
        *space.write_lads(instance),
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
    return answer._replace(seconds=seconds, peak_bytes=space.peak_bytes)


def _solve_in_new_folder(instance: Instance) -> Answer:
    with workspace() as space:
        return solve(instance, space)


GLASGOW = Solver(
    lambda instance: partial(_solve_in_new_folder, instance),
    partial(cannot_express, unsupported=_UNSUPPORTED),
    lambda: bool(shutil.which(PROGRAM)),
)
