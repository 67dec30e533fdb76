"""Every engine and rewrite, with every query and option: against brute force, and each other.

A route that is added to the planner's table is tested here without more ado. If no problem reaches
it, its test fails, and problems.py needs a new kind.
"""

import math
import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import chain

import pytest

import relbdd
from relbdd.planning import table
from relbdd.planning.query import WEIGHTED
from tests.oracle import expected_answers, seeds
from tests.planning.problems import large_problem, small_problem
from tests.planning.routes import Declined, by_route, methods_for
from tests.planning.weighing import DRAWS, agrees, weighted, weighted_answers
from tests.queries.test_cheapest import COSTS, priced
from tests.queries.test_tallies_and_samples import assert_uniform

SMALL_SEEDS, LARGE_SEEDS = 320, 72
ENOUGH_ANSWERS = 100  # To each query, for small problems that have a mapping.
every_route = pytest.mark.parametrize("kind", table.routes(), ids=lambda kind: kind.__name__)


@contextmanager
def noted(note):
    try:
        yield
    except Exception as error:
        error.add_note(note)
        raise


def samples_of(solutions, size, **weights):
    try:
        return solutions.sample(size, **weights)
    except relbdd.InputError as error:
        if "to sample" not in str(error):
            raise
        return []


def checks(problem, seed):
    """For each query, a function that asks a `Solutions` and compares with brute force."""
    case, layers = problem.case, problem.layers
    mappings = list(chain(*layers))
    rows, (marginals, node_counts, edge_counts) = (
        case.rows(mappings),
        expected_answers(case, mappings),
    )
    costs, cost_of = priced(case, random.Random(seed), COSTS["signed"])
    k = 1 + 2 * (seed % 4 == 0)

    def listing(solutions):
        listed, start = list(solutions), 0
        for layer in layers:  # Those with the fewest edits come first.
            assert case.rows(listed[start : (start := start + len(layer))]) == case.rows(layer)
        assert len(listed) == start

    def sample(solutions):
        samples = samples_of(solutions, 5)
        assert len(samples) == 5 * bool(rows) and all(m in mappings for m in samples)

    def best(solutions):
        found = solutions.best(k, *costs)
        assert [c for c, _ in found] == sorted(c for c in map(cost_of, mappings) if c < math.inf)[
            :k
        ]
        assert all(m in mappings and cost_of(m) == c for c, m in found)

    def equal(ask, expected):
        def check(solutions):
            assert ask(solutions) == expected

        return check

    return {
        "count": equal(relbdd.Solutions.count, len(rows)),
        "find": equal(lambda s: s.find() in next(filter(None, layers), [None]), True),
        "list": listing,
        "marginals": equal(relbdd.Solutions.marginals, marginals),
        "node_counts": equal(relbdd.Solutions.node_counts, node_counts),
        "edge_counts": equal(relbdd.Solutions.edge_counts, edge_counts),
        "sample": sample,
        "best": best,
        "compile": equal(lambda s: case.rows(s.compile()), rows),
    } | weighted_checks(case, mappings, seed)


def weighted_checks(case, mappings, seed):
    """A seed has the total, and one of the other queries."""
    rng = random.Random(seed)
    weights, weight = weighted(case, rng, rng.choice(list(DRAWS.values())))
    queries = "total", "marginals", "node_counts", "edge_counts"
    expected = dict(zip(queries, weighted_answers(case, mappings, weight), strict=True))

    def check(query, solutions):
        if query == "sample":
            samples = samples_of(solutions, 5, **weights)
            assert len(samples) == 5 * bool(expected["total"])
            assert all(m in mappings and weight(m) for m in samples)
        else:
            assert agrees(getattr(solutions, query)(**weights), expected[query])

    other = rng.choice([*queries[1:], "sample", "sample"])
    return {f"weighted {query}": partial(check, query) for query in ("total", other)}


@cache
def small_checks(seed):
    return checks(small_problem(seed), seed)


@pytest.fixture(scope="module")
def executor():
    with ThreadPoolExecutor(2) as pool:
        yield pool


def some_seeds(kind, count):
    """The builder on dd forks for each BDD, and a large motif takes a second to plan."""
    if kind.name == "motif":
        return [seed for seed in seeds(count) if len(small_problem(seed).case.pattern) <= 5]
    if kind.name == "marginals-from-counts":  # It makes a count for each pair of nodes.
        return seeds(count)[::4]
    return seeds(count)[:: 11 if kind.name == "conjunction" else 1]


def may_answer(kind, query):
    if query.startswith("weighted ") or query == "total":
        return not set(WEIGHTED).isdisjoint(kind.queries)
    return ("marginals" if query.endswith("_counts") else query) in kind.queries


