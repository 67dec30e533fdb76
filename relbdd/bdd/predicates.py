"""A predicate as a BDD, for the builders that conjoin constraints."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from relbdd.bdd.space import Space
from relbdd.bdd.table import Table, table_of_codes
from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.adjacency import Adjacency
from relbdd.model.imposing import cases_by_class, classes_of_images
from relbdd.model.predicates import Predicate
from relbdd.model.problem import Problem

_ROWS_AT_ONCE = 1 << 18


def table_of_predicate(problem: Problem, predicate: Predicate, space: Space) -> Table:
    """It equals the predicate on every mapping that meets the problem's other constraints.

    So it may leave out what the domains and the links among its own vertices rule out anyway.
    """
    scope = predicate.scope
    unlinked = Adjacency.from_entries(len(scope), [])
    part = replace(problem, predicates=(predicate,)).of_vertices(scope)
    part = replace(part, slack=None, uses=(), absent=None, ordering=unlinked, induced=False)
    if problem.slack:  # An edit may break any link.
        part = replace(part, pattern=unlinked)
    levels = space.levels[scope]
    own = Space(space.codes, np.argsort(np.argsort(levels, axis=None)).reshape(levels.shape))
    table = _union(_pieces(part, list(range(len(scope))), own), levels.size)
    return table.placed(np.sort(levels, axis=None), space.levels.size)


def _pieces(part: Problem, vertices: list[int], space: Space) -> Iterator[Table]:
    """Tables over these vertices, whose union is what the part allows them.

    A vertex whose images fall into few classes is taken out class by class. The rest are listed.
    """
    for u in vertices if len(vertices) > 1 else ():
        if not part.neighbours[u] and 2 * classes_of_images(part, u)[2] <= part.domain_sizes[u]:
            rest = [w for w in vertices if w != u]
            for case in cases_by_class(part, u):
                own = _union(_pieces(case, [u], space), space.levels.size)
                yield own & _union(_pieces(case, rest, space), space.levels.size)
            return
    search = Backtracking(part.of_vertices(vertices), "auto", lists=True)
    levels = space.levels[vertices]
    while not search.finished:
        columns = list(space.codes[search.take(_ROWS_AT_ONCE)].T)
        yield table_of_codes(columns, levels).placed(np.sort(levels, axis=None), space.levels.size)


def _union(tables: Iterable[Table], levels: int) -> Table:
    """It joins tables of about equal size, as a merge sort does, so that none is walked often."""
    stack: list[Table] = []
    for table in tables:
        while stack and stack[-1].node_count <= 2 * table.node_count:
            table |= stack.pop()
        stack.append(table)
    whole = Table.constant(False, levels)
    while stack:
        whole |= stack.pop()
    return whole
