"""Sorts the arcs of both graphs into classes, and says which may land on which.

Edge labels, callbacks, conditions and parallel edges are all settled here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.columns import Codes, Flags, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.bundles import Bundles, Sorts, as_arcs, sort_fits
from relbdd.model.callbacks import ask
from relbdd.model.conditions import Tests
from relbdd.model.index import Arcs, LabelledArcs, index_of
from relbdd.model.labels import Labels, Rule, labels_of
from relbdd.model.link_lists import PairsByKind
from relbdd.model.repeats import warn_of_repeats
from relbdd.runtime import budget

UNDIRECTED = np.ones((1, 2), np.int32)
_ONE_SORT = Sorts(np.zeros(0, np.int32), np.zeros(1, np.int32))
_NO_LABEL: dict[Hashable, int] = {None: 0}
_ONE_CLASS: dict[Hashable, int] = {None: 1}
_FLAG = np.dtype(bool)
PLAIN_FITS = {induced: np.array([[True, not induced], [False, True]]) for induced in (False, True)}


Compared: TypeAlias = tuple[Arcs, Arcs, Flags]
"""Ours, theirs, and for each of our classes, "no arc" included, the classes it may land on."""


class Setting(NamedTuple):
    """What else decides how arcs are compared."""

    induced: bool
    with_loops: bool  # Whether a target vertex with a loop is paired with itself.
    keeps_all: bool  # Whether it matters that there is an arc on which no pattern arc may land.
    merges: bool  # Whether target arcs that fare alike become one class.


def compared(
    pattern: NumberedGraph, target: NumberedGraph, rule: Rule, setting: Setting
) -> Compared:
    if not rule.is_equality:
        return _tested(pattern, target, rule, setting)
    ours = labelled_arcs(pattern, rule.labels, False)
    theirs = labelled_arcs(target, rule.labels, setting.with_loops)
    if ours.sorts is theirs.sorts is _ONE_SORT:
        return ours.arcs, theirs.arcs, PLAIN_FITS[setting.induced]
    if ours.classes is not None and theirs.classes is not None:
        return ours.arcs, theirs.arcs, _equal_classes(ours.classes, theirs.classes, setting.induced)
    fits = sort_fits(_equal(ours.labels, theirs.labels), ours.sorts, theirs.sorts, setting.induced)
    return ours.arcs, theirs.arcs, _with_no_arc(fits, setting.induced)


def labelled_arcs(
    graph: NumberedGraph, names: tuple[Hashable, ...], with_loops: bool
) -> LabelledArcs:
    """`with_loops` also pairs each vertex that has a loop with itself."""
    known = index_of(graph).arcs
    if made := known.get((names, with_loops)):
        return made
    if with_loops and not (graph.ends[:, 0] == graph.ends[:, 1]).any():
        return known.setdefault((names, True), labelled_arcs(graph, names, False))
    if names or graph.edge_keys is not None:
        codes, labels = labels_of(graph.edge_data, len(graph.ends), names)
        bundles = Bundles(graph, graph.distinct_edges)
        sorts = bundles.sorted_by(codes)
        arcs = arcs_among(graph, bundles.ends, sorts.codes + 1, with_loops)
        classes = None
        if not isinstance(sorts.edges, list):
            keys = list(labels)
            classes = {keys[code]: c for c, code in enumerate(sorts.edges.tolist(), 1)}
        made = LabelledArcs(arcs, labels, Sorts(_ONE_SORT.codes, sorts.edges), classes)
    else:
        if graph.directed or len(graph.loops):
            arcs = arcs_among(graph, graph.ends, None, with_loops)
            if not (graph.directed or with_loops):
                arcs = arcs._replace(kinds=UNDIRECTED)
        else:
            arcs = Arcs(graph.neighbours, UNDIRECTED, None)
        made = LabelledArcs(arcs, _NO_LABEL, _ONE_SORT, _ONE_CLASS)
    if (made := known.setdefault((names, with_loops), made)).arcs.pairs.tags is not None:
        index_of(graph).by_kind[id(made.arcs)] = PairsByKind(made.arcs.pairs)
    return made


def arcs_among(
    graph: NumberedGraph, ends: Vertices, classes: Codes | None, with_loops: bool
) -> Arcs:
    pairs, kinds, loops = _native.tagged_pairs(
        budget.native(), len(graph.nodes), ends, classes, bool(graph.directed), with_loops
    )
    return Arcs(Adjacency(*pairs), kinds.view(np.int32).reshape(-1, 2), loops)


def label_multisets(labels: Sequence[Hashable], sorts: Sorts) -> list[Hashable]:
    """For each sort, a key that is equal in any graph for bundles with the same labels."""
    return [frozenset(Counter(labels[c] for c in edges).items()) for edges in sorts.tuples()]


def _equal(ours: dict[Hashable, int], theirs: dict[Hashable, int]) -> Flags:
    budget.require(len(ours) * len(theirs))
    numbers = np.array([theirs.get(key, -1) for key in ours], int)
    equal: Flags = numbers[:, None] == np.arange(len(theirs))
    return equal


def _equal_classes(ours: dict[Hashable, int], theirs: dict[Hashable, int], induced: bool) -> Flags:
    """The fits of single edges, each of which may land only on its own label."""
    rows, columns = len(ours) + 1, len(theirs) + 1
    budget.require(rows * columns)
    fits = bytearray(rows * columns)
    fits[:columns] = b"\1".ljust(columns, b"\0" if induced else b"\1")
    for label, row in ours.items():
        if column := theirs.get(label):
            fits[row * columns + column] = True
    return np.ndarray((rows, columns), _FLAG, fits)


def _with_no_arc(fits: Flags, induced: bool) -> Flags:
    whole = np.zeros((fits.shape[0] + 1, fits.shape[1] + 1), bool)
    whole[0], whole[0, 0], whole[1:, 1:] = not induced, True, fits
    return whole


def _tested(
    pattern: NumberedGraph, target: NumberedGraph, rule: Rule, setting: Setting
) -> Compared:
    """With a callback or conditions. The work is linear in the target's edges."""
    was_directed = pattern.directed
    if any(condition.names_ends for condition in rule.conditions):
        pattern, target = as_arcs(pattern), as_arcs(target)
    tests = Tests("edge", pattern, target)
    our_labels = labels_of(pattern.edge_data, len(pattern.ends), rule.labels)
    needs: dict[tuple[int, tuple[int, ...]], int] = {}  # A label, and the tests to pass.
    passes = _tests_of_rows(pattern, rule, tests, was_directed)
    own = zip(our_labels.codes.tolist(), passes, strict=True)
    need_of = np.array([needs.setdefault(need, len(needs)) for need in own], np.int32)

    rows = _useful_rows(target, tests.results, passes, rule, setting)
    their_labels = labels_of(target.edge_data, len(target.ends), rule.labels)
    offer_of, examples = _offers(their_labels, tests.results, rows)
    equal = _equal(our_labels.numbers, their_labels.numbers)[:, their_labels.codes[examples]]
    serves = equal[[label for label, _ in needs]]
    for row, (_, wanted) in zip(serves, needs, strict=True):
        for test in wanted:
            row &= tests.results[test][examples]

    ours, theirs = Bundles(pattern, pattern.distinct_edges), Bundles(target, rows)
    our_sorts, their_sorts = ours.sorted_by(need_of), theirs.sorted_by(offer_of)
    fits = sort_fits(serves, our_sorts, their_sorts, setting.induced)
    our_classes, their_classes = our_sorts.codes, their_sorts.codes
    labels = label_multisets([label for label, _ in needs], our_sorts)
    if rule.match:
        our_classes, our_firsts = classes_of([our_classes, ours.contents(thorough=True)])
        their_classes, firsts = classes_of([their_classes, theirs.contents(not setting.merges)])
        budget.require(len(our_firsts) * len(firsts))
        fits = fits[our_sorts.codes[our_firsts, None], their_sorts.codes[firsts]]
        ask(rule.match, list(ours.attributes(our_firsts)), theirs.attributes(firsts), fits)
        labels = [labels[sort] for sort in our_sorts.codes[our_firsts].tolist()]

    fits, ends, classes = _with_no_arc(fits, setting.induced), theirs.ends, their_classes + 1
    if setting.merges:
        fits, ends, classes = _merged_columns(fits, ends, classes, setting.keeps_all)
    our_arcs = _merged_rows(arcs_among(pattern, ours.ends, our_classes + 1, False), labels, fits)
    return our_arcs, arcs_among(target, ends, classes, setting.with_loops), fits


