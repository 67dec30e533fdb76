"""A symbolic target in the header of a saved relation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.graphs.numbered import NumberedGraph
from relbdd.symbolic import words
from relbdd.symbolic.numbering import Numbering
from relbdd.symbolic.space import SymbolicSpace
from relbdd.symbolic.target import SymbolicTarget


def describe(target: SymbolicTarget) -> dict[str, Any]:
    def fields(table: Table) -> dict[str, Any]:
        children, bounds = table.children.ravel().tolist(), table.bounds.tolist()
        return {"children": children, "bounds": bounds, "root": table.root}

    return {
        "symbolic": True,
        "directed": target.directed,
        "sides": [hex(side) for side in target.numbering.sides],
        "levels": target.word.tolist(),
        "vertices": fields(target.members),
        "arcs": fields(target.arcs),
    }


def restore(
    description: dict[str, Any],
    pattern: NumberedGraph,
    levels: NDArray[np.int64],
    relation: Table,
    check_table: Callable[[Table, int], None],
) -> SymbolicSpace:
    """Raises ValueError for whatever is not as `describe` writes it. `relation` is well formed."""

    def table(fields: dict[str, Any], depth: int) -> Table:
        nodes = _naturals(fields["children"]).view(np.uint64)
        check_table(found := Table(nodes, _naturals(fields["bounds"]), fields["root"]), depth)
        return found & Table.constant(True, depth)

    sides = [int(side, 16) for side in description["sides"]]
    word = _naturals(description["levels"]).astype(np.int64)
    bits = len(word)
    if min(sides) < 0 or (numbering := Numbering(sides)).bits != bits:
        raise ValueError("bad sides")
    levels = levels.reshape(len(pattern.nodes), bits)
    if not np.array_equal(np.sort(word), np.arange(bits)):
        raise ValueError("bad order of bits")
    members, arcs = table(description["vertices"], bits), table(description["arcs"], 2 * bits)
    fields = np.split(word, np.cumsum(numbering.widths[:0:-1], dtype=np.intp))
    for field, side in zip(fields, reversed(numbering.sides), strict=True):
        if (members & ~words.below(field, side, bits)).root != FALSE:
            raise ValueError("a node lies outside the sides")
    if (arcs & ~words.both(members)).root != FALSE:
        raise ValueError("an edge ends outside its graph")
    target = SymbolicTarget(numbering, word, members, arcs, bool(description["directed"]))
    if not target.directed and target.reversed_arcs != arcs:
        raise ValueError("the arcs of an undirected graph are not symmetric")
    space = SymbolicSpace(pattern, target, levels)
    if conjoin(relation, map(space.valid, range(len(levels)))).count() != relation.count():
        raise ValueError("a mapping has a code that no target node has")
    return space


def _naturals(values: list[Any]) -> NDArray[np.uint32]:
    if not all(type(value) is int and 0 <= value < 2**32 for value in values):
        raise ValueError("a number is out of range")
    return np.array(values, np.uint32)
