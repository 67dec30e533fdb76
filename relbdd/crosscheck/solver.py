"""What an adapter for a solver provides, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from relbdd.crosscheck.instance import Instance

_NO_PEER_HAS = (
    "edits",
    "absent edges",
    "a condition on the whole mapping",
    "conditions on the ends of edges",
)


class Answer(NamedTuple):
    """A count; or for a first solution 1 and its images, or 0."""

    solutions: int
    images: Sequence[int] | None = None
    seconds: float | None = None  # Set by a separate program, which has to be measured apart.
    peak_bytes: int | None = None

    @staticmethod
    def first(images: Sequence[int] | None) -> Answer:
        return Answer(int(images is not None), images)


Work: TypeAlias = Callable[[], Answer]


class Solver(NamedTuple):
    prepare: Callable[[Instance], Work]  # Converts the graphs, which is not timed.
    obstacle: Callable[[Instance], str | None] = lambda _: None  # Why it cannot be asked.
    is_installed: Callable[[], bool] = lambda: True


def cannot_express(instance: Instance, unsupported: Iterable[str]) -> str | None:
    """The reason to skip a solver. "a with b" stands for two features that fail only together."""
    for features in (*unsupported, *_NO_PEER_HAS):
        first, *others = features.split(" with ")
        if all(map(instance.has, [first, *others])):
            return f"cannot express {first}" + (f" with {' and '.join(others)}" if others else "")
    return None
