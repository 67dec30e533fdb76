"""The target that the user gave, kept symbolic if it is or if it is a large family."""

from __future__ import annotations

import math
import os
import re
from typing import TYPE_CHECKING, cast

from relbdd.formats.families import warn_of_both_directions
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.graph import Graph, inside, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    from relbdd.symbolic import families, graph
    from relbdd.symbolic.target import SymbolicTarget
else:
    families = Deferred("symbolic.families")
    graph = Deferred("symbolic.graph")

# A larger family takes longer to list than a small pattern's BDD takes to build.
_MOST_VERTICES, _MOST_EDGES = 1 << 16, 1 << 21
_SIZE = "[0-9]{1,1000}"
_FAMILY = f"(hypercube|complete|clique):{_SIZE}|(grid|torus):{_SIZE}x{_SIZE}"


def as_target(source: GraphLike, *, copy: bool = False) -> NumberedGraph:
    if isinstance(source, Graph):
        return inside(source)
    if isinstance(source, NumberedGraph):
        return source
    return large_family(source) or as_graph(source, copy=copy)


def shown_target(target: NumberedGraph) -> Graph:
    return shown(target, graph.SymbolicGraph if target.is_symbolic else Graph)


def large_family(argument: object, directed: bool | None = None) -> SymbolicTarget | None:
    """The symbolic graph for text such as `hypercube:40`; None for any other or smaller target."""
    if not isinstance(argument, str) or not re.fullmatch(_FAMILY, argument.lower()):
        return None
    name, _, size = argument.lower().partition(":")
    sides = [int(side) for side in size.split("x")]
    if name in ("complete", "clique"):
        name, large = "complete", math.comb(sides[0], 2) > _MOST_EDGES
    else:
        large = (2 ** min(sides[0], 64) if len(sides) == 1 else math.prod(sides)) > _MOST_VERTICES
    if not large or os.path.exists(argument):
        return None
    try:
        target = cast("SymbolicTarget", inside(getattr(families, name)(*sides)))
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    if directed:
        warn_of_both_directions(argument)
    target.family, target.directed = argument, bool(directed)
    return target
