"""`Encoding`: what users see of a `NamedSpace`."""

from __future__ import annotations

from collections.abc import Mapping

from relbdd.bdd.space import NamedSpace
from relbdd.graphs.numbered import Node
from relbdd.runtime.errors import InputError


class Encoding:
    """How mappings are written as assignments to Boolean variables.

    Each target node has a code of `bits` bits. Variable `x3_0` is the lowest bit of the code of
    the image of the pattern's node number 3. A projection keeps the names that its nodes' bits had,
    so its numbers may have gaps.
    """

    def __init__(self, space: NamedSpace) -> None:
        self._space = space

    @property
    def bits(self) -> int:
        """How many variables one pattern node has."""
        return self._space.bits

    @property
    def codes(self) -> dict[Node, int]:
        """The code of each target node."""
        return dict(zip(self._space.images(), self._space.codes.tolist(), strict=True))

    @property
    def order(self) -> list[tuple[Node, int]]:
        """The pattern node and the bit of each variable, from the top of the BDD down."""
        return self._space.named_order()

    @property
    def variables(self) -> list[str]:
        """The names of the variables, from the top of the BDD down."""
        return self._space.variables

    def variable(self, node: Node, bit: int) -> str:
        """The name of the variable for the bit worth `2**bit` in the image of a pattern node.

        Args:
            node: A node of the pattern.
            bit: From 0, the lowest, to `bits - 1`.
        """
        if not 0 <= bit < self.bits:
            raise InputError(f"Codes have {self.bits} bits, so there is no bit {bit}.")
        return self._space.variable(self._space.pattern.vertex(node, "pattern"), bit)

    def encode(self, mapping: Mapping[Node, Node]) -> dict[str, bool]:
        """The values of the variables that a mapping, whole or partial, decides.

        Args:
            mapping: `{pattern node: target node}`, for some or all of the pattern's nodes.
        """
        return {
            self.variable(node, bit): bool(self._space.code(image) >> bit & 1)
            for node, image in mapping.items()
            for bit in range(self.bits)
        }

    def decode(self, assignment: Mapping[str, bool]) -> dict[Node, Node]:
        """The mapping that an assignment to all the variables stands for.

        Args:
            assignment: `{variable name: truth value}`, as dd's `pick` gives it.
        """
        if missing := [name for name in self.variables if name not in assignment]:
            raise InputError(f"The assignment gives no value to {missing[0]}.")
        codes = [
            sum(bool(assignment[self._space.variable(u, bit)]) << bit for bit in range(self.bits))
            for u in range(len(self._space.levels))
        ]
        return dict(zip(self._space.pattern.nodes, map(self._space.node, codes), strict=True))

    def __repr__(self) -> str:
        return f"<Encoding: {len(self._space.levels)} pattern nodes of {self.bits} bits>"


def space_of(encoding: Encoding) -> NamedSpace:
    return encoding._space
