from pathlib import Path

import pytest

import relbdd
from relbdd.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
TABLES = {"ends": ("pre", "post"), "nodes": str(EXAMPLES / "neurons.csv")}
TARGET = [
    str(EXAMPLES / "synapses.csv"),
    "--directed",
    "--ends=pre,post",
    "--nodes",
    TABLES["nodes"],
]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            ["--edge-condition=weight > 20", "--edge-condition=weight < 40"],
            {"edge_condition": "20 < weight < 40"},
        ),
        (["--edge-condition=b<a: weight > 20"], {"edge_condition": {("a", "b"): "weight > 20"}}),
        (
            ["--node-condition=b: kind != 'a:b'", "--node-condition=size > 40"],
            {"node_condition": "size > 40"},
        ),
        (["--node-condition=c: kind == 'KC'"], {"node_condition": {"c": "kind == 'KC'"}}),
        (["--absent=a,c"], {"absent": [("a", "c")]}),
    ],
)
def test_the_flags_mean_the_options(flags, options, capsys):
    brain = relbdd.read_graph(TARGET[0], directed=True, **TABLES)
    expected = relbdd.count("a>b>c", brain, **options)
    assert 0 < expected < relbdd.count("a>b>c", brain)
    main(["count", "a>b>c", *TARGET, *flags])
    assert capsys.readouterr().out == f"{expected}\n"


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--node-condition=z: size > 1", "no node 'z'"),
        ("--edge-condition=a,c: weight > 1", "no edge from 'a' to 'c'"),
        ("--edge-condition=wait > 1", "^^^^"),
        ("--absent=a", "two pattern nodes"),
    ],
)
def test_a_bad_flag_is_explained(flag, message, capsys):
    assert main(["count", "a>b>c", *TARGET, flag]) == 2
    assert message in capsys.readouterr().err


def test_commas_make_a_list_of_labels(tmp_path, capsys):
    (tmp_path / "p.csv").write_text("source,target,x,y\na,b,1,2\n")
    (tmp_path / "t.csv").write_text("source,target,x,y\na,b,1,2\nb,c,1,3\nc,d,0,2\n")
    arguments = ["count", str(tmp_path / "p.csv"), str(tmp_path / "t.csv"), "--edge-label=x,y"]
    main(arguments)
    assert capsys.readouterr().out == "2\n"
