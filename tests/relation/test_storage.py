import networkx as nx
import pytest

import relbdd
from tests.damage import SAVED
from tests.oracle import random_case


def test_a_saved_relation_comes_back_whole(tmp_path):
    for seed in range(60):
        case = random_case(seed)
        relation = relbdd.compile(case.pattern, case.target, **case.options)
        relation.save(tmp_path / "saved.rbdd")
        back = relbdd.load(tmp_path / "saved.rbdd")
        assert list(back) == list(relation)
        assert back.encoding.order == relation.encoding.order
        assert back.encoding.codes == relation.encoding.codes
        assert nx.utils.graphs_equal(back.target.to_networkx(), case.target)
    assert [path.name for path in tmp_path.iterdir()] == ["saved.rbdd"]


def test_a_name_that_cannot_be_saved_leaves_the_old_file(tmp_path):
    path = tmp_path / "saved.rbdd"
    path.write_bytes(b"old")
    with pytest.raises(relbdd.InputError, match="object"):
        relbdd.compile("path:2", nx.path_graph([object(), object()])).save(path)
    assert path.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-9], "cut short"),
        (lambda data: data[:12], "cut short"),
        (lambda data: data[:-9] + b"\xff" + data[-8:], "checksum"),
        (lambda data: data[:8] + b"\x07" + data[9:], "version 7.*Upgrade"),
        (lambda data: b"3\n1 1\n", "not a relation"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, damage, cause):
    path = tmp_path / "saved.rbdd"
    relbdd.compile("path:3", "grid:3x3").save(path)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(relbdd.GraphFormatError, match=cause):
        relbdd.load(path)


def test_cudd_reads_dddmp_back_as_the_same_function(tmp_path):
    cudd = pytest.importorskip("dd.cudd")
    for seed in range(80):
        case = random_case(seed)
        relation = relbdd.compile(case.pattern, case.target, **case.options)
        relation.export(tmp_path / "out.dddmp")
        bdd = cudd.BDD()
        bdd.declare(*relation.encoding.variables)
        expected = bdd.false
        for mapping in relation:
            expected |= bdd.cube(relation.encoding.encode(mapping))
        assert bdd.load(str(tmp_path / "out.dddmp")) == [expected], seed


def test_format_version_1_stays_readable():
    plain, symbolic = map(relbdd.load, SAVED)
    pairs = {("x", 7), (7, "x"), (7, (1, 2)), ((1, 2), 7)}
    assert {(each["a"], each["b"]) for each in plain} == pairs
    assert plain.best(node_cost="w")[0][0] == 3.5
    assert plain.target.to_networkx()["x"][7] == {"kind": "road"}
    assert isinstance(symbolic.target, relbdd.symbolic.SymbolicGraph)
    edges = {(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)}
    assert {(each["a"], each["b"]) for each in symbolic} == edges | {(v, u) for u, v in edges}
