"""Between the names of a symbolic graph's nodes and their codes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from relbdd.bdd.space import bits_for


class Numbering:
    """A name counts through a box row by row. Its code has a field of bits for each coordinate.

    Codes are thus in the order of their names, and equal them if there is one side.
    """

    def __init__(self, sides: Iterable[int]) -> None:
        self.sides = [1]
        for side in sides:
            if side == 0:
                self.sides = [0]
                break
            # A field with no unused values can join the one before it.
            if side & side - 1 == 0 or self.sides == [1]:
                self.sides[-1] *= side
            else:
                self.sides.append(side)
        self.widths = [bits_for(side) for side in self.sides]
        self.bits = sum(self.widths)
        self._lowest_first = list(zip(self.sides, self.widths, strict=True))[:0:-1]

    def code(self, name: Any) -> Any:
        """Of an integer, or of each in an array."""
        code, shift = 0, 0
        for side, width in self._lowest_first:
            name, coordinate = divmod(name, side)
            code, shift = code | coordinate << shift, shift + width
        return code | name << shift

    def name(self, code: Any) -> Any:
        name, weight = 0, 1
        for side, width in self._lowest_first:
            name += (code & (1 << width) - 1) * weight
            code, weight = code >> width, weight * side
        return name + code * weight

    def agrees_with(self, other: Numbering) -> bool:
        return self.bits == other.bits and self.sides[1:] == other.sides[1:]