def _tests_of_rows(
    pattern: NumberedGraph, rule: Rule, tests: Tests, was_directed: bool
) -> list[tuple[int, ...]]:
    """For each edge of the pattern, the tests that its image must pass."""
    given: dict[tuple[int, ...] | None, list[int]] = {}
    for number, condition in enumerate(rule.conditions):
        given.setdefault(condition.of, []).append(number)
    counted, found = set(pattern.distinct_edges.tolist()), []
    for row, (u, w) in enumerate(pattern.ends.tolist()):
        own = set()
        for of in (None, (u, w), *[(w, u)] * (not was_directed)) if row in counted else ():
            for condition in map(rule.conditions.__getitem__, given.get(of, ())):
                if of is None and condition.names_ends and not was_directed:
                    tests.require_symmetric(condition.expression, row)
                reverse = condition.names_ends and of not in (None, (u, w))
                own.add(tests.run(condition.expression, row, reverse))
        found.append(tuple(sorted(own)))
    return found


def _useful_rows(
    target: NumberedGraph,
    results: list[Flags],
    passes: list[tuple[int, ...]],
    rule: Rule,
    setting: Setting,
) -> Positions:
    """The target's edges, less those that no pattern edge accepts if nothing else sees them."""
    rows = target.distinct_edges
    has_repeats = len(rows) < len(target.ends)
    if results and has_repeats:
        warn_of_repeats(target, "target", results, "the edge condition")
    sees_bundles = rule.match is not None and target.edge_keys is not None
    if setting.keeps_all or sees_bundles or not (results and all(passes)):
        return rows
    useful = np.logical_or.reduce(results) if len(results) > 1 else results[0]
    return rows[useful[rows]] if has_repeats else np.flatnonzero(useful)


