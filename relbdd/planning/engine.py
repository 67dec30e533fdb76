"""What an engine tells the planner."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Literal

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.model.question import Question
from relbdd.planning.task import Query, Task

Split = Literal["domain", "branching", "shares", "codes"]
SETTLES = 0.0  # The bid of an engine that needs no rival.

BUILDERS = ("topdown", "conjunction")
COUNTERS = ("cached", "motif", "packing", "sweep")
METHODS: dict[Query, tuple[str, ...]] = {  # What the option `method` may be for each query.
    "count": ("auto", "search", *COUNTERS, *BUILDERS),
    "find": ("auto", "search", *BUILDERS),
    "list": ("auto", "search", *BUILDERS),
    "compile": ("auto", *BUILDERS),
    "marginals": ("auto", "search", *COUNTERS, *BUILDERS),
    "sample": ("auto", "search", *COUNTERS, *BUILDERS),
    "best": ("auto", "search", "sweep", *BUILDERS),
}
COUNTING: tuple[Query, ...] = ("count", "marginals", "sample")  # They rest on the same sums.


class Engine:
    """One way to answer a task. It has a method for each of its `queries`, of the same name.

    Such a method may look at `allowance`, the work that this turn may take, and raise `Unfinished`
    or `Withdrawn`; see `take_turns`.
    """

    method: str  # Its name in explanations.
    reason: str
    queries: ClassVar[tuple[Query, ...]]
    methods: ClassVar[tuple[str, ...]]  # The values of the option `method` that admit it.
    # How parts divide its work; see jobs.py. None if it is not to be divided.
    split: Split | None = "domain"
    bid = allowance = math.inf

    def __init__(self, task: Task) -> None:
        self.task = task

    def expected_work(self) -> float | None:
        """Its first bid, or None if it does not accept the task. This must be quick."""
        return math.inf

    def obstacle(self) -> str | None:
        """Why it cannot answer after all. Asked only when its turn comes, so it may take longer."""
        return None


class ListingEngine(Engine, ABC):
    """An engine that lists mappings, and so can find one."""

    @abstractmethod
    def list(self) -> Iterator[Vertices]:
        """All solutions as rows, those with the fewest edits first. No batch is empty."""

    def find(self) -> dict[Node, Node] | None:
        assert self.task.question is not None
        return first_mapping(self.task.question, self.list())


def first_mapping(question: Question, batches: Iterator[Vertices]) -> dict[Node, Node] | None:
    rows = next(batches, None)
    return None if rows is None else next(question.named(rows))
