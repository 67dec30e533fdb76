import gzip
import random
import sys
from contextlib import suppress

import pytest

import relbdd
from relbdd.formats.reading import members_of
from tests.damage import damaged

ETHANOL = """ethanol
  program

  3  2  0  0  0  0  0  0  0  0999 V2000
    0.0000    0.0000    0.0000 C   0  0
    1.0000    0.0000    0.0000 C   0  0
    2.0000    0.0000    0.0000 O   0  0
  1  2  1  0
  2  3  1  0
M  END
"""
UNTITLED = ETHANOL.replace("ethanol\n  program", "\n")
FIELD = "> <supplier>\nM\xfcller $$$$\n\n"


@pytest.fixture
def chem():
    return pytest.importorskip("rdkit.Chem")


@pytest.fixture
def members(chem, tmp_path):
    """The name and the elements of each molecule of a file."""

    def members(content, name):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return [(m.name, "".join(m.read().node_data.values("label"))) for m in members_of(path)]

    return members


@pytest.mark.parametrize(
    "content",
    [
        "CCO ethyl alcohol\nC#N\n",
        "\ufeffSMILES Name\r\n\r\n# a comment\r\n  CCO   ethyl alcohol \r\nC#N",
        "CCO\tethyl alcohol\t46.07\nC#N\t\t27.03\n",
        'CCO,"ethyl alcohol",46.07\n,,\n"C#N"\n',
        "mass;canonical_smiles;chembl_id\n46;CCO;ethyl alcohol\n27;C#N\n",
        "CCO |$a;b;c$,atomProp:0.x.1| ethyl alcohol\nC#N |$a;b$|\n",
        "smiles id\nCCO |$a;b;c$| ethyl alcohol\nsmiles id\nC#N\n",
        gzip.compress(b"CCO ethyl alcohol\nC#N\n", mtime=0),
    ],
)
def test_smiles_as_saved(members, content):
    assert members(content, "m.smi") == [("ethyl alcohol", "CCO"), ("", "CN")]


@pytest.mark.parametrize(
    "content",
    [
        "ethyl alcohol CCO\nC2 C#N\n",
        "ethyl alcohol\tCCO\t46.07\nC2\tC#N\t27.03\n",
        'ethyl alcohol,46.07,"CCO",Y\nC2,27.03,C#N,Y\n',
        "id smiles\nethyl alcohol CCO\nC2 C#N\n",
        "# id;smiles\nethyl alcohol;CCO\nC2;C#N\n",
        "Solvents,,\n2 rows,,\n,,\nid,mass,smiles\nethyl alcohol,46,CCO\nC2,27,C#N\n",
        "SMILES of solvents\nsmiles\tid\nCCO\tethyl alcohol\nC#N\tC2\n",
        "sep=;\nsmiles;id\nCCO |$a;b;c$|;ethyl alcohol\nC#N;C2\n",
    ],
)
def test_a_table_with_the_id_first_or_a_title_above_its_header(members, content):
    assert members(content, "m.smi") == [("ethyl alcohol", "CCO"), ("C2", "CN")]


@pytest.mark.parametrize("title", ["Solvents", "molecule number", "ID,Mol", "2", "My SMILES"])
@pytest.mark.parametrize("rows", ["CCO a\nC#N b\n", "a,CCO\nb,C#N\n"])
def test_a_title_without_a_header_is_skipped_with_a_warning(members, title, rows):
    with pytest.warns(UserWarning, match="line 1: .* taken for a title"):
        assert members(f"{title}\n{rows}", "m.smi") == [("a", "CCO"), ("b", "CN")]


def test_a_comma_in_a_leading_name_is_no_separator(members):
    found = members("1,2-diol OCCO\n1,3-diol OCCCO\n", "m.smi")
    assert found == [("1,2-diol", "OCCO"), ("1,3-diol", "OCCCO")]


