import csv
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import networkx as nx
import pytest

TRIANGLES = "a-b-c-a examples/karate.lad"


@pytest.mark.parametrize("style", ["", "--json"])
@pytest.mark.parametrize("by", ["", "--by node", "--by edge"])
@pytest.mark.parametrize(
    ("question", "narrowing"),
    [
        (f"{TRIANGLES} --distinct", "--using 0 --avoiding 0,1"),
        ("a-b-c examples/friends.csv --induced", "--where b=Cy,Bo"),
        ("'a>b>c' '1>2>3>1,3>3' --no-injective", ""),
        ("cycle:3 path:4 --max-edits 1", ""),
        ("cycle:3 path:4", ""),
    ],
)
def test_marginals_print_what_query_does(run, tmp_path, question, narrowing, by, style):
    run(f"compile {question} -o", saved := tmp_path / "saved.rbdd")
    expected = run(f"query {saved} marginals {narrowing} {by} {style}")
    assert expected[0] == 0 and run(f"marginals {question} {narrowing} {by} {style}") == expected


def test_the_triangles_at_each_node_and_edge(run):
    club = nx.karate_club_graph()
    nodes = json.loads(run(f"marginals {TRIANGLES} --distinct --by node --json")[1])
    assert nodes == {str(v): count for v, count in nx.triangles(club).items() if count}
    edges = json.loads(run(f"marginals {TRIANGLES} --distinct --by edge --json")[1])
    shared = {(v, w): len(club[v].keys() & club[w].keys()) for v, w in club.edges}
    assert {(e["source"], e["target"]): e["count"] for e in edges} == {
        edge: count for edge, count in shared.items() if count
    }


def test_a_sample_follows_its_seed_and_its_flags(run):
    line = f"sample {TRIANGLES} -k 20 --where a=0 --avoiding 1"
    header, *rows = csv.reader((printed := run(line)[1]).splitlines())
    club = nx.karate_club_graph()
    assert header == ["a", "b", "c"] and len(rows) == 20
    assert all(a == "0" and "1" not in (b, c) for a, b, c in rows)
    assert all(club.subgraph(map(int, row)).size() == 3 for row in rows)
    assert run(line, "--threads", 1)[1] == printed != run(line, "--seed", 1)[1]
    assert [[*map(str, m.values())] for m in json.loads(run(line, "--json")[1])] == rows


@pytest.mark.parametrize("command", ["sample", "marginals"])
def test_explain(run, command):
    status, _, message = run(f"{command} {TRIANGLES} --method search --explain")
    assert status == 0 and message.startswith("method: search")


def test_marginals_go_to_the_scheduler(run, monkeypatch, split_at_once):
    expected = run(f"marginals {TRIANGLES}")[1]
    with ThreadPoolExecutor(2) as pool:
        monkeypatch.setattr("relbdd.cli.commands.marginals.client_of", lambda _: nullcontext(pool))
        _, printed, message = run(f"marginals {TRIANGLES} --scheduler pool --explain")
    assert printed == expected and "parts" in message


def test_compile_writes_factors(run, tmp_path):
    line, path = "compile a-b-c cycle:5 --factors --order block -o", tmp_path / "x.dddmp"
    sizes = json.loads(run(line, path, "--json")[1])["factors"]
    assert f".rootnames {' '.join(sizes)}\n" in path.read_text() and "different_0_2" in sizes
    rows = csv.reader(run(line, tmp_path / "x", "--output-format", "dddmp")[1].splitlines())
    assert list(rows) == [["factor", "node_count"], *([k, str(n)] for k, n in sizes.items())]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("sample cycle:3 path:4", 2, "no mapping to sample"),
        ("sample a-b path:4 -k -1", 2, "-k"),
        ("marginals path:5 path:4", 0, "try swapping"),
        ("query x.rbdd count --by node", 2, "--by is for marginals"),
        ("compile a-b path:4 --factors", 2, "needs -o FILE.dddmp"),
        ("compile a-b path:4 --factors -o x.rbdd", 2, "needs -o FILE.dddmp"),
        ("compile a-b path:4 --factors -o x.dddmp --explain", 2, "solves nothing"),
    ],
)
def test_messages(run, line, status, message):
    result = run(line)
    assert result[0] == status and message in result[2]
