"""The rules of docs/events.md: times, windows, ways to give the graphs, and what is refused."""

import math
import pickle
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd import InputError
from relbdd.events import index


def between_two(times):
    return [("x", "y", {"t": time}) for time in times]


def pairs_within(times, window):
    return relbdd.count("a>b,a>b", between_two(times), time="t", window=window)


@pytest.mark.parametrize(
    ("times", "enough", "too_short"),
    [
        ([3, 10], 7, 6.999),
        ([2**62, 2**62 + 1], 1, 0),
        ([-(2**63) + 1, 2**63 - 1], 2**64 - 2, 2**64 - 3),
        ([0, 60], timedelta(minutes=1), "PT59S"),
        ([0.25, 0.75], 0.5, math.nextafter(0.5, 0)),
        ([-1e-30, 1.0], math.nextafter(1, 2), 1.0),  # Their difference rounds to 1.0.
        ([-1.0, 2.0**60], 2**60 + 1, 2**60),
        ([0.0, 0.5], Fraction(1, 2), Decimal("0.49999999999999999999")),
        ([-1.5e308, 1.5e308], math.inf, 1.7e308),
        ([date(2024, 2, 28), date(2024, 3, 1)], "P2D", timedelta(days=2, microseconds=-1)),
        (["2024-03-01T09:00:00.1", "2024-03-01T09:00:00.4"], 0.3, 0.299),
        (["2024-03-01T10:00+01:00", "2024-03-01T09:30Z"], 1800, np.timedelta64(29, "m")),
        (["09:00", "09:30"], "PT30M", np.int64(1799)),
        ([datetime(2024, 1, 1, hour, tzinfo=UTC) for hour in (1, 2)], 10**30, 3599.5),
        (np.array([1, 3], "datetime64[ns]"), 2e-9, np.timedelta64(1, "ns")),
    ],
)
def test_the_window_is_exact_and_includes_its_end(times, enough, too_short):
    assert [pairs_within(times, window) for window in (None, enough, too_short)] == [1, 1, 0]


def test_simultaneous_events_are_in_no_order():
    assert pairs_within([1, 1, 1], None) == pairs_within([0.0, -0.0], None) == 0
    assert pairs_within([1, 1, 2, 2, 2], None) == 6


@pytest.mark.parametrize("edges", [6, 12, 22])
def test_counts_and_samples_beyond_any_machine_word(edges):
    solutions = relbdd.solutions(",".join(["a>b"] * edges), between_two(range(900)), time="t")
    total = math.comb(900, edges)
    assert solutions.count() == total
    assert solutions.node_counts() == {"x": total, "y": total}
    [drawn] = solutions.sample()
    assert list(drawn.events) == sorted(set(drawn.events))
    assert drawn in solutions


def test_a_hub_is_counted_and_sampled_without_listing():
    hub = [("hub", leaf, {"t": leaf}) for leaf in range(20_000)]
    stars = relbdd.solutions("a>b,a>c,a>d", hub, time="t", window=5000, timeout=20)
    assert stars.count() == sum(math.comb(min(5000, later), 2) for later in range(20_000))
    assert all(m["b"] < m["c"] < m["d"] <= m["b"] + 5000 for m in stars.sample(20))


def test_samples_where_nearly_all_leaves_would_coincide():
    log = [*between_two(range(3000)), ("x", "z", {"t": 1500.5})]
    solutions = relbdd.solutions("a>b,a>c", log, time="t", method="sliding-window")
    assert all(3000 in mapping.events for mapping in solutions.sample(30))


def test_patterns_and_targets_without_edges():
    log = between_two([1, 2])
    assert relbdd.count(relbdd.Graph(), log, time="t") == 1
    assert relbdd.find(relbdd.Graph(), log, time="t").events == ()
    assert relbdd.count("a,b", log, time="t") == 2
    assert relbdd.count("a>b,c", log, time="t") == 0
    assert relbdd.count("a>b", relbdd.Graph(directed=True), time="t", window=1) == 0


