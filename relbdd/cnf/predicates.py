"""A predicate as the clauses of a decision diagram, with a level for each of its pattern vertices.

Images that the predicate cannot tell apart are one class, and classes are sorted by their values.
A node sends each range of classes to one child, and a range takes one clause. So a comparison such
as `a.age < c.age` takes a few clauses for each age.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.cnf.formula import FALSE, TRUE, Formula, Literals, Positions
from relbdd.graphs.adjacency import Adjacency, Vertices, members, most_linked_first
from relbdd.model.predicates import Predicate
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_ROWS_AT_ONCE = 1 << 18  # Combinations of images, which take a few megabytes.
_DEAD = -1  # The child for which the predicate fails. Where it holds, the last child is 0.


class _Classes(NamedTuple):
    of_image: Vertices  # For each target vertex; -1 outside the domain.
    examples: Vertices  # An image of each class.
    are_single: bool


def require_predicate(
    formula: Formula, problem: Problem, maps: Literals, predicate: Predicate
) -> None:
    """Each node has a variable, which is true if the mapping's path passes through that node."""
    budget.stage("building the CNF of the condition", "Let each of its parts name fewer nodes")
    diagram = _Diagram(problem, predicate)
    [root] = diagram.nodes_after(np.zeros((1, 0), np.int32))
    if root == _DEAD:
        formula.add(FALSE)
        return
    children = np.array([TRUE], np.int32)
    for u, classes, level in reversed(list(zip(*diagram.levels(), strict=True))):
        images = np.flatnonzero(classes.of_image >= 0)
        images = images[np.argsort(classes.of_image[images], kind="stable")]
        count = len(classes.examples)
        is_before = formula.exactly_one(
            formula.any_of_groups(count, classes.of_image[images], maps[u, images])
        )
        nodes = formula.new_variables(len(level))
        formula.exactly_one(nodes)
        ranges = [np.frombuffer(node, np.int32).reshape(-1, 2) for node in level]
        starts, targets = np.concatenate(ranges).T
        stops = np.append(starts[1:], 0)
        stops[stops == 0] = count  # The next range is the first of another node.
        owners = np.repeat(nodes, [len(own) for own in ranges])
        leads_to = np.append(children, FALSE)[targets]
        formula.add(-owners, is_before[starts], -is_before[stops], leads_to)
        children = nodes


class _Diagram:
    """It equals the predicate on all images that the links allow, and is arbitrary on others."""

    def __init__(self, problem: Problem, predicate: Predicate) -> None:
        self._predicate, scope = predicate, predicate.scope
        # An edit may break any link.
        links = [{} if problem.slack else own for own in problem.neighbours]
        among = [[i for i, w in enumerate(scope) if w in links[u]] for u in scope]
        self._vertices = [scope[i] for i in most_linked_first(among, lambda *_: ())]
        self._classes = [_classes_of(problem, predicate, u) for u in self._vertices]
        # Each level numbers its nodes. A node is the bytes of its rows (first class, child).
        self._nodes: list[dict[bytes, int]] = [{} for _ in scope]
        # For some levels: an earlier level, and the classes that may follow each of its images.
        self._followers: dict[int, tuple[int, Adjacency]] = {}
        for depth, w in enumerate(self._vertices):
            for earlier, u in enumerate(self._vertices[:depth]):
                if w in links[u] and self._classes[earlier].are_single:
                    lists = _neighbouring_classes(problem, links[u][w], self._classes[depth])
                    self._followers[depth] = earlier, lists

    def levels(self) -> tuple[list[int], list[_Classes], list[dict[bytes, int]]]:
        return self._vertices, self._classes, self._nodes

    def nodes_after(self, prefixes: Vertices) -> Vertices:
        """The node to which each row leads. A row has the images of the first few vertices."""
        count, depth = prefixes.shape
        if depth == len(self._vertices):
            holds = self._predicate.holds(dict(zip(self._vertices, prefixes.T, strict=True)), count)
            return np.where(holds, np.int32(0), np.int32(_DEAD))
        nodes, numbers = np.full(count, _DEAD, np.int32), self._nodes[depth]
        for rows, classes in self._extensions(prefixes):
            budget.poll()
            longer = np.column_stack([prefixes[rows], self._classes[depth].examples[classes]])
            children = self.nodes_after(longer)
            is_first = np.diff(rows, prepend=-1) != 0
            starts_range = is_first | (np.diff(children, prepend=_DEAD) != 0)
            ranges = np.column_stack([classes * ~is_first, children])[starts_range].astype(np.int32)
            bounds = pairwise([*np.flatnonzero(is_first[starts_range]).tolist(), len(ranges)])
            for row, (start, stop) in zip(rows[is_first].tolist(), bounds, strict=True):
                if stop - start > 1 or ranges[start, 1] != _DEAD:
                    if (node := ranges[start:stop].tobytes()) not in numbers:
                        budget.keep(1 + stop - start)  # Its clauses are made all at once.
                    nodes[row] = numbers.setdefault(node, len(numbers))
        return nodes

    def _extensions(self, prefixes: Vertices) -> Iterator[tuple[Positions, Positions]]:
        """Batches of rows, each row repeated for every class that the next vertex may have."""
        count, depth = prefixes.shape
        if depth in self._followers:
            earlier, lists = self._followers[depth]
            choices, images = lists.heads, prefixes[:, earlier]
            firsts, sizes = lists.offsets[images], lists.degrees()[images]
        else:
            choices = np.arange(len(self._classes[depth].examples), dtype=np.int32)
            firsts, sizes = np.zeros(count, np.int64), np.full(count, len(choices))
        before = np.cumsum(sizes) - sizes
        cuts = np.flatnonzero(np.diff(before // _ROWS_AT_ONCE, prepend=-1)).tolist()
        for start, stop in pairwise([*cuts, count]):
            rows = np.repeat(np.arange(start, stop), sizes[start:stop])
            places = before[start] + np.arange(len(rows)) - before[rows]
            if len(rows):
                yield rows, choices[firsts[rows] + places]


def _classes_of(problem: Problem, predicate: Predicate, u: int) -> _Classes:
    images = members(problem.domains[u])
    keys: NDArray[np.int64] = np.column_stack([np.zeros_like(images), *predicate.keys(u, images)])
    _, firsts, classes = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    of_image = np.full(problem.target_size, -1, np.int32)
    of_image[images] = classes.ravel()
    return _Classes(of_image, images[firsts], len(firsts) == len(images))


def _neighbouring_classes(problem: Problem, relation: int, classes: _Classes) -> Adjacency:
    """For each target vertex, the classes of the neighbours that the relation accepts."""
    pairs, count = problem.target, len(classes.examples)
    heads = classes.of_image[pairs.heads]
    suits = (heads >= 0) & (problem.accepts[relation][pairs.all_tags()] != 0)
    entries = np.unique(pairs.tails()[suits].astype(np.int64) * count + heads[suits])
    offsets = entries.searchsorted(np.arange(pairs.size + 1) * count).astype(np.int64)
    return Adjacency(offsets, (entries % count).astype(np.int32))
