"""Tables into dd and back, on `dd.cudd` where that exists and `dd.autoref` elsewhere."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias, TypeVar

from relbdd.bdd.dddmp import of_signed_nodes, read_cudd_dump, write_dddmp
from relbdd.bdd.table import Table
from relbdd.runtime import budget
from relbdd.runtime.atomic import open_named
from relbdd.runtime.child import in_child_process
from relbdd.runtime.errors import InputError

Function: TypeAlias = Any  # A `dd.cudd.Function` or a `dd.autoref.Function`.
Manager: TypeAlias = Any
T = TypeVar("T")

_FEW_NODES = 300  # Below this a file costs more than a Python loop.
_NODES_PER_POLL = 4096  # Some milliseconds of calls into dd.
# CUDD sizes its tables by an estimate of the memory. Too low a one starves its cache, and it
# refuses one above what the machine has.
_LEAST_ESTIMATE, _MOST_ESTIMATE = 2**24, 2**30
_FIRST_CACHE_ENTRIES = 2**14  # Most managers stay small, and CUDD grows the cache as needed.
# `dd.autoref` takes a frame for each level, and nests such recursions: `ite` in `compose` in `let`.
_FRAMES_PER_VARIABLE = 3
_ANY_DEPTH = 2**30  # Frames. The memory limit stops a child long before.
# What a node takes in the manager, with the Python object that holds it while it is handed over.
_BYTES_IN_CUDD, _BYTES_IN_AUTOREF = 120, 600

_recursion_lock = threading.Lock()


def _renew_lock() -> None:
    global _recursion_lock
    _recursion_lock = threading.Lock()


os.register_at_fork(after_in_child=_renew_lock)  # Another thread may have held it.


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
        estimate = min(_MOST_ESTIMATE, max(_LEAST_ESTIMATE, budget.native().bytes_left // 2))
        bdd = module.BDD(memory_estimate=estimate, initial_cache_size=_FIRST_CACHE_ENTRIES)
    else:
        bdd = module.BDD()
    bdd.configure(reordering=False)
    bdd.declare(*variables)
    return bdd


def within_budget(work: Callable[[], T]) -> T:
    """Run work on dd, where one operation can take for ever and ignores signals."""
    backend()  # Imported once, here, and not by every child.

    def at_any_depth() -> T:
        sys.setrecursionlimit(_ANY_DEPTH)
        return work()

    return in_child_process(at_any_depth)


@contextmanager
def _room_to_recurse(bdd: Manager) -> Iterator[None]:
    """Raise the recursion limit for `dd.autoref`, whose plain Python calls take no C stack.

    All threads share the limit, so each adds its own frames and takes only those away again.
    """
    if _is_cudd(bdd):
        yield
        return
    frames = _FRAMES_PER_VARIABLE * len(bdd.vars)
    _add_frames(frames)
    try:
        yield
    finally:
        _add_frames(-frames)


def _add_frames(frames: int) -> None:
    with _recursion_lock:
        sys.setrecursionlimit(sys.getrecursionlimit() + frames)


def handed_over(table: Table, variables: Sequence[str], bdd: Manager | None) -> Function:
    """`to_dd` for the user, whose manager is in this process and so cannot be killed at a limit.

    Under a limit every call into dd is therefore kept short: it adds one node, in the manager's
    own order and with reordering held off.
    """
    budget.stage("handing the BDD to dd")
    bdd = new_manager(variables) if bdd is None else bdd
    node_bytes = _BYTES_IN_CUDD if _is_cudd(bdd) else _BYTES_IN_AUTOREF
    budget.require(table.node_count * node_bytes)
    if not budget.current().asked_for:
        return to_dd(table, variables, bdd)
    bdd.declare(*variables)
    order = sorted(variables, key=bdd.level_of_var)
    if order != list(variables):
        table = within_budget(lambda: from_dd(to_dd(table, variables, new_manager(order)), order))
        budget.require(table.node_count * node_bytes)
    was_reordering = bdd.configure(reordering=False)["reordering"]
    try:
        with _room_to_recurse(bdd):
            return _node_by_node(table, order, bdd)
    finally:
        bdd.configure(reordering=was_reordering)


def to_dd(table: Table, variables: Sequence[str], bdd: Manager) -> Function:
    bdd.declare(*variables)
    if _is_cudd(bdd) and table.node_count > _FEW_NODES:
        import tempfile

        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "function.dddmp")
            with open_named(path, "wb", path) as file:
                write_dddmp([table], variables, file)
            return bdd.load(path)[0]
    with _room_to_recurse(bdd):
        return _node_by_node(table, variables, bdd)


def _node_by_node(table: Table, variables: Sequence[str], bdd: Manager) -> Function:
    functions = [bdd.false, bdd.true]
    for level, run in table.runs():
        variable = bdd.var(variables[level])
        for start in range(run.start, run.stop, _NODES_PER_POLL):
            budget.poll()
            children = table.children[start : min(start + _NODES_PER_POLL, run.stop)].tolist()
            functions += [
                bdd.ite(variable, functions[high], functions[low]) for low, high in children
            ]
    return functions[table.root]


def from_dd(function: Function, variables: Sequence[str]) -> Table:
    """The table of a function of `variables`, in that order, whatever order its manager has."""
    bdd = function.bdd
    with _room_to_recurse(bdd):
        support = bdd.support(function)
    if strangers := sorted(support - set(variables)):
        raise InputError(f"The function depends on {strangers[0]}, which is not in the encoding.")
    levels = [bdd.level_of_var(name) for name in variables if name in support]
    if levels != sorted(levels):
        ordered = type(bdd)()
        ordered.configure(reordering=False)
        ordered.declare(*variables)
        with _room_to_recurse(bdd):
            bdd, function = ordered, bdd.copy(function, ordered)
    if _is_cudd(bdd) and len(function) > _FEW_NODES:
        import tempfile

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
