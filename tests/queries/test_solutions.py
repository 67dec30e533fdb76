import itertools
import pickle
import random
import re
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import relbdd
from tests.oracle import brute_force, least_per_copy, narrowings, random_case, seeds

pytestmark = pytest.mark.filterwarnings("ignore:The pattern is")


def check(solutions, case, expected, rng):
    rows = case.rows(expected)
    assert bool(solutions) == bool(rows)
    assert solutions.count() == len(rows)
    assert case.rows(solutions) == case.rows(solutions.compile()) == rows
    assert sorted(tuple(row) for batch in solutions.arrays(5) for row in batch.tolist()) == rows
    assert solutions.find() in (expected or [None])
    guesses = [{u: rng.choice(list(case.target)) for u in case.pattern} for _ in case.target]
    for mapping in guesses[:3] + expected[:2]:
        assert (mapping in solutions) == (mapping in expected)


@pytest.mark.parametrize("method", ["auto", "search", "topdown"])
def test_narrowed_solutions_equal_brute_force(method):
    nonempty = 0
    for seed in seeds(180):
        case, rng = random_case(seed), random.Random(seed)
        if seed % 5 == 0 and not case.pattern.is_multigraph():
            case.target = case.target.to_directed()
        expected = brute_force(case) if seed % 5 else None
        distinct = seed % 3 == 0 and case.options.get("injective", True)
        solutions = relbdd.solutions(
            case.pattern, case.target, method=method, distinct=distinct, **case.options
        )
        if expected is None:
            expected = list(
                relbdd.matches(case.pattern, case.target, distinct=distinct, **case.options)
            )
        elif distinct:
            least = least_per_copy(case, expected)
            expected = [m for m in expected if case.rows([m])[0] in least]
        for name, arguments, passes in narrowings(case, rng):
            solutions = getattr(solutions, name)(**arguments)
            expected = list(filter(passes, expected))
            check(solutions, case, expected, rng)
            nonempty += bool(expected)
    assert nonempty > len(seeds(300)) / 3


def test_narrowing_with_edits_keeps_the_fewest_edits_first():
    for seed in seeds(150):
        case, rng = random_case(seed, 3, 5, max_edits=1 + seed % 2), random.Random(seed)
        solutions = relbdd.solutions(case.pattern, case.target, **case.options)
        layers = [list(each) for each in solutions.compile().by_edits()]
        for name, arguments, passes in narrowings(case, rng):
            solutions = getattr(solutions, name)(**arguments)
            layers = [list(filter(passes, layer)) for layer in layers]
        check(solutions, case, list(itertools.chain(*layers)), rng)
        edits = [next(d for d, layer in enumerate(layers) if m in layer) for m in solutions]
        assert edits == sorted(edits), seed
        counts = [each.count() for each in solutions.compile().by_edits()]
        assert np.trim_zeros(counts, "b") == np.trim_zeros(list(map(len, layers)), "b"), seed


@pytest.mark.parametrize("distinct", [False, True])
def test_a_symbolic_target_narrows_like_its_list(distinct):
    def narrow(solutions):
        yield (solutions := solutions.where({1: range(2, 11)}))
        yield (solutions := solutions.avoiding(edge=(5, 6)))
        yield solutions.using(node=9)

    symbolic = relbdd.solutions("path:4", relbdd.symbolic.grid(4, 4), distinct=distinct)
    listed = relbdd.solutions("path:4", "grid:4x4", distinct=distinct)
    for ours, theirs in zip(narrow(symbolic), narrow(listed), strict=True):
        assert ours.count() == theirs.count() > 0
        assert ours.compile() == theirs.compile()
        assert ours.find() in theirs and theirs.find() in ours
        assert sorted(next(ours.arrays()).tolist()) == sorted(next(theirs.arrays()).tolist())