@pytest.mark.parametrize("blank", [" ", "\t"])
def test_the_radicals_of_cxsmiles_are_read(chem, tmp_path, blank):
    (path := tmp_path / "m.cxsmiles").write_text(f"CC{blank}|^1:0|\tethyl\nCC\tethane\n")
    assert [member.name for member in members_of(path)] == ["ethyl", "ethane"]
    assert relbdd.Collection(path).counts("smiles:[CH2]C") == [1, 0]


@pytest.mark.parametrize("name", ["m.ism", "m.can", "m.cxsmiles", "m.sd"])
def test_the_rarer_extensions(members, name):
    content = f"{ETHANOL}$$$$\n" if name == "m.sd" else "C[13CH2]O\tethanol\n"
    assert members(content, name) == [("ethanol", "CCO")]


def test_a_molecule_named_smiles_is_no_header(members):
    assert members("CCO smiles\n", "m.smiles") == [("smiles", "CCO")]


@pytest.mark.parametrize(
    "content",
    [
        f"{ETHANOL}{FIELD}$$$$\n{UNTITLED}$$$$\n\n\n",
        f"\ufeff{ETHANOL}$$$$ \n{UNTITLED}".replace("\n", "\r\n"),
        f"# a comment\n\n{ETHANOL}$$$$\n\n{UNTITLED}$$$$",
        f"{ETHANOL}$$$$\n{UNTITLED.lstrip(chr(10))}",
    ],
)
def test_sdf_as_saved(members, content):
    assert members(content, "m.sdf") == [("ethanol", "CCO"), ("", "CCO")]


def test_sdf_in_latin_1_and_v3000(members, chem):
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert members(f"#{ETHANOL}{FIELD}".encode("latin-1"), "m.mol") == [("#ethanol", "CCO")]
    assert members(chem.MolToV3KMolBlock(chem.MolFromSmiles("CN")), "m.mol") == [("", "CN")]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("m.smi", "C\n\nC1CC\n", r"m.smi#2, line 3: 'C1CC' is not SMILES"),
        ("m.smi", "C\nCC\xe9\n", "is not SMILES"),
        ("m.smi", "C\n\tCO\n", "SMILES is missing"),
        ("m.smi", "a CCO CC=O\nb CCC CCN\n", "columns 2 and 3 both hold SMILES"),
        ("m.smi", "id smiles\na CCO\nvitamin C CCO\n", "line 3: 'C' and 'CCO' are both SMILES"),
        ("m.smi", "O water\nsmiles id\nCC a\n", "line 2: 'smiles' is not SMILES"),
        ("m.smi", "a,CCO\nb,C1CC\nc,CC\n", "#2, line 2: 'C1CC' is not SMILES"),
        ("m.smi", "[CH3]C |^1:0\n", "is not SMILES"),
        ("m.smi", "C(C)(C)(C)(C)C\n", "valence"),
        ("m.sdf", f"{ETHANOL}$$$$\n{ETHANOL[:90]}", "m.sdf#2, line 12: .* no line `M  END`"),
        ("m.sdf", ETHANOL * 2, "2 molfiles"),
        ("m.sdf", ETHANOL.replace("  3  2", "  4  2"), "cannot read"),
        ("m.sdf", ETHANOL.replace("2  3  1", "2  3  8"), "query atoms or bonds"),
    ],
)
def test_a_bad_molecule_is_named_and_rdkit_is_silent(members, capfd, name, content, message):
    with pytest.raises(relbdd.GraphFormatError, match=message):
        members(content, name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "whole"), [("m.smi", "smiles,id\nc1ccccc1[O-],a\n"), ("m.sdf", f"{ETHANOL}$$$$\n")]
)
def test_damaged_files_raise_only_our_errors(members, capfd, name, whole):
    rng = random.Random(0)
    for _ in range(200):
        with suppress(relbdd.Error):
            members(damaged(rng, whole.encode()), name)
    assert capfd.readouterr() == ("", "")


