import json

import pytest


@pytest.fixture(params=["{} a-b-c roads.csv", "query paths.rbdd {}"])
def ask(request, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text("source,target,w,bad\nx,y,2,1\ny,z,3,-1\nz,u,0,1\n")
    assert run("compile a-b-c roads.csv -o paths.rbdd")[0] == 0
    return lambda query, flags: run(f"{request.param.format(query)} {flags}")


def test_a_count_with_weights_is_the_total(ask):
    assert ask("count", "--edge-weight w") == (0, "12\n", "")
    assert json.loads(ask("count", "--edge-weight w --json")[1])["total"] == 12


def test_marginals_add_up_weights(ask):
    assert ask("marginals", "--edge-weight w --by node")[1].split() == [
        *("target_node,total", "x,12", "y,12", "z,12")
    ]
    assert json.loads(ask("marginals", "--edge-weight w --json")[1])["b"] == {"y": 12}
    edges = json.loads(ask("marginals", "--edge-weight w --by edge --json")[1])
    assert [edge["total"] for edge in edges] == [12, 12]


def test_samples_have_positive_weights(ask):
    assert set(ask("sample", "--edge-weight w -k 40")[1].split()) == {"a,b,c", "x,y,z", "z,y,x"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--edge-weight bad", "from 'y' to 'z' has -1"), ("--node-weight w", "No node of the target")],
)
def test_bad_weights_are_refused(ask, flags, words):
    status, output, message = ask("count", flags)
    assert (status, output) == (2, "") and words in message


@pytest.mark.parametrize("flags", ["--checkpoint kept.json", "--method cached"])
def test_what_a_total_cannot_use_is_refused(run, flags):
    status, output, message = run(f"count a-b examples/friends.csv --edge-weight km {flags}")
    assert (status, output) == (2, "") and flags.split()[0][2:] in message
