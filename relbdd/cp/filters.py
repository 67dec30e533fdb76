"""Filters by name: what a name such as "ilf(2)+alldiff" asks of the native propagators."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.model import edits
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_ONE_WORD = 64  # A target this small has nothing to gain from being made smaller.
_FILTERING = "filtering the domains", "Try a cheaper filter"
_TO_FIXPOINT = 2**31 - 1
_UNLIMITED = 2**63 - 1
_LABELLING = r"degree|domain|distance[1-9]\d{0,3}|clique[1-9]\d?"
_NAME = (
    r"(?P<plain>none|parity|degree|fc-diff|alldiff|fc-edges|ac|lv2002|lad)"
    rf"|(?P<labelling>{_LABELLING})"
    rf"|(?P<ilf>ilf|ilf-approx)(?:\((?P<k>\d{{1,9}}|inf)(?:,(?P<start>{_LABELLING}))?\))?"
)
# Cheapest first, which is the order in which they run.
_CHEAP = ("fc-diff", "fc-edges", "parity", "degree")
_BY_COST = (*_CHEAP, "ac", "alldiff", "lv2002", "lad", "ilf-approx", "ilf")
_NESTED = ("ac", "lv2002", "lad")  # Each removes all that those before it do; only one can run.


class Filter(NamedTuple):
    """One native propagator; cp/filters.hpp describes the fields."""

    name: str
    iterations: int = 0
    pattern_labels: NDArray[np.int64] | None = None
    target_labels: NDArray[np.int64] | None = None
    most_work: int = _UNLIMITED


_FC_DIFF, _PARITY, _DEGREE = map(Filter, ("fc-diff", "parity", "degree"))


def _brief_lad(problem: Problem) -> Filter:
    """A few passes over the target: enough for labels, little beside a build."""
    return Filter("lad", most_work=4 * problem.pattern_size * (len(problem.target.heads) + 4096))


def filters_for_small_domains(problem: Problem) -> list[Filter]:
    """The filters of "auto" for small domains, most of whose values LAD drops without a look."""
    if not problem.injective:
        return filters_named(problem, "auto")
    return [_FC_DIFF, _brief_lad(problem), _DEGREE, _PARITY]


def filters_named(problem: Problem, name: str) -> list[Filter]:
    """The propagators of a named filter, less those that would be unsound for this problem."""
    if name == "auto":
        filters = [_FC_DIFF, _PARITY, _DEGREE, _brief_lad(problem)]
    else:
        filters = [_made(problem, found) for found in parse_filter(name)]
    if not problem.injective:
        # Counting neighbours assumes that their images differ. Arc consistency does not.
        arcs = [each._replace(name="ac") for each in filters if each.name not in _CHEAP]
        filters = [each for each in filters if each.name in ("fc-edges", "parity")] + arcs[:1]
    filters.sort(key=lambda each: _BY_COST.index(each.name))
    strongest = [each for each in filters if each.name in _NESTED][-1:]
    return [each for each in filters if each.name not in _NESTED or each is strongest[0]]


def parse_filter(name: str) -> list[re.Match[str]]:
    """The words of a name other than "auto"."""
    parsed = []
    for word in str(name).lower().replace(" ", "").split("+"):
        if not (found := re.fullmatch(_NAME, word)):
            raise InputError(
                f"No filter is called {word!r}. Join with + any of: none, degree, distanceK, "
                "cliqueK, parity, fc-diff, alldiff, fc-edges, ac, lv2002, lad, ilf, ilf(K), "
                "ilf(K,START), ilf-approx(K)."
            )
        parsed += [found] * (word != "none")
    return parsed


def _made(problem: Problem, found: re.Match[str]) -> Filter:
    if found["plain"]:
        return Filter(found["plain"])
    iterations = 0 if found["labelling"] else _TO_FIXPOINT
    if found["k"] not in (None, "inf"):
        iterations = int(found["k"])
    start = found["labelling"] or found["start"] or "degree"
    labels = (_labels(graph, start) for graph in (problem.pattern, problem.target))
    return Filter(found["ilf"] or "ilf", iterations, next(labels), next(labels))


def _labels(graph: Adjacency, labelling: str) -> NDArray[np.int64] | None:
    if labelling.startswith("distance"):
        return _native.vertices_within(budget.native(), graph, int(labelling[8:]))
    if labelling.startswith("clique"):
        return _native.cliques_through(budget.native(), graph, int(labelling[6:]))
    return graph.degrees() if labelling == "degree" else None


def thorough_filters(problem: Problem) -> list[Filter]:
    """What is worth running once before a long count: path counts too, and more LAD."""
    *cheap, last = filters_named(problem, "auto")
    return [
        *cheap,
        *[Filter("paths")] * problem.injective,
        last._replace(most_work=8 * last.most_work),
    ]


def filtered(problem: Problem, filters: str | list[Filter]) -> Problem:
    """The same problem with smaller domains, all empty if the filter shows there is no solution."""
    if problem.slack and filters == "auto":
        return edits.filtered_by_relaxed_degrees(problem)
    if problem.slack:
        return edits.filtered_with_edits(problem, lambda variant: filtered(variant, filters))
    budget.stage(*_FILTERING)
    filters = filters if isinstance(filters, list) else filters_named(problem, filters)
    domains = _native.filter_domains(budget.native(), problem, filters)
    return problem.with_domains(domains.reshape(problem.domains.shape))


def compacted(problem: Problem) -> Problem:
    """Filtered as far as is cheap, and without the target vertices that this leaves unused."""
    if problem.target_size <= _ONE_WORD:
        return problem
    # Where labels have not cut the domains down, the search's own filters do better than LAD.
    filters = [_PARITY, _DEGREE] if problem.injective else [_PARITY]
    if problem.has_small_domains():
        filters = filters_for_small_domains(problem)
        budget.stage(*_FILTERING)
        if not problem.slack and (part := _native.filtered_part(budget.native(), problem, filters)):
            return problem.in_part(part[0], part[1], Adjacency(*part[2]))
    problem = filtered(problem, filters)
    kept = problem.usable_vertices()
    return problem.among(kept) if 2 * len(kept) < problem.target_size else problem
