import doctest
import itertools
import json
import pickle
import random
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import networkx as nx
import pytest
from dd import autoref

import relbdd
from relbdd import Graph, InputError
from relbdd.bdd import bridge
from relbdd.formats.sources import as_graph
from relbdd.graphs.graph import inside
from relbdd.model.criteria import Criteria
from relbdd.model.question import Question
from relbdd.planning.engines import symbolic as engines
from relbdd.symbolic import SymbolicGraph, complete, grid, hypercube, targets, torus
from relbdd.symbolic.constraints import SymbolicConstraints
from relbdd.symbolic.probing import search_nearby
from tests.oracle import Case, brute_force, seeds

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.filterwarnings("ignore:The pattern is")


def rows(mappings):
    return sorted(sorted(mapping.items()) for mapping in mappings)


def random_arcs(rng, nodes, density):
    directed, loops = rng.random() < 0.5, rng.choice([0, 0.4])
    pairs = itertools.product(nodes, repeat=2)
    arcs = {(u, w) for u, w in pairs if rng.random() < (loops if u == w else density)}
    return (arcs if directed else arcs | {(w, u) for u, w in arcs}), directed


def random_problem(seed):
    rng = random.Random(seed)
    bits = rng.choice([0, 1, 2, 3, 3, 3, 3])
    nodes = [v for v in range(2**bits) if rng.random() < 0.85]
    arcs, _ = random_arcs(rng, nodes, 0.45)
    source, destination = ([f"{end}{bit}" for bit in range(bits)] for end in "sd")
    bdd = rng.choice([autoref, bridge.backend()]).BDD()
    bdd.declare(*rng.sample(source + destination, 2 * bits))

    def spelling(names, value):
        return bdd.cube({name: bool(value >> bit & 1) for bit, name in enumerate(names)})

    function = members = bdd.false
    for u, w in arcs:
        function |= spelling(source, u) & spelling(destination, w)
    for v in nodes:
        members |= spelling(source, v)
    target = SymbolicGraph(function, source, destination, members)
    assert target.directed == (arcs != {(w, u) for u, w in arcs})
    size = rng.choice([0, 1, 2, 3, 3, 4])
    edges, directed = random_arcs(rng, range(size), 0.3)
    options = {"induced": rng.random() < 0.3, "injective": rng.random() < 0.7}
    options["distinct"] = options["injective"] and rng.random() < 0.4
    if size and rng.random() < 0.3:
        options["domains"] = {rng.randrange(size): rng.sample(nodes, len(nodes) // 2)}
    pattern = Graph(edges, nodes=range(size), directed=directed)
    return pattern, target, Graph(arcs, nodes=nodes, directed=target.directed), options


@pytest.mark.parametrize("seed", range(200))
def test_symbolic_and_listed_targets_agree(seed, tmp_path):
    pattern, target, listed, options = random_problem(seed)
    expected = rows(relbdd.matches(pattern, listed, **options))
    method = "auto" if seed % 10 else "conjunction"
    relation = relbdd.compile(pattern, target, method=method, **options)
    assert rows(relation) == expected == rows(relbdd.matches(pattern, target, **options))
    assert relbdd.count(pattern, target, **options) == len(expected)
    assert relbdd.count(pattern, target, method="search", **options) == len(expected)
    found = relbdd.find(pattern, target, **options)
    assert found in relation if expected else found is None
    relation.save(tmp_path / "saved.rbdd")
    assert relbdd.load(tmp_path / "saved.rbdd") == relation


@pytest.mark.parametrize("seed", range(60))
def test_they_agree_on_edits(seed, tmp_path):
    pattern, target, listed, options = random_problem(seed)
    options["max_edits"] = 1 + seed % 3
    relbdd.compile(pattern, target, **options).save(tmp_path / "saved.rbdd")
    ours, theirs = (
        {edits: rows(each) for edits, each in enumerate(relation.by_edits()) if each}
        for relation in (
            relbdd.load(tmp_path / "saved.rbdd"),
            relbdd.compile(pattern, listed, **options),
        )
    )
    assert ours == theirs
    assert relbdd.count(pattern, target, **options) == sum(map(len, theirs.values()))
    found = relbdd.find(pattern, target, **options)
    assert sorted(found.items()) in theirs[min(theirs)] if theirs else found is None


@pytest.mark.parametrize("side", [5, 10**5])
def test_another_order_keeps_the_mappings(side, tmp_path):
    edges = relbdd.compile("a-b", grid(side, side))
    for other in (edges.shrink(), edges.reorder("interleaved")):
        other.save(tmp_path / "saved.rbdd")
        assert relbdd.load(tmp_path / "saved.rbdd") == edges
        assert rows(other.where({"a": range(6, 9)})) == rows(edges.where({"a": {6, 7, 8}}))


FAMILIES = {
    "hypercube:0": hypercube(0),
    "hypercube:4": hypercube(4),
    "complete:0": complete(0),
    "complete:5": complete(5),
    **{
        f"{family.__name__}:{a}x{b}": family(a, b)
        for family in (grid, torus)
        for a, b in [(0, 3), (1, 5), (5, 1), (2, 3), (3, 4), (4, 3), (5, 6)]
    },
}


@pytest.mark.parametrize("name", FAMILIES)
def test_families_have_the_nodes_and_edges_of_the_listed_ones(name, tmp_path):
    for pattern in ("path:1", "path:2", "cycle:4"):
        ours, theirs = (relbdd.compile(pattern, t, distinct=True) for t in (FAMILIES[name], name))
        assert rows(ours) == rows(theirs)
    assert ours == theirs == ours
    ours.save(tmp_path / "saved.rbdd")
    assert relbdd.load(tmp_path / "saved.rbdd") == ours


def test_find_places_a_large_pattern_and_can_still_say_no():
    found = relbdd.find("path:32", "hypercube:40")
    assert len(set(found.values())) == 32
    assert all((found[u] ^ found[u + 1]).bit_count() == 1 for u in range(31))
    assert relbdd.find("cycle:5", "hypercube:40") is None


@pytest.mark.parametrize("induced", [False, True])
def test_find_closes_a_long_cycle(induced):
    found = relbdd.find("cycle:32", "hypercube:40", induced=induced, domains={5: [2**39 + 5]})
    assert len(set(found.values())) == 32
    assert found[5] == 2**39 + 5
    for u, w in itertools.combinations(range(32), 2):
        joined = (found[u] ^ found[w]).bit_count() == 1
        assert joined if w - u in (1, 31) else not (induced and joined)


def test_a_mapping_into_a_region_is_one_into_the_whole():
    hits = 0
    for seed in range(100):
        pattern, target, listed, options = random_problem(seed)
        question = Question(as_graph(pattern), inside(target), Criteria(**options))
        found = search_nearby(SymbolicConstraints(question, inside(target)))
        assert found is None or found in list(relbdd.matches(pattern, listed, **options)), seed
        hits += found is not None
    assert hits > 30


@pytest.mark.parametrize("target", ["grid:300x300", "complete:5000"])
def test_a_limit_names_the_stage_that_builds_the_target(target):
    with pytest.raises(relbdd.TimeLimitExceeded, match="while building the BDD of the target"):
        relbdd.matches("path:9", target, timeout=0)


def test_a_large_pattern_in_a_family_may_still_be_counted_as_a_bdd():
    ways = relbdd.solutions("cycle:10", "grid:300x300", distinct=True)
    # The 28 polygons of perimeter 10, by the sides of their bounding boxes.
    assert ways.count() == 2 * 299 * 296 + 26 * 298 * 297
    assert "symbolic" in ways.explain()


def test_a_family_s_bdd_as_a_rival_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(targets, "_MOST_VERTICES", 0)
    monkeypatch.setattr(engines, "_LARGEST_PATTERN", 0)
    monkeypatch.setattr(engines, "_BYTES_PER_WORK", 1e7)
    winners = set()
    for seed in seeds(120):
        rng = random.Random(seed)
        pattern = nx.gnp_random_graph(rng.randint(1, 4), 0.6, seed)
        target = rng.choice(["grid:2x3", "torus:3x3", "hypercube:3"])
        options = rng.choice([{}, {"induced": True}, {"injective": False}, {"distinct": True}])
        mappings = brute_force(Case(pattern, relbdd.read_graph(target).to_networkx(), options))
        if "distinct" in options:
            symmetries = list(nx.isomorphism.GraphMatcher(pattern, pattern).isomorphisms_iter())
            least = {min(tuple(m[s[u]] for u in pattern) for s in symmetries) for m in mappings}
            mappings = [dict(enumerate(images)) for images in least]
        ways = relbdd.solutions(pattern, target, **options)
        assert ways.count() == len(mappings)
        assert ways.where({0: [1, 2]}).count() == sum(m[0] in (1, 2) for m in mappings)
        assert ways.avoiding(node=0).count() == sum(0 not in m.values() for m in mappings)
        winners.add(ways.explain())
    assert any("the BDD is small" in winner for winner in winners)


def test_three_sides():
    points = list(itertools.product(range(3), range(2), range(5)))
    edges = [
        (i, j)
        for (i, p), (j, q) in itertools.combinations(enumerate(points), 2)
        if sum(abs(x - y) for x, y in zip(p, q, strict=True)) == 1
    ]
    assert sorted(grid(3, 2, 5).edges) == edges


def test_queries_agree_with_a_listed_target(tmp_path):
    ours, theirs = (relbdd.compile("a-b,b-c", target) for target in (torus(3, 5), "torus:3x5"))
    for query in (
        lambda r: r.where({"a": 7, "c": range(4, 12)}),
        lambda r: r.using(node=3) - r.avoiding(edge=(3, 8)),
        lambda r: r.project(["c", "a"]),
        lambda r: r.from_dd(~r.to_dd()).where({"a": {1, 14}}),
    ):
        assert rows(query(ours)) == rows(query(theirs))
    assert ours.marginals() == theirs.marginals()
    assert sorted(ours.to_array().tolist()) == sorted(theirs.to_array().tolist())
    costs = {"node_cost": {v: v * v for v in range(15)}, "edge_cost": {(0, 1): 9}}
    assert [c for c, _ in ours.best(9, **costs)] == [c for c, _ in theirs.best(9, **costs)]
    ours.export(tmp_path / "rows.npy")
    ours.reorder("block", codes={v: 14 - v for v in range(15)}).save(tmp_path / "saved.rbdd")
    assert rows(relbdd.load(tmp_path / "saved.rbdd")) == rows(theirs)


def test_long_codes(tmp_path):
    side = 10**30
    paths = relbdd.compile("a-b,b-c", pickle.loads(pickle.dumps(torus(side, side))))
    assert paths.count() == 12 * side**2
    assert paths.where({"b": range(5, side)}).count() == 12 * (side - 5)
    assert paths.using(edge=(0, side)).count() == 12
    assert paths.project("b").count() == side**2
    for mapping in [*paths.sample(5), paths[-1]]:
        assert mapping in paths
        assert paths.encoding.decode(paths.encoding.encode(mapping)) == mapping
    assert {"a": 0, "b": "1", "c": -2} not in paths
    paths.save(tmp_path / "saved.rbdd")
    assert relbdd.load(tmp_path / "saved.rbdd") == paths != relbdd.compile("a-b,b-c", "path:3")
    for format in ("dddmp", "json", "dot"):
        paths.export(tmp_path / f"paths.{format}")
    paths.where({"a": 1, "b": side + 1, "c": side}).export(tmp_path / "one.csv")
    assert (tmp_path / "one.csv").read_text() == f"a,b,c\n1,{side + 1},{side}\n"
    for refused in (
        paths.marginals,
        paths.best,
        lambda: paths.reorder("block", codes="auto"),
        lambda: paths.to_array(0, 1),
        lambda: paths.encoding.codes,
        lambda: paths.export(tmp_path / "all.csv"),
        lambda: paths.where({"a": 0}).export(tmp_path / "some.npy"),
        lambda: paths.where({"a": side**2}),
        lambda: paths.using(edge=(0, 2)),
        lambda: relbdd.count("a-b", paths.target, method="search"),
        lambda: relbdd.count("a-b", paths.target, node_label="colour"),
        lambda: relbdd.count(paths.target, "path:3"),
    ):
        with pytest.raises(InputError):
            refused()


@pytest.mark.parametrize(
    "change",
    [
        lambda target: target.update(sides=["0x3", "0x5"]),
        lambda target: target.update(sides=[]),
        lambda target: target["levels"].__setitem__(0, 9),
        lambda target: target["arcs"]["children"].__setitem__(-1, 10**6),
        lambda target: target["arcs"].update(root=1),
        lambda target: target.update(vertices=target["arcs"]),
    ],
)
def test_an_inconsistent_file_is_refused(change, tmp_path):
    path, preamble = tmp_path / "saved.rbdd", struct.Struct("<8sIIQQ")
    relbdd.compile("a-b", grid(3, 6)).save(path)
    data = path.read_bytes()
    magic, version, _, size, rest = preamble.unpack_from(data)
    header = json.loads(data[preamble.size :][:size])
    change(header["target"])
    text = json.dumps(header).encode()
    body = text + b" " * (-len(text) % 8) + data[-rest:]
    path.write_bytes(preamble.pack(magic, version, zlib.crc32(body), len(body) - rest, rest) + body)
    with pytest.raises(relbdd.GraphFormatError, match="not a valid relation"):
        relbdd.load(path)


def test_command_line(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "relbdd", *map(str, arguments)]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    n, saved = 10**12, tmp_path / "saved.rbdd"
    assert int(run("count", "clique:3", f"complete:{n}")) == n * (n - 1) * (n - 2)
    run("compile", "a-b,b-c", "hypercube:70", "--domain", f"a=0,{2**69 + 1}", "-o", saved)
    assert int(run("query", saved, "count", "--where", f"b={2**69}")) == 2 * 69


def test_manual():
    manual = ROOT / "docs" / "symbolic-targets.md"
    assert doctest.testfile(str(manual), module_relative=False).failed == 0
