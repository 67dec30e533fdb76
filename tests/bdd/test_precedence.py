import itertools

import numpy as np

from relbdd.bdd.precedence import stacked_less
from relbdd.bdd.table import table_of_codes
from tests.oracle import seeds


def test_it_is_the_table_of_all_pairs_in_order():
    for seed in seeds(100):
        rng = np.random.default_rng(seed)
        bits = rng.integers(1, 7)
        codes = rng.permutation(2**bits)[: rng.integers(1, 2**bits + 1)].astype(np.uint32)
        levels = rng.permutation([rng.permutation(bits), bits + rng.permutation(bits)])
        pairs = np.array(list(itertools.combinations(codes, 2)), np.uint32).reshape(-1, 2)
        assert stacked_less(codes, levels) == table_of_codes(list(pairs.T), levels), seed
