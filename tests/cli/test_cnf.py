"""`relbdd compile --cnf`."""

import json

import pytest

import relbdd


def test_it_writes_what_the_library_does(run, tmp_path):
    ours, theirs = tmp_path / "command.cnf", tmp_path / "library.cnf"
    sizes = relbdd.solutions("a-b-c", "cycle:5", distinct=True).export_cnf(theirs)
    line = "compile a-b-c cycle:5 --distinct --cnf -o"
    assert run(line, ours)[:2] == (
        0,
        "variables: {variables}\nclauses: {clauses}\n".format(**sizes),
    )
    assert json.loads(run(line, ours, "--json")[1]) == sizes
    assert ours.read_text() == theirs.read_text()
    assert (tmp_path / "command.cnf.encoding.json").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "needs -o FILE"),
        ("-o x.cnf --terms", "takes none of"),
        ("-o x.cnf --order block", "takes none of"),
        ("-o - --json", "both write to standard output"),
        ("-o missing/x.cnf", "no directory missing"),
    ],
)
def test_it_refuses_flags_that_cannot_apply(flags, message, run):
    status, _, said = run(f"compile a-b path:3 --cnf {flags}")
    assert status == 2
    assert message in said
