import csv
import html
import itertools
import json
import re

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.relation.export import WRITERS
from relbdd.relation.values import from_json
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError
from tests.oracle import Case, brute_force, random_case

CASES = [
    Case(nx.empty_graph(0), nx.path_graph(3), {}),  # True, of no variables.
    Case(nx.empty_graph(0), nx.empty_graph(0), {}),
    Case(nx.empty_graph(1), nx.empty_graph(0), {}),  # False, of no variables.
    Case(nx.empty_graph(1), nx.empty_graph(1), {}),
    Case(nx.empty_graph(2), nx.path_graph(4), {"injective": False}),  # True.
    Case(nx.cycle_graph(3), nx.path_graph(4), {}),  # False.
    Case(
        nx.empty_graph(2),
        nx.path_graph(4),
        {"injective": False, "domains": {0: [0, 1, 2, 3], 1: [2]}},
    ),
    *map(random_case, range(25)),
]
NAMES = ["=1+1", "'=1+1", "+a", "-b", "@c", "\td", " =e", 'f,"g"\r', "<i>&amp;\\", "", "-7", "Zoë"]


@pytest.fixture(params=["block", "interleaved"])
def exports(request, tmp_path, monkeypatch):
    """For each case: the file, its sidecar, and the mappings by brute force."""
    monkeypatch.chdir(tmp_path)  # dd keeps a shelf in the working directory.
    monkeypatch.setattr("relbdd.bdd.dddmp._BATCH", 3)
    monkeypatch.setattr("relbdd.relation.export_rows._BATCH_CELLS", 20)

    def each(format):
        for case in CASES:
            relation = relbdd.compile(
                case.pattern, case.target, order=request.param, **case.options
            )
            relation.export(path := tmp_path / f"out.{format}")
            sidecar = tmp_path / f"out.{format}.encoding.json"
            key = json.loads(sidecar.read_text()) if format != "csv" else None
            yield path, key, case, brute_force(case)

    return each


def variables(key):
    return [variable["name"] for variable in key["variables"]]


@pytest.mark.parametrize(
    ("module", "format"), [("cudd", "dddmp"), ("cudd", "json"), ("autoref", "json")]
)
def test_dd_counts_the_same(exports, module, format):
    backend = pytest.importorskip(f"dd.{module}")
    for path, key, _, mappings in exports(format):
        bdd = backend.BDD()
        bdd.declare(*variables(key))
        [root] = bdd.load(str(path))
        assert bdd.count(root, len(key["variables"])) == len(mappings)
        del root


@pytest.mark.parametrize("kind", ["bdd", "bcdd"])
def test_oxidd_counts_the_same(exports, kind):
    oxidd = pytest.importorskip("oxidd")
    for path, key, _, mappings in exports("dddmp"):
        manager = getattr(getattr(oxidd, kind), f"{kind.upper()}Manager")(1 << 14, 1 << 10, 1)
        manager.add_named_vars(variables(key))
        with oxidd.util.DDDMPFile(path) as file:
            [root] = manager.import_dddmp(file)
        assert root.sat_count(len(key["variables"])) == len(mappings)


def read_json(text, key):
    nodes = json.loads(text)

    def holds(values):
        edge, negated = nodes["roots"][0], False
        while (edge := {"T": 1, "F": -1}.get(edge, edge)) not in (1, -1):
            level, *children = nodes[str(abs(edge))]
            edge, negated = children[values[level]], negated ^ (edge < 0)
        return (edge == 1) ^ negated

    return holds


def read_dot(text, key):
    level = {
        node: variables(key).index(name)
        for name, body in re.findall(r'node \[label="(\w+).*\n([^}]*)', text)
        for node in re.findall(r"\d+", body)
    }
    edges = re.findall(r"(\d+) -> (\d+) \[style=dashed\]; \1 -> (\d+)", text)
    children = {node: pair for node, *pair in edges}
    [root] = {*children, *re.findall(r"(\d) \[shape=box", text)} - {c for e in edges for c in e[1:]}

    def holds(values):
        node = root
        while node in children:
            node = children[node][values[level[node]]]
        return node == "1"

    return holds