def test_molecule_files_are_taken_wherever_a_graph_is(chem, tmp_path):
    (path := tmp_path / "m.smi").write_text("CCO\nC1=CC=CC=C1\n")
    assert relbdd.count("smiles:c1ccccc1", f"{path}#2") == 12
    assert relbdd.Collection(path).containing("smiles:CO") == [0]
    arcs = relbdd.read_graph("smiles:C=CC", directed=True)
    assert relbdd.count(relbdd.read_graph("smiles:C=C", directed=True), arcs) == 2
    assert sorted(arcs.edges) == [(0, 1), (1, 0), (1, 2), (2, 1)]


def test_a_file_wins_over_smiles_in_place(chem, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(relbdd.read_graph("smiles:C1CCCCCCC#1").edges) == 8
    (tmp_path / "smiles:C1CCCCCCC").write_text("a b\n")
    assert len(relbdd.read_graph("smiles:C1CCCCCCC#1").edges) == 1
    assert len(relbdd.read_graph("smiles:C1CCCCCCC").edges) == 1


@pytest.mark.parametrize("argument", ["smiles:", "smiles:C C", "smiles:[C,N]"])
def test_bad_smiles_in_place(chem, argument):
    with pytest.raises(relbdd.InputError, match="SMILES"):
        relbdd.read_graph(argument)


def test_without_rdkit_the_message_says_how_to_get_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit.Chem", None)
    for attempt in (
        lambda: read("C\n", "m.smi"),
        lambda: read(ETHANOL, "m.mol"),
        lambda: relbdd.read_graph("smiles:C"),
    ):
        with pytest.raises(relbdd.InputError, match=r"pip install 'relbdd\[rdkit\]'"):
            attempt()


@pytest.mark.parametrize("extension", [".smi", ".smiles", ".can", ".mol", ".sdf", ".sd"])
@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n",
        "  1  2\n  2  3\n  3  4\n  4  5\n",
        "a b\nb c\n",
        "A B\nB C\nC A\n",
        "N1 N2\nN2 N3\n",
        "Bob,Ann\nAnn,Rebecca\n",
        "source,target\nCO,NM\nNC,SC\nSC,GA\nGA,NC\n",
        "FOS JUN\nJUN CCR5\nCCR5 CCL2\nCCL2 FOS\n",
        "B>C\nC>N\n",
        ",B,C,N\nB,0,1,0\nC,1,0,1\nN,0,1,0\n",
        "3\n1 1\n2 0 2\n1 1\n",
        "# made by hand\nt 3 2\nv 0 C\nv 1 C\nv 2 O\ne 0 1\ne 1 2\n",
        "C~\n",
        "form function\nstructure form\nfunction use\n",
    ],
)
def test_another_format_under_such_an_extension_is_read_by_its_content(
    read, monkeypatch, extension, content
):
    monkeypatch.setitem(sys.modules, "rdkit.Chem", None)
    assert read(content, f"graph{extension}").edges == read(content, "graph.txt").edges != []


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.smi", "CCO ethanol\nCXO typo\n"),
        ("m.smi", "O water\nN ammonia\nX typo\n"),
        ("m.smi", "C1CC cyclopropane\n"),
        ("m.smi", "c1ccccc benzene\n"),
        ("m.smi", "CC(=Q)O,acetic acid\n"),
        ("m.smi", "CO CO\nX X\n"),
        ("m.smi", "CCO CC=O\nCC=O CC(=O)O\nXC(=O)O CCO\n"),
        ("m.smi", "smiles name\nX typo\n"),
        ("m.mol", ETHANOL.replace("M  END", "").replace("V2000", "")),
        ("m.mol", ETHANOL[:30]),
        ("m.mol", "ethyl alcohol\n     RDKit          2D\n"),
    ],
)
def test_broken_molecules_do_not_pass_for_an_edge_list(members, name, content):
    with pytest.raises(relbdd.GraphFormatError, match=r"is not SMILES|no line `M  END`"):
        members(content, name)


def test_a_dative_bond_matches_either_way_round_but_no_single_bond(chem):
    targets = ["smiles:N->[Pt]", "smiles:N<-[Pt]", "smiles:N[Pt]"]
    assert [relbdd.count("smiles:N->[Pt]", target) for target in targets] == [1, 1, 0]
