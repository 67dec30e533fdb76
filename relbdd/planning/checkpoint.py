"""The file in which a count keeps the parts that it has finished."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import numpy as np

from relbdd.graphs.adjacency import Adjacency
from relbdd.model.predicates import Predicate
from relbdd.model.problem import Problem
from relbdd.runtime.atomic import atomic_write
from relbdd.runtime.errors import GraphFormatError, InputError, warn

VERSION = 1
_SECONDS_BETWEEN_WRITES = 0.5  # A write waits for the disk; a kill loses no more than this.
_LONGEST = 1 << 26  # Bytes. A longer file is something else, and is not read to its end.


def _sha256(pieces: Iterable[bytes]) -> str:
    import hashlib

    hashed = hashlib.sha256()
    for piece in pieces:
        hashed.update(piece)
    return hashed.hexdigest()


class Record(NamedTuple):
    """A value with named fields. The names are part of the format, whatever the code calls them."""

    kind: str
    fields: Mapping[str, object]


def _spelt(value: object) -> str:
    """The text that a digest is taken of. It is part of the format, and reads like Python."""
    if isinstance(value, Record):
        return f"{value.kind}({', '.join(f'{k}={_spelt(v)}' for k, v in value.fields.items())})"
    if value is None or type(value) in (bool, int, float):
        return str(value)
    if type(value) is str:
        return f"'{value}'"
    if type(value) is dict:
        return "{" + ", ".join(f"{_spelt(k)}: {_spelt(v)}" for k, v in value.items()) + "}"
    if type(value) is list:
        return f"[{', '.join(map(_spelt, value))}]"
    if type(value) is tuple:
        return f"({', '.join(map(_spelt, value))}{',' * (len(value) == 1)})"
    raise TypeError(f"A checkpoint has no spelling for {type(value).__name__}.")


def _digest(value: object) -> str:
    return _sha256([_spelt(value).encode()])


def digest(problem: Problem) -> str:
    """Equal for problems that are the same, vertex for vertex. It is part of the format."""

    def lists(graph: Adjacency | None) -> tuple[object, ...]:
        return () if graph is None else (graph.offsets, graph.heads, graph.tags)

    def parts(predicate: Predicate) -> tuple[object, ...]:
        arcs = lists(predicate.arcs.successors) if predicate.arcs else ()
        text = predicate.callback and predicate.callback.spelling()
        return predicate.program, *predicate.columns, predicate.slots, predicate.places, *arcs, text

    slack = problem.slack
    pieces = (
        (problem.induced, problem.injective),
        *(*lists(problem.pattern), *lists(problem.target), *lists(problem.ordering)),
        *(problem.domains, problem.accepts),
        *((slack.most, slack.costs, slack.loop_fits) if slack else ()),
        *(*problem.uses, *lists(problem.absent)),
        *chain.from_iterable(map(parts, problem.predicates)),
    )
    return _sha256(
        _spelt(piece.shape).encode() + piece.tobytes()
        if isinstance(piece, np.ndarray)
        else _spelt(piece).encode()
        for piece in pieces
    )


def problem_of(path: str | os.PathLike[str] | None) -> str | None:
    """The digest of the problem whose checkpoint this is; None if there is none yet."""
    return _read(path)["problem"] if path is not None and _is_begun(path) else None


def _is_begun(path: str | os.PathLike[str]) -> bool:
    return os.path.exists(path) and os.path.getsize(path) > 0


class Checkpoint:
    """The finished parts and their sums. Without a path it only keeps them in memory."""

    def __init__(self, path: str | os.PathLike[str] | None, problem: str) -> None:
        self.path, self.problem, self.plan = path, problem, ""
        self.done: set[int] = set()
        self.sums: list[int] = []
        self._written = 0.0
        if path is not None and _is_begun(path):
            state = _read(path)
            if state["problem"] != problem:
                raise InputError(
                    f"{os.fspath(path)}: this is the checkpoint of another problem. "
                    "Delete it, or name another file."
                )
            self.plan, self.done, self.sums = state["plan"], set(state["done"]), state["sums"]

    def follows(self, plan: object) -> bool:
        """Whether its parts are those of this plan."""
        return self.plan == _digest(plan)

    def start(self, plan: object) -> None:
        """Resume, if it follows this plan."""
        if self.path is not None and not self.follows(plan):
            if self.plan:
                warn(f"{os.fspath(self.path)} was split under other options; starting over.")
            self.plan, self.done, self.sums = _digest(plan), set(), []
        self.write()

    def add(self, part: int, sums: Sequence[int]) -> None:
        # One assignment, so that Ctrl-C cannot leave a part counted but not marked.
        added = [a + b for a, b in zip_longest(self.sums, sums, fillvalue=0)]
        vars(self).update(sums=added, done=self.done | {part})
        if time.monotonic() > self._written + _SECONDS_BETWEEN_WRITES:
            self.write()

    def write(self) -> None:
        if self.path is None:
            return
        import json

        state = {
            "problem": self.problem,
            "plan": self.plan,
            "done": sorted(self.done),
            "sums": list(map(hex, self.sums)),
        }
        with atomic_write(self.path) as file:
            whole = {"relbdd_checkpoint": VERSION, "state": state, "checksum": _digest(state)}
            file.write(json.dumps(whole).encode() + b"\n")
        self._written = time.monotonic() if self.done else 0.0


def _read(path: str | os.PathLike[str]) -> dict[str, Any]:
    import json

    try:
        with open(path, "rb") as file:
            whole = json.loads(file.read(_LONGEST))
        if (version := whole["relbdd_checkpoint"]) != VERSION:
            fault = f"this checkpoint has format version {version}. Upgrade relbdd"
        elif whole["checksum"] != _digest(state := whole["state"]):
            fault = "this checkpoint was altered or damaged"
        else:
            sums = [int(text, 16) for text in state["sums"]]
            return {
                "problem": state["problem"],
                "plan": state["plan"],
                "done": list(map(int, state["done"])),
                "sums": sums,
            }
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        fault = "this is not a checkpoint, so it is left alone"
    raise GraphFormatError(f"{os.fspath(path)}: {fault}.")
