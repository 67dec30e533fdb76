"""Dates, times of day, durations, ordered categories and decimals, in conditions and as labels."""

import operator
import pickle
import random
import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd import InputError, to_graph
from relbdd.graphs.columns import column_of
from relbdd.graphs.time_columns import Times, timeline
from tests.oracle import seeds

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")

TESTS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">": "gt", ">=": "ge"}
START = datetime(2024, 2, 29, 23)
NANOSECONDS = 1_709_251_200_000_000_001  # One after 2024-03-01 began.


def with_nodes(values, other=None):
    graph = nx.Graph()
    graph.add_nodes_from((node, {"x": value}) for node, value in enumerate(values))
    nx.set_node_attributes(graph, dict(enumerate(other or ())), "y")
    return graph


def with_edges(library, **columns):
    size = len(columns["x"])
    frame = library.DataFrame({"u": range(size), "v": range(size, 2 * size), **columns})
    return to_graph(frame, directed=True)


def satisfying(condition, graph):
    if isinstance(graph, nx.Graph):
        return sorted(m["a"] for m in relbdd.matches("a,", graph, node_condition=condition))
    return sorted(m["a"] for m in relbdd.matches("a>b", graph, edge_condition=condition))


def held_as(form, xs, ys, tmp_path):
    if form in ("pandas", "polars"):
        if xs[0].tzinfo:
            xs, ys = ([v and v.astimezone(UTC) for v in values] for values in (xs, ys))
        return with_edges(pd if form == "pandas" else pl, x=xs, y=ys)
    if form == "file":
        cells = enumerate(zip(xs, ys, strict=True))
        rows = (f"{k},{k + 99},{x or ''},{y.isoformat() if y else ''}\n" for k, (x, y) in cells)
        (tmp_path / "log.csv").write_text("source,target,x,y\n" + "".join(rows))
        return to_graph(tmp_path / "log.csv", directed=True)
    other = pd.Timestamp if xs[0].tzinfo else np.datetime64
    return with_nodes(xs, [y and other(y) for y in ys])


