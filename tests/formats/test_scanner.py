"""The native scanner against Python's own readers of CSV and of numbers."""

import csv
import io
import math
import random

import pytest

import relbdd
from relbdd.formats import table
from relbdd.formats.text import Text
from relbdd.formats.values import attribute_value
from relbdd.graphs.columns import Coded, Numbers


def column(read, cells, separator=","):
    rows = "".join(f"{k}{separator}{k + 1}{separator}{cell}\n" for k, cell in enumerate(cells))
    graph = read(separator.join(["from", "to", "x\n"]) + rows)
    return graph._inside.edge_data.column("x")


@pytest.mark.parametrize("separator", ",;\t|¦")
def test_rows_are_those_that_csv_wrote(separator):
    rng = random.Random(0)
    letters = ['"', "a", "é", "語", " ", "\u3000", "\n", separator, "7"]
    rows = [
        ["".join(rng.choices(letters, k=rng.randrange(5))) for _ in range(rng.randint(2, 5))]
        for _ in range(2000)
    ]
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows(rows)
    found = table.rows(Text("t", file.getvalue().encode()), separator)
    trimmed = ([cell.strip() for cell in row] for row in rows)
    assert [row.cells for row in found] == list(filter(any, trimmed))


def test_blanks_are_those_of_unicode():
    line = "".join(f"a{chr(code)}" for code in range(1, 0x3100) if chr(code) != "\n")
    assert next(table.rows(Text("t", f"{line}\n".encode()), " ")).cells == line.split()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("separator", ";|")
def test_a_cell_means_what_it_means_in_other_formats(read, separator):
    rng = random.Random(0)
    cells = ["".join(rng.choices("0123456789.,-+e", k=rng.randint(1, 6))) for _ in range(5000)]
    cells += [repr(rng.random() * 10.0 ** rng.randint(-320, 300)) for _ in range(3000)]
    cells += [f"{rng.random() * 1000:.{rng.randrange(20)}f}" for _ in range(3000)]
    cells += ["9" * 18, "9" * 19, "1e" + "9" * 30, "-0.0", "-0", "." + "0" * 400 + "1e401"]
    expected = [attribute_value(cell, decimal_comma=separator == ";") for cell in cells]
    assert list(map(repr, column(read, cells, separator))) == list(map(repr, expected))


def test_columns_are_typed(read):
    numbers = column(read, ["1", "", "2.5"])
    assert isinstance(numbers, Numbers) and repr(numbers.tolist()) == "[1, None, 2.5]"
    words = column(read, ["KC", "PN", "KC"])
    assert isinstance(words, Coded) and words.values == ["KC", "PN"]
    assert column(read, [2**53 + 1, 0.5]).tolist() == [2**53 + 1, 0.5]


def test_na_is_missing_only_among_numbers(read):
    assert column(read, ["NA", "2", "NaN", "-Inf"]).tolist() == [None, 2, None, -math.inf]
    assert column(read, ["NA", "ZA"]).tolist() == ["NA", "ZA"]
    assert read("pre,post,w\nNA,ZA,NA\nZA,NaN,1\n").edges == [("NA", "ZA"), ("ZA", "NaN")]


def test_marks_that_may_set_thousands_apart_are_reported(read):
    with pytest.warns(UserWarning, match="line 3: '1,200' stands among numbers"):
        assert column(read, ["7", '"1,200"']).tolist() == [7, "1,200"]
    with pytest.warns(UserWarning, match="line 3: the point in '1.200'"):
        assert column(read, ["7", "1.200"], ";").tolist() == [7, 1.2]


def test_many_names_keep_their_order_and_their_edges(read):
    rng = random.Random(0)
    edges = [(f"n{rng.randrange(9000)}", str(rng.randrange(900))) for _ in range(20000)]
    graph = read("source,target\n" + "".join(f"{u},{v}\n" for u, v in edges))
    assert graph.nodes == relbdd.Graph(edges).nodes and graph.edges == list(dict.fromkeys(edges))


def test_a_line_is_counted_through_quotes_and_comments(read):
    with pytest.raises(relbdd.GraphFormatError, match="line 1006: an end"):
        read('from,to\n"a\n\nb",c\n# note\n' + "a,b\n" * 1000 + ",b\n")


def test_the_scanner_keeps_to_the_memory_limit(read):
    with pytest.raises(relbdd.MemoryLimitExceeded), relbdd.limits(max_memory=4 << 20):
        read("from,to" + ",x" * 2000 + "\n" + "a,b\n" * 10000)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_rows_of_plain_integers_mix_with_any_others(read, separator):
    cells = ["0", "7", "007", "-3", "2.5", "9" * 18, "9" * 19, "9" * 25, "7x"]
    rows = [[str(k), str(k + 1), cell] for k, cell in enumerate(cells * 2)]
    text = "\n".join(map(separator.join, [["source", "target", "w"], *rows])) + "\n"
    expected = [(int(u), int(v), attribute_value(cell, decimal_comma=False)) for u, v, cell in rows]
    assert list(read(text).to_networkx().edges(data="w")) == expected
    with pytest.raises(relbdd.GraphFormatError, match="line 20: this row has 4 columns"):
        read(text + separator.join("1234"))


def test_a_repeated_header_of_integers_is_no_edge(read):
    assert read("0,1\n5,6\n0,1\n6,7\n", format="edges-header").edges == [(5, 6), (6, 7)]
