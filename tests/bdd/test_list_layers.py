"""States on neighbour lists against states on bit sets, in targets whose lists span many words."""

import random

import networkx as nx
import pytest

import relbdd
from relbdd.bdd import topdown
from tests.oracle import seeds

PATTERNS = ["a-b-c", "a-b-c-d", "a-b-c-a,c-d", "a-b-c-d-a", "a-b-c-d-a,a-c", "a-b-c-a,a-d,b-e"]


def random_question(seed):
    rng = random.Random(seed)
    size = rng.choice([520, 700, 9000] if seed % 5 == 4 else [520, 700])
    target = nx.gnm_random_graph(size, size // 2, seed, directed=seed % 4 == 3)
    for hub in rng.sample(range(size), 5):  # Their lists are long enough for the layers of a leaf.
        target.add_edges_from((hub, v) for v in rng.sample(range(size), 30))
    dense = rng.sample(range(size), 12)
    target.add_edges_from((u, v) for u in dense for v in dense if rng.random() < 0.4)
    text = PATTERNS[seed % len(PATTERNS)]
    pattern = relbdd.to_graph(text.replace("-", ">") if target.is_directed() else text)
    options = rng.choice(
        [{}, {}, {}, {"induced": True}, {"injective": False}, {"distinct": True}, {"absent": []}]
    )
    if "absent" in options:
        options["absent"] = list(nx.non_edges(pattern.to_networkx()))[:1]
    options["domains"] = {rng.choice(pattern.nodes): rng.sample(range(size), size * 3 // 4)}
    gapped = dict(enumerate(rng.sample(range(4 * size), size)))
    options["codes"] = rng.choice(["auto", "position", gapped])
    return pattern, target, options | {"order": list(pattern.nodes)}


@pytest.mark.parametrize("threads", [1, 3])
def test_both_kinds_of_state_give_the_same_table(threads, monkeypatch):
    for seed in seeds(42):
        pattern, target, options = random_question(seed)
        built = []
        for on_bits in (False, True)[: 1 + (len(target) < 1000)]:
            monkeypatch.setattr(topdown, "suits_bit_sets", lambda _, on_bits=on_bits: on_bits)
            built.append(relbdd.compile(pattern, target, threads=threads, **options))
        assert built[0]._table == built[-1]._table, seed
        meaning = {key: options[key] for key in options.keys() - {"order", "codes"}}
        assert built[0].count() == relbdd.count(pattern, target, **meaning), seed