@every_route
def test_each_route_equals_brute_force(kind, executor):
    reached, more = Counter(), {"executor": executor} if kind.name == "parts" else {}
    order = list(some_seeds(kind, SMALL_SEEDS))
    random.Random(kind.name).shuffle(order)
    for seed in order:
        if all(reached[query] >= ENOUGH_ANSWERS for query in kind.queries):
            break
        problem = small_problem(seed)
        for method in methods_for(kind):
            solutions = problem.solutions(method=method, **more)
            for query, check in small_checks(seed).items():
                if not may_answer(kind, query):
                    continue
                note = f"seed {seed}, {method}, {query}: {problem.case.options}"
                with noted(note), suppress(Declined):
                    check(by_route(kind, solutions, reached if any(problem.layers) else None))
    if len(seeds(SMALL_SEEDS)) == SMALL_SEEDS:
        # One rewrite only offers a first mapping to a ranking, and leaves the rest to others.
        assert set(reached) == set(kind.queries) - {"best" * (kind.name == "start-from-find")}


@pytest.mark.parametrize("start", [0, 1, 2, 3])
def test_the_planner_equals_brute_force_and_each_engine_that_it_names_can_be_forced(start):
    for seed in seeds(SMALL_SEEDS)[start::7]:
        problem = small_problem(seed)
        for query, check in small_checks(seed).items():
            solutions = problem.solutions()
            if query.startswith("weighted "):
                check(solutions)  # Before it is asked, `explain` does not know the weights.
                continue
            before = solutions.explain(query)
            check(solutions)
            assert before.startswith("method: ")
            [winner] = re.findall(r"^method: (\S+),", solutions.explain(query), re.M)
            with noted(f"seed {seed}, {winner}, {query}: {problem.case.options}"):
                check(problem.solutions(method=winner))
            for method in set(re.findall(r"^(?:method|rival): (\S+),", before, re.M)) - {winner}:
                try:
                    check(problem.solutions(method=method))
                except relbdd.InputError as error:  # It may find out late that it cannot finish.
                    assert "does not apply" in str(error), (seed, query)


@pytest.mark.parametrize(
    "kind", [kind for kind in table.routes() if "sample" in kind.queries], ids=lambda k: k.__name__
)
def test_the_samples_of_each_route_are_uniform(kind):
    tested = 0
    for problem in map(small_problem, range(SMALL_SEEDS)):
        mappings = list(chain(*problem.layers))
        if 4 <= len(mappings) <= 60 and tested < 4:
            for method in methods_for(kind):
                with suppress(Declined):
                    samples = by_route(kind, problem.solutions(method=method)).sample(1000)
                    assert_uniform(samples, problem.case, mappings)
                    tested += 1
    assert tested or kind.name == "none"


@cache
def large_checks(seed):
    """Against the mappings that the plain search lists."""
    problem = large_problem(seed)
    search = problem.solutions(method="search")
    costs = {v: random.Random(v).randrange(50) for v in problem.case.target}
    rng = random.Random(seed)
    lengths = {edge: rng.randrange(9) for edge in problem.case.target.edges()}
    queries = {
        "count": relbdd.Solutions.count,
        "find": lambda s: (mapping := s.find()) and mapping in search,
        "list": lambda s: sum(map(len, s.arrays())),
        "marginals": relbdd.Solutions.marginals,
        "node_counts": relbdd.Solutions.node_counts,
        "edge_counts": relbdd.Solutions.edge_counts,
        "sample": lambda s: [mapping in search for mapping in samples_of(s, 2)],
        "best": lambda s: [cost for cost, _ in s.best(1, costs)],
        "total": lambda s: s.total(costs, lengths),
        "weighted edge_counts": lambda s: s.edge_counts(costs, lengths),
    }
    if len(problem.case.pattern) == len(problem.case.target):
        queries = {name: queries[name] for name in ("find",)}
    return {query: (ask, cache(lambda ask=ask: ask(search))) for query, ask in queries.items()}


@every_route
def test_each_route_agrees_with_the_search_in_larger_targets(kind, executor):
    """A route gets the problems in turn, until it has answered each query often enough."""
    reached, more = Counter(), {"executor": executor} if kind.name == "parts" else {}
    often = {"sweep": 24, "marginals-from-counts": 1, "conjunction": 1}.get(kind.name, 3)
    order = random.Random(kind.name).sample(range(LARGE_SEEDS), len(seeds(LARGE_SEEDS)))
    asked = Counter()
    for seed in order:
        if kind.name in table.BUILDERS and len(large_problem(seed).case.pattern) > 4:
            continue  # The BDD might not fit.
        solutions = large_problem(seed).solutions(method=methods_for(kind)[-1], **more)
        if kind.__name__.startswith("Small"):
            solutions = large_problem(seed).solutions()
        for query, (ask, expected) in large_checks(seed).items():
            if asked[query] < often and may_answer(kind, query):
                with suppress(Declined):
                    assert ask(by_route(kind, solutions, reached)) == expected(), (seed, query)
                    asked[query] += 1
    assert reached or len(order) < LARGE_SEEDS or kind.name == "none"
