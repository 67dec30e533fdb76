"""What counts as a solution."""

import itertools

import networkx as nx
import pytest

import relbdd
from relbdd.formats.sources import as_graph
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from tests.oracle import brute_force, random_case


def test_the_verifier_agrees_with_the_definition():
    for seed in range(150):
        case = random_case(seed, 3, 5)
        graphs = map(as_graph, (case.pattern, case.target))
        problem = Question(*graphs, Criteria(**case.options)).problem
        every = itertools.product(range(len(case.target)), repeat=len(case.pattern))
        assert list(filter(problem.is_solution, every)) == case.rows(brute_force(case)), seed


def test_multigraphs_mean_what_they_do_in_networkx():
    for seed in range(400):
        case = random_case(seed)
        if case.pattern.is_multigraph():
            kinds = nx.isomorphism.MultiGraphMatcher, nx.isomorphism.MultiDiGraphMatcher
            matcher = kinds[case.pattern.is_directed()](case.target, case.pattern)
            plain, induced = matcher.subgraph_monomorphisms_iter, matcher.subgraph_isomorphisms_iter
            assert relbdd.count(case.pattern, case.target) == len(list(plain()))
            assert relbdd.count(case.pattern, case.target, induced=True) == len(list(induced()))


def test_mixing_directed_and_undirected_warns_and_works():
    with pytest.warns(UserWarning, match="an arc in each direction") as caught:
        assert relbdd.count("a-b", "1>2,2>1,2>3") == 2
    assert caught[0].filename == __file__


def test_a_misspelt_label_warns():
    with pytest.warns(UserWarning, match="'colur'"):
        relbdd.count(nx.path_graph(2), nx.path_graph(2), node_label="colur")


def test_bad_options_are_refused():
    with pytest.raises(TypeError):
        relbdd.count("a-b", "path:3", inducd=True)
    with pytest.raises(relbdd.InputError, match="no node 9"):
        relbdd.count("a-b", "path:3", domains={"a": [9]})
    with pytest.raises(relbdd.InputError, match="threads"):
        relbdd.count("a-b", "path:3", threads=0)
