"""Matrix Market, against SciPy's reader and writer."""

import math

import numpy as np
import pytest

from relbdd import GraphFormatError, read_graph

REAL = "%%MatrixMarket matrix coordinate real general\n"


def weights(graph):
    return {(u, v): weight for u, v, weight in graph.to_networkx().edges(data="weight")}


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize(
    ("dtype", "symmetry"),
    [
        *((kind, each) for kind in (int, float, np.uint32) for each in ("general", "symmetric")),
        *((kind, "skew-symmetric") for kind in (int, float)),
    ],
)
def test_agrees_with_scipy(dtype, symmetry, is_sparse, tmp_path):
    io, sparse = (pytest.importorskip(f"scipy.{name}") for name in ("io", "sparse"))
    rng, path = np.random.default_rng(0), tmp_path / "g.mtx"
    matrix = (rng.random((6, 6)) * rng.integers(0, 3, (6, 6)) * 9).astype(dtype)
    if symmetry != "general":
        matrix = matrix + matrix.T if symmetry == "symmetric" else matrix - matrix.T
    io.mmwrite(path, sparse.coo_matrix(matrix) if is_sparse else matrix, symmetry=symmetry)
    assert read_graph(path).directed == (symmetry != "symmetric")
    expected = {(u + 1, v + 1): matrix[u, v] for u, v in np.argwhere(matrix).tolist()}
    assert weights(read_graph(path, directed=True)) == pytest.approx(expected)


def test_a_skew_matrix_as_undirected_has_the_stored_weights(read):
    content = REAL.replace("general", "skew-symmetric") + "2 2 1\n2 1 4\n"
    assert weights(read(content, directed=False, multigraph=True)) == {(1, 2): 4}


@pytest.mark.parametrize("others", ["", "2 2 0\n"])
@pytest.mark.parametrize(
    ("word", "weight"),
    [
        *[("inf", math.inf), ("-Infinity", -math.inf), ("nan", None), ("1.5D+02", 150.0)],
        *[("+3", 3), ("007", 7), ("0,5", 0.5), (str(2**64 - 1), 2**64 - 1), ("2 % two", 2)],
    ],
)
def test_spellings_of_an_entry(read, word, weight, others):
    content = f"{REAL}% made by hand\n\n 2 2 {1 + bool(others)}\n01\t2 {word}\n{others}"
    assert weights(read(content)) == {(1, 2): weight}


def test_complex_entries_are_edges_without_weights(read):
    with pytest.warns(UserWarning, match="complex"):
        graph = read(REAL.replace("real", "complex") + "2 2 2\n1 2 0 1\n2 1 0 0\n")
    assert weights(graph) == {(1, 2): None}


def test_no_entries(read):
    assert read(REAL + "2 2 0\n").edges == []


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("2 3 0\n", "line 2: .*square"),
        ("2 2 2\n1 2 1\n", "line 2: this promises 2 entries"),
        ("2 2 1\n1 2 1\n2 1 1\n", "line 4: .*only 1"),
        ("2 2 1\n1 2\n", "line 3: expected 3 numbers"),
        ("2 2 1\n1 2 3 4\n", "line 3: expected 3 numbers"),
        ('2 2 1\n1 2 ""\n', "line 3: expected 3 numbers"),
        ("2 2 2\n1 2 1\n1 3 1\n", "line 4: there is no vertex 3"),
        ("2 2 1\n0 1 1\n", "line 3: there is no vertex 0"),
        ("2 2 1\n1.0 1 1\n", "line 3: expected a whole number"),
        ("2 2 2\n1 2 1\n2 1 x\n", "line 4: .*'x'"),
    ],
)
def test_a_bad_file_says_where_and_why(read, body, message):
    with pytest.raises(GraphFormatError, match=message):
        read(REAL + body)