@pytest.mark.parametrize("form", ["objects", "pandas", "polars", "file"])
def test_conditions_on_dates_equal_pythons(form, tmp_path):
    for seed in seeds(12):
        rng = random.Random(seed)
        zones = [UTC, timezone(timedelta(hours=-5, minutes=-30))] if seed % 2 else [None]

        def moment(rng=rng, zones=zones):
            value = START + timedelta(hours=rng.randrange(3), microseconds=rng.choice([0, 0, 1]))
            zone = rng.choice(zones)
            return value.replace(tzinfo=UTC).astimezone(zone) if zone else value

        xs, ys = (
            [moment(), *(rng.choice([moment(), moment(), None]) for _ in range(24))] for _ in "xy"
        )
        graph, fixed, hour = held_as(form, xs, ys, tmp_path), moment(), timedelta(hours=1)
        text = repr(fixed.isoformat())
        for left, right, sides in [
            ("x", "y", lambda x, y: (x, y)),
            ("max(x, y)", text, lambda x, y, fixed=fixed: (max(x, y), fixed)),
            ("y - x", "3600", lambda x, y, hour=hour: (y - x, hour)),
            ("abs(x - y)", "'PT1H'", lambda x, y, hour=hour: (abs(x - y), hour)),
            ("x + 0.000001", "y", lambda x, y: (x + timedelta(microseconds=1), y)),
            (
                "min(x, y) - 3600",
                "x - 2 * (x - y)",
                lambda x, y, h=hour: (min(x, y) - h, x - 2 * (x - y)),
            ),
            ("(x - y) / 3600", "1", lambda x, y, hour=hour: ((x - y) / hour, 1)),
            ("(x - y) // 3600", "-1", lambda x, y, hour=hour: ((x - y) // hour, -1)),
            ("(x - y) % 3600", "0", lambda x, y, hour=hour: ((x - y) % hour, timedelta())),
        ]:
            sign = rng.choice(list(TESTS))
            test, rows = getattr(operator, TESTS[sign]), enumerate(zip(xs, ys, strict=True))
            expected = [k for k, (x, y) in rows if x and y and test(*sides(x, y))]
            assert satisfying(f"{left} {sign} {right}", graph) == expected, (left, sign, right)


def test_iso_text_is_read_as_python_reads_it():
    rng = random.Random(0)
    days = [date.fromordinal(rng.randint(400_000, 3_000_000)) for _ in range(100)]
    forms = ["%Y-%m-%d", "%Y%m%d", "%G-W%V-%u", "%GW%V%u", "%Y-%j", "%Y-%m-%d 00:00", "%Y%m%dT0000"]
    texts = [day.strftime(rng.choice(forms)) for day in days]
    assert satisfying("x == y", with_nodes(days, texts)) == list(range(100))


@pytest.mark.parametrize(
    ("values", "condition", "expected"),
    [
        ([date(2024, 3, 1), datetime(2024, 3, 1, 9), None, pd.NaT], "x == '2024-03-01'", [0]),
        ([date(2024, 3, 1), date(2024, 3, 2)], "x in ['2024-03-02T00:00', '2025-01-01']", [1]),
        ([date(2024, 3, 1), date(2024, 3, 2), None], "x not in ['2024-03-02']", [0]),
        ([date.min, date(2024, 3, 5), date.max], "'2024-03' < x < '9999-12-30T24:00'", [1]),
        ([date.max, pd.Timestamp(NANOSECONDS)], "x - '2024-03-01' == 1e-9", [1]),
        (
            [np.datetime64(1, unit) for unit in ["Y", "M", "W", "D", "h"]],
            "x > '1970-01-08'",
            [0, 1],
        ),
        ([np.datetime64(1, unit) for unit in ["ns", "ps", "as"]], "x > '1970-01-01'", [0, 1, 2]),
        (
            [np.timedelta64(n, "ns") for n in (10**9, 1)] + [np.timedelta64("NaT", "s")],
            "x == 1",
            [0],
        ),
        ([np.timedelta64(2, "30m"), pd.Timedelta(hours=1), timedelta(1)], "x == 3600", [0, 1]),
        ([pd.Timedelta(days=400, nanoseconds=1), timedelta(400)], "x > 34560000", [0]),
        ([timedelta.max, timedelta(0)], "x and x < 1e999", [0]),
        ([time(9, 30), time(23)], "x + 7200 > '12:00' and x - '09:00' > 1800", [1]),
        ([time(9, tzinfo=UTC)], "x == '10:00+01:00'", [0]),
        (["PT30M", "P1D", "-PT0.5S"], "0 < x < 3600 or x == -0.5", [0, 2]),
        (["2024-03-01 10:00", "2024-03-01T08:00", "soon"], "x > '2024-03-01T09:00'", [0, 2]),
        (["2024-03-01T10:00Z", "2024-02-01T10:00Z"], "x > '2024-03-01'", [0]),
        (["2024-03-01", "20240301", "2024-02-30"], "x == '2024-03-01' or x < '2024-03'", [0, 2]),
        ([date(2024, 3, 1), 5, "five"], "x == 5 or x == '2024-03-01'", [0, 1]),
        ([Decimal("19.99"), Decimal("0.1"), Decimal("NaN")], "x == 19.99", [0]),
        ([Decimal("19.99"), Decimal("0.1")], "x in [0.1, 3] and x * 3.0 <= 0.3", [1]),
        ([Decimal(0), Decimal(2)], "x / x == 1 or x % 0 == 0", [1]),
        ([1, 2.5, None, 10**30], "min(x, 2) == 2 and max(x, 0, 3) > 2.9", [1, 3]),
    ],
)
def test_what_a_condition_means(values, condition, expected):
    assert satisfying(condition, with_nodes(values)) == expected


@pytest.mark.parametrize(
    ("value", "condition", "cause"),
    [
        (START, "x == '1/3/2024'", "text that is not ISO 8601 ('1/3/2024')"),
        ("2024-03-01", "x > '1/3/2024'", "Write it as in '2024-03-01'"),
        (START, "x in ['2023-02-29']", "not ISO 8601"),
        (START, "x > '2024-03-01T25:00'", "not ISO 8601"),
        (START, "x == 2024-11-12", "Write a time in quotes"),
        (START, "x > 2024-03-01", "Quote a date"),
        (START, "x == '2024-03-01T00:00Z'", "Give both a zone or neither"),
        (START.replace(tzinfo=UTC), "x > '2024-03-01'", "Give both a zone or neither"),
        ("2024-03-01T00:00Z", "x - '2024-03-01' > 0", "Give both a zone or neither"),
        (START, "x > '09:30'", "a time of day"),
        (START, "x + x > 0", "makes no sense"),
        (START, "x * 2 > 0", "a number or a duration"),
        (START, "x", "a number or a duration"),
        (timedelta(1), "x < 'P1M'", "not ISO 8601"),
    ],
)
def test_what_makes_no_sense_is_an_error(value, condition, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        satisfying(condition, with_nodes([value]))


def test_dates_of_the_pattern_and_of_the_ends():
    days = pd.to_datetime(["2024-03-01", "2024-03-02", "2024-03-09"])
    edges = pd.DataFrame({"u": [0, 1], "v": [1, 2]})
    target = to_graph(edges, nodes=pd.DataFrame({"id": [0, 1, 2], "x": days}), directed=True)
    assert satisfying("head.x - tail.x <= 86400", target) == [0]
    pattern = to_graph(
        "a,b,c", nodes=pl.DataFrame({"id": list("cba"), "x": list(days.date)}), directed=True
    )
    for option in ({"node_condition": "x == pattern.x"}, {"node_label": "x"}):
        assert list(relbdd.matches(pattern, target, **option)) == [{"a": 2, "b": 1, "c": 0}]


def test_labels_are_equal_if_they_are_the_same_time():
    same = [
        date(2024, 3, 1),
        datetime(2024, 3, 1),
        pd.Timestamp("2024-03-01"),
        np.datetime64("2024-03"),
    ]
    others = [pd.Timestamp(NANOSECONDS), datetime(2024, 3, 1, tzinfo=UTC), "2024-03-01"]
    for value in same:
        assert relbdd.count(with_nodes([value]), with_nodes(same + others), node_label="x") == 4
    second = with_nodes([np.timedelta64(1, "s")])
    assert relbdd.count(second, with_nodes([1, timedelta(0, 1)]), node_label="x") == 1


@pytest.mark.parametrize(
    ("dtype", "count", "text"),
    [
        (pl.Datetime("ns"), NANOSECONDS, "2024-03-01T00:00:00.000000001"),
        (pl.Datetime("ns", "Asia/Tokyo"), NANOSECONDS, "2024-03-01T09:00:00.000000001+09:00"),
        (pl.Duration("ns"), 1001, "PT0.000001001S"),
        (pl.Time, 1001, "00:00:00.000001001"),
    ],
)
def test_polars_nanoseconds_are_kept(dtype, count, text):
    series = pl.Series([count - 1, count, None, count + 1]).cast(dtype)
    graph = with_edges(pl, x=series)
    assert isinstance(graph._inside.edge_data.column("x"), Times)
    for each in graph, pickle.loads(pickle.dumps(graph)), to_graph(graph.to_networkx()):
        assert satisfying(f"x == '{text}'", each) == [1]
    nodes = to_graph(pl.DataFrame({"u": series[:2], "v": series[3:].extend(series[:1])})).nodes
    assert len(set(map(str, nodes))) == 3 and pickle.loads(pickle.dumps(nodes)) == nodes


def test_the_hour_that_a_clock_change_repeats_names_two_nodes():
    hours = pl.Series([datetime(2024, 10, 27, hour, 30, tzinfo=UTC) for hour in (0, 1)])
    hours = hours.dt.convert_time_zone("Europe/Berlin")
    assert len(to_graph(pl.DataFrame({"u": hours[:1], "v": hours[1:]})).nodes) == 2
    assert satisfying("x - '2024-10-27T00:30Z' == 3600", with_nodes(hours.to_list())) == [1]


def test_numpy_dates_name_nodes():
    edges = np.array([[0, 1]], "datetime64[ns]")
    assert repr(to_graph(list(edges)).nodes) == repr(tuple(edges[0]))


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_ordered_categories_compare_by_their_order(library):
    def ordered(values, order=("low", "mid", "high")):
        if library is pd:
            return pd.Categorical(values, order, ordered=True)
        return pl.Series(values, dtype=pl.Enum(order))

    x, y = ordered(["high", "low", None, "mid"]), ["mid", "mid", "low", "mid"]
    graph = with_edges(library, x=x, y=y, z=ordered(y, ("mid", "low")))
    assert satisfying("x >= 'mid'", graph) == [0, 3]
    assert satisfying("y > x", graph) == satisfying("min(x, y) < 'mid'", graph) == [1]
    assert satisfying("x == 'huge' or x in ['high']", graph) == [0]
    pattern = with_edges(library, x=ordered(["mid"]))
    plain = with_edges(library, x=["low", "high"])
    assert relbdd.find(pattern, plain, edge_condition="x > pattern.x") == {0: 1, 1: 3}
    with pytest.raises(InputError, match=r"'huge' is not among .*'low' < 'mid' < 'high'"):
        satisfying("x < 'huge'", graph)
    with pytest.raises(InputError, match="disagree"):
        satisfying("x < z", graph)


def test_every_arrow_type_is_read():
    pa = pytest.importorskip("pyarrow")
    given = {
        "x": [pa.string(), pa.large_string(), pa.string_view(), pa.dictionary("int8", "string")],
        b"x": [pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(1)],
        7: [pa.int8(), pa.uint64(), pa.run_end_encoded("int32", "int64")],
        0.5: [pa.float32(), pa.float64()],
        True: [pa.bool_()],
        Decimal("1.5"): [pa.decimal128(5, 1), pa.decimal256(50, 1)],
        START.date(): [pa.date32(), pa.date64()],
        START: [pa.timestamp("s"), pa.timestamp("ns")],
        START.replace(tzinfo=UTC): [pa.timestamp("ms", "Asia/Tokyo"), pa.timestamp("us", "+01:00")],
        time(9): [pa.time32("s"), pa.time64("ns")],
        timedelta(1): [pa.duration("s"), pa.duration("ns")],
    }
    cases = [(value, kind) for value, kinds in given.items() for kind in kinds]
    cases += [([1], kind(pa.int8())) for kind in (pa.list_, pa.large_list, pa.list_view)]
    for value, kind in [*cases, ({"a": 1}, pa.struct({"a": pa.int8()}))]:
        chunks = pa.chunked_array([pa.array([value], kind), pa.array([None, value], kind)])
        graph = with_edges(pd, x=pd.arrays.ArrowExtensionArray(chunks))
        assert graph._inside.edge_data.values("x") == [value, None, value], kind
        assert satisfying("x == x", graph) == [0, 2], kind
    names = pa.table({end: pa.array(list(text), pa.string_view()) for end, text in ["ua", "vb"]})
    assert to_graph(names.to_pandas(types_mapper=pd.ArrowDtype)).edges == [("a", "b")]
    sizes = pa.DictionaryArray.from_arrays([1, 0], ["small", "large"], ordered=True)
    assert satisfying("x > 'small'", with_edges(pd, x=pd.arrays.ArrowExtensionArray(sizes))) == [0]


def test_times_survive_saving(tmp_path):
    berlin = pd.Timestamp("2024-10-27T01:30Z").tz_convert("Europe/Berlin")
    fine = with_edges(pl, x=pl.Series([NANOSECONDS]).cast(pl.Datetime("ns", "Asia/Tokyo")))
    values = [
        *(START, START.date(), time(9, 0, 0, 1, UTC), timedelta(-1, 0, 1), Decimal("1.10")),
        *(
            berlin,
            berlin.to_pydatetime() + timedelta(1),
            pd.Timestamp(NANOSECONDS),
            pd.Timedelta(1),
        ),
        *(np.datetime64(5, "ps"), np.timedelta64(3, "M"), *fine._inside.edge_data.values("x")),
        (datetime(2024, 10, 27, 2, 30, fold=1, tzinfo=berlin.tzinfo),),
    ]
    target = nx.relabel_nodes(with_nodes(values), dict(enumerate(values)))
    relbdd.compile("a,", target).save(tmp_path / "times.rbdd")
    loaded = relbdd.load(tmp_path / "times.rbdd").target
    assert repr(list(loaded.nodes)) == repr(loaded._inside.node_data.values("x")) == repr(values)


@pytest.mark.parametrize(
    ("values", "expected", "per_second"),
    [
        ([3, None, 2**60], [3, 0, 2**60], None),
        ([np.float32(0.5), None, 1.1], [0.5, 0, 1.1], None),
        ([np.float32(0.5), None, Decimal("1.1")], [5, 0, 11], 10),
        (["1970-01-02", None, datetime(1970, 1, 1, 0, 0, 1, 500_000)], [864_000, 0, 15], 10),
        ([pd.Timestamp(NANOSECONDS), pd.NaT], [NANOSECONDS, 0], 10**9),
    ],
)
def test_a_timeline_is_one_exact_array(values, expected, per_second):
    line = timeline(column_of(values), "when")
    assert (line.values.tolist(), line.per_second) == (expected, per_second)
    assert np.flatnonzero(line.missing).tolist() == [1]


@pytest.mark.parametrize("other", ["soon", 5, "2024-03-01T00:00Z", pd.Timestamp(NANOSECONDS)])
def test_a_timeline_needs_one_kind_that_fits_64_bits(other):
    with pytest.raises(InputError, match="attribute 'when'"):
        timeline(column_of([date.max, other]), "when")


@pytest.mark.filterwarnings("ignore:The node table")
def test_an_order_survives_a_partial_node_table_and_saving(tmp_path):
    risks = pd.Categorical(["high", "low"], ["low", "mid", "high"], ordered=True)
    target = to_graph([(0, 1), (1, 2)], nodes=pd.DataFrame({"id": [0, 1], "x": risks}))
    relbdd.compile("a,", target).save(tmp_path / "risks.rbdd")
    for graph in target, relbdd.load(tmp_path / "risks.rbdd").target:
        assert list(relbdd.matches("a,", graph, node_condition="x > 'mid'")) == [{"a": 0}]
