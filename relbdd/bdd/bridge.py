"""Tables into dd and back, on `dd.cudd` where that exists and `dd.autoref` elsewhere."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

from relbdd.bdd.dddmp import of_signed_nodes, read_cudd_dump, write_dddmp
from relbdd.bdd.table import Table
from relbdd.runtime import budget
from relbdd.runtime.child import in_child_process
from relbdd.runtime.errors import InputError

Function: TypeAlias = Any  # A `dd.cudd.Function` or a `dd.autoref.Function`.
Manager: TypeAlias = Any
T = TypeVar("T")

_FEW_NODES = 300  # Below this a file costs more than a Python loop.


def backend() -> ModuleType:
    try:
        return import_module("dd.cudd")
    except ImportError:
        return import_module("dd.autoref")


def _is_cudd(bdd: Manager) -> bool:
    return type(bdd).__module__ == "dd.cudd"


def new_manager(variables: Sequence[str]) -> Manager:
    module = backend()
    if module.__name__ == "dd.cudd":
        bdd = module.BDD(
            memory_estimate=min(2**30, max(2**24, budget.native().bytes_left // 2)),
            initial_cache_size=2**14,
        )
    else:
        bdd = module.BDD()
    bdd.configure(reordering=False)
    bdd.declare(*variables)
    return bdd


def within_budget(work: Callable[[], T]) -> T:
    """Run work on dd, where one operation can take for ever and ignores signals."""
    backend()  # Imported once, here, and not by every child.
    return in_child_process(work)


def to_dd(table: Table, variables: Sequence[str], bdd: Manager) -> Function:
    bdd.declare(*variables)
    if _is_cudd(bdd) and table.node_count > _FEW_NODES:
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "function.dddmp")
            with open(path, "wb") as file:
                write_dddmp(table, variables, file)
            return bdd.load(path)[0]
    functions = [bdd.false, bdd.true]
    for level, run in table.runs():
        variable = bdd.var(variables[level])
        for start in range(run.start, run.stop, 4096):
            budget.poll()
            children = table.children[start : min(start + 4096, run.stop)].tolist()
            functions += [
                bdd.ite(variable, functions[high], functions[low]) for low, high in children
            ]
    return functions[table.root]


def from_dd(function: Function, variables: Sequence[str]) -> Table:
    """The table of a function of `variables`, in that order, whatever order its manager has."""
    bdd = function.bdd
    support = bdd.support(function)
    if strangers := sorted(support - set(variables)):
        raise InputError(f"The function depends on {strangers[0]}, which is not in the encoding.")
    levels = [bdd.level_of_var(name) for name in variables if name in support]
    if levels != sorted(levels):
        ordered = type(bdd)()
        ordered.configure(reordering=False)
        ordered.declare(*variables)
        bdd, function = ordered, bdd.copy(function, ordered)
    if _is_cudd(bdd) and len(function) > _FEW_NODES:
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "function.dddmp")
            bdd.dump(path, [function])
            return read_cudd_dump(path, variables)
    return _walk(function, variables)


def _walk(function: Function, variables: Sequence[str]) -> Table:
    level_of = {name: level for level, name in enumerate(variables)}
    numbers = {function.bdd.true: 1}
    nodes: list[Function] = []

    def edge(child: Function) -> int:
        node = ~child if child.negated else child
        if node not in numbers:
            numbers[node] = len(numbers) + 1
            nodes.append(node)
        return -numbers[node] if child.negated else numbers[node]

    root = edge(function)
    levels, lows, highs = [], [], []
    for node in nodes:
        budget.poll()
        levels.append(level_of[node.var])
        lows.append(edge(node.low))
        highs.append(edge(node.high))
    return of_signed_nodes(levels, lows, highs, root, len(variables))
