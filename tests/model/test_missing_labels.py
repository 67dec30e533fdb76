import networkx as nx
import pytest

import relbdd

QUERIES = {
    "count": relbdd.count,
    "find": relbdd.find,
    "solutions": lambda *graphs, **options: list(relbdd.solutions(*graphs, **options)),
    "compile": lambda *graphs, **options: relbdd.compile(*graphs, **options).count(),
    "isomorphism": relbdd.find_isomorphism,
    "collection": lambda pattern, g, **options: relbdd.Collection([g]).containing(
        pattern, **options
    ),
    "its own label": lambda pattern, g, **options: relbdd.Collection([g], **options).containing(
        pattern
    ),
}


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize("kind", ["node", "edge"])
@pytest.mark.parametrize("size", [3, 5, 300])  # For isomorphism, the short search, and the engines.
def test_a_label_that_the_pattern_lacks_is_warned_of(query, kind, size):
    target = nx.path_graph(size)
    getattr(nx, f"set_{kind}_attributes")(target, "red", "colour")
    with pytest.warns(UserWarning, match=f"target's {kind}s have .*'colour', but the pattern's do"):
        assert not QUERIES[query]("path:3", target, **{f"{kind}_label": "colour"})
