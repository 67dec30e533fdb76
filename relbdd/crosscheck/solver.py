"""What an adapter for a solver provides, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import NamedTuple, TypeAlias

from relbdd.crosscheck.instance import Instance

_NO_PEER_HAS = (
    "edits",
    "absent edges",
    "a condition on the whole mapping",
    "conditions on the ends of edges",
)


class Answer(NamedTuple):
    """A count; or for a first solution 0 or 1, with its images if the solver tells them."""

    solutions: int
    images: Sequence[int] | None = None
    seconds: float | None = None  # Set by a separate program, which has to be measured apart.
    peak_bytes: int | None = None
    cpu_seconds: float | None = None

    @staticmethod
    def first(images: Sequence[int] | None) -> Answer:
        return Answer(int(images is not None), images)


Work: TypeAlias = Callable[[], Answer]


class Solver(NamedTuple):
    prepare: Callable[[Instance], Work]  # Converts the graphs, which is not timed.
    obstacle: Callable[[Instance], str | None] = lambda _: None  # Why it cannot be asked.
    is_installed: Callable[[], bool] = lambda: True
    is_program: bool = False


def cannot_express(instance: Instance, unsupported: Iterable[str]) -> str | None:
    """The reason to skip a solver. "a with b" stands for two features that fail only together."""
    for features in (*unsupported, *_NO_PEER_HAS):
        first, *others = features.split(" with ")
        if all(map(instance.has, [first, *others])):
            return f"cannot express {first}" + (f" with {' and '.join(others)}" if others else "")
    return None


def can_only_express(instance: Instance, *supported: str) -> str | None:
    """The reason to skip a solver that knows no features but these."""
    others = (feature for feature in instance.features if feature not in supported)
    return next((f"cannot express {feature}" for feature in others), None)


def can_import(module: str) -> bool:
    try:
        import_module(module)
    except ImportError:
        return False
    return True
