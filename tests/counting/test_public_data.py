import pytest

import relbdd
from tests.oracle import DATA

SI = DATA / "solnon" / "si"


@pytest.mark.skipif(not SI.exists(), reason="no reference data")
def test_a_count_past_64_bits_in_a_bounded_valence_graph():
    # Counted apart, by placing the 68 leaves around each of the 32 mappings of the other vertices.
    graphs = (SI / f"si2_b03m_m800.00-{part}.lad" for part in ("pattern", "target"))
    assert relbdd.count(*graphs) == 77507589867885821952000000
