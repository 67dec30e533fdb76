"""Which targets are symbolic. Asking loads no BDD code, so a listed target pays nothing."""

from __future__ import annotations

import math
import os
import re
from typing import TYPE_CHECKING, TypeGuard

from relbdd.graphs.graph import Graph
from relbdd.runtime import maxima
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    from relbdd.formats.sources import GraphLike
    from relbdd.model.question import Question
    from relbdd.symbolic.graph import SymbolicGraph
    from relbdd.symbolic.solving import Solver

_MOST_VERTICES, _MOST_EDGES = 1 << 16, 1 << 21
_SIZE = "[0-9]{1,1000}"
_FAMILY = re.compile(f"(hypercube|complete|clique):{_SIZE}|(grid|torus):{_SIZE}x{_SIZE}")


def is_symbolic(graph: object) -> TypeGuard[SymbolicGraph]:
    return isinstance(graph, Graph) and hasattr(graph, "_numbering")


def large_family(argument: object, directed: bool | None = None) -> SymbolicGraph | None:
    """The symbolic graph for text such as `hypercube:40`; None for any other or smaller target."""
    if not isinstance(argument, str) or not _FAMILY.fullmatch(argument.lower()):
        return None
    name, _, size = argument.lower().partition(":")
    sides = [int(side) for side in size.split("x")]
    if name in ("complete", "clique"):
        name, large = "complete", math.comb(sides[0], 2) > _MOST_EDGES
    else:
        large = (2 ** min(sides[0], 64) if len(sides) == 1 else math.prod(sides)) > _MOST_VERTICES
    if not large or os.path.exists(argument):
        return None
    from relbdd.formats.families import warn_of_both_directions
    from relbdd.symbolic import families

    try:
        graph: SymbolicGraph = getattr(families, name)(*sides)
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    if directed:
        warn_of_both_directions(argument)
    graph._family, graph._directed = argument, bool(directed)
    return graph


def symbolic_question(
    pattern: GraphLike, target: GraphLike, question: Question, **options: object
) -> tuple[GraphLike, GraphLike, Solver | None]:
    """A solver if the target is to be symbolic; else None, and the graphs to go on with."""
    target = large_family(target) or target
    if not is_symbolic(target):
        return pattern, target, None
    from relbdd.formats.sources import as_graph
    from relbdd.symbolic.solving import Solver, suitable_form

    pattern = as_graph(pattern, copy=True)
    maxima.check_pattern(len(pattern.nodes))
    form = suitable_form(pattern, target, question, options)
    method = str(options["method"])
    return pattern, form, Solver(pattern, form, question, method) if is_symbolic(form) else None
