"""The file in which a count keeps the parts that it has finished."""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from relbdd.runtime.atomic import atomic_write
from relbdd.runtime.errors import GraphFormatError, InputError, warn

VERSION = 1
_SECONDS_BETWEEN_WRITES = 0.5
_LONGEST = 1 << 26


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


class Checkpoint:
    """The finished parts and their sums. Without a path it only keeps them in memory."""

    def __init__(self, path: str | os.PathLike[str] | None, problem: str, plan: object) -> None:
        self.path, self.problem = path, problem
        self.plan = "" if path is None else _digest(plan)
        self.done: set[int] = set()
        self.sums: list[int] = []
        self._written = 0.0
        if path is not None and os.path.exists(path) and os.path.getsize(path):
            self._resume(path)
        self.write()

    def _resume(self, path: str | os.PathLike[str]) -> None:
        state = _read(path)
        if state["problem"] != self.problem:
            raise InputError(
                f"{os.fspath(path)}: this is the checkpoint of another problem. "
                "Delete it, or name another file."
            )
        if state["plan"] == self.plan:
            self.done, self.sums = set(state["done"]), state["sums"]
        else:
            warn(
                f"{os.fspath(path)} was split another way, by other options or another release; "
                "starting over."
            )

    def add(self, part: int, sums: Sequence[int]) -> None:
        # One assignment, so that Ctrl-C cannot leave a part counted but not marked.
        added = [a + b for a, b in zip_longest(self.sums, sums, fillvalue=0)]
        vars(self).update(sums=added, done=self.done | {part})
        if time.monotonic() > self._written + _SECONDS_BETWEEN_WRITES:
            self.write()

    def write(self) -> None:
        if self.path is None:
            return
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
