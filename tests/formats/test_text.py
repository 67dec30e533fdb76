import bz2
import gzip
import random
import warnings

import pytest

from relbdd import GraphFormatError, InputError

FRIENDS = "source,target\nZoë,René\nRené,Åsa\n"
EDGES = [("Zoë", "René"), ("René", "Åsa")]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_do_not_matter(read, encoding, ending):
    assert read(FRIENDS.replace("\n", ending).encode(encoding)).edges == EDGES


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(UserWarning, match="line 2: .*Windows-1252"):
        assert read(FRIENDS.encode("cp1252")).edges == EDGES


def test_parts_in_two_encodings_name_the_same_nodes(read):
    with pytest.warns(UserWarning, match="line 4"):
        assert read(FRIENDS.encode() + "Zoë,René\n".encode("cp1252")).edges == EDGES


def test_a_decomposed_accent_names_the_same_node(read):
    assert read(FRIENDS.replace("é", "e\u0301", 1)).edges == EDGES


def test_gzip_is_read_unless_it_is_cut_off(read):
    packed = gzip.compress(FRIENDS.encode())
    assert read(packed, "FRIENDS.CSV.GZ").edges == EDGES
    with pytest.raises(GraphFormatError, match="damaged"):
        read(packed[:-9])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x93NUMPY\x01\0\0\0\xff", "binary"),
        (b"PK\x03\x04\x14\0\0\0\x08\0\xff", "zip archive"),
        (bz2.compress(b"1 2\n"), "compressed"),
        ("digraph G {\n a -> b }", "DOT"),
        ("/* by\nigraph */\ngraph {\n a -- b }", "DOT"),
        ("0: 1 2\n1: 0 2\n2: 0 1\n", "adjacency list"),
        ("0: 1,2\n1: 0,2\n2: 0,1\n", "adjacency list"),
        ("(0, 1)\n(1, 2)\n", "bracket"),
        ("[(0, 1), (1, 2)]", "bracket"),
        ("Ann Lee E1 {}\nBo Wu E1 {}\n", "names seem to have blanks"),
        ("0 -- 1\n1 -- 2\n", "columns 1 and 3"),
        ("a knows b\nb likes c\n", "columns 1 and 3"),
        ('Creator "x"\ngraph\n[\n', "GML"),
        ("0,2,3\n1,0,1\n4,1,0\n", "--format matrix"),
        ("", "no edges"),
    ],
)
def test_other_things_do_not_pass_for_edge_lists(read, content, cause):
    with pytest.raises(GraphFormatError, match=cause):
        read(content)


def test_the_advice_on_a_false_edge_list_works(read):
    assert read("source link target\na -- b\nb -- c\n").edges == [("a", "b"), ("b", "c")]
    with pytest.raises(GraphFormatError, match="TGF"):
        read("a pp b\n", "g.tgf")
    assert read("a pp b\n", "g.tgf", format="edges").edges == [("a", "pp")]


def test_an_unknown_format_is_refused(read):
    with pytest.raises(InputError, match="The formats are"):
        read(FRIENDS, format="xls")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.lad", b"3\n2 1 2\n1 0\n1 0\n"),
        ("g.lad", b"2\n5 1 1 7\n6 1 0 7\n"),
        ("g.graph", b"t 3 2\nv 0 1 1\nv 1 1 2\nv 2 4 1\ne 0 1 5\ne 1 2 5\n"),
        ("g.csv", b'Title\nfrom,to,w\n"a",b,1.5\nb,c,2\n'),
        ("g.txt", b"# Directed\n0 1 3\n1 2 4\n2 0 5\n2 3 1\n"),
        ("g.txt", b"0 1 {'w': 1}\n1 2 {}\n"),
        ("g.csv", b"a;b\n0;1\n1;2\n"),
    ],
)
def test_damaged_files_give_a_graph_or_one_line(read, name, content):
    rng = random.Random(0)
    for _ in range(300):
        damaged = bytearray(content)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged) + 1)
            noise = rng.choices(b'0129 \t\n,;"-#tve\0\x0c\xff', k=rng.randint(0, 2))
            damaged[at : at + rng.choice([0, 1, 1, 2, 30])] = bytes(noise)
        try:
            with warnings.catch_warnings(action="ignore"):
                read(bytes(damaged), name).to_networkx()
        except GraphFormatError as error:
            assert name in str(error) and "\n" not in str(error)
