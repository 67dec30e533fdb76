"""`marginals --group`, `support` and `--attributes`, also on a saved relation."""

import json

import pytest


@pytest.fixture(params=["command", "query"])
def ask(request, run, tmp_path):
    """Puts a query to the paths x-y-z and x-y-w."""
    (edges := tmp_path / "edges.csv").write_text("source,target\nx,y\ny,z\ny,w\n")
    (nodes := tmp_path / "nodes.csv").write_text("id,age,team\nx,30,=red\ny,,blue\nz,5,\nw,6,\n")
    graphs = f"a-b-c {edges} --nodes {nodes} --domain a=x"
    if request.param == "command":
        return lambda query, flags="": run(f"{query} {graphs} {flags}")
    assert run(f"compile {graphs} -o {tmp_path}/paths.rbdd")[0] == 0
    return lambda query, flags="": run(f"query {tmp_path}/paths.rbdd {query} {flags}")


def test_groups(ask):
    assert ask("marginals", "--group c,a") == (0, "c,a,count\nz,x,1\nw,x,1\n", "")
    printed = ask("marginals", "--group b --json")[1]
    assert json.loads(printed) == [{"images": {"b": "y"}, "count": 2}]


def test_support(ask):
    assert ask("support") == (0, "pattern_node,target_node\na,x\nb,y\nc,z\nc,w\n", "")
    assert json.loads(ask("support", "--avoiding y --json")[1]) == {"a": [], "b": [], "c": []}


@pytest.mark.parametrize("query", ["list", "sample"])
def test_attributes(ask, query):
    printed = ask(query, "--where c=z --attributes age,team")[1]
    assert printed.splitlines() == [
        "a,b,c,a.age,a.team,b.age,b.team,c.age,c.team",
        'x,y,z,30,\'=red,"",blue,5,""',
    ]
    assert json.loads(ask(query, "--where c=z --attributes age --json")[1]) == [
        {"a": "x", "b": "y", "c": "z", "a.age": 30, "b.age": None, "c.age": 5}
    ]


@pytest.mark.parametrize(
    "query, flags, message",
    [
        ("marginals", "--group a,q", "--group: the pattern has no node 'q'"),
        ("marginals", "--group a,a", "twice"),
        ("marginals", "--group ''", "name some pattern nodes"),
        ("marginals", "--group a --by node", "Leave one out"),
        ("marginals", "--group a --node-weight age", "takes no weights"),
        ("list", "--attributes size", "attribute 'size'"),
    ],
)
def test_bad_flags(ask, query, flags, message):
    status, printed, said = ask(query, flags)
    assert (status, printed) == (2, "") and message in said
