"""The tables of the planner: its routes, the groups of engines, and the shares of the turns."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from relbdd.counting.quotients import MOST_VERTICES
from relbdd.cp.backtracking import is_large_and_sparse
from relbdd.cp.glance import counts_in_turns
from relbdd.cp.lists import counts_all_leaves_by_formula
from relbdd.planning.query import COUNTING, WEIGHTED, QueryName
from relbdd.planning.route import Engine, Route
from relbdd.planning.task import Task

_VERY_LONG_PATH = 20  # Nodes. A search can count such paths only in a target that is almost a tree.

# A plan goes down this table and collects the routes that accept its task, until it meets one that
# is final. Those take turns. Each is a module of this package and a class in it.
ROUTES = (
    # These engines take a question as it is, without a `Problem` or with all its options.
    "engines.short.ShortSearch",
    "engines.symbolic.Probe",
    "engines.symbolic.Symbolic",
    "engines.isomorphism.Isomorphism",
    "engines.builders.TopDown",
    "engines.builders.Conjunction",
    # These rewrites take out the options that the other engines do not know.
    "rewrites.copies.Copies",
    "rewrites.parts.InParts",
    "rewrites.using.UsingIsTotalLessAvoiding",
    "rewrites.avoiding.AvoidingIsTotalLessUsing",
    "rewrites.rejection.SampleByRejection",
    "rewrites.looser_best.BestOfLooser",
    "rewrites.avoiding.AvoidedEdgesAreDeleted",
    "engines.finders.Conflicts",  # It takes turns with the next, and so must come before it.
    "rewrites.edits.OneTaskForEachSetOfEdits",
    "rewrites.using.UsingIsSumOverPins",
    "engines.decided.Decided",
    # These rewrites give a task a form that more engines accept, or that has more symmetry.
    "rewrites.differences.HomomorphismsAreInjective",
    "rewrites.differences.DifferencesNeverBind",
    "rewrites.absent.AbsentIsTotalLessJoined",
    "rewrites.own_domain.OwnDomainIsSumOfMarginals",
    "rewrites.pins.PinsAreTakenOut",
    "rewrites.orientation.OrderIsDirection",
    "rewrites.branching.SumOverImages",
    "rewrites.classes.SumOverClasses",
    # Each of these engines does one thing.
    "engines.cliques.Cliques",
    "engines.motif.Motif",
    "engines.forest.Forest",
    "engines.sweep.Sweep",
    "engines.cached.Cached",
    "engines.short.FixedOrder",
    "engines.search.Lists",
    "engines.search.Search",
    "engines.finders.BitSets",
    "engines.finders.Colouring",
    "engines.finders.Tour",
    "engines.finders.Rotation",
    "engines.finders.Repair",
    "engines.builders.SmallTopDown",
    "engines.symbolic.SmallSymbolic",
    "engines.bounding.Twins",
    "engines.bounding.Bounding",
    # These rewrites derive one query from another, for the engines that lack it.
    "rewrites.first_mapping.StartFromFind",
    "rewrites.derived.SampleFromMarginals",
    "rewrites.derived.MarginalsFromCounts",
)

# Values of the option `method` that stand for more engines than the one of that name.
GROUPS = {
    "motif": ("cliques", "forest"),
    "packing": ("sweep",),
    "search": ("bounding", "twins"),
    "topdown": ("symbolic",),
    "conjunction": ("symbolic",),
}
BUILDERS = ("topdown", "conjunction", "symbolic")  # Their BDD answers every query.


class Share(NamedTuple):
    """While `holds`, the turns of the route of this name are so many times as long."""

    name: str
    factor: float
    holds: Callable[[Task[Any], bool], bool]  # It is also told whether the route has had a turn.


def _always(task: Task[Any], has_begun: bool) -> bool:
    return True


def _counts_in_small_domains(task: Task[Any], has_begun: bool) -> bool:
    return not has_begun and task.query.name in COUNTING and task.has_small_domains


def _has_small_domains(task: Task[Any], has_begun: bool) -> bool:
    return task.has_small_domains


def _is_planned_and_tiny(task: Task[Any], has_begun: bool) -> bool:
    return has_begun and task.problem.pattern_size <= 6


def _counts_in_a_sparse_network(task: Task[Any], has_begun: bool) -> bool:
    problem = task.pruned
    is_suited = task.query.name == "count" and is_large_and_sparse(problem)
    return is_suited and counts_all_leaves_by_formula(problem)


def _visits_what_could_be_summed(task: Task[Any], has_begun: bool) -> bool:
    return task.query.name in ("marginals", "sample", *WEIGHTED) and not task.is_ordered


def _has_a_rival_on_bit_sets(task: Task[Any], has_begun: bool) -> bool:
    return task.query.name == "count" and task.has_predicates and counts_in_turns(task.pruned)


def _lists_first(task: Task[Any], has_begun: bool) -> bool:
    return task.query.name == "list" and not has_begun


def _lists_later(task: Task[Any], has_begun: bool) -> bool:
    return task.query.name == "list" and has_begun


def _is_motif(task: Task[Any], has_begun: bool) -> bool:
    return task.problem.pattern_size <= MOST_VERTICES


def _is_no_motif(task: Task[Any], has_begun: bool) -> bool:
    return task.problem.pattern_size > MOST_VERTICES


def _is_tallying_no_motif(task: Task[Any], has_begun: bool) -> bool:
    return has_begun and task.query.name == "marginals" and _is_no_motif(task, has_begun)


def _has_begun_on_long_paths(task: Task[Any], has_begun: bool) -> bool:
    is_long = has_begun and _is_no_motif(task, has_begun)
    return is_long and task.problem.pattern.degrees().max() <= 2


def _counts_very_long_paths(task: Task[Any], has_begun: bool) -> bool:
    problem = task.problem
    is_long = task.query.name == "count" and problem.pattern_size >= _VERY_LONG_PATH
    return is_long and problem.pattern.degrees().max() <= 2


def _is_tallying_long_paths(task: Task[Any], has_begun: bool) -> bool:
    return task.query.name == "marginals" and _has_begun_on_long_paths(task, has_begun)


# A route has the share 1, times each factor here that holds. The comments name the suite or the
# module of experiments/ that supports them.
SHARES = (
    # labelled-hard: where labels leave few candidates, the cached search mostly wins.
    Share("motif", 1 / 8, _counts_in_small_domains),
    Share("sweep", 1 / 8, _counts_in_small_domains),
    # labelled-hard: pins are common there, and the cached search hardly notices them.
    Share("pins", 1 / 32, _has_small_domains),
    # motifs: no search that failed in a short turn beats the planned count of so small a pattern.
    Share("motif", 1024, _is_planned_and_tiny),
    # labelled-hard on WordNet: neighbour lists mostly win, except for trees in trees.
    Share("cached", 1 / 8, _counts_in_a_sparse_network),
    # long-patterns, cliffs-count: in a narrow target the sweep is polynomial, and a search is not.
    Share("sweep", 4, _always),
    Share("cached", 1 / 8, _counts_very_long_paths),
    # neighbours: the marginals of a long path take the sweep many times as long as its count, and
    # are still the quickest way, also to a count in which one node has a domain of its own.
    Share("sweep", 8, _is_tallying_long_paths),
    Share("sum-of-marginals", 8, _has_begun_on_long_paths),
    # twins: where the pattern suits it, it mostly wins, and its rivals are slow to set up.
    Share("twins", 4, _always),
    # cliffs-find: where these two apply, they mostly win.
    Share("colouring", 4, _always),
    Share("tour", 4, _always),
    # traps-find, finding: these two mostly win as well.
    Share("rotation", 4, _always),
    Share("conflicts", 2, _always),
    # first-solution: a local search cannot say no, so its turns are lost if there is no mapping.
    Share("repair", 1 / 4, _always),
    # listing: lists are the quicker way to many mappings, if they find the first one soon. That
    # turn costs less than bit sets would lose on the first 100,000 mappings.
    Share("lists", 128, _lists_first),
    Share("lists", 1 / 8, _lists_later),
    # conditions: the fixed order is quicker, unless lists can count many leaves by a formula.
    Share("lists", 1 / 16, _has_a_rival_on_bit_sets),
    # marginals: visiting every mapping wins only if there are few, and then it needs little time.
    Share("search", 1 / 8, _visits_what_could_be_summed),
    Share("lists", 1 / 8, _visits_what_could_be_summed),
    # neighbours: a small pattern seldom needs these, and they plan it more than once.
    Share("total-less-joined", 1 / 4, _is_motif),
    Share("sum-of-marginals", 1 / 4, _is_motif),
    Share("sum-over-images", 1 / 4, _is_motif),
    Share("best-of-looser", 1 / 4, _is_motif),
    Share("rejection", 1 / 4, _is_motif),
    # neighbours: in a large pattern, the cases of a sum end where a search of the whole would not.
    Share("sum-over-images", 32, _is_tallying_no_motif),
    # marginals: an engine's own version of a query mostly beats the derived one.
    Share("marginals-from-counts", 1 / 8, _always),
    Share("sample-from-marginals", 1 / 2, _always),
    Share("sample-from-marginals", 1 / 8, _is_no_motif),
)


# neighbours: the cases of a sum are alike, so the engine that won one will likely win the next.
_SHARE_OF_LAST_WINNER = 16.0


def share_of(route: Route, has_begun: bool) -> float:
    share = _SHARE_OF_LAST_WINNER if route.name in route.task.last_winners else 1.0
    for _, factor, holds in _shares_for(route.name):
        share *= factor if holds(route.task, has_begun) else 1
    return share


@cache
def _shares_for(name: str) -> list[Share]:
    return [share for share in SHARES if share.name == name]


@cache
def routes() -> tuple[type[Route], ...]:
    """They are imported only now, so that a tiny task does not wait for that."""
    places = (f"relbdd.planning.{path}".rsplit(".", 1) for path in ROUTES)
    return tuple(getattr(import_module(module), name) for module, name in places)


@cache
def engines_named(method: str) -> frozenset[str]:
    """`method` is an engine or a group, or several of them joined by "+"."""
    return frozenset(name for part in method.split("+") for name in (part, *GROUPS.get(part, ())))


@cache
def methods_for(query: QueryName | None) -> tuple[str, ...]:
    """What the option `method` may be for a query; with None, for some query."""
    engines = [kind for kind in routes() if issubclass(kind, Engine)]
    able = {kind.name for kind in engines if query is None or query in kind.queries}
    groups = {group for group in GROUPS if able & engines_named(group)}
    return "auto", *sorted({*able, *groups, *BUILDERS})
