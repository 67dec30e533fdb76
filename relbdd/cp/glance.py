"""A search with next to no set-up, which settles most small problems in one native call."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from relbdd import _native
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.index import index_of
from relbdd.model.labels import label_keys
from relbdd.model.problem import Problem
from relbdd.model.question import Question

# cp/glance.hpp has the same numbers. The last is for a count that takes turns.
MOST_PATTERN_SIZE, MOST_TARGET_SIZE, MOST_WHOLE_TARGET_SIZE = 64, 256, 4096
# Placements of a vertex. They take about as long as it takes to set up a better engine.
STEPS_TO_FIND, STEPS_TO_COUNT = 3000, 20_000
STEPS_BEFORE_CACHE = 2000  # These take about as long as setting up the cached counter.
# Sketches are not charged to the budget, and the table for two has a byte for each pair of kinds.
_MOST_SKETCHED_EDGES = 1024


def suits_sketches(question: Question) -> bool:
    """Whether one without edits asks only for equal labels, so that a glance needs no `Problem`."""
    pattern, target = question.pattern, question.target
    nodes, edges = question.rules
    return (
        nodes.match is edges.match is None
        and pattern.edge_keys is target.edge_keys is None
        and not (nodes.conditions or edges.conditions or question.domains or question.absent)
        and question.condition is None
        and len(pattern.ends) + len(target.ends) <= _MOST_SKETCHED_EDGES
    )


def answer(question: Question, problem: Problem | None, finds: bool) -> Any:
    """The count; or if it `finds`, a mapping or None. False if a glance is too short to tell.

    Without a problem it is about all mappings of a question that `suits_sketches`.
    """
    pattern, target = question.pattern, question.target
    steps, names = (
        (STEPS_TO_FIND, (pattern.nodes, target.nodes)) if finds else (STEPS_TO_COUNT, None)
    )
    if problem is not None:
        return _native.glance(problem, steps, names)
    (nodes, edges), criteria = question.rules, question.criteria
    with_loops = not criteria.injective
    return _native.glance_at_sketches(
        _sketch(pattern, (nodes.labels, edges.labels, False)),
        _sketch(target, (nodes.labels, edges.labels, with_loops)),
        bool(criteria.induced),
        not with_loops,
        steps,
        names,
    )


def answer_for(problem: Problem, finds: bool) -> Any:
    """As `answer`, for a bare problem. A mapping is by numbers, in the whole target's vertices."""
    if not finds:
        return _native.glance(problem, STEPS_TO_COUNT, None)
    images = range(problem.target_size) if problem.ranks is None else problem.ranks.tolist()
    return _native.glance(problem, STEPS_TO_FIND, (range(problem.pattern_size), images))


def count_at_once(problem: Problem) -> Any:
    """False if that takes longer than setting up the cached counter."""
    return len(problem.target.offsets) <= MOST_TARGET_SIZE + 1 and _native.glance(
        problem, STEPS_BEFORE_CACHE, None
    )


def counts_in_turns(problem: Problem) -> bool:
    """Whether the problem is small enough for the same search as a count that takes turns."""
    return (
        0 < problem.pattern_size <= MOST_PATTERN_SIZE
        and problem.target_size <= MOST_WHOLE_TARGET_SIZE
    )


def _sketch(
    graph: NumberedGraph, form: tuple[tuple[Hashable, ...], tuple[Hashable, ...], bool]
) -> _native.Sketch:
    known = index_of(graph).sketches
    if (sketch := known.get(form)) is None:
        (of_nodes, of_edges, with_loops), size, ends = form, len(graph.nodes), graph.ends
        nodes = label_keys(graph.node_data, size, of_nodes) if of_nodes else None
        edges = label_keys(graph.edge_data, len(ends), of_edges) if of_edges else None
        sketch = _native.sketch(size, ends, bool(graph.directed), with_loops, nodes, edges)
        known[form] = sketch
    return sketch
