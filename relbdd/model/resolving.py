"""Resolves all that the user says about a solution into a `Problem`, once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, pack
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.absent import Absent, with_absent
from relbdd.model.arcs import PLAIN_FITS, UNDIRECTED, Setting, compared
from relbdd.model.criteria import Criteria
from relbdd.model.domains import Allowed, given_domains, node_domains
from relbdd.model.index import Arcs, index_of
from relbdd.model.labels import Rule
from relbdd.model.problem import Problem, Slack


def make_problem(
    pattern: NumberedGraph,
    target: NumberedGraph,
    criteria: Criteria,
    rules: tuple[Rule, Rule],
    domains: Sequence[Allowed],
    absent: Absent,
    merges: bool,
    keeps_arcs_for_edits: bool,
) -> Problem:
    induced, injective = bool(criteria.induced), bool(criteria.injective)
    node_rule, edge_rule = rules
    # An arc that no pattern edge accepts still matters if a pair must not be joined, and if an edit
    # may land on it: it is then counted, priced, used or avoided like any other.
    keeps_all = induced or bool(absent) or (keeps_arcs_for_edits and bool(criteria.max_edits))
    setting = _setting(induced, not injective, keeps_all, merges)
    ours, theirs, fits = compared(pattern, target, edge_rule, setting)
    loose = None
    if absent and not induced:
        ours, loose = with_absent(ours, absent, len(fits))
        fits = np.vstack([fits, np.arange(fits.shape[1]) == 0])
    if ours.kinds is theirs.kinds is UNDIRECTED and fits is PLAIN_FITS[induced]:
        accepts = _ACCEPTS_ALL
    else:
        accepts = np.empty((len(ours.kinds), len(theirs.kinds)), np.uint8)
        table = np.ascontiguousarray(fits)
        _native.write_accepts(table, table.shape[1], ours.kinds, theirs.kinds, accepts)

    allowed = node_domains(pattern, target, node_rule)
    traits: list[Hashable] | None = None if ours.loops is None else ours.loops.tolist()
    if node_rule.statements:  # Atoms that state different things are not symmetric in any target.
        traits = [(None, traits and traits[u]) for u in range(len(allowed))]
        for vertex, attribute, value, _ in node_rule.statements:
            traits[vertex] = (attribute, value, traits[vertex])
    if domains:
        given = given_domains(pattern, target, domains)
        allowed &= given
        traits = [(row.tobytes(), traits and traits[u]) for u, row in enumerate(given)]
    loop_fits = None
    if ours.loops is not None or (induced and theirs.loops is not None):
        our_loops, their_loops = (
            np.zeros(arcs.pairs.size, int) if arcs.loops is None else arcs.loops
            for arcs in (ours, theirs)
        )
        loop_fits = pack(fits[:, their_loops])[our_loops]
    slack = None
    if most_edits := int(criteria.max_edits):
        costs = _edit_costs(ours, theirs, fits, pattern.directed or target.directed)
        slack = Slack(most_edits, costs, loop_fits)
    elif loop_fits is not None:
        allowed &= loop_fits
    links, pairs, unordered = ours.pairs, theirs.pairs, _without_pairs(len(allowed))
    problem = Problem(links, pairs, allowed, accepts, induced, injective, unordered, traits, slack)
    problem.absent, problem.index = loose, index_of(target).by_kind.get(id(theirs))
    return problem


@lru_cache(maxsize=64)
def _without_pairs(size: int) -> Adjacency:
    return Adjacency(np.zeros(size + 1, np.int64), np.zeros(0, np.int32))


def _edit_costs(
    ours: Arcs, theirs: Arcs, fits: NDArray[np.bool_], directed: bool
) -> NDArray[np.int8]:
    relations, kinds = (np.vstack([arcs.kinds, [0, 0]]) for arcs in (ours, theirs))
    there, back = (~fits[relations[:, side, None], kinds[:, side]] for side in (0, 1))
    return np.asarray(there.astype(np.int8) + back * directed, np.int8)


_ACCEPTS_ALL = np.ones((1, 1), np.uint8)
_setting = cache(Setting)  # There are only a few, and finding one is quicker than making it.
