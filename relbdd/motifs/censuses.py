"""`census` and `orbit_counts`: they check the question, and choose how to count."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.graph import Graph
from relbdd.graphs.numbered import NumberedGraph
from relbdd.motifs import five, formulas, listing
from relbdd.motifs.graphlets import orbits_of
from relbdd.motifs.results import Census
from relbdd.motifs.shapes import all_copies, coding_of, induced_among, shapes_of
from relbdd.planning.scheduler import Scheduler
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError
from relbdd.runtime.progress import Progress

# Importing these takes longer than many a census by formulas, which needs neither.
if TYPE_CHECKING:
    from relbdd.model import arcs
    from relbdd.motifs import algebra
else:
    arcs = Deferred("model.arcs")
    algebra = Deferred("motifs.algebra")

# One vertex more, and the table of all codes would have 2^28 entries, or 2^30 for digraphs.
MOST_UNDIRECTED, MOST_DIRECTED = 7, 5
MOST_WITH_ORBITS = 5  # Pržulj's numbering ends there.
_OVERTIME = 2  # A listing may overrun its turn so many times, since stopping loses all its work.

T = TypeVar("T")


def census(
    target: GraphLike,
    size: int,
    induced: bool = True,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> list[tuple[Graph, int]]:
    """Count the copies in `target` of every connected graph that has `size` nodes.

    A copy is a subgraph, so it counts once however symmetric it is. The target's loops, repeats
    of an edge, and attributes are ignored.

    Args:
        target: A graph in any form. If it is directed, so are the graphs that are counted, and
            they are connected if directions are left aside.
        size: From 2 to 7, or to 5 for a directed target.
        induced: Whether a copy must have all the target's edges among its nodes. If so, each
            connected set of `size` nodes counts for exactly one graph.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    Returns:
        Each graph with its exact number of copies, which may be 0. The graphs and their order
        depend only on the size and on whether the target is directed. The nodes are numbered
        from 0 so that the sorted list of edges is least. Graphs with fewer edges come first, and
        then those whose list is less.

    A square with one diagonal has two triangles, and two paths that are not part of one:

    >>> for graph, copies in census("a-b-c-d-a,a-c", 3):
    ...     print(graph.edges, copies)
    [(0, 1), (0, 2)] 2
    [(0, 1), (0, 2), (1, 2)] 2
    >>> [copies for _, copies in census("a-b-c-d-a,a-c", 3, induced=False)]
    [8, 2]
    """
    with Budget(timeout, max_memory, threads, progress):
        graph = as_graph(target)
        directed = bool(graph.directed)
        size = checked_size(size, directed)
        budget.stage("planning the census")
        graphs, copies = (
            graphs_of(size, directed),
            copies_in(pairs_of(graph), size, directed, induced),
        )
        return Census(zip(graphs, copies, strict=True))


def orbit_counts(
    target: GraphLike,
    size: int = 4,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> NDArray[Any]:
    """For each node, count the small induced subgraphs that it is in, by its place in them.

    An *orbit* is a place in a connected graph, up to symmetry. Orbit 0 is an end of an edge, so
    that column holds the degrees. Orbits 1 and 2 are an end and the middle of a path of three
    nodes, and orbit 3 is a corner of a triangle. The numbers are Pržulj's, as in the program ORCA;
    relbdd/motifs/graphlets.py lists them. The target's loops, repeats of an edge, and attributes
    are ignored.

    Args:
        target: An undirected graph in any form.
        size: The most nodes in a subgraph. 2, 3, 4 and 5 give 1, 4, 15 and 73 orbits.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    Returns:
        A row for each node, in the order of `relbdd.to_graph(target).nodes`, and a column for each
        orbit. The type is int64, unless a count reaches 2^63: then it is `object`, and the array
        holds Python's integers.

    In a triangle with a tail, `c` is in the middle of two paths, and `d` at the end of both:

    >>> orbit_counts("a-b-c-a,c-d", 3)
    array([[2, 1, 0, 1],
           [2, 1, 0, 1],
           [3, 0, 2, 1],
           [1, 2, 0, 0]])
    """
    size = _checked(size, MOST_WITH_ORBITS, "orbit counts")
    with Budget(timeout, max_memory, threads, progress):
        graph = as_graph(target)
        if graph.directed:
            raise InputError(
                "Orbits are counted in undirected graphs, but the target is directed. Drop its"
                " directions with relbdd.Graph(target.edges, nodes=target.nodes), or read it with"
                " directed=False (--undirected); or take a census, which keeps them."
            )
        pairs = graph.neighbours
        if formulas.apply_to(pairs, size):
            return formulas.orbit_counts(pairs, size)
        return _in_turns(
            _Way(listing.expected_work(pairs, size), partial(listing.orbit_counts, pairs, size)),
            _Way(
                algebra.expected_work(pairs, size, orbits_of(size).stop),
                lambda _: algebra.orbit_counts(pairs, size),
            ),
        )


def copies_in(pairs: Adjacency, size: int, directed: bool, induced: bool) -> list[int]:
    """Of each graph of the census."""
    copies = _induced_copies(pairs, size, directed)
    return copies if induced else all_copies(size, directed, copies)


def _induced_copies(pairs: Adjacency, size: int, directed: bool) -> list[int]:
    if not directed and formulas.apply_to(pairs, size):
        return formulas.induced_copies(pairs, size)
    if not directed and five.applies_to(pairs, size):
        return induced_among(size, directed, five.all_copies(pairs))
    given = pairs, size, directed
    return _in_turns(
        _Way(listing.expected_work(pairs, size), partial(listing.induced_copies, *given)),
        _Way(
            algebra.expected_work(pairs, size, len(shapes_of(size, directed).codes)),
            lambda _: algebra.induced_copies(*given),
        ),
    )


class _Way(Generic[T]):
    """A way to take a census, as a rival for the scheduler. Each turn starts from nothing."""

    def __init__(self, expected_work: float, within: Callable[[float], T | None]) -> None:
        self._expected_work, self._within = expected_work, within

    def estimate(self) -> float:
        return self._expected_work

    def advance(self, work: float) -> T | None:
        return self._within(_OVERTIME * work)

    def close(self) -> None:
        pass


def _in_turns(*ways: _Way[T]) -> T:
    answer = Scheduler(ways).advance()
    assert answer is not None
    return answer


def checked_size(size: object, directed: bool) -> int:
    if directed:
        return _checked(size, MOST_DIRECTED, "a census of a directed target")
    return _checked(size, MOST_UNDIRECTED, "a census")


def _checked(size: object, most: int, what: str) -> int:
    if not (isinstance(size, Integral) and 2 <= int(size) <= most):
        raise InputError(f"For {what}, size is a number of nodes from 2 to {most}, not {size!r}.")
    return int(size)


def pairs_of(graph: NumberedGraph) -> Adjacency:
    """In a digraph, the tag of an entry is 0 for the arc, 1 for the arc back and 2 for both."""
    if not graph.directed:
        return graph.neighbours
    pairs, kinds, _ = arcs.arcs_among(graph, graph.ends, None, with_loops=False)
    tags = (kinds[:, 0] + 2 * kinds[:, 1] - 1).astype(np.int32)
    return pairs._replace(tags=tags[pairs.all_tags()])


@cache
def graphs_of(size: int, directed: bool) -> list[Graph]:
    graphs = []
    for edges in map(coding_of(size, directed).edges_of, shapes_of(size, directed).codes):
        budget.poll()
        graphs.append(Graph(edges, nodes=range(size), directed=directed))
    return graphs