@pytest.mark.parametrize(("format", "read"), [("json", read_json), ("dot", read_dot)])
def test_the_files_alone_give_the_mappings(exports, format, read):
    for path, key, case, mappings in exports(format):
        holds, found = read(path.read_text(), key), []
        ours = [*map(from_json, key["pattern_nodes"])]
        theirs = dict(zip(key["codes"], map(from_json, key["target_nodes"]), strict=True))
        for values in filter(holds, itertools.product((0, 1), repeat=len(key["variables"]))):
            codes = dict.fromkeys(ours, 0)
            for variable, value in zip(key["variables"], values, strict=True):
                codes[ours[variable["pattern_node"]]] += value << variable["bit"]
            found.append({u: theirs[code] for u, code in codes.items()})
        assert case.rows(found) == case.rows(mappings)


def test_npy_holds_the_mappings(exports):
    for path, key, case, mappings in exports("npy"):
        ours, theirs = ([*map(from_json, key[f"{role}_nodes"])] for role in ("pattern", "target"))
        found = [{u: theirs[v] for u, v in zip(ours, row, strict=True)} for row in np.load(path)]
        assert case.rows(found) == case.rows(mappings)


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_csv_holds_the_mappings(exports):
    for path, _, case, mappings in exports("csv"):
        header, *rows = read_csv(path)
        assert header == [str(u) for u in case.pattern]
        assert sorted(rows) == sorted([str(m[u]) for u in case.pattern] for m in mappings)


def test_a_spreadsheet_sees_no_formula(tmp_path):
    relbdd.compile(nx.empty_graph(["=u"]), nx.empty_graph(NAMES)).export(tmp_path / "out.csv")
    header, *rows = read_csv(tmp_path / "out.csv")
    assert header == ["'=u"]
    assert sorted(rows) == sorted([["'" + name] for name in NAMES[:7]] + [[n] for n in NAMES[7:]])


def test_names_stay_text_in_dot_and_html(tmp_path):
    names = ['a"]; b [x="', "<script>&lt;", "c\\", "d\ne"]
    relation = relbdd.compile(nx.path_graph(names), nx.cycle_graph(names))
    relation.export(tmp_path / "out.dot")
    text = (tmp_path / "out.dot").read_text()
    labels = re.findall(r'label="x\w+\\n((?:[^"\\]|\\.)*), bit \d"\];\n', text)
    shown = {html.unescape(re.sub(r"\\(.)", r"\1", label)) for label in labels}
    assert shown == {name.replace("\n", "\\n") for name in names}
    page = relation._repr_html_()
    assert "8 mappings" in page and f"{relation.node_count} BDD nodes" in page
    assert "<script>" not in page and "&lt;script&gt;&amp;lt;" in page


def test_the_notebook_view_stays_small():
    assert "0 mappings" in relbdd.compile("cycle:3", "path:4")._repr_html_()
    assert "1 mapping," in relbdd.compile("path:0", "path:4")._repr_html_()
    page = relbdd.compile(nx.empty_graph(200), "path:4", injective=False)._repr_html_()
    assert "about 2.582e+120 mappings" in page and len(page) < 3000


@pytest.mark.parametrize("format", WRITERS)
def test_a_stopped_export_leaves_the_old_files(tmp_path, monkeypatch, format):
    relbdd.compile("a-b", "path:3").export(tmp_path / "out", format)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    relation, write = relbdd.compile("path:3", "grid:4x4"), WRITERS[format]

    def out_of_time(*arguments):
        with Budget(timeout=0):
            write(*arguments)

    monkeypatch.setitem(WRITERS, format, out_of_time)
    with pytest.raises(relbdd.TimeLimitExceeded):
        relation.export(tmp_path / "out", format)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "cause"), [("out.csv", "disk"), ("out.npy", "disk"), ("out.xyz", "dddmp")]
)
def test_what_cannot_be_written_is_refused(tmp_path, name, cause):
    relation = relbdd.compile(nx.empty_graph(50), "path:4", injective=False)
    with pytest.raises(InputError, match=cause), Budget(timeout=5):
        relation.export(tmp_path / name)
    assert not list(tmp_path.iterdir())
