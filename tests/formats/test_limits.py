import gzip
import tracemalloc

import pytest

import relbdd
from relbdd import GraphFormatError, InputError
from relbdd.runtime import maxima


@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "<graphml><graph/>" + "<a>" * (n - 1) + "</a>" * (n - 1) + "</graphml>",
        lambda n: "graph [ " + "a [ " * (n - 1) + "] " * n,
        lambda n: '{"nodes": [], "edges": [], "a": ' + "[" * (n - 1) + "]" * (n - 1) + "}",
    ],
)
def test_nesting(read, nested):
    read(nested(100))
    with pytest.raises(GraphFormatError, match="more than 100 levels"):
        read(nested(101))


def test_line_length(read, monkeypatch):
    monkeypatch.setattr(maxima, "MAX_LINE_BYTES", 5)
    assert len(read("1 2\n2 345\n3 4\n").edges) == 3
    with pytest.raises(GraphFormatError, match="line 2: the line is longer"):
        read("1 2\n2 3456\n3 4\n")


def test_decompressed_size_is_refused_without_keeping_it(read, monkeypatch):
    monkeypatch.setattr(maxima, "MAX_DECOMPRESSED_BYTES", 40 << 20)
    member = gzip.compress(b"#" * (1 << 20) + b"\n")
    assert read(member * 4 + gzip.compress(b"1 2\n2 3\n"), format="edges").edges == [(1, 2), (2, 3)]
    tracemalloc.start()
    try:
        with pytest.raises(GraphFormatError, match="decompresses"):
            read(member * 41)
        assert tracemalloc.get_traced_memory()[1] < 12 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["MAX_VERTICES", "MAX_EDGES"])
def test_graph_size(read, monkeypatch, limit):
    monkeypatch.setattr(maxima, limit, 2)
    with pytest.raises(InputError, match="at most 2"):
        read("1 2\n2 3\n3 4\n")


@pytest.mark.parametrize("target", ["path:3", "hypercube:40"])
@pytest.mark.parametrize("entry", [relbdd.count, relbdd.find, relbdd.compile])
def test_pattern_size(entry, target):
    with pytest.raises(InputError, match="pattern has 100,001 nodes"):
        entry("path:100001", target)


@pytest.mark.parametrize(
    "doctype",
    ['[<!ENTITY a "b">]', '[<!ENTITY a SYSTEM "a.txt">]', '[<!ENTITY % a "b">]', 'SYSTEM "a.dtd"'],
)
def test_entities_are_not_expanded(read, doctype):
    with pytest.raises(GraphFormatError, match="entity"):
        read(f"<!DOCTYPE graphml {doctype}><graphml><graph>&a;</graph></graphml>")
