"""The solvers of a comparison and their limits, and one measured run of one of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial

from relbdd.cp.filters import filters_named
from relbdd.crosscheck.commands import Command, check_installed, command_solver
from relbdd.crosscheck.daf import DAF
from relbdd.crosscheck.ganak import GANAK
from relbdd.crosscheck.glasgow import GLASGOW
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.libraries import LIBRARIES
from relbdd.crosscheck.methods import METHODS, method_names, method_solver
from relbdd.crosscheck.pathlad import PATHLAD
from relbdd.crosscheck.processes import (
    Inapplicable,
    NoAnswer,
    SolverFailed,
    cpu_time,
    in_own_process,
    measured,
)
from relbdd.crosscheck.report import Run, Status
from relbdd.crosscheck.solver import Answer, Solver, Work
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, MemoryLimitExceeded, TimeLimitExceeded, check_choice

PEERS = {**LIBRARIES, "glasgow": GLASGOW, "daf": DAF, "pathlad+": PATHLAD, "ganak": GANAK}
# Ganak runs only if it is named, since it takes seconds even over a small case.
DEFAULT_PEERS = tuple(name for name in PEERS if name != "ganak")
SOLVERS = (*METHODS, *DEFAULT_PEERS)  # Those that `compare` asks by default.
_STATUSES: dict[type[SolverFailed], Status] = {Inapplicable: "skipped", NoAnswer: "silent"}


class Lineup:
    """Solvers by name, in the order of their runs. Commands that are not named come last."""

    def __init__(
        self,
        names: Iterable[str],
        commands: Mapping[str, str | Command] | None,
        timeout: float | None,
        max_memory: int | None,
        threads: int | None,
        peers: Mapping[str, Solver] = PEERS,
    ) -> None:
        Budget(timeout, max_memory, threads)  # Refuses bad limits.
        self.timeout, self.max_memory, self.threads = timeout, max_memory, threads
        self._peers = peers
        self.commands = {
            name: command if isinstance(command, Command) else Command(command)
            for name, command in (commands or {}).items()
        }
        known = (*method_names(), *peers)
        for name, command in self.commands.items():
            if name in known or not name.isprintable() or name != name.strip() or not name:
                raise InputError(f"A command needs a name of its own, and cannot be {name!r}.")
            check_installed(command)
        named = [names] if isinstance(names, str) else names
        self.names = list(dict.fromkeys([*named, *self.commands]))
        for name in self.names:
            check_choice("A solver", name, (*known, *self.commands))

    def run(
        self,
        name: str,
        instance: Instance,
        filter: str,
        options: Sequence[str] = (),
        needs_options: bool = False,
    ) -> Run:
        """`filter` is for relbdd's methods. The last two arguments are for `command_solver`."""
        if name in self.commands:
            solver = command_solver(self.commands[name], options, needs_options)
        else:
            solver = self._peers.get(name) or method_solver(name, filter, self.threads)
        return run_solver(name, solver, instance, self.timeout, self.max_memory)


def rereadable(criteria: Criteria) -> Criteria:
    """With lists in place of iterators, since every solver reads the options anew."""
    domains, absent = criteria.domains, criteria.absent
    if domains:
        domains = {u: list(d) if isinstance(d, Iterator) else d for u, d in domains.items()}
    absent = list(absent) if isinstance(absent, Iterator) else absent
    return criteria._replace(domains=domains, absent=absent)


def checked_instance(
    pattern: NumberedGraph, target: NumberedGraph, criteria: Criteria, filter: str, first: bool
) -> Instance:
    """Bad input is reported here, once, and not as a failure of every solver."""
    with Budget():
        filters_named(Question(copy(pattern), copy(target), criteria).problem, filter)
    return Instance(pattern, target, criteria, first=first)


def run_solver(
    name: str, solver: Solver, instance: Instance, timeout: float | None, max_memory: int | None
) -> Run:
    if reason := solver.obstacle(instance) if solver.is_installed() else "not installed":
        return Run(name, "skipped", reason=reason)
    try:
        answer = in_own_process(partial(_prepared, solver, instance), timeout, max_memory)
    except TimeLimitExceeded:
        return Run(name, "timeout")
    except MemoryLimitExceeded:
        return Run(name, "memory")
    except SolverFailed as error:
        status = _STATUSES.get(type(error), "failed")
        return Run(name, status, reason=" ".join(str(error).split()))
    if timeout is not None and (answer.seconds or 0) > timeout:  # It ended just before its kill.
        return Run(name, "timeout")
    value = bool(answer.solutions) if instance.first else answer.solutions
    run = Run(
        name, "answered", value, None, answer.seconds, answer.peak_bytes, None, answer.cpu_seconds
    )
    if answer.images is None:
        return run
    if not instance.is_solution(answer.images):
        return replace(run, status="invalid", answer=None, reason="its mapping is not a solution")
    images = (instance.target.graph.nodes[v] for v in answer.images)
    return replace(run, mapping=dict(zip(instance.pattern.graph.nodes, images, strict=True)))


def _prepared(solver: Solver, instance: Instance) -> Callable[[], Answer]:
    if solver.is_program:
        return solver.prepare(instance)
    # A tiny problem pays for the imports, and for the first touch of the solver's code.
    path = NumberedGraph(range(3), [(0, 1), (1, 2)], directed=False)
    criteria = Criteria(distinct=instance.criteria.distinct)
    with suppress(Inapplicable):
        solver.prepare(Instance(path, path, criteria, first=instance.first))()
    return partial(_measured_answer, solver.prepare(instance))


def _measured_answer(work: Work) -> Answer:
    def clocked() -> Answer:
        start = cpu_time()
        return work()._replace(cpu_seconds=cpu_time() - start)

    answer, seconds, peak = measured(clocked)
    return answer._replace(seconds=seconds, peak_bytes=peak)
