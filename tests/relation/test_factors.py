"""`Solutions.export_factors`, read back by a reader of our own, by CUDD and by OxiDD."""

import itertools
import json
import random
import re
from functools import cache, reduce
from operator import and_

import networkx as nx
import pytest

import relbdd
from relbdd.relation.values import from_json
from tests.oracle import Case, brute_force, least_per_copy, random_case, seeds
from tests.queries.test_solutions import narrowings

ORDERS = ["auto", "block", "interleaved"]


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("relbdd.bdd.dddmp._BATCH", 3)
    return tmp_path / "factors.dddmp"


def key_of(path):
    return json.loads(path.with_name(f"{path.name}.encoding.json").read_text())


def read(path):
    """The header, and whether the root of a name is true where the given variables are."""
    top, body = path.read_text().removesuffix(".end\n").split(".nodes\n")
    header = {words[0]: words[1:] for words in map(str.split, top.splitlines())}
    rows = [line.split() for line in body.splitlines()]
    assert [int(row[0]) for row in rows] == list(range(1, int(header[".nnodes"][0]) + 1))
    roots = dict(zip(header[".rootnames"], map(int, header[".rootids"]), strict=True))

    def holds(name, true):
        edge = roots[name]
        while abs(edge) != 1:
            _, variable, _, high, low = rows[abs(edge) - 1]
            edge = int(high if variable in true else low) * (1 if edge > 0 else -1)
        return edge == 1

    return header, holds


def mappings_in(path):
    """Each root is tried on every code, used or not, of just the pattern nodes that it names."""
    (header, holds), key = read(path), key_of(path)
    assert header[".rootnames"] == [root["name"] for root in key["roots"]]
    assert header[".orderedvarnames"] == [variable["name"] for variable in key["variables"]]
    ours = [*map(from_json, key["pattern_nodes"])]
    theirs = dict(zip(key["codes"], map(from_json, key["target_nodes"]), strict=True))
    scopes = {root["name"]: root["pattern_nodes"] or range(len(ours)) for root in key["roots"]}

    @cache
    def allows(name, codes):
        bits = itertools.product(zip(scopes[name], codes, strict=True), range(key["bits"]))
        return holds(name, {f"x{u}_{bit}" for (u, code), bit in bits if code >> bit & 1})

    return [
        dict(zip(ours, map(theirs.__getitem__, codes), strict=True))
        for codes in itertools.product(range(2 ** key["bits"]), repeat=len(ours))
        if all(allows(name, tuple(codes[u] for u in scope)) for name, scope in scopes.items())
    ]


def product_in_cudd(path):
    """dd loads only a file's first root, so each gets a header of its own."""
    bdd = pytest.importorskip("dd.cudd").BDD()
    bdd.configure(reordering=False)
    bdd.declare(*(variable["name"] for variable in key_of(path)["variables"]))
    text, one, product = path.read_text(), path.with_name("one.dddmp"), bdd.true
    for root in read(path)[0][".rootids"]:
        one.write_text(re.sub(r"\.nroots.*\n.*\n.*\n", f".nroots 1\n.rootids {root}\n", text))
        product &= bdd.load(str(one))[0]
    return product


def random_questions(count):
    """With every option, narrowed or not: the case, its solutions, an encoding, the mappings."""
    for seed in seeds(count):
        case, rng = random_case(seed), random.Random(seed)
        more = {"filter": rng.choice(["auto", "none", "lad"])}
        expected = brute_force(case)
        if seed % 3 == 0 and case.options.get("injective", True):
            more["distinct"], least = True, least_per_copy(case, expected)
            expected = [m for m in expected if case.rows([m])[0] in least]
        if seed % 4 == 0:
            more["max_edits"] = rng.choice([1, 2])
            # tests/model/test_edits.py checks this list against the definition.
            expected = list(relbdd.matches(case.pattern, case.target, **case.options, **more))
        solutions = relbdd.solutions(case.pattern, case.target, **case.options, **more)
        for name, arguments, passes in narrowings(case, rng) if rng.random() < 0.5 else ():
            solutions = getattr(solutions, name)(**arguments)
            expected = list(filter(passes, expected))
        codes = dict(zip(case.target, rng.sample(range(8), len(case.target)), strict=True))
        encoding = {
            "order": rng.choice([*ORDERS, rng.sample(list(case.pattern), len(case.pattern))]),
            "codes": rng.choice(["auto", "position", codes]),
        }
        yield case, solutions, encoding, expected


def test_the_roots_together_hold_just_the_mappings(path):
    kinds = set()
    for case, solutions, encoding, expected in random_questions(200):
        sizes = solutions.export_factors(path, **encoding)
        assert case.rows(mappings_in(path)) == case.rows(expected), case.options
        assert sizes == {root["name"]: root["node_count"] for root in key_of(path)["roots"]}
        kinds |= {root["kind"] for root in key_of(path)["roots"]}
    rare = {"nonedge", "less", "using", "edits", "true"}
    assert len(seeds(300)) < 300 or kinds == {"domain", "edge", "different", *rare}


