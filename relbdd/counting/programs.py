"""The instructions of counting/sums.hpp, and the programs that are put together from them.

Each stands for a function of a target vertex, which may also depend on the vertices of the loops
around it:

- PRODUCT: the product of its operands, within a domain;
- NEIGHBOURS: 1 where a relation leads from the vertex of a loop, else 0;
- SPREAD: at v, the sum of a product over the vertices from which a relation leads to v;
- SUM: at v, the total of a product, with v as the vertex of one more loop. Outside all loops, a
  second operand says where it is wanted;
- LISTS: at v, not a number but the vertices of a NEIGHBOURS that a relation leads to. A SPREAD in
  an inner loop walks these short lists instead of the target's;
- GATHER: a SUM run backwards. One more loop goes over the vertices of its first operand, and that
  one's value times the second operand is added up, at the second's own vertices.

Equal instructions are one, also across motifs.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import BitSets
from relbdd.model.link_lists import LinkLists

PRODUCT, NEIGHBOURS, SPREAD, SUM, LISTS, GATHER = range(6)
UNWEIGHTED, WORDS, RESIDUES, DOUBLES = range(4)  # The number type of a program's weights.


class Instruction(NamedTuple):
    """counting/sums.hpp describes the fields."""

    operation: int
    depth: int
    argument: int
    below: bool
    guide: int
    operands: tuple[int, ...]


class Gather(NamedTuple):
    operation: int
    depth: int
    argument: int
    below: bool
    guide: int
    operands: tuple[int, ...]
    tail: int


Stage: TypeAlias = list[tuple[int, bool]]


class Program(NamedTuple):
    instructions: list[Instruction | Gather]
    stages: list[Stage]
    results: list[int]
    domains: BitSets
    relations: Sequence[LinkLists]
    is_wide: bool
    weighting: int = UNWEIGHTED
    modulus: int = 0
    entry_weights: Sequence[NDArray[np.uint64]] = ()
    vertex_weights: Sequence[NDArray[np.uint64]] = ()


class Instructions:
    """All that have been planned, and the relations and domains that they refer to."""

    def __init__(self) -> None:
        self.all: list[Instruction | Gather] = []
        self.relations: dict[tuple[int, int], int] = {}
        self.domains: dict[int, int] = {}
        self._numbers: dict[Instruction | Gather, int] = {}

    def add(
        self,
        operation: int,
        depth: int,
        argument: int,
        operands: tuple[int, ...] = (),
        below: bool = False,
        guide: int = -1,
    ) -> int:
        return self._number(Instruction(operation, depth, argument, below, guide, operands))

    def add_gather(self, loop: int, outer: int, inner: int, tail: int) -> int:
        return self._number(Gather(GATHER, loop - 1, loop, False, -1, (outer, inner), tail))

    def _number(self, instruction: Instruction | Gather) -> int:
        number = self._numbers.setdefault(instruction, len(self.all))
        if number == len(self.all):
            self.all.append(instruction)
        return number

    def domain(self, domains: int) -> int:
        """The argument of a product whose vertex lies in these domains, as in `Motif`."""
        return self.domains.setdefault(domains, len(self.domains)) if domains else -1

    def needed_for(self, results: Iterable[int]) -> set[int]:
        needed, pending = set(), list(results)
        while pending:
            if (number := pending.pop()) >= 0 and number not in needed:
                needed.add(number)
                pending += [*self.all[number].operands, self.all[number].guide]
        return needed

    def selected(self, wanted: Iterable[int]) -> tuple[list[Instruction | Gather], dict[int, int]]:
        """Just the instructions that these need, and the new number of each."""
        renumber = {old: new for new, old in enumerate(sorted(self.needed_for(wanted)))}
        return [
            each._replace(
                guide=renumber.get(each.guide, -1),
                operands=tuple(renumber[operand] for operand in each.operands),
            )
            for each in map(self.all.__getitem__, renumber)
        ], renumber


def stages_of(program: list[Instruction | Gather]) -> list[Stage]:
    """The passes over the target that work out the instructions outside all loops.

    Such a product reads its operands only at its own vertex, so it can share their pass. Anything
    else reads them everywhere, and must wait for the next. So must whatever reads a gather.
    """
    passes: list[int] = []
    for each in program:
        inputs = (
            passes[i] + (program[i].operation == GATHER and program[i].depth < 0)
            for i in each.operands
        )
        ready = max(inputs, default=0)
        passes.append(ready + (each.depth < 0 and each.operation != PRODUCT))
    everywhere: set[int] = set()
    stages: list[Stage] = [[] for _ in range(1 + max(passes, default=0))]
    for number, each in reversed(list(enumerate(program))):
        if number in everywhere or each.depth >= 0 or each.operation != PRODUCT:
            everywhere.update(each.operands)
        if each.depth < 0:
            stages[passes[number]].append((number, number in everywhere))
    return [stage[::-1] for stage in stages if stage]
