"""Adds predicates to a problem, as domains and relations where they can be, and splits them."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Vertices, bit_set, members
from relbdd.graphs.columns import Flags, classes_of
from relbdd.model.narrowing import sees_only_links, without_unusable_pairs
from relbdd.model.predicates import Predicate
from relbdd.model.problem import Problem


def with_predicates(problem: Problem, predicates: Iterable[Predicate]) -> Problem:
    """The problem with these predicates in place of its own.

    One on a single vertex narrows its domain, and one on the ends of a link narrows its relation.
    Every engine takes those as they are. Only the others stay predicates.
    """
    domains, left = problem.domains.copy(), []
    on_links: dict[tuple[int, int], list[Predicate]] = {}
    for predicate in predicates:
        if len(scope := predicate.scope) < 2:
            u = scope[0] if scope else 0
            images = members(domains[u])
            allowed = images[predicate.holds({u: images}, len(images))]
            domains[u] = bit_set(allowed, problem.target_size)
        elif _lies_on_a_link(problem, predicate):
            on_links.setdefault((min(scope), max(scope)), []).append(predicate)
        else:
            left.append(predicate)
    problem = replace(problem, domains=domains, predicates=tuple(left))
    return _with_narrower_links(problem, on_links) if on_links else problem


def _lies_on_a_link(problem: Problem, predicate: Predicate) -> bool:
    """Whether its two vertices always land on a pair, and it is quick to test on every pair."""
    u, w, *others = predicate.scope
    return not (others or problem.slack or predicate.reads_distances) and w in problem.neighbours[u]


def _with_narrower_links(
    problem: Problem, on_links: dict[tuple[int, int], list[Predicate]]
) -> Problem:
    """Pairs of the target on which the predicates differ get kinds of their own."""
    pairs = problem.target
    tails, heads = pairs.tails(), pairs.heads
    if not len(heads):
        return problem
    passes: dict[tuple[int, int], Flags] = {}  # For a link in either direction, by entry.
    for link, own in on_links.items():
        for u, w in (link, link[::-1]):
            each = [predicate.holds({u: tails, w: heads}, len(heads)) for predicate in own]
            passes[u, w] = np.logical_and.reduce(each)
    kinds, firsts = classes_of(
        [*[pairs.all_tags()] * (pairs.tags is not None), *_as_bytes(list(passes.values()))]
    )
    accepts = list(problem.accepts[:, pairs.all_tags()[firsts]])
    links = [dict(own) for own in problem.neighbours]
    numbers: dict[Hashable, int] = {(r, row.tobytes()): r for r, row in enumerate(accepts)}
    for (u, w), flags in passes.items():
        row = accepts[links[u][w]] & flags[firsts]
        links[u][w] = numbers.setdefault((links[u][w], row.tobytes()), len(accepts))
        if links[u][w] == len(accepts):
            accepts.append(row)
    narrower = problem.relinked(links, problem.absent_links, accepts)
    narrower.target = pairs._replace(tags=kinds)
    are_all_usable = narrower.accepts[narrower.pattern.all_tags()].any(axis=0).all()
    if are_all_usable or not sees_only_links(narrower):
        return narrower
    return without_unusable_pairs(narrower)


def _as_bytes(flags: list[Flags]) -> Iterator[NDArray[np.uint8]]:
    """Eight flags of each item in one byte. Fewer keys are quicker to sort into classes."""
    for start in range(0, len(flags), 8):
        bits = (
            own.view(np.uint8) * np.uint8(1 << i) for i, own in enumerate(flags[start : start + 8])
        )
        yield reduce(operator.or_, bits)


def classes_of_images(problem: Problem, u: int) -> tuple[Vertices, Vertices, int]:
    """The domain of u, the class of each of its values, and the number of classes.

    No predicate tells two values of one class apart.
    """
    images = members(problem.domains[u])
    keys = [key for predicate in problem.predicates for key in predicate.keys(u, images)]
    classes, firsts = classes_of([np.zeros(len(images), np.int32), *keys])
    return images, classes, len(firsts)


def cases_by_class(problem: Problem, u: int) -> Iterator[Problem]:
    """A problem for each class of the images of u. No predicate of it depends on u."""
    images, classes, _ = classes_of_images(problem, u)
    order = np.argsort(classes, kind="stable")
    for own in np.split(images[order], np.flatnonzero(np.diff(classes[order])) + 1):
        if len(own):
            rest = [predicate.with_image(u, int(own[0])) for predicate in problem.predicates]
            case = with_predicates(problem.with_images(u, own), rest)
            if not case.is_plainly_unsolvable():
                yield case
