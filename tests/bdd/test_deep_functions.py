"""`dd.autoref` recurses once a variable, and a relation may have more than Python allows frames."""

import sys

import pytest
from dd import autoref

import relbdd


@pytest.fixture(scope="module")
def deep():
    relation = relbdd.compile("path:200", "path:200")
    assert len(relation.encoding.variables) > sys.getrecursionlimit()
    return relation


@pytest.mark.parametrize("moved", [0, 1], ids=["same order", "first variable last"])
def test_a_deep_relation_goes_to_autoref_and_back(deep, moved):
    limit, bdd, variables = sys.getrecursionlimit(), autoref.BDD(), deep.encoding.variables
    bdd.declare(*variables[moved:], *variables[:moved])
    back = deep.from_dd(deep.to_dd(bdd))
    assert list(back) == list(deep)
    assert back.count() == 2
    assert sys.getrecursionlimit() == limit


def test_a_deep_relation_is_projected_on_each_back_end(deep, dd_backend):
    ends = {(mapping[0], mapping[199]) for mapping in deep.project([0, 199])}
    assert ends == {(0, 199), (199, 0)}