def test_cudds_conjunction_is_the_compiled_relation(path):
    for case, solutions, encoding, _ in random_questions(120):
        solutions.export_factors(path, **encoding)
        relation, product = solutions.compile(**encoding), product_in_cudd(path)
        assert product == relation.to_dd(product.bdd), case.options
        relation.export(whole := path.with_name("whole.dddmp"))
        ours, theirs = key_of(path), key_of(whole)
        assert {name for name in ours | theirs if ours.get(name) != theirs.get(name)} == {
            *("meaning", "roots", "node_count")
        }


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    "options",
    [{}, {"induced": True}, {"distinct": True}, {"injective": False}, {"max_edits": 1}],
    ids=str,
)
@pytest.mark.parametrize("pattern", ["a-b-c-d", "a-b-c,a!-c", "a>b>c,b>a", "a-a,a-b"])
@pytest.mark.filterwarnings("ignore:The pattern is")
def test_a_symbolic_target(path, pattern, options, order):
    whole = relbdd.solutions(pattern, relbdd.symbolic.grid(3, 4), **options)
    for solutions in whole, whole.where({"a": range(9)}).using(5).avoiding(2, (5, 6)):
        solutions.export_factors(path, order)
        product = product_in_cudd(path)
        assert product == solutions.compile(order).to_dd(product.bdd)


def test_oxidd_counts_the_squares_of_a_target_too_large_to_list(path):
    oxidd = pytest.importorskip("oxidd")
    cube = relbdd.symbolic.hypercube(40)
    sizes = relbdd.solutions("cycle:4", cube, distinct=True).export_factors(path)
    manager = oxidd.bcdd.BCDDManager(1 << 20, 1 << 14, 1)
    manager.add_named_vars([variable["name"] for variable in key_of(path)["variables"]])
    with oxidd.util.DDDMPFile(path) as file:
        assert file.root_names == list(sizes)
        product = reduce(and_, manager.import_dddmp(file))
    assert product.sat_count(4 * 40) == 40 * 39 // 2 * 2**38


@pytest.mark.parametrize("sizes", [(0, 0), (0, 3), (1, 0), (2, 0), (1, 1), (2, 1), (3, 2)])
@pytest.mark.parametrize("options", [{}, {"distinct": True}, {"max_edits": 1}], ids=str)
def test_empty_and_tiny_graphs(path, sizes, options):
    case = Case(*map(nx.path_graph, sizes), {})
    relbdd.solutions(case.pattern, case.target, **options).export_factors(path)
    assert mappings_in(path) == brute_force(case)


@pytest.mark.parametrize("target", ["grid:3x3", relbdd.symbolic.grid(3, 3)], ids=type)
def test_a_name_says_what_its_root_holds(path, target):
    solutions = relbdd.solutions("a-b-c", target, induced=True, distinct=True).using(4)
    names = solutions.export_factors(path).keys() - {"different_0_2"}
    domains = {"domain_0", "domain_1", "domain_2"}
    assert names == {*domains, "edge_0_1", "edge_1_2", "nonedge_0_2", "less_0_2", "using_0"}
    holds, encode = read(path)[1], solutions.compile().encoding.encode
    for v, w in itertools.permutations(range(9), 2):
        true = {name for name, value in encode({"a": v, "c": w}).items() if value}
        assert holds("less_0_2", true) == (v < w)


@pytest.mark.filterwarnings("ignore:The BDD will hardly fit")
def test_the_factors_fit_where_the_relation_does_not(tmp_path):
    network, path = nx.powerlaw_cluster_graph(1000, 8, 0.5, seed=0), tmp_path / "factors.dddmp"
    solutions = relbdd.solutions("star:5", network, max_memory=2**25, threads=1)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        solutions.compile()
    sizes = solutions.export_factors(path)
    assert max(sizes.values()) < 10 * network.number_of_edges()
    assert int(read(path)[0][".nnodes"][0]) < sum(sizes.values())


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_edits": 1, "max_memory": 2**22}, relbdd.MemoryLimitExceeded, "max_edits"),
        ({"timeout": 60}, relbdd.TimeLimitExceeded, "while writing"),
    ],
)
def test_a_limit_leaves_the_old_file(path, monkeypatch, options, error, message):
    def run_out(*_):
        raise relbdd._native.TimeUp

    monkeypatch.setattr("relbdd.bdd.dddmp.signed_children", run_out)
    path.write_text("old")
    solutions = relbdd.solutions("cycle:6", nx.gnm_random_graph(300, 2000, seed=0), **options)
    with pytest.raises(error, match=message):
        solutions.export_factors(path)
    assert list(path.parent.iterdir()) == [path] and path.read_text() == "old"
