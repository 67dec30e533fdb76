"""The adapter for DAF (SNUCSE-CTA/DAF), a program on PATH that counts labelled mappings."""

from __future__ import annotations

import re

from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.programs import Workspace, field, path_of, program_solver
from relbdd.crosscheck.solver import Answer, Work, can_only_express

PROGRAM = "daf"
_LEAST_PATTERN_SIZE, _MOST_PATTERN_SIZE = 3, 1500  # It crashes on a single edge.


def labelled_rows(graph: Numbered, *, degrees: bool = False) -> list[tuple[object, ...]]:
    """Sun and Luo's format. Isolated vertices, on which DAF crashes, are left out."""
    number = {v: k for k, v in enumerate(v for v, row in enumerate(graph.successors) if row)}
    vertices = [
        ("v", k, graph.labels[v], *[len(graph.successors[v])] * degrees) for v, k in number.items()
    ]
    edges = [("e", number[u], number[v]) for u, v in graph.edges]
    return [("t", len(vertices), len(edges)), *vertices, *edges]


def prepare(
    instance: Instance, space: Workspace, most: int | None = None, indexed: bool = False
) -> Work:
    """It stops at `most` mappings.

    Its own total takes the target to be `indexed` already. A build that also prints its time
    after parsing is judged by that, unless the caller asks otherwise.
    """
    most = 1 if instance.first else most
    target = space.write("target.graph", labelled_rows(instance.target))
    pattern = space.write("pattern.graph", labelled_rows(instance.pattern))

    def work() -> Answer:
        limit = ["-m", most] if most else []
        output = space.run(path_of(PROGRAM), "-d", target, "-q", pattern, *limit)
        has_timer = not indexed and re.search("^Time after parsing", output, re.MULTILINE)
        timer = "Time after parsing" if has_timer else "Total time"
        seconds = float(field(rf"^{timer}: (\S+) ms", output)) / 1000
        count = int(field(r"^#Matches: (\d+)", output))
        return space.answer(Answer(min(count, most or count)), seconds)

    return work


def _obstacle(instance: Instance) -> str | None:
    if obstacle := can_only_express(instance, "node labels"):
        return obstacle
    pattern, target = instance.pattern, instance.target
    if not (_LEAST_PATTERN_SIZE <= len(pattern) <= _MOST_PATTERN_SIZE and pattern.is_connected()):
        return f"needs a connected pattern of {_LEAST_PATTERN_SIZE} to {_MOST_PATTERN_SIZE} nodes"
    labels = {label for label, row in zip(target.labels, target.successors, strict=True) if row}
    # It would read out of bounds.
    return None if {*pattern.labels} <= labels else "needs the pattern's labels in the target"


DAF = program_solver(PROGRAM, prepare, _obstacle)
