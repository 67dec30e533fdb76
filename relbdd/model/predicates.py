"""`Predicate`: one part of a condition on the whole mapping, in the form that the engines read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.columns import Flags
from relbdd.runtime import budget

if TYPE_CHECKING:
    from relbdd.model.index import ArcLists

# conditions/predicate.hpp has the same numbers.
Operation = IntEnum(
    "Operation",
    "CONSTANT NODE_VALUE EDGE_VALUE DISTANCE ADD SUBTRACT MULTIPLY DIVIDE FLOOR_DIVIDE MODULO "
    "MINIMUM MAXIMUM LESS AT_MOST EQUAL UNEQUAL AND OR CALLBACK",
    start=0,
)


class Callback(Protocol):
    """What decides a predicate whose values do not fit doubles."""

    def __call__(self, operands: bytes, rows: int) -> Flags: ...

    def spelling(self) -> str:
        """Text that is equal for two callbacks only if they decide alike."""


@dataclass(frozen=True, eq=False)
class Predicate:
    """A test of the images of a few pattern vertices, as a program over doubles.

    Each instruction is a row of `program`: an `Operation`, an argument, and two operands. The
    first four operations read a constant, a value of a vertex or an edge, or a distance. Their
    argument is one of the `columns`, or the limit of the distance, and their operands are `slots`.
    The other operations combine the results of two earlier instructions. The last result is the
    verdict. NaN is a missing value, and text and dates are there as ranks or as numbers of ticks.
    """

    program: NDArray[np.int32]
    columns: tuple[NDArray[np.float64], ...]  # In the vertices and rows of the whole target.
    # For each slot a pattern vertex, or the complement of a fixed vertex of the whole target.
    slots: tuple[int, ...]
    arcs: ArcLists | None = None  # Of the whole target, if the program reads edges or distances.
    # An instruction for a distance that must be within its limit for a true verdict, or -1.
    required_distance: int = -1
    callback: Callback | None = None
    places: Vertices | None = None  # After `among`, which vertex of the whole target each one is.

    @property
    def scope(self) -> list[int]:
        """The pattern vertices whose images it reads."""
        return [u for u in dict.fromkeys(self.slots) if u >= 0]

    @property
    def reads_distances(self) -> bool:
        return bool((self.program[:, 0] == Operation.DISTANCE).any())

    def holds(self, images: Mapping[int, Any] | Sequence[Any] | Vertices, rows: int) -> Flags:
        """The verdict for each row. `images[u]` has the image of u in each of them."""
        values = {u: np.ascontiguousarray(images[u], np.int32) for u in self.scope}
        return _native.predicate_holds(budget.native(), self, values, rows).view(bool)

    def keys(self, u: int, images: Vertices) -> list[NDArray[Any]]:
        """Arrays in all of which two of these images of u agree only if they fare alike."""
        whole, keys = images if self.places is None else self.places[images], []
        for operation, argument, *operands in self.program.tolist():
            if operation == Operation.NODE_VALUE and self.slots[operands[0]] == u:
                keys.append(self.columns[argument][whole].view(np.int64))
            elif operation in (Operation.EDGE_VALUE, Operation.DISTANCE):
                keys += [images for slot in operands if self.slots[slot] == u]
        return keys

    def with_image(self, u: int, v: int) -> Predicate:
        """The predicate on the rest of its scope, if u has the image v."""
        fixed = ~(v if self.places is None else int(self.places[v]))
        return self.renumbered(lambda w: fixed if w == u else w)

    def renumbered(self, number: Callable[[int], int]) -> Predicate:
        return replace(self, slots=tuple(number(u) if u >= 0 else u for u in self.slots))

    def among(self, kept: Vertices) -> Predicate:
        """For the part of the target in which `kept[i]` becomes vertex i."""
        return replace(self, places=kept if self.places is None else self.places[kept])
