"""Each route of `count_by` and of `support`, with every option, against brute force."""

import random
from collections import Counter
from itertools import chain

import numpy as np
import pytest

from relbdd.graphs.adjacency import members
from relbdd.model.groups import Groups, named_groups
from relbdd.planning import groups, support, table
from relbdd.planning.plan import Plan
from relbdd.planning.scheduler import Withdrawn
from relbdd.queries.solutions import answers_of
from relbdd.runtime.budget import Budget
from tests.oracle import seeds
from tests.planning.problems import large_problem, small_problem

SMALL_SEEDS = 180
SHARED = {
    groups: (groups.GroupsOfEdits, groups.GroupsOfUses),
    support: (support.SupportOfEdits, support.SupportOfUses, support.FilterFirst),
}


def by_routes(solutions, query, module, *kinds):
    """In short turns. None if these routes do not take the task."""
    task = answers_of(solutions).task(groups.Marginals()).asking(query)
    with Budget():
        plan, work = Plan(task, (*SHARED[module], *kinds, *table.routes())), 50
        try:
            while (answer := plan.advance(work := max(4 * work, plan.estimate()))) is None:
                pass
        except Withdrawn:
            return None
    return answer.value


def rows_of(solutions):
    width = len(solutions.pattern.nodes)
    return np.concatenate([np.zeros((0, width), np.int32), *solutions.arrays()])


@pytest.mark.parametrize(
    "kinds",
    [
        (groups.GroupsAreMarginals,),
        (groups.PairsOfMotif,),
        (groups.GroupsOfListing,),
        (groups.GroupsAreMarginals, groups.GroupsUnderPins),
    ],
    ids=lambda kinds: kinds[-1].__name__,
)
def test_each_route_to_groups_equals_brute_force(kinds):
    reached = 0
    for seed in seeds(SMALL_SEEDS):
        problem, rng = small_problem(seed), random.Random(seed)
        solutions = problem.solutions()
        ours, theirs = solutions.pattern.nodes, solutions.target.nodes
        if len(ours) > 5 and groups.PairsOfMotif in kinds:
            continue  # It takes a second to plan.
        vertices = tuple(rng.sample(range(len(ours)), min(len(ours), rng.choice([1, 2, 2, 2, 3]))))
        if (found := by_routes(solutions, groups.CountBy(vertices), groups, *kinds)) is not None:
            expected = Counter(tuple(m[ours[u]] for u in vertices) for m in chain(*problem.layers))
            assert named_groups(found, theirs) == expected, seed
            reached += bool(expected)
    assert reached >= len(seeds(SMALL_SEEDS)) // 10


@pytest.mark.parametrize("kind", support.ROUTES[3:], ids=lambda kind: kind.__name__)
def test_each_route_to_the_support_equals_brute_force(kind):
    for seed in seeds(SMALL_SEEDS):
        problem = small_problem(seed)
        solutions = problem.solutions(filter="none" if seed % 2 else "auto")
        found = by_routes(solutions, support.Support(), support, kind)
        for node, images in zip(solutions.pattern.nodes, found, strict=True):
            expected = {m[node] for m in chain(*problem.layers)}
            assert {solutions.target.nodes[v] for v in members(images)} == expected, seed


@pytest.mark.parametrize("seed", [s for s in seeds(64) if s % 8 in (1, 4) or s in (0, 18, 42)])
def test_the_routes_agree_with_a_listing_in_larger_targets(seed):
    solutions = large_problem(seed).solutions()
    rows = rows_of(solutions)
    found = by_routes(solutions, support.Support(), support, support.RootedSearches)
    assert [members(own).tolist() for own in found] == [np.unique(c).tolist() for c in rows.T]
    vertices = (rows.shape[1] - 1, 1)
    if rows.shape[1] <= 5:
        pairs = by_routes(solutions, groups.CountBy(vertices), groups, groups.PairsOfMotif)
        expected = Counter(map(tuple, rows[:, vertices].tolist()))
        assert pairs is None or named_groups(pairs, range(1000)) == expected


def test_rows_too_wide_for_one_key_and_counts_too_large_for_a_word_are_merged():
    rows = np.random.default_rng(0).integers(2, size=(200, 5)).astype(np.int32) * (2**31 - 1)
    found = Groups(rows, np.full(200, 2**63, np.uint64)).merged()
    expected = sorted(Counter(map(tuple, rows.tolist())).items())
    assert found.rows.tolist() == [list(row) for row, _ in expected]
    assert found.counts.tolist() == [count * 2**63 for _, count in expected]
