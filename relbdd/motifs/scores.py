"""`significance`: the census of a target beside those of its shuffles (Milo and others, 2002)."""

from __future__ import annotations

import math
import random
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.graph import Graph
from relbdd.motifs.censuses import checked_size, copies_in, graphs_of, pairs_of
from relbdd.motifs.names import name_of
from relbdd.motifs.results import MotifScore, Scores
from relbdd.motifs.shuffles import Shuffler
from relbdd.motifs.threads import results_on_threads
from relbdd.planning import executors
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.progress import Progress

_PARTS_PER_WORKER = 16  # Enough to even out the load, and for the progress to move.
_SEED_BITS = 62  # Adding the number of a shuffle leaves a seed within 64 bits.
_STAGE = "counting in the shuffles"


def significance(
    target: GraphLike,
    size: int,
    shuffles: int = 100,
    seed: int | None = 0,
    *,
    induced: bool = True,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
) -> list[MotifScore]:
    """Compare the `census` of a target with those of random graphs that have the same degrees.

    A *shuffle* is a simple graph in which each node has its degree in the target, or if that is
    directed its in-degree and its out-degree. Two mutual arcs move independently, so a target that
    has more of them than chance gives will score high on the graphs that have some. The target's
    loops, repeats of an edge, and attributes are ignored.

    Args:
        target, size, induced: As for `census`.
        shuffles: How many random graphs; at least 2.
        seed: The same seed gives the same result, on any number of threads and on any executor.
            None gives fresh shuffles.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.
        executor: A `concurrent.futures` executor or a Dask client, to run the shuffles on.

    Returns:
        A `MotifScore` for each graph of the census, in its order. `pandas.DataFrame` takes the
        list as it is, and `relbdd.draw.profile` draws it.

    Four triangles in a ring are far more than these degrees explain:

    >>> ring = "a-b-c-a,c-d-e-f-d,f-g-h-i-g,i-j-k-l-j,l-a"
    >>> for score in significance(ring, 3):
    ...     print(score.name, score.copies, score.z > 2)
    path 16 False
    triangle 4 True
    """
    if not isinstance(shuffles, Integral) or shuffles < 2:
        raise InputError(f"shuffles is a whole number, 2 or more, not {shuffles!r}.")
    if not (seed is None or isinstance(seed, Integral)):
        raise InputError(f"seed is a whole number or None, not {seed!r}.")
    first_seed = random.Random(None if seed is None else int(seed)).getrandbits(_SEED_BITS)
    seeds = range(first_seed + 1, first_seed + 1 + int(shuffles))
    with budget.Budget(timeout, max_memory, threads, progress):
        workers = budget.current().threads if executor is None else executors.workers_of(executor)
        graph = as_graph(target)
        directed = bool(graph.directed)
        size = checked_size(size, directed)
        budget.stage("planning the census")
        graphs, pairs = graphs_of(size, directed), pairs_of(graph)
        observed = copies_in(pairs, size, directed, induced)
        budget.stage("trying a shuffle")
        shuffler = Shuffler.of(pairs, directed, first_seed)
        parts = min(len(seeds), _PARTS_PER_WORKER * workers)
        job = _Censuses(shuffler, size, bool(induced), seeds, parts)
        if executor is None:
            sums, squares = sum(results_on_threads(job, _STAGE))
        else:
            found = executors.results(job, range(parts), executor, _STAGE)
            sums, squares = np.sum([own for _, own in found], axis=0)
        rows = zip(graphs, observed, sums, squares, strict=True)
        return Scores(_score(*row, len(seeds)) for row in rows)


class _Censuses(NamedTuple):
    """Each part takes the census of some shuffles."""

    shuffler: Shuffler
    size: int
    induced: bool
    seeds: range
    parts: int

    def run(self, part: int) -> NDArray[Any]:
        """The sums of the copies and of their squares. They are exact, so any order adds alike."""
        directed = self.shuffler.directed
        sums = np.zeros((2, len(graphs_of(self.size, directed))), object)
        for seed in self.seeds[part :: self.parts]:
            budget.stage("shuffling")
            pairs = pairs_of(self.shuffler.shuffled(seed))
            copies = np.array(copies_in(pairs, self.size, directed, self.induced), object)
            sums += copies, copies * copies
        return sums


def _score(graph: Graph, copies: int, total: int, squares: int, shuffles: int) -> MotifScore:
    sd = math.sqrt((shuffles * squares - total**2) / (shuffles * (shuffles - 1)))
    excess = (shuffles * copies - total) / shuffles
    z = excess / sd if sd else excess * math.inf  # Zero times infinity is NaN.
    return MotifScore(name_of(graph), graph, copies, total / shuffles, sd, z)
