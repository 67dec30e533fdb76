"""Filters by name: what a name such as "ilf(2)+alldiff" asks of the native propagators."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_TO_FIXPOINT = 2**31 - 1
_UNLIMITED = 2**63 - 1
_LABELLING = r"degree|domain|distance[1-9]\d{0,3}|clique[1-9]\d?"
_PART = re.compile(
    r"(?P<plain>none|parity|degree|fc-diff|alldiff|fc-edges|ac|lv2002|lad)"
    rf"|(?P<labelling>{_LABELLING})"
    rf"|(?P<ilf>ilf|ilf-approx)(?:\((?P<k>\d{{1,9}}|inf)(?:,(?P<start>{_LABELLING}))?\))?"
)
# Cheapest first, which is the order in which they run.
_CHEAP = ("fc-diff", "fc-edges", "parity", "degree")
_BY_COST = (*_CHEAP, "ac", "alldiff", "lv2002", "lad", "ilf-approx", "ilf")
_NESTED = ("ac", "lv2002", "lad")  # Each removes all that those before it do; only one can run.


class Part(NamedTuple):
    """One native propagator; cp/filters.hpp describes the fields."""

    name: str
    iterations: int = 0
    pattern_labels: NDArray[np.int64] | None = None
    target_labels: NDArray[np.int64] | None = None
    most_work: int = _UNLIMITED


_FC_DIFF, _PARITY, _DEGREE = map(Part, ("fc-diff", "parity", "degree"))


def _brief_lad(problem: Problem) -> Part:
    """A few passes over the target: enough for labels, little beside a build."""
    return Part("lad", most_work=4 * problem.pattern_size * (len(problem.pairs.heads) + 4096))


def narrow_parts(problem: Problem) -> list[Part]:
    """The parts of "auto" for narrow domains, most of whose values LAD drops without a look."""
    if not problem.injective:
        return parts_of(problem, "auto")
    return [_FC_DIFF, _brief_lad(problem), _DEGREE, _PARITY]


def parts_of(problem: Problem, name: str) -> list[Part]:
    """The propagators of a named filter, less those that would be unsound for this problem."""
    if name == "auto":
        parts = [_FC_DIFF, _PARITY, _DEGREE, _brief_lad(problem)]
    else:
        words = str(name).lower().replace(" ", "").split("+")
        parts = [_parse(problem, word) for word in words if word != "none"]
    if not problem.injective:
        # Counting neighbours assumes that their images differ. Arc consistency does not.
        arcs = [part._replace(name="ac") for part in parts if part.name not in _CHEAP]
        parts = [part for part in parts if part.name in ("fc-edges", "parity")] + arcs[:1]
    parts.sort(key=lambda part: _BY_COST.index(part.name))
    strongest = [part for part in parts if part.name in _NESTED][-1:]
    return [part for part in parts if part.name not in _NESTED or part is strongest[0]]


def _parse(problem: Problem, word: str) -> Part:
    found = _PART.fullmatch(word)
    if not found:
        raise InputError(
            f"No filter is called {word!r}. Join with + any of: none, degree, distanceK, cliqueK, "
            "parity, fc-diff, alldiff, fc-edges, ac, lv2002, lad, ilf, ilf(K), ilf(K,START), "
            "ilf-approx(K)."
        )
    if found["plain"]:
        return Part(word)
    iterations = 0 if found["labelling"] else _TO_FIXPOINT
    if found["k"] not in (None, "inf"):
        iterations = int(found["k"])
    start = found["labelling"] or found["start"] or "degree"
    labels = (_labels(graph, start) for graph in (problem.links, problem.pairs))
    return Part(found["ilf"] or "ilf", iterations, next(labels), next(labels))


def _labels(graph: Adjacency, labelling: str) -> NDArray[np.int64] | None:
    if labelling.startswith("distance"):
        return _native.vertices_within(budget.native(), graph, int(labelling[8:]))
    if labelling.startswith("clique"):
        return _native.cliques_through(budget.native(), graph, int(labelling[6:]))
    return graph.degrees() if labelling == "degree" else None


def thorough_parts(problem: Problem) -> list[Part]:
    """What is worth running once before a long count: path counts too, and more LAD."""
    *cheap, last = parts_of(problem, "auto")
    return [
        *cheap,
        *[Part("paths")] * problem.injective,
        last._replace(most_work=8 * last.most_work),
    ]


def filtered(problem: Problem, name: str) -> Problem:
    """The same problem with smaller domains, all empty if the filter shows there is no solution."""
    if problem.slack is None:
        return narrowed(problem, parts_of(problem, name))
    from relbdd.model import edits

    if name == "auto":
        return edits.filtered_by_relaxed_degrees(problem)
    return edits.filtered_with_edits(problem, lambda variant: filtered(variant, name))


def narrowed(problem: Problem, parts: list[Part]) -> Problem:
    budget.stage("filtering the domains", "Try a cheaper filter")
    domains = _native.filter_domains(budget.native(), problem, parts)
    return problem.with_domains(domains.reshape(problem.domains.shape))
