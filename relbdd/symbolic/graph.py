"""`SymbolicGraph`: what users see of a `SymbolicTarget`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.table import Table
from relbdd.graphs.graph import Graph, attach
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError
from relbdd.symbolic import words
from relbdd.symbolic.numbering import Numbering
from relbdd.symbolic.target import SymbolicTarget, amount


class SymbolicGraph(Graph):
    """The graph whose arcs satisfy a dd function, from either of dd's back ends.

    A node is the integer that its bits spell. The graph is undirected if its arcs are symmetric.

    Args:
        arcs: A dd function that is true of the two ends of each arc. Loops are allowed.
        source, destination: The names of the variables of the two ends, lowest bit first.
        vertices: A function of `source` that says which integers are nodes; by default all are.

    >>> from dd.autoref import BDD
    >>> bdd = BDD()
    >>> bdd.declare("s1", "d1", "s0", "d0")
    >>> SymbolicGraph(bdd.add_expr("~s1 & d1"), ["s0", "s1"], ["d0", "d1"])
    <SymbolicGraph: 4 nodes, 4 edges, directed>
    """

    _inside: SymbolicTarget

    def __init__(
        self,
        arcs: bridge.Function,
        source: Sequence[str],
        destination: Sequence[str],
        vertices: bridge.Function | None = None,
    ) -> None:
        if isinstance(source, str) or isinstance(destination, str):
            raise InputError("source and destination are lists of variables, lowest bit first.")
        source, destination = list(source), list(destination)
        bits = len(source)
        if len(destination) != bits or len({*source, *destination}) != 2 * bits:
            raise InputError("source and destination need equally many variables, all different.")
        _check_function("arcs", arcs, source + destination)
        if missing := [name for name in source + destination if name not in arcs.bdd.vars]:
            raise InputError(f"The manager of arcs has no variable {missing[0]!r}.")
        if vertices is not None:
            _check_function("vertices", vertices, source)
        order = sorted(range(bits), key=lambda bit: arcs.bdd.level_of_var(source[bit]))
        with Budget():
            members = Table.constant(True, bits)
            if vertices is not None:
                members = bridge.from_dd(vertices, [source[bit] for bit in order])
            names = [end[bit] for bit in order for end in (source, destination)]
            table = bridge.from_dd(arcs, names) & words.both(members)
            directed = words.transposed(table) != table
        numbering = Numbering([1 << bits])
        attach(self, SymbolicTarget(numbering, np.argsort(order), members, table, directed))

    @property
    def node_count(self) -> int:
        """How many nodes the graph has."""
        return self._inside.node_count

    @property
    def edge_count(self) -> int:
        """How many edges the graph has, loops included."""
        return self._inside.edge_count

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        nodes, edges = map(amount, (self.node_count, self.edge_count))
        return f"<SymbolicGraph: {nodes} nodes, {edges} edges, {kind}>"


def _check_function(option: str, function: Any, variables: list[str]) -> None:
    if not hasattr(function, "bdd"):
        raise TypeError(f"{option} is a dd function, not {type(function).__name__}.")
    if strangers := sorted(function.bdd.support(function) - set(variables)):
        ends = "source or destination" if option == "arcs" else "source"
        raise InputError(f"{option} depends on {strangers[0]}, which is not in {ends}.")
