import csv
import json
import sys

import networkx as nx
import pytest

import relbdd
from relbdd.cli.commands import screen

ATLAS = nx.graph_atlas_g()[1:53]


@pytest.fixture
def save(run, tmp_path, monkeypatch):
    """Files are saved where the command runs, and a batch holds only a few graphs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(screen, "_BATCH_SIZE", 20)
    (tmp_path / "atlas.g6").write_bytes(b"".join(map(nx.to_graph6_bytes, ATLAS)))
    return lambda name, content: (tmp_path / name).write_text(content)


def rows(out):
    return list(csv.reader(out.splitlines()))[1:]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--induced --distinct", {"induced": True, "distinct": True}),
        ("--no-injective", {"injective": False}),
        ("--max-edits 1", {"max_edits": 1}),
        ("--absent a,c", {"absent": [("a", "c")]}),
    ],
)
def test_the_rows_are_the_graphs_with_a_count(run, save, flags, options):
    counts = [relbdd.count("a-b-c", graph, **options) for graph in ATLAS]
    expected = [["atlas.g6", str(k), "", str(n)] for k, n in enumerate(counts, start=1) if n]
    status, out, err = run(f"screen a-b-c atlas.g6 atlas.g6 --count {flags}")
    assert (status, rows(out), err) == (0, expected * 2, "")
    assert rows(run(f"screen a-b-c atlas.g6 {flags}")[1]) == [row[:3] for row in expected]


def test_a_domain_may_name_a_node_that_only_later_graphs_have(run, save):
    expected = [k for k, graph in enumerate(ATLAS, start=1) if graph.edges([4])]
    assert [int(row[1]) for row in rows(run("screen a-b atlas.g6 --domain a=4")[1])] == expected
    status, _, err = run("screen a-b atlas.g6 --domain a=4,9")
    assert status == 2 and "no graph has a node '9'" in err


def test_a_condition_may_name_what_a_later_batch_lacks(run, save):
    save("g.gspan", "t # 0\nv 0 1\nv 1 1\ne 0 1 5\n" + "t # 1\nv 0 1\n" * 40)
    status, out, _ = run("screen a-b g.gspan --edge-condition 'label > 2'")
    assert (status, rows(out)) == (0, [["g.gspan", "1", "0"]])


@pytest.mark.parametrize(
    ("flags", "positions"),
    [
        ("--edge-condition 'label > 2'", [41]),
        ("--node-condition 'a: label == 7' --count", [41]),
        ("--edge-condition 'tail.label == head.label'", [41]),
        ("--edge-condition 'label > 2 or 1 < 2'", range(1, 42)),
    ],
)
def test_a_condition_may_name_what_only_a_later_batch_has(run, save, flags, positions):
    save("g.gspan", "t # 0\nv 0\nv 1\ne 0 1\n" * 40 + "t # 1\nv 0 7\nv 1 7\ne 0 1 5\n")
    status, out, err = run(f"screen a-b g.gspan {flags}")
    assert (status, [int(row[1]) for row in rows(out)], err) == (0, [*positions], "")


@pytest.mark.parametrize("kind", ["node", "edge"])
def test_an_attribute_that_no_graph_has_is_refused_before_any_row(run, save, kind):
    status, out, err = run(f"screen a-b atlas.g6 --{kind}-condition 'size > 1 or 1 < 2'")
    assert (status, out) == (2, "") and f"no {kind} of the target has the attribute 'size'" in err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.gspan", "t # x\nv 0 1\nt # -1\n\n# c\nt # =y * 7\nv 0 1\nv 1 1\ne 0 1\n"),
        ("g.gfu", "#x\n1\nC\n0\n#=y\n2\nC\nC\n1\n0 1\n"),
        (
            "g.gml",
            'graph [ ] graph [ name "=y" node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]',
        ),
        (
            "g.graphml",
            '<graphml><graph id="x"/><graph id="=y"><node id="a"/><node id="b"/>'
            '<edge source="a" target="b"/></graph></graphml>',
        ),
    ],
)
def test_names_are_shown_and_safe_for_spreadsheets(run, save, name, content):
    save(name, content)
    for file in name, f"{name}#2":
        assert run("screen a-b", file) == (0, f"file,position,name\n{name},2,'=y\n", "")
    assert json.loads(run("screen a-b --json --count", name)[1]) == [
        {"file": name, "position": 2, "name": "=y", "count": 2}
    ]


def test_an_unreadable_graph_ends_the_run_or_is_skipped_aloud(run, save):
    save("g.g6", "A_\n\nA__\nA_\n")
    status, out, err = run("screen a-b g.g6")
    assert (status, rows(out)) == (2, [["g.g6", "1", ""]])
    assert "g.g6#2, line 3" in err and "--skip-unreadable" in err
    status, out, err = run("screen a-b g.g6 --skip-unreadable")
    assert (status, [row[1] for row in rows(out)]) == (0, ["1", "3"])
    assert "warning: skipped g.g6#2, line 3" in err and "1 of 3" in err


def test_an_empty_file_is_a_warning(run, save):
    save("empty.g6", "\n")
    status, _, err = run("screen a-b empty.g6 atlas.g6")
    assert (status, err) == (0, "relbdd: warning: empty.g6: the file holds no graph.\n")


def test_the_limit_leaves_the_rest_unread(run, save):
    status, out, _ = run("screen a-b atlas.g6 missing.g6 --limit 2")
    assert (status, len(rows(out))) == (0, 2)


@pytest.mark.parametrize(
    ("line", "status", "out", "message"),
    [
        (
            "clique:6 atlas.g6",
            1,
            "file,position,name\n",
            "No graph holds the pattern (52 searched)",
        ),
        ("a-b", 2, "", "Missing argument"),
        ("a-b missing.g6 --skip-unreadable", 2, "", "missing.g6"),
        ("a-b atlas.g6#53", 2, "", "holds 52 graphs"),
        ("CCO atlas.g6", 2, "", "write 'smiles:CCO'"),
        ("- -", 2, "", "standard input"),
        ("a-b atlas.g6 --node-condition 'size > 1'", 2, "", "size"),
        ("a-b atlas.g6 --timeout 0", 3, "", "time limit"),
    ],
)
def test_exit_statuses(run, save, line, status, out, message):
    answer = run(f"screen {line}")
    assert answer[:2] == (status, out) and message in answer[2]


def test_molecules_are_screened_as_by_rdkit(run, save):
    chem = pytest.importorskip("rdkit.Chem")
    smiles = ["c1ccccc1O", "C1CCCCC1", "C1CC", "C1=CC=CC2=C1C=CC=C2"]
    save("m.smi", "SMILES\n" + "".join(f"{code} m{k}\n" for k, code in enumerate(smiles, start=1)))
    save("ring.mol", chem.MolToMolBlock(chem.MolFromSmiles("c1ccccc1")))
    for pattern in "smiles:c1ccccc1", "ring.mol":
        out = run(f"screen {pattern} m.smi --count --distinct --skip-unreadable")[1]
        assert rows(out) == [["m.smi", "1", "m1", "1"], ["m.smi", "4", "m4", "2"]]


def test_missing_rdkit_is_not_an_unreadable_graph(run, save, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit.Chem", None)
    save("m.smi", "CC\n")
    status, out, err = run("screen a-b m.smi --skip-unreadable")
    assert (status, out) == (2, "") and "relbdd[rdkit]" in err