def test_every_kind_of_pattern_has_its_edges_in_the_documented_order(tmp_path):
    edges = [("a", "b"), ("c", "a"), ("a", "d")]
    log = [(u.upper(), w.upper(), {"t": time}) for time, (u, w) in enumerate(edges)]
    target = relbdd.to_graph(log, directed=True)
    (path := tmp_path / "pattern.csv").write_text("source,target\na,b\nc,a\na,d\n")
    from_file = relbdd.read_graph(path, directed=True)
    for pattern in ("a>b,a<c,a>d", relbdd.Graph(edges, directed=True), from_file, edges, path):
        assert relbdd.find(pattern, target, time="t").events == (0, 1, 2)
    regrouped = nx.DiGraph(edges)
    assert relbdd.to_graph(regrouped).edges != edges
    assert relbdd.find(regrouped, target, time="t") is None


def test_labels_belong_to_single_events():
    kinds = enumerate(["offer", "offer", "bill"])
    log = [("x", "y", {"t": time, "kind": kind}) for time, kind in kinds]
    steps = [("a", "b", {"kind": "offer"}), ("a", "b", {"kind": "bill"})]
    pattern = relbdd.to_graph(steps, directed=True, multigraph=True)
    found = relbdd.matches(pattern, log, time="t", edge_label="kind")
    assert [mapping.events for mapping in found] == [(0, 2), (1, 2)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_from_a_frame_to_a_frame(library):
    pandas = pytest.importorskip("pandas")
    sent = [datetime(2024, 5, day) for day in (3, 1, 2, 9)]
    columns = {"source": [1, 1, 2, 2], "target": [2, 2, 1, 1], "sent": sent}
    log = pytest.importorskip(library).DataFrame(columns)
    replies = relbdd.solutions("a>b,b>a", log, time="sent", window=pandas.Timedelta(days=1))
    frame = replies.to_frame("sent")
    assert list(frame) == ["a", "b", "event0", "event1", "event0.sent", "event1.sent"]
    assert frame.iloc[:, :4].to_numpy().tolist() == [[1, 2, 1, 2], [2, 1, 2, 0]]
    assert frame["event1.sent"].tolist() == [sent[2], sent[0]]
    assert [len(replies.to_frame(limit=limit)) for limit in (0, 1, 5)] == [0, 1, 2]
    assert np.concatenate(list(replies.arrays(1))).tolist() == [[0, 1, 1, 2], [1, 0, 2, 0]]


def test_a_mapping_keeps_its_events():
    solutions = relbdd.solutions("a>b,a>b", between_two([1, 2, 9]), time="t", window=3)
    mapping = solutions.find()
    assert isinstance(mapping, relbdd.EventMapping)
    assert mapping == {"a": "x", "b": "y"}
    assert mapping.copy().events == pickle.loads(pickle.dumps(mapping)).events == (0, 1)
    assert mapping in solutions
    assert dict(mapping) in solutions
    mapping.events = (0, 2)
    assert mapping not in solutions


def test_a_graph_sorts_its_events_once(monkeypatch):
    log = relbdd.to_graph(between_two([3, 1, 2]), directed=True, multigraph=True)
    assert relbdd.count("a>b,a>b", log, time="t", window=1) == 2
    monkeypatch.delattr(index, "EventIndex")
    assert relbdd.count("a>b,a>b", log, time="t", window=2) == 3


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        (between_two([1, None]), {}, r"row 1, counted from 0\) has no time"),
        (between_two([1.0, math.nan]), {}, "has no time"),
        (between_two([1.0, math.inf]), {}, "infinite time"),
        (between_two([1, "noon"]), {}, "only numbers, or only times"),
        (between_two([True, False]), {}, "truth values"),
        (relbdd.to_graph(between_two([1, 2]), directed=True), {}, "multigraph=True"),
        (None, {"time": "sent"}, "no edge of the target has the attribute 'sent'. They have 't'"),
        (None, {"time": None, "window": 5}, "needs time"),
        (None, {"window": -1}, "negative"),
        (None, {"window": "-PT1S"}, "negative"),
        (None, {"window": math.nan}, "window is a number"),
        (None, {"window": "P1M"}, "window is a number"),
        (None, {"window": date(2024, 1, 1)}, "window is a number"),
        (None, {"induced": True}, "induced cannot be combined with time"),
        (None, {"distinct": True}, "distinct cannot"),
        (None, {"max_edits": 1}, "max_edits cannot"),
        (None, {"absent": [("b", "a")]}, "absent cannot"),
        (None, {"filter": "lad"}, "filter cannot"),
        (None, {"checkpoint": "file"}, "checkpoint cannot"),
        (None, {"method": "topdown"}, "search or sliding-window"),
        (None, {"condition": "edge(a, b).t > 1"}, r"Write edge\(0\) or edge\(1\)"),
    ],
)
def test_errors_say_what_to_do(target, options, words):
    with pytest.raises(InputError, match=words):
        relbdd.count("a>b,a>b", target or between_two([1, 2]), **{"time": "t"} | options)