def _offers(labels: Labels, results: list[Flags], rows: Positions) -> tuple[Codes, Positions]:
    """The class of each of the graph's rows, right for `rows`; and a row of each class."""
    classes, firsts = classes_of([each[rows] for each in (labels.codes, *results)])
    of_rows = np.zeros(len(labels.codes), np.int32)
    of_rows[rows] = classes
    return of_rows, rows[firsts]


def _merged_columns(
    fits: Flags, ends: Vertices, classes: Codes, keeps_all: bool
) -> tuple[Flags, Vertices, Codes]:
    """One class for target arcs that fare alike. Those that fare like no arc at all may go."""
    is_arc = np.arange(fits.shape[1]) * keeps_all > 0
    merged, firsts = classes_of([is_arc, *np.packbits(fits, axis=0)])
    classes = merged[classes]
    if not merged[1:].all():
        ends, classes = ends.compress(classes, axis=0), classes.compress(classes)
    return fits[:, firsts], ends, classes


def _merged_rows(arcs: Arcs, labels: list[Hashable], fits: Flags) -> Arcs:
    """One class for pattern arcs that fare alike, so that no symmetry is lost."""
    firsts: dict[Hashable, int] = {}
    keys = zip(labels, map(np.ndarray.tobytes, fits[1:]), strict=True)
    merged = np.array([0, *(firsts.setdefault(key, c) for c, key in enumerate(keys, 1))], np.int32)
    kinds, tags = np.unique(merged[arcs.kinds], axis=0, return_inverse=True)
    pairs = arcs.pairs._replace(tags=tags.ravel().astype(np.int32)[arcs.pairs.all_tags()])
    return Arcs(pairs, kinds, None if arcs.loops is None else merged[arcs.loops])
