"""The signed sum of BDDs, mapping by mapping against brute force."""

import json
import random
from collections import Counter

import networkx as nx
import pytest

import relbdd
from relbdd.cli import main
from tests.oracle import DATA, Case, brute_force, narrowings, random_case, seeds


def signed_rows(terms, case):
    """Each mapping that some term holds, with the sum of their coefficients, unless that is 0."""
    sums, listed = Counter(), {}
    for term in terms:
        assert term.relation and term.coefficient
        assert set(term.merged.values()) == set(term.relation.pattern.nodes)
        own = listed.setdefault(id(term.relation), list(term.relation))
        for row in case.rows({u: m[term.merged[u]] for u in case.pattern} for m in own):
            sums[row] += term.coefficient
    return {row: total for row, total in sums.items() if total}


def test_the_coefficients_add_up_to_one_for_a_solution_and_otherwise_to_nothing():
    for seed in seeds(400):
        case = random_case(seed, 5, 6)
        solutions, expected = (
            relbdd.solutions(case.pattern, case.target, **case.options),
            brute_force(case),
        )
        for name, arguments, passes in (
            narrowings(case, random.Random(seed)) if seed % 3 == 0 else ()
        ):
            solutions, expected = getattr(solutions, name)(**arguments), [*filter(passes, expected)]
        assert signed_rows(solutions.terms(), case) == dict.fromkeys(case.rows(expected), 1), seed


def labelled_case(seed, size):
    """The target has many labels, so that domains are small, and the pattern has only two."""
    rng = random.Random(seed)
    target = nx.gnp_random_graph(13, 0.45, seed, directed=seed % 4 == 0)
    nx.set_node_attributes(target, {v: rng.randrange(2) for v in target}, "kind")
    kept = list(nx.bfs_tree(target.to_undirected(), 0))[:6]
    pattern = type(target)(target.subgraph(kept))
    pattern.remove_edges_from([edge for edge in list(pattern.edges) if rng.random() < 0.4])
    target.add_nodes_from(range(13, size), kind=2)
    options = [{}, {"induced": seed % 5 == 0}, {"absent": list(nx.non_edges(pattern))[:1]}][
        seed % 3
    ]
    return Case(pattern, target, {"node_label": "kind", **options})


@pytest.mark.parametrize("on_lists", [False, True])
def test_differences_may_stay_inside_where_labels_leave_small_domains(on_lists, monkeypatch):
    monkeypatch.setattr("relbdd.bdd.topdown.suits_bit_sets", lambda _: not on_lists)
    sizes = set()
    for seed in seeds(24):
        case = labelled_case(seed, 100)
        # A choice comes late unless it takes out so many differences, as if they were dear.
        least = [0, 1, 3, 99][seed % 4]
        monkeypatch.setattr(
            "relbdd.planning.terms._Choice.estimate",
            lambda self, least=least: (
                1e9 * (1 + 99 * (len(self.taken_out) < least and bool(self.inside)))
            ),
        )
        solutions = relbdd.solutions(case.pattern, case.target, **case.options)
        assert signed_rows(solutions.terms(), case) == dict.fromkeys(case.rows(solutions), 1), seed
        sizes.add(len(solutions.terms()))
    assert len(sizes) > min(3, len(seeds(24)) - 1)


def test_terms_of_one_shape_share_a_relation():
    terms = relbdd.solutions("star:4", "grid:4x4").terms()
    assert sorted(term.coefficient for term in terms) == [-1, -1, -1, 1, 2]
    assert len({id(term.relation) for term in terms}) == 3


def test_nodes_that_cannot_collide_are_not_merged():
    assert len(relbdd.solutions("a-b-c-d", "grid:4x4").terms()) == 4  # The grid has no triangle.
    chain = nx.path_graph(40, nx.DiGraph)
    [term] = relbdd.solutions(chain, nx.transitive_closure(nx.path_graph(42, nx.DiGraph))).terms()
    assert term.relation.count() == 861


@pytest.mark.parametrize(
    ("pattern", "options", "message"),
    [
        ("path:3", {"distinct": True}, "distinct"),
        ("path:3", {"max_edits": 1}, "max_edits"),
        ("path:12", {}, "more than 5,000"),
        ("path:800", {}, "more than 5,000"),
    ],
)
def test_what_terms_cannot_do_is_refused(pattern, options, message):
    with pytest.raises(relbdd.InputError, match=message):
        relbdd.solutions(pattern, nx.gnm_random_graph(900, 5000, 1), timeout=20, **options).terms()


def test_a_compile_that_reaches_a_limit_points_to_terms():
    with pytest.raises(relbdd.MemoryLimitExceeded, match="--terms"):
        relbdd.compile("path:5", nx.gnm_random_graph(300, 6000, 1), max_memory=2**23)


def test_the_command_exports_the_terms(tmp_path, capsys):
    arguments = ["compile", "a-b-c", "cycle:4", "--terms", "-o", str(tmp_path / "sum"), "--json"]
    assert main(arguments) == 0
    report, key = (
        json.loads(capsys.readouterr().out),
        json.loads((tmp_path / "sum/terms.json").read_text()),
    )
    assert (report["count"], report["terms"], report["bdds"]) == (8, 2, 2)
    assert [(t["coefficient"], t["merged"]) for t in key["terms"]] == [
        (1, [0, 1, 2]),
        (-1, [0, 1, 0]),
    ]
    assert all((tmp_path / "sum" / part["file"]).exists() for part in key["bdds"])
    assert main([*arguments, "--order", "block"]) == 2


@pytest.mark.skipif(not (DATA / "terms.tsv").exists(), reason="It needs the reference data.")
def test_a_claw_in_a_real_network():
    terms = relbdd.solutions(DATA / "patterns/claw.lad", DATA / "networks/wiki-vote.lad").terms()
    assert sum(term.coefficient * term.relation.count() for term in terms) == 8_853_437_802