def test_queries_without_a_meaning_are_errors():
    log = between_two([1, 2])
    solutions = relbdd.solutions("a>b", log, time="t")
    for query in (
        solutions.compile,
        solutions.terms,
        solutions.best,
        solutions.edge_counts,
        lambda: solutions.export_terms("folder"),
        lambda: solutions.export_factors("file"),
        lambda: solutions.export_cnf("file"),
        lambda: solutions.total(edge_weight="t"),
        lambda: solutions.sample(edge_weight="t"),
        lambda: relbdd.compile("a>b", log, time="t"),
        lambda: relbdd.cheapest("a>b", log, edge_cost="t", time="t"),
    ):
        with pytest.raises(InputError, match="cannot be combined with time"):
            query()


def test_every_public_query_is_one_for_events():
    """An inherited query would fail obscurely, or ignore the times."""
    kind = type(relbdd.solutions("a>b", between_two([1]), time="t"))
    assert {name for name in vars(relbdd.Solutions) if name[0] != "_"} <= vars(kind).keys()


@pytest.mark.parametrize("method", ["search", "sliding-window"])
def test_limits_stop_both_methods(method):
    ends = np.random.default_rng(0).integers(60, size=(5000, 2)).tolist()
    log = [(u, v, {"t": time}) for time, (u, v) in enumerate(ends)]
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.count("a>b>c>d>e>f>g>a", log, time="t", method=method, timeout=0.05)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        solutions = relbdd.solutions("a>b>c>d", log, time="t", method=method, max_memory=2**21)
        solutions.count_by(["a", "b", "c", "d"])


def test_decimal_times_are_not_rounded():
    for start in range(30):
        times = Decimal(start) / 10, Decimal(start + 3) / 10
        events = [(0, 1, {"t": time}) for time in times]
        for window, count in ((Decimal("0.3"), 1), (0.3, 1), ("PT0.3S", 1), (0.29, 0)):
            assert relbdd.count("a>b,a>b", events, time="t", window=window) == count


def test_a_duration_beside_numbers():
    events = [(0, 1, {"t": 0.0}), (1, 2, {"t": 0.1})]
    assert relbdd.count("a>b>c", events, time="t", window="PT0.1S") == 1
    events = [(0, 1, {"t": 20240131}), (1, 2, {"t": 20240305})]
    with pytest.raises(relbdd.InputError, match="dates or seconds"):
        relbdd.count("a>b>c", events, time="t", window="P1D")


def test_find_ends_where_a_count_shows_that_there_is_nothing():
    """A search alone would try more than 10^12 choices of events."""
    events = [(t % 5, (t + 1 + t // 5 % 4) % 5, {"t": t}) for t in range(4000)]
    assert relbdd.find("a>b>c>d>e>f", events, time="t") is None
    assert relbdd.find("a>b>c>d>e", events, time="t", domains={"e": []}) is None
