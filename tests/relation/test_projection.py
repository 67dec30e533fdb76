"""A projection keeps the names of its variables."""

import json
from pathlib import Path

import pytest

import relbdd


@pytest.fixture(params=["grid:2x3", "symbolic"])
def whole(request):
    target = relbdd.symbolic.grid(2, 3) if request.param == "symbolic" else request.param
    return relbdd.compile("path:4", target)


def names(relation, nodes):
    bits = range(relation.encoding.bits)
    return {relation.encoding.variable(node, bit) for node in nodes for bit in bits}


def test_a_projection_shares_a_manager_with_the_whole(whole, dd_backend):
    function = whole.to_dd()
    bdd, ends = function.bdd, whole.project([0, 2])
    assert ends.to_dd(bdd) == bdd.exist(names(whole, [1, 3]), function)
    assert whole.from_dd(function & ends.to_dd(bdd)) == whole
    assert ends.from_dd(ends.to_dd(bdd)) == ends
    assert ends.encoding.decode(whole.encoding.encode(whole[0])) == {u: whole[0][u] for u in (0, 2)}


def test_the_names_survive_every_operation(whole, tmp_path):
    part = whole.project([1, 2, 3]).project([1, 3])
    part.save(tmp_path / "part.rbdd")
    for each in (
        part,
        relbdd.load(tmp_path / "part.rbdd"),
        part.reorder("block"),
        part.reorder("interleaved", "position"),
        part.shrink(),
        part | part.where({1: 0}),
    ):
        assert set(each.encoding.variables) == names(whole, [1, 3])
        assert each == part


@pytest.mark.parametrize("format", ["dddmp", "json", "dot"])
def test_exports_have_the_names(whole, tmp_path, format):
    whole.project([1, 3]).export(path := tmp_path / f"part.{format}")
    assert "x3_0" in path.read_text()
    assert "x0_0" not in path.read_text()
    key = json.loads(Path(f"{path}.encoding.json").read_text())
    for each in key["variables"]:
        assert each["name"] == f"x{key['pattern_nodes'][each['pattern_node']]}_{each['bit']}"


@pytest.mark.parametrize("codes", ["position", {v: 4 - v for v in range(5)}])
def test_a_projection_combines_with_a_fresh_relation(codes):
    part = relbdd.compile("a-b,b-c,c-d", "path:5", codes="position").project("bc")
    fresh = relbdd.compile("b-c", "path:5", codes=codes)
    assert part & fresh == fresh & part == part
    assert {(m["b"], m["c"]) for m in fresh - part} == {(0, 1), (1, 0), (3, 4), (4, 3)}
    assert (part | fresh).encoding.variables == part.encoding.variables


def test_a_projection_saved_without_its_names_opens_whole():
    part = relbdd.load(Path(__file__).with_name("version1-projection.rbdd"))
    assert sorted("".join(m[u] for u in "acd") for m in part) == ["wyx", "xzw"]
    assert part.pattern.to_networkx()["c"]["d"] == {"w": 3}
    assert part.encoding.variable("d", 0) == "x2_0"
