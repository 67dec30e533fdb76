"""The adapter for PathLAD+ (yiyuanwang1988/PathLAD-Plus), a program on PATH that says yes or no."""

from __future__ import annotations

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.programs import Workspace, field, path_of, program_solver
from relbdd.crosscheck.solver import Answer, Work, can_only_express

PROGRAM = "pathlad_plus"
_MOST_PATTERN_SIZE = 1500
_WITH_LARGE_STACK = ("sh", "-c", 'ulimit -s 102400 && exec "$@"', "sh")  # As its authors advise.
_NO_TIME_LIMIT = 10**6  # Seconds.
_BEFORE_FIRST_TICK = 0.0005  # Seconds. It stands for a time of 0.


def prepare(instance: Instance, space: Workspace) -> Work:
    """Its only timer includes loading."""
    pattern, target = space.write_lads(instance)

    def work() -> Answer:
        output = space.run(
            *(*_WITH_LARGE_STACK, path_of(PROGRAM)),
            *("-p", pattern.name, "-t", target.name, "-f", "-s", _NO_TIME_LIMIT),
            *(["-i"] if instance.induced else []),
        )
        found = int(field(r"Run completed: (\d+) solutions", output))
        seconds = float(field(r"([\d.]+) seconds", output)) or _BEFORE_FIRST_TICK
        return space.answer(Answer(min(found, 1)), seconds)

    return work


def _obstacle(instance: Instance) -> str | None:
    if not instance.first:
        return "only finds a first mapping"
    if len(instance.pattern) > _MOST_PATTERN_SIZE:
        return f"needs a pattern of at most {_MOST_PATTERN_SIZE} nodes"
    return can_only_express(instance, "induced matching", "arcs", "loops")


PATHLAD = program_solver(PROGRAM, prepare, _obstacle)
