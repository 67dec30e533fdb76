"""The routes of `count_by`. They stand before the planner's table, which answers their tasks."""

from __future__ import annotations

from typing import cast

from relbdd.counting import pairs
from relbdd.graphs.cosets import as_permutation, orbits_under
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.groups import Grouping, Groups
from relbdd.model.problem import Problem
from relbdd.model.tally import pair_keys
from relbdd.planning import planner, table
from relbdd.planning.engines.motif import Motif
from relbdd.planning.engines.search import Search
from relbdd.planning.plan import Plan
from relbdd.planning.query import COUNT, Marginals, Query, QueryName
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps
from relbdd.planning.rewrites.cases import SumOfCases
from relbdd.planning.rewrites.edits import OneTaskForEachSetOfEdits
from relbdd.planning.rewrites.using import UsingIsSumOverPins
from relbdd.planning.route import Route, Unfinished
from relbdd.planning.scheduler import Withdrawn
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget

_GROUPS = cast(QueryName, "groups")
_STEPS_PER_WORK = 4  # Beside a count's, fewer of these steps run in vector instructions.


class CountBy(Query[Groups]):
    """How many mappings give these pattern vertices each combination of images."""

    name = _GROUPS

    def __init__(self, vertices: tuple[int, ...]) -> None:
        self.vertices = vertices


def answer(task: Task[Groups]) -> Answer[Groups]:
    return planner.carried_out(Plan(task, (*ROUTES, *table.routes())))


def _vertices(route: Route) -> tuple[int, ...]:
    return cast(CountBy, route.task.query).vertices


class _GroupsOfCases(SumOfCases):
    def groups(self, vertices: tuple[int, ...]) -> Steps[Groups]:
        found = Grouping(len(vertices))
        for case in self.cases():
            found.add((yield from self.on(case, CountBy(vertices))))
        return found.result()


class GroupsOfEdits(_GroupsOfCases, OneTaskForEachSetOfEdits):
    queries = (_GROUPS,)


class GroupsOfUses(_GroupsOfCases, UsingIsSumOverPins):
    queries = (_GROUPS,)


class GroupsAreMarginals(Rewrite):
    name = "groups-are-marginals"
    queries = (_GROUPS,)
    identity = "the groups of one node, or of an edge if all are alike, are marginals"
    is_final = True
    is_fallback = False

    def accepts(self) -> bool:
        task, vertices = self.task, _vertices(self)
        if len(vertices) == 2 and task.is_plain:
            u, w = vertices
            return w in task.problem.neighbours[u] and _is_arc_transitive(task.problem)
        return task.is_exact and len(vertices) < 2

    def groups(self, vertices: tuple[int, ...]) -> Steps[Groups]:
        problem = self.task.refined
        if not vertices:
            return Groups.of_total((yield from self.on(problem, COUNT)))
        if len(vertices) == 1:
            tally = yield from self.on(problem, Marginals(singled=frozenset(vertices)))
            return Groups.of_images(tally.images[vertices[0]])
        arcs = frozenset((u, w) for u, own in enumerate(problem.neighbours) for w in own)
        keys, counts = (yield from self.on(problem, Marginals(arcs, singled=frozenset()))).pairs
        return Groups.of_pairs(keys, counts // len(arcs))


def _is_arc_transitive(problem: Problem) -> bool:
    """Whether symmetries take a link to every other, both ways, as in a cycle or a clique.

    Engines that use symmetry know only the sum of the marginals of arcs that are alike.
    """
    tails, heads = problem.pattern.tails(), problem.pattern.heads
    keys, size = pair_keys(tails, heads), problem.pattern_size
    generators = automorphism_group(problem.constrained, problem.colours()).generators
    moves = (as_permutation(generator, size) for generator in generators)
    moved = (keys.searchsorted(pair_keys(to[tails], to[heads])) for to in moves)
    orbits = orbits_under(moved, len(keys))
    return bool((orbits == orbits[0]).all())


class PairsOfMotif(Motif):
    """As for a count, its first turn plans the sums, and they then run in one turn."""

    queries = (_GROUPS,)
    _pairs: pairs.PairCount | None = None

    def accepts(self) -> bool:
        return super().accepts() and len(_vertices(self)) == 2

    def obstacle(self) -> str | None:
        return super().obstacle() or pairs.obstacle(self.task.pruned)

    def estimate(self) -> float:
        return self._pairs.cost / _STEPS_PER_WORK if self._pairs else super().estimate()

    def groups(self, vertices: tuple[int, ...]) -> Groups:
        if self.task.pruned.is_plainly_unsolvable():
            return Groups.none(2)
        self._pairs = self._pairs or pairs.PairCount(self.task.pruned, *vertices)
        if self._pairs.bytes_needed() > budget.native().bytes_left:
            raise Withdrawn("its sums would not fit in memory")
        if self.estimate() > self.allowance:
            raise Unfinished
        return self._pairs.run()


class GroupsOfListing(Search):
    queries = (_GROUPS,)
    _grouping: Grouping | None = None

    def groups(self, vertices: tuple[int, ...]) -> Groups:
        self._grouping = found = self._grouping or Grouping(len(vertices))
        self._visit(lambda rows: found.add_mappings(rows[:, vertices]))
        return found.result()


class GroupsUnderPins(Rewrite):
    name = "groups-under-pins"
    queries = (_GROUPS,)
    identity = "for each image of one node, the groups of the others are a simpler task"
    _tasks = 4  # At a guess, until the images are known.

    def accepts(self) -> bool:
        return self.task.is_exact and len(_vertices(self)) > 1

    def own_estimate(self) -> float:
        return WORK_PER_TASK * self._tasks

    def groups(self, vertices: tuple[int, ...]) -> Steps[Groups]:
        problem, found = self.task.refined, Grouping(len(vertices))
        u = min(vertices, key=problem.domain_sizes.__getitem__)
        rest = CountBy(tuple(w for w in vertices if w != u))
        images = (yield from self.on(problem, CountBy((u,)))).rows[:, 0].tolist()
        self._tasks = len(images)
        for image in images:
            own = yield from self.on(problem.with_images(u, [image]), rest)
            found.add(own.with_image(vertices.index(u), image))
        return found.result()


ROUTES: tuple[type[Route], ...] = (
    GroupsOfEdits,
    GroupsOfUses,
    GroupsAreMarginals,
    PairsOfMotif,
    GroupsOfListing,
    GroupsUnderPins,
)
