import pickle
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import pytest

import relbdd
from relbdd.collection import packing, screening, searching
from relbdd.cp import glance
from tests.oracle import Case, brute_force, least_per_copy, random_case, random_graph, seeds

pytestmark = pytest.mark.filterwarnings("ignore:.*attribute")


def members_for(case, rng):
    """Of the same class as the case's target. All have its nodes, so that domains fit each."""
    target, names = case.target, list(case.target)
    for _ in range(6):
        more = [*names, "x", "y"]
        yield random_graph(
            rng,
            len(names) + rng.randrange(2),
            directed=target.is_directed(),
            density=rng.choice([0.15, 0.4, 0.8]),
            loops=rng.choice([0, 0.4]),
            multi=target.is_multigraph(),
            names=more.__getitem__,
        )


def with_members(seed, **fixed):
    case = random_case(seed, 4, 5, **fixed)
    members = [case.target, *members_for(case, random.Random(seed))]
    return case, members, [Case(case.pattern, member, case.options) for member in members]


def is_askable(case, members):
    """A condition on an attribute that no member has is an error."""
    has_edges = any(member.number_of_edges() for member in members)
    return len(case.target) and (has_edges or "edge_condition" not in case.options)


@pytest.fixture
def rejected(monkeypatch):
    """How many members the screen has kept from the search."""

    def recorded(self, *arguments):
        passing = original(self, *arguments)
        counts.append(sum(map(len, self._prints)) // 8 - sum(map(len, passing)))
        return passing

    original, counts = screening.Screen.passing, []
    monkeypatch.setattr(screening.Screen, "passing", recorded)
    return counts


@pytest.mark.parametrize("tight", [False, True])
def test_every_option_equals_brute_force(tight, rejected, monkeypatch):
    if tight:  # Several shards, and a glance that often gives up.
        monkeypatch.setattr(packing, "_SHARD_SIZE", 30)
        monkeypatch.setattr(glance, "STEPS_TO_COUNT", 3)
    for seed in seeds(100 if tight else 300):
        case, members, cases = with_members(seed)
        if is_askable(case, members):
            expected = [len(brute_force(each)) for each in cases]
            collection = relbdd.Collection(iter(members))
            assert collection.counts(case.pattern, **case.options) == expected, seed
            found = collection.containing(case.pattern, **case.options)
            assert found == [i for i, count in enumerate(expected) if count], seed
    assert sum(rejected) > len(rejected) / 2


def test_copies_equal_brute_force():
    for seed in seeds(120):
        case, members, cases = with_members(seed, injective=True)
        if is_askable(case, members):
            counts = relbdd.Collection(members).counts(case.pattern, distinct=True, **case.options)
            assert counts == [len(least_per_copy(each)) for each in cases], seed


@pytest.mark.parametrize("distinct", [False, True])
def test_edits_equal_a_count_in_each_graph(distinct):
    for seed in seeds(50):
        case, members, _ = with_members(seed, max_edits=1 + seed % 2, distinct=distinct)
        case.options["injective"] = distinct or case.options.get("injective", True)
        if is_askable(case, members) and all(member.number_of_edges() for member in members):
            expected = [relbdd.count(case.pattern, each, **case.options) for each in members]
            collection = relbdd.Collection(members)
            assert collection.counts(case.pattern, **case.options) == expected, seed
            found = collection.containing(case.pattern, **case.options)
            assert found == [i for i, count in enumerate(expected) if count], seed


@pytest.mark.parametrize("steps", [glance.STEPS_TO_COUNT, 3])
@pytest.mark.parametrize("options", [{}, {"distinct": True}, {"max_edits": 1}])
def test_node_counts_equal_brute_force(options, steps, monkeypatch):
    monkeypatch.setattr(glance, "STEPS_TO_COUNT", steps)
    monkeypatch.setattr(packing, "_SHARD_SIZE", 60)
    for seed in seeds(50):
        case, members, cases = with_members(seed, **({"injective": True} if options else {}))
        if not (is_askable(case, members) and all(each.number_of_edges() for each in members)):
            continue
        if "max_edits" in options:
            rows = [
                each.rows(relbdd.matches(case.pattern, each.target, **case.options, **options))
                for each in cases
            ]
        else:
            rows = [
                least_per_copy(each) if options else each.rows(brute_force(each)) for each in cases
            ]
        expected = [
            Counter(list(graph)[v] for row in own for v in row)
            for graph, own in zip(members, rows, strict=True)
        ]
        found = relbdd.Collection(members).node_counts(case.pattern, **case.options, **options)
        assert found == list(map(dict, expected)), seed


def test_node_counts_of_many_and_large_members_on_threads_and_executors():
    graphs = [nx.gnm_random_graph(size, size + 10, size) for size in range(10, 280, 9)]
    graphs += [nx.grid_2d_graph(2, 3), nx.empty_graph(2), nx.empty_graph(2)]
    expected = [relbdd.solutions("path:4", graph).node_counts() for graph in graphs]
    assert relbdd.Collection(graphs * 9).node_counts("path:4", threads=3) == expected * 9
    with ProcessPoolExecutor(1) as executor:
        found = relbdd.Collection(graphs).node_counts("path:4", executor=executor)
    assert found == expected and found[-1] is not found[-2]
    assert relbdd.Collection(graphs[:2]).node_counts(nx.Graph()) == [{}, {}]


@pytest.mark.filterwarnings("ignore:The pattern is")
def test_members_of_all_four_classes_keep_their_positions():
    rng = random.Random(0)
    for seed in seeds(60):
        pattern, *members = (
            random_graph(rng, size, directed=rng.random() < 0.5, multi=rng.random() < 0.3)
            for size in (3, 4, 5, 0, 5, 4, 5, 6)
        )
        labels = {"edge_label": "colour"} if seed % 2 else {"node_label": ["colour", "mass"]}
        expected = [relbdd.count(pattern, member, **labels) for member in members]
        assert relbdd.Collection(members, **labels).counts(pattern) == expected, seed


def test_what_a_glance_cannot_take_goes_to_the_planner(monkeypatch):
    def recorded(self, shard, member):
        planned.extend(member.tolist())
        return original(self, shard, member)

    original, planned = searching.Inquiry._planned, []
    monkeypatch.setattr(searching.Inquiry, "_planned", recorded)
    collection = relbdd.Collection(["path:300", "clique:40", "cycle:70", "path:3"])
    assert collection.counts("path:20")[::2] == [562, 140]
    assert sorted(planned) == [0, 1]
    assert collection.counts("clique:20")[1] == relbdd.count("clique:20", "clique:40") > 2**64
    assert collection.containing("path:70") == [0, 2]


def test_copies_of_a_pattern_with_more_symmetries_than_fit_a_word():
    collection = relbdd.Collection([nx.star_graph(23), "path:30"])
    assert collection.counts(nx.star_graph(22), distinct=True) == [23, 0]


def test_placeholder_labels_are_ignored_in_each_member_that_has_none(tmp_path):
    paths = [tmp_path / f"{name}.graph" for name in ("zeros", "bare", "ones")]
    for path, label in zip(paths, (" 0", "", " 1"), strict=True):
        path.write_text(f"t 2 1\nv 0 7\nv 1 7\ne 0 1{label}\n")
    collection = relbdd.Collection(paths)
    assert collection.counts(paths[0]) == [relbdd.count(paths[0], p) for p in paths] == [2, 2, 0]
    assert collection.containing(paths[0]) == [0, 1]
    assert collection.containing(paths[0], edge_label="label") == [0]


def test_threads_and_executors_give_the_same(monkeypatch):
    graphs = [nx.gnm_random_graph(20, 30, seed) for seed in range(1500)]
    collection = relbdd.Collection(graphs)
    expected = collection.counts("cycle:5", threads=1)
    assert collection.counts("cycle:5", threads=4) == expected
    assert pickle.loads(pickle.dumps(collection)).counts("cycle:5") == expected
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(2) as executor:
            assert collection.counts("cycle:5", executor=executor) == expected
            anything = {"node_match": lambda ours, theirs: True}
            assert collection.counts("cycle:5", executor=executor, **anything) == expected


def test_an_attribute_that_only_some_members_have():
    heavy = nx.Graph([(0, 1, {"weight": 5})])
    collection = relbdd.Collection([nx.DiGraph([(0, 1)]), nx.path_graph(2), heavy])
    with pytest.warns(UserWarning, match="target is directed"), ProcessPoolExecutor(1) as pool:
        assert collection.containing("a-b", edge_condition="weight > 1", executor=pool) == [2]
    with pytest.raises(relbdd.InputError, match="wieght"), pytest.warns(UserWarning):
        collection.containing("a-b", edge_condition="wieght > 1")


def test_a_member_that_changes_later_is_kept_as_it_was():
    def growing():
        graph = nx.path_graph(2)
        for colour in "rb":
            nx.set_node_attributes(graph, colour, "colour")
            yield graph

    assert relbdd.Collection(growing()).containing("a-b", node_condition="colour == 'r'") == [0]


def test_a_path_stands_for_all_the_graphs_of_its_file(tmp_path):
    graphs = [nx.path_graph(3), nx.complete_graph(3)]
    (path := tmp_path / "all.g6").write_bytes(b"".join(map(nx.to_graph6_bytes, graphs)))
    assert relbdd.Collection(path).containing("cycle:3") == [1]
    assert repr(relbdd.Collection(str(path))) == "<Collection of 2 graphs>"


def test_no_members():
    empty = relbdd.Collection([])
    assert (len(empty), empty.containing("a-b"), empty.counts("a-b")) == (0, [], [])


@pytest.mark.parametrize("member", [None, 7, "no-such-file.lad", [(1, 2, 3, 4)]])
def test_an_unreadable_member_is_reported_with_its_position(member):
    with pytest.raises(relbdd.InputError, match="position 2"):
        relbdd.Collection(["a-b", "a-b", member])


def test_slips_and_limits():
    collection = relbdd.Collection(["a-b", "b-c"])
    assert collection.counts("x-y", domains={"x": ["a"]}) == [1, 0]
    with pytest.raises(relbdd.InputError, match="No graph of the collection has a node 'd'"):
        collection.counts("x-y", domains={"x": ["d"]})
    with pytest.raises(TypeError, match="iterable of graphs"):
        relbdd.Collection({"name": "a-b"})
    with pytest.raises(relbdd.TimeLimitExceeded):
        collection.counts("x-y", timeout=0)
