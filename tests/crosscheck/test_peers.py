"""Wherever a peer is not skipped, it means what relbdd means."""

from itertools import product

import networkx as nx
import pytest

from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.libraries import LIBRARIES
from relbdd.crosscheck.lineup import PEERS
from relbdd.crosscheck.processes import SolverFailed
from relbdd.formats.sources import as_graph
from relbdd.model.criteria import Criteria
from tests.oracle import Case, brute_force, random_case


def instance_of(case, first=False):
    graphs = as_graph(case.pattern), as_graph(case.target)
    return Instance(*graphs, Criteria(**case.options), first=first)


def cases(count):
    for seed in range(count):
        yield random_case(seed, *[(3, 3), (4, 7), (5, 7)][seed % 3])
    for seed in range(count // 20):
        yield Case(nx.cycle_graph(3 + seed % 2), nx.gnm_random_graph(7, 14, seed=seed), {})
    arc, path = nx.DiGraph([(0, 1)]), nx.path_graph(3)
    for induced in (False, True):
        yield Case(arc, path, {"induced": induced})
        yield Case(path, nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 1), (2, 3)]), {"induced": induced})


def expected_rows(case):
    if case.pattern.is_directed() != case.target.is_directed():
        case = Case(case.pattern.to_directed(), case.target.to_directed(), case.options)
    return case.rows(brute_force(case))


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_agrees_with_brute_force_or_is_skipped(name):
    peer, asked = PEERS[name], 0
    if not peer.is_installed():
        pytest.skip(f"{name} is not installed")
    count = 12 if name == "ganak" else 400  # It can take seconds over a tiny formula.
    for case, first in product(cases(count), (False, True)):
        instance = instance_of(case, first)
        if peer.obstacle(instance):
            continue
        try:
            answer, rows = peer.prepare(instance)(), expected_rows(case)
        except SolverFailed:
            assert name in ("daf", "pathlad+")  # These crash on some tiny graphs.
            continue
        asked += 1
        assert answer.solutions == (bool(rows) if first else len(rows)), instance.features
        assert answer.images is None or tuple(answer.images) in rows
    assert asked > (200 if name in (*LIBRARIES, "glasgow") else 10)


def test_the_check_of_mappings_accepts_exactly_the_solutions():
    for case in cases(150):
        instance = instance_of(case)
        every = product(range(len(case.target)), repeat=len(case.pattern))
        assert list(filter(instance.is_solution, every)) == expected_rows(case)