def test_narrowed_solutions_run_in_parts(tmp_path):
    whole = relbdd.compile("cycle:4", "grid:5x5").using(node=7).avoiding(edge=(7, 8))
    with ThreadPoolExecutor(2) as executor:
        solutions = relbdd.solutions(
            "cycle:4", "grid:5x5", executor=executor, checkpoint=tmp_path / "count"
        )
        part = solutions.using(node=7).avoiding(edge=(7, 8))
        assert (part.count(), part.compile()) == (16, whole)
        with pytest.raises(relbdd.InputError, match="another problem"):
            solutions.using(node=6).avoiding(edge=(7, 8)).count()


def test_nothing_is_solved_until_it_is_asked_and_then_once():
    asked = []
    solutions = relbdd.solutions("a-b", "path:3", node_match=lambda *pair: not asked.append(pair))
    assert not asked
    assert (solutions.count(), solutions.using(node=0).count(), len(list(solutions))) == (4, 2, 4)
    assert len(asked) == 1
    solutions.find().clear()
    assert solutions.find()


def test_later_changes_to_the_arguments_do_not_reach_it():
    target, allowed = nx.path_graph(3), [0, 1]
    nx.set_node_attributes(target, "red", "colour")
    solutions = relbdd.solutions(target, target, node_label="colour", domains={0: allowed})
    target.nodes[0]["colour"] = "blue"
    target.remove_node(1)
    allowed.append(2)
    assert list(solutions) == [{0: 0, 1: 1, 2: 2}]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "magic"},
        {"filter": "magic"},
        {"timeout": -1},
        {"max_edits": -1},
        {"domains": {"a": [9]}},
        {"domains": {"z": [0]}},
        {"distinct": True, "injective": False},
    ],
)
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(relbdd.InputError):
        relbdd.solutions("a-b", "path:3", **options)


def test_bad_narrowing_is_refused_at_once():
    solutions = relbdd.solutions("a-b", "path:3")
    for name, arguments in [
        ("where", {"images": {"a": 9}}),
        ("using", {"node": 9}),
        ("avoiding", {"edge": (0, 2)}),
        ("arrays", {"rows": 0}),
        ("explain", {"query": "why"}),
    ]:
        with pytest.raises(relbdd.InputError):
            getattr(solutions, name)(**arguments)
    assert {"a": 0} not in solutions and {"a": 0, "b": 9} not in solutions and 3 not in solutions


def test_each_query_has_the_limits_to_itself():
    solutions = relbdd.solutions("path:40", nx.gnp_random_graph(200, 0.2, seed=0), timeout=0.3)
    with pytest.raises(relbdd.TimeLimitExceeded):
        solutions.count()
    assert solutions.find() in solutions


def test_explain_names_the_engine_before_and_after():
    solutions = relbdd.solutions("cycle:4", nx.gnm_random_graph(5000, 50000, seed=0))
    assert solutions.explain().startswith("method: motif, because")
    assert "rival: cached" in solutions.explain()
    assert solutions.explain("find").startswith("method: search")
    assert solutions.explain("compile").startswith("method: topdown")
    solutions.count()
    assert re.fullmatch(r"method: motif, because .* \d+ simpler ones", solutions.explain())
    assert "isomorphism" in relbdd.solutions("cycle:4", "hypercube:2").explain()


def test_arrays_have_as_many_rows_as_asked_for():
    sizes = [len(rows) for rows in relbdd.solutions("path:3", "clique:12").arrays(500)]
    assert sizes == [500, 500, 12 * 11 * 10 - 1000]


def test_a_graph_keeps_its_identity_and_pickles():
    target = relbdd.read_graph("grid:3x3")
    assert relbdd.solutions("a-b", target).target is relbdd.compile("a-b", target).target is target
    assert pickle.loads(pickle.dumps(target)).edges == target.edges


@pytest.mark.parametrize("name", ["solutions", "count", "find", "matches", "compile"])
def test_help_explains_every_option(name):
    function = getattr(relbdd, name)
    for option in ("pattern", "target", *function.__kwdefaults__):
        assert re.search(rf"(?m)^ +{option}: \S", function.__doc__)
