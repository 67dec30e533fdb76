"""Which symmetries of a pattern keep a condition on the whole mapping, for `distinct=True`.

A symmetry keeps the condition if the two agree on all the values that the target has. It is shown
to do so if it leaves the expression the same but for the order of operands, or by trying every
combination of values. It is shown not to by one combination on which the two differ.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Hashable, Iterator, Mapping
from itertools import islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.columns import Column, Flags, Numbers, Positions, classes_of
from relbdd.graphs.cosets import as_permutation, elements
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.symmetry import Generator, automorphism_group
from relbdd.model.copies import Symmetries
from relbdd.model.evaluation import Evaluation
from relbdd.model.mapping_conditions import Item, MappingCondition, TargetValues
from relbdd.model.normal_forms import NormalForm
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

Moves: TypeAlias = Mapping[int, int]  # Where a symmetry takes each vertex that the condition names.

_MOST_SYMMETRIES = 5040  # That are tested one by one: all the orders of seven nodes.
_MOST_COMBINATIONS = 1 << 20  # Of values, that are all tried.
_DRAWS = 1 << 12  # Random combinations, where there are more.
_POOL, _NEAR = 3, 16  # Half of the draws share so few values, and so short distances.
_ADVICE = "Leave out distinct, and order the nodes in the condition, as in a.id < b.id"


def symmetries_keeping(
    condition: MappingCondition, target: NumberedGraph, plain: Symmetries
) -> Symmetries:
    """Of the symmetries of the pattern without the condition, those that keep it."""
    named = sorted(condition.variables)
    colours = 2 * plain.colours + np.isin(np.arange(plain.size), named)
    place = {u: i for i, u in enumerate(named)}
    generators = []  # They move the named vertices among themselves, which are numbered from 0.
    for generator in automorphism_group(plain.graph, colours).generators:
        moved = [place[v] for v in as_permutation(generator, plain.size)[named].tolist()]
        generators.append(
            Generator(np.arange(len(named), dtype=np.int32), np.array(moved, np.int32))
        )
    judge = _Judge(condition, target)

    def keeps(images: NDArray[np.int32]) -> bool | None:
        return judge.keeps({u: named[i] for u, i in zip(named, images.tolist(), strict=True)})

    if all(keeps(generator.images) for generator in generators):
        return Symmetries(plain.graph, colours, plain.size, not judge.has_ignored_rounding)
    group = list(islice(elements(generators, len(named)), _MOST_SYMMETRIES + 1))
    if len(group) > _MOST_SYMMETRIES:
        raise InputError(
            f"distinct=True would have to test the condition under more than {_MOST_SYMMETRIES:,} "
            f"symmetries of the pattern. {_ADVICE}."
        )
    kept = []
    for images in group:
        if (verdict := keeps(images)) is None:
            nodes = condition.pattern.nodes
            moves = [(u, named[i]) for u, i in zip(named, images.tolist(), strict=True)]
            shown = ", ".join(f"{nodes[u]!r} to {nodes[w]!r}" for u, w in moves if u != w)
            raise InputError(
                "distinct=True cannot decide whether the condition stays the same under the "
                f"symmetry that takes {shown}. Write it alike for those nodes. Or: {_ADVICE}."
            )
        kept += [[named[i] for i in images.tolist()]] * verdict
    return _permuting(plain.graph, colours, kept)._replace(is_exact=not judge.has_ignored_rounding)


def _permuting(graph: Adjacency, colours: NDArray[np.int64], tuples: list[list[int]]) -> Symmetries:
    """The symmetries that take each of these tuples of vertices to another of them.

    Each tuple becomes one more vertex, whose links are tagged with the positions in it.
    """
    entries = [(u, w, tag) for u, own in enumerate(graph.dicts()) for w, tag in own.items()]
    first_tag = 1 + max((tag for _, _, tag in entries), default=0)
    for extra, vertices in enumerate(tuples, graph.size):
        for tag, u in enumerate(vertices, first_tag):
            entries += [(extra, u, tag), (u, extra, tag)]
    larger = Adjacency.from_entries(graph.size + len(tuples), entries)
    return Symmetries(larger, np.append(colours, [colours.max() + 1] * len(tuples)), graph.size)


class _Judge:
    def __init__(self, condition: MappingCondition, target: NumberedGraph) -> None:
        self._condition, self._target = condition, target
        self._values = TargetValues(condition, target)
        self._examples: dict[str, Positions] = {}
        self._still = {u: u for u in range(len(condition.pattern.nodes))}
        # Whether a symmetry was taken to keep a sum of floats whose terms it regroups.
        self.has_ignored_rounding = False

    def keeps(self, moves: Moves) -> bool | None:
        """None if that cannot be decided."""
        budget.poll()
        for regroups in (False, True):
            if self._form(moves, regroups) == self._form(self._still, regroups):
                self.has_ignored_rounding |= regroups and not self._is_about_integers()
                return True
        readings = self._condition.readings.values()
        items = sorted({self._moved(r.item, m) for r in readings for m in (self._still, moves)})
        sizes = [len(self._examples_of(item)) for item in items]
        is_complete = math.prod(sizes) <= _MOST_COMBINATIONS
        for rows in self._combinations(items, sizes, is_complete):
            chosen = dict(zip(items, rows, strict=True))
            if (self._truth(moves, chosen) != self._truth(self._still, chosen)).any():
                return False
        return is_complete or None

    def _moved(self, item: Item, moves: Moves) -> Item:
        variables = [moves[u] for u in item.variables]
        return Item(item.kind, tuple(variables if self._target.directed else sorted(variables)))

    def _is_about_integers(self) -> bool:
        """Whether every number in the condition is an integer, so that no sum is rounded."""
        for node in ast.walk(self._condition.expression.tree):
            match node:
                case ast.Constant(float()) | ast.Div() | ast.Pow():
                    return False
                case ast.Attribute() if node in self._condition.readings:
                    kinds = set(map(type, self._values.column(node).coded().values))
                    if not kinds <= {int, bool, str, type(None)}:
                        return False
        return True

    def _form(self, moves: Moves, regroups: bool) -> Hashable:
        return NormalForm(self._condition, lambda item: self._moved(item, moves), regroups).whole()

    def _examples_of(self, item: Item) -> Positions:
        """An image for each combination of the values that the condition reads of such an item."""
        if item.kind == "distance":
            return np.arange(-1, len(self._target.nodes))
        if item.kind not in self._examples:
            places = (
                p for p, own in self._condition.readings.items() if own.item.kind == item.kind
            )
            codes = [self._values.column(place).coded().codes for place in places]
            self._examples[item.kind] = classes_of(codes)[1]
        return self._examples[item.kind]

    def _combinations(
        self, items: list[Item], sizes: list[int], is_complete: bool
    ) -> Iterator[NDArray[np.int64]]:
        """Arrays with a row of examples for each item. The quick random ones come first."""
        if not all(sizes):
            return
        rng, highs = np.random.default_rng(0), np.array(sizes)[:, None]
        drawn = rng.integers(highs, size=(len(items), _DRAWS))
        # Equalities and short distances are rare among independent draws.
        pools = rng.integers(2**62, size=(_POOL, _DRAWS))
        shared = np.take_along_axis(pools, rng.integers(_POOL, size=drawn.shape), axis=0)
        near = [
            min(n, _NEAR) if i.kind == "distance" else n for i, n in zip(items, sizes, strict=True)
        ]
        yield np.hstack([drawn, shared % np.array(near)[:, None]])
        if is_complete:
            yield np.indices(sizes).reshape(len(sizes), -1)

    def _truth(self, moves: Moves, chosen: dict[Item, NDArray[np.int64]]) -> Flags:
        def column(place: ast.expr) -> Column:
            item = self._moved(self._condition.readings[place].item, moves)
            rows = self._examples_of(item)[chosen[item]]
            if item.kind == "distance":
                return Numbers(rows, rows < 0)
            return self._values.column(place).take(rows)

        expression = self._condition.expression
        with np.errstate(all="ignore"):
            return Evaluation(expression, column).truth(expression.tree)
