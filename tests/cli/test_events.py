"""--time and --window."""

import json

import pytest

RINGS = "'a>b,b>c,c>a' examples/payments.csv --time paid"


@pytest.mark.parametrize(("window", "count"), [("86400", 3), ("PT9H", 2), ("2.79e4", 1), ("0", 0)])
def test_the_window_is_seconds_or_a_duration(run, window, count):
    assert run(f"count {RINGS} --window {window}") == (0, f"{count}\n", "")


def test_mappings_are_printed_with_their_events(run):
    ring = {"a": "Ann", "b": "Bo", "c": "Cy", "event0": 0, "event1": 2, "event2": 4}
    table = "a,b,c,event0,event1,event2\nAnn,Bo,Cy,0,2,4\n"
    for command in ("find", "list", "sample"):
        assert run(f"{command} {RINGS} --window PT8H") == (0, table, "")
        printed = json.loads(run(f"{command} {RINGS} --window PT8H --json")[1])
        assert printed == (ring if command == "find" else [ring])
    assert run(f"find {RINGS} --window 1")[0] == 1


def test_an_undirected_edge_is_one_event_in_either_direction(run):
    for flag in ("", "--directed", "--undirected"):
        assert run(f"count a-b examples/payments.csv --time paid {flag}") == (0, "24\n", "")


def test_marginals_and_narrowing(run):
    _, output, _ = run(f"marginals {RINGS} --window P1D --by node --avoiding Eve")
    assert output == "target_node,count\nAnn,2\nBo,2\nCy,2\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"compile {RINGS}", "compile cannot be combined with --time"),
        (f"best {RINGS} --edge-cost amount", "best cannot be combined with --time"),
        (f"count {RINGS} --induced", "induced cannot be combined with time"),
        (f"count {RINGS} --edge-weight amount", "cannot be combined with time"),
        (f"count {RINGS} --window 1h", "'PT30M'"),
        (f"list {RINGS} --attributes size", "No node or event"),
        ("count a-b examples/payments.csv --window 5", "needs time"),
    ],
)
def test_errors(run, line, words):
    status, output, message = run(line)
    assert (status, output) == (2, "")
    assert words in message
