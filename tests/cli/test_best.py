import json

import networkx as nx


def test_best_prints_what_query_prints(run, tmp_path):
    (tmp_path / "p.csv").write_text("source,target,gates\na,b,3\nb,c,1\n")
    (tmp_path / "t.csv").write_text(f"source,target,loss\n0,1,{10**17}\n1,2,4\n2,3,2\n")
    graphs, flags = (
        f"{tmp_path}/p.csv {tmp_path}/t.csv",
        "-k 3 --edge-cost loss --edge-factor gates",
    )
    expected = f"cost,a,b,c\n10,3,2,1\n14,1,2,3\n{10**17 + 12},2,1,0\n"
    assert run(f"best {graphs} {flags}") == (0, expected, "")
    run(f"compile {graphs} -o {tmp_path}/r.rbdd")
    assert run(f"query {tmp_path}/r.rbdd best {flags}") == (0, expected, "")
    assert run(f"best {graphs} --edge-cost loss --avoiding 1")[:2] == (1, "cost,a,b,c\n")
    assert (
        run(f"best {graphs}")[0] == run(f"best {graphs} --edge-cost loss --node-factor x")[0] == 2
    )


def test_best_prints_the_best_so_far(run, tmp_path):
    edges = nx.gnp_random_graph(300, 0.3, seed=1).edges
    rows = (f"{u},{v},{(u * 7919 + v * v * 104729) % 1009}\n" for u, v in edges)
    (tmp_path / "t.csv").write_text("source,target,cost\n" + "".join(rows))
    status, output, message = run(
        f"best grid:5x5 {tmp_path}/t.csv --edge-cost cost --timeout 2 --json"
    )
    [found] = json.loads(output)
    assert status == 3 and len(found["mapping"]) == 25
    assert 0 <= int(message.split()[-1].rstrip(".")) < found["cost"]
