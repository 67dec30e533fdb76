"""Limits also hold where the work is not a search, but a large answer or a large input."""

import pytest

import relbdd
from relbdd.bdd import bridge
from relbdd.model.ranking import Ranking
from relbdd.queries.solutions import answers_of
from relbdd.runtime import budget

COSTS = {v: v * v % 11 for v in range(16)}


@pytest.fixture
def time_ends_in_pricing(monkeypatch):
    """The time runs out as the 100th mapping is priced. The list gets each that is priced."""
    priced, cost = [], Ranking.cost

    def counted(self, row):
        priced.append(row)
        if len(priced) == 100:
            budget.native().renew(-1.0, 0, 1)
        return cost(self, row)

    monkeypatch.setattr(Ranking, "cost", counted)
    return priced


@pytest.mark.parametrize("make", [relbdd.solutions, relbdd.compile])
def test_best_stops_while_it_prices_mappings(make, time_ends_in_pricing):
    with pytest.raises(relbdd.TimeLimitExceeded):
        make("path:4", "clique:16").best(40_000, COSTS)
    assert len(time_ends_in_pricing) < 5000


def test_the_best_so_far_outlive_the_limit(time_ends_in_pricing):
    solutions = relbdd.solutions("path:4", "clique:16", method="topdown")
    ranked, bound = answers_of(solutions).best_so_far(40_000, COSTS, None, None, None)
    costs = [cost for cost, _ in ranked]
    assert costs == sorted(costs)
    assert len(costs) >= 100
    assert bound <= costs[0] == sum(sorted(COSTS.values())[:4])


@pytest.mark.parametrize("make", [relbdd.solutions, relbdd.compile])
def test_the_answer_of_best_counts_against_the_memory_limit(make):
    mappings = make("path:4", "clique:16")
    with pytest.raises(relbdd.MemoryLimitExceeded), relbdd.limits(max_memory=5_000_000):
        mappings.best(40_000, COSTS)


def test_to_dd_keeps_to_limits(dd_backend):
    relation = relbdd.compile("path:4", "grid:8x8", order="block")
    with pytest.raises(relbdd.MemoryLimitExceeded), relbdd.limits(max_memory=100_000):
        relation.to_dd()


@pytest.mark.parametrize("step", [1, -1])
def test_to_dd_gives_the_same_function_under_a_limit(dd_backend, step):
    relation = relbdd.compile("path:3", "grid:5x5", order="block")
    bdd = bridge.new_manager(relation.encoding.variables[::step])
    bdd.configure(reordering=True)
    with relbdd.limits(timeout=100):
        function = relation.to_dd(bdd)
    assert bdd.configure()["reordering"]
    assert function == relation.to_dd(bdd)


@pytest.mark.parametrize("pattern", ["path:40000000", "star:40000000", "grid:4000x4000"])
def test_a_huge_pattern_is_refused_before_it_is_built(pattern):
    with pytest.raises(relbdd.InputError, match="at most 100,000"):
        relbdd.count(pattern, "path:3", max_memory=1_000_000)


def test_a_huge_family_counts_against_the_memory_limit():
    with pytest.raises(relbdd.MemoryLimitExceeded, match="reading the graphs"):
        relbdd.count("path:3", "path:40000000", max_memory=100_000_000)
