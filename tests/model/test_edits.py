import itertools

import networkx as nx
import pytest

import relbdd
from tests.oracle import by_distance, least_per_copy, random_case


def test_every_engine_equals_brute_force():
    for seed in range(160):
        case, most = random_case(seed, 4, 5), 1 + seed % 5 // 2
        graphs, options = (case.pattern, case.target), case.options | {"max_edits": most}
        expected = by_distance(case, most)
        everything = list(itertools.chain(*expected))
        relation = relbdd.compile(*graphs, order=["block", "interleaved"][seed % 2], **options)
        layers = [case.rows(layer) for layer in relation.by_edits()]
        assert layers + [[]] * (most + 1 - len(layers)) == [case.rows(each) for each in expected], (
            seed
        )
        assert relbdd.count(*graphs, **options) == relation.count() == len(everything), seed
        listed = list(relbdd.matches(*graphs, **options))
        assert case.rows(listed) == case.rows(everything), seed
        closest = next(filter(None, expected), [None])
        assert relbdd.find(*graphs, **options) in closest
        for name in ("lad", "auto"):
            domains = relbdd.cp.filter_domains(*graphs, name, **options)
            assert all(m[u] in domains[u] for m in everything for u in m), seed
        if seed % 8 == 0:
            assert relbdd.compile(*graphs, method="conjunction", **options) == relation
            assert relbdd.count(*graphs, method="search", **options) == len(everything)
            assert relbdd.find(*graphs, method="topdown", **options) in closest


def test_edits_with_distinct():
    for seed in range(60):
        case = random_case(seed, 4, 5, injective=True)
        graphs, options = (
            (case.pattern, case.target),
            case.options | {"max_edits": 1, "distinct": True},
        )
        expected = least_per_copy(case, itertools.chain(*by_distance(case, 1)))
        assert case.rows(relbdd.matches(*graphs, **options)) == expected, seed
        assert case.rows(relbdd.compile(*graphs, **options)) == expected, seed
        assert relbdd.count(*graphs, **options) == len(expected), seed


def test_distances_survive_selection_reordering_and_saving(tmp_path):
    relation = relbdd.compile("cycle:3", "path:4", max_edits=2).where({0: 0}).reorder("interleaved")
    relation.save(tmp_path / "near.rbdd")
    assert [each.count() for each in relbdd.load(tmp_path / "near.rbdd").by_edits()] == [0, 2, 4]
    assert relation.best(1, edge_cost={(0, 1): 1, (1, 2): 1, (2, 3): 2})[0][0] == 1
    with pytest.raises(relbdd.InputError, match="not known"):
        relation.project([0, 1]).by_edits()


@pytest.mark.parametrize(
    "options", [{"edge_condition": "w > 2"}, {"edge_match": lambda _, theirs: theirs["w"] > 2}]
)
def test_an_edit_may_land_on_an_edge_that_no_pattern_edge_accepts(options):
    target = nx.Graph([(0, 1, {"w": 5}), (1, 2, {"w": 1})])
    near = relbdd.solutions("a-b", target, max_edits=1, **options)
    assert near.edge_counts() == {(0, 1): 2, (1, 2): 2}
    assert near.avoiding(edge=(1, 2)).count() == 4
    least = relbdd.cheapest("a-b", target, edge_cost={(1, 2): -7}, max_edits=1, **options)
    assert (least.cost, least.optimal) == (-7, True)
