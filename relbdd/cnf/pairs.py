"""The clauses about the images of two pattern vertices: links, absent pairs, `induced` and edits.

Each constraint takes one pass over the target's pairs, and never lists those that it lacks.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from relbdd.cnf.formula import FALSE, TRUE, Formula, Literals
from relbdd.graphs.adjacency import Adjacency, unpack
from relbdd.graphs.columns import Flags
from relbdd.model.problem import FORBIDDEN, Problem

_UNLINKED = -1  # The row of the costs for pattern vertices without a link.
_NO_PAIR = -1  # The column of the costs for images that are not a pair of the target.


def require_pairs(formula: Formula, problem: Problem, maps: Literals) -> None:
    """`maps[u, v]` says that u has the image v."""
    pairs, slack = _Pairs(formula, problem.target), problem.slack
    both = zip(problem.neighbours, problem.absent_links, strict=True)
    links = [strict | loose for strict, loose in both]
    edits: list[int] = []  # As many of these literals are true as the mapping has edits.
    for u, own in enumerate(links):
        for w in range(u) if slack and problem.induced else (w for w in own if w < u):
            costs = _costs(problem, u, w, own.get(w, _UNLINKED))
            barred = costs == FORBIDDEN
            pairs.forbid(maps[u], maps[w], barred)
            if barred[_NO_PAIR]:  # Clauses from the other side too let a solver propagate more.
                pairs.forbid(maps[w], maps[u], _costs(problem, w, u, links[w][u]) == FORBIDDEN)
            for paid in range(costs[~barred].max(initial=0)):
                edits.append(pairs.is_among(maps[u], maps[w], costs > paid))
    if slack:
        if slack.loop_fits is not None:
            misfits = ~unpack(slack.loop_fits, problem.target_size)
            edits += [formula.disjunction(own[misfits[u]]) for u, own in enumerate(maps)]
        formula.at_most(slack.most, [literal for literal in edits if literal != FALSE])
    elif problem.induced:
        _keep_unlinked_apart(pairs, maps, links, problem.accepts.shape[1])


def _costs(problem: Problem, u: int, w: int, relation: int) -> NDArray[np.int8]:
    """The edits for each kind of pair that u and w may land on, and lastly for none."""
    if slack := problem.slack:
        costs = slack.costs[relation]
        return np.where(costs > min(slack.most, FORBIDDEN), np.int8(FORBIDDEN), costs)
    allowed = np.append(problem.accepts[relation], w not in problem.neighbours[u])
    return np.where(allowed, np.int8(0), np.int8(FORBIDDEN))


def _keep_unlinked_apart(
    pairs: _Pairs, maps: Literals, links: list[dict[int, int]], kind_count: int
) -> None:
    """No neighbour of the image of u is the image of an earlier vertex without a link to u.

    Those vertices form a few ranges between the links of u. Each range is cut into aligned blocks
    whose lengths are powers of two, and all u share the disjunctions over these blocks. So the
    size follows the pattern's edges, and not its non-edges.
    """
    formula, any_pair = pairs.formula, np.append(np.ones(kind_count, bool), False)

    @cache
    def taken_by(start: int, length: int) -> Literals:
        if length == 1:
            return np.asarray(maps[start])
        half = length // 2
        return formula.any_of(taken_by(start, half), taken_by(start + half, half))

    for u, own in enumerate(links):
        blocks, start = [], 0
        for stop in [*sorted(w for w in own if w < u), u]:
            while start < stop:
                length = 1 << (stop - start).bit_length() - 1
                length = min(length, start & -start or length)
                blocks.append(taken_by(start, length))
                start += length
            start = stop + 1
        if blocks:
            pairs.forbid(maps[u], formula.any_of(*blocks), any_pair)
    taken_by.cache_clear()


class _Pairs:
    """In its methods, `first` and `second` have a literal for each target vertex.

    `kinds` has a flag for each kind of pair, and lastly one for two vertices that are no pair.
    """

    def __init__(self, formula: Formula, target: Adjacency) -> None:
        self.formula = formula
        self._tails, self._heads, self._tags = target.tails(), target.heads, target.all_tags()

    def forbid(self, first: Literals, second: Literals, kinds: Flags, unless: int = FALSE) -> None:
        """Rule out that two vertices of one of these kinds are chosen."""
        if kinds[_NO_PAIR]:  # Support clauses: an image needs one of its suitable neighbours.
            suits = ~kinds[self._tags] & (first != FALSE)[self._tails]
            partners = second[self._heads[suits]]
            self.formula.add_long(unless, -first, rows=self._tails[suits], literals=partners)
        else:
            barred = kinds[self._tags]
            self.formula.add(unless, -first[self._tails[barred]], -second[self._heads[barred]])

    def is_among(self, first: Literals, second: Literals, kinds: Flags) -> int:
        """A literal that says whether the two chosen vertices are of one of these kinds."""
        if kinds.all():
            return TRUE
        literal = int(self.formula.new_variables(1)[0])
        self.forbid(first, second, kinds, unless=literal)
        self.forbid(first, second, ~kinds, unless=-literal)
        return literal
