"""relbdd's own methods as solvers."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from functools import cache, partial
from importlib import import_module

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.processes import Inapplicable
from relbdd.crosscheck.solver import Answer, Solver, Work
from relbdd.planning import table
from relbdd.queries import matching
from relbdd.runtime.errors import InputError

METHODS = ("auto", "search", "topdown", "conjunction")  # Those that are compared by default.
COMPILE = "compile"  # It builds the BDD as `relbdd.compile` would, and reads the answer off it.


def method_names() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*METHODS, COMPILE, *table.methods_for(None)]))


def method_solver(method: str, filter: str, threads: int | None) -> Solver:
    def obstacle(instance: Instance) -> str | None:
        query, verb = ("find", "find a first mapping") if instance.first else ("count", "count")
        if method != COMPILE and method not in table.methods_for(query):
            return f"does not {verb}"
        import_engines(method)
        return None

    return Solver(partial(_prepare, method, filter, threads), obstacle)


@cache
def import_engines(method: str) -> None:
    """Pays for the lazy imports, once, in the process from which the timed ones are forked."""
    import_module("numpy.random")  # NumPy puts this off.
    matching.solutions("path:9", "grid:9x9").explain()  # A plan imports every engine.
    for graphs in (("a-b,b-c", "cycle:5"), ("a>b,b>c", "x>y,y>z,z>x")):
        with suppress(InputError):
            solutions = matching.solutions(*graphs, method=_option(method), threads=1)
            solutions.compile() if method == COMPILE else solutions.count()


def _option(method: str) -> str:
    return "auto" if method == COMPILE else method


def _prepare(method: str, filter: str, threads: int | None, instance: Instance) -> Work:
    # A copy of a graph remembers nothing that was worked out about it.
    graphs = copy(instance.pattern.graph), copy(instance.target.graph)
    options = instance.criteria._asdict()
    options.update(method=_option(method), filter=filter, threads=threads)

    def answer() -> Answer:
        if method == COMPILE:
            relation = matching.compile(*graphs, **options)
            if not instance.first:
                return Answer(relation.count())
            mapping = next(iter(relation), None)
        elif not instance.first:
            return Answer(matching.count(*graphs, **options))
        else:
            mapping = matching.find(*graphs, **options)
        return Answer.first(None if mapping is None else instance.images_of(mapping))

    def work() -> Answer:
        try:
            return answer()
        except InputError as error:
            _, refuses, reason = str(error).partition(" does not apply: ")
            if refuses:
                raise Inapplicable(reason.removesuffix(".")) from None
            raise

    return work
