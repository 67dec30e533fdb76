"""`clique_counts`: the number of cliques of every size."""

from __future__ import annotations

from relbdd import _native
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.progress import Progress


def clique_counts(
    target: GraphLike,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> list[int]:
    """Count the cliques of every size in `target`, without listing them.

    A clique is a set of nodes of which every two are joined, whether or not it is part of a larger
    one. As in `census`, loops, repeats of an edge, and attributes are ignored. In a directed target
    two nodes are joined if there is an arc between them in either direction.

    Args:
        target: A graph in any form.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    Returns:
        The exact numbers of cliques of 0, 1, 2, ... nodes. The list starts with 1, for the empty
        set, and ends with the number of largest cliques, so it has no zeros.

    A square with one diagonal has four nodes, five edges and two triangles:

    >>> clique_counts("a-b-c-d-a,a-c")
    [1, 4, 5, 2]
    """
    with Budget(timeout, max_memory, threads, progress):
        pairs = as_graph(target).neighbours
        budget.stage("counting cliques")
        budget.report(0, 1)
        return _native.count_all_cliques(budget.native(), pairs)
