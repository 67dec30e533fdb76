"""Random simple graphs that have the degrees of a given one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget

# A move takes two edges, so each edge moves ten times, and about one in 20,000 never does.
_MOVES_PER_EDGE = 5
# In a sparse graph most tries succeed. Dense graphs and hubs need more, and a clique has no move.
_LEAST_TRIES_PER_EDGE, _MOST_TRIES_PER_EDGE = 10, 500


class Shuffler(NamedTuple):
    """Each shuffle starts from the target, so shuffles are independent of one another."""

    size: int
    ends: Vertices  # Sorted, so that the order in which the edges were given does not matter.
    directed: bool
    tries: int

    @staticmethod
    def of(pairs: Adjacency, directed: bool, seed: int) -> Shuffler:
        """From the pairs of a census. A trial run finds out how many tries a shuffle needs.

        To stop each shuffle after so many moves would favour the graphs that allow many.
        """
        tails = pairs.tails()
        is_edge = pairs.all_tags() != 1 if directed else tails < pairs.heads
        ends = np.column_stack([tails[is_edge], pairs.heads[is_edge]])
        least, most = _LEAST_TRIES_PER_EDGE * len(ends), _MOST_TRIES_PER_EDGE * len(ends)
        _, moves = _native.shuffled(budget.native(), ends, directed, least, seed)
        needed = _MOVES_PER_EDGE * len(ends) * least // max(moves, 1)
        return Shuffler(pairs.size, ends, directed, min(max(needed, least), most))

    def shuffled(self, seed: int) -> NumberedGraph:
        ends, _ = _native.shuffled(budget.native(), self.ends, self.directed, self.tries, seed)
        return NumberedGraph(range(self.size), ends, directed=self.directed)
