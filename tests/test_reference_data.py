"""Real instances with independently checked answers, where ../shared/data is present."""

import csv
import json
import shlex

import pytest

from relbdd.cli import main
from tests.oracle import DATA


def rows(suite, step=1):
    if not (DATA / suite).exists():
        return []
    with (DATA / suite).open() as file:
        found = list(csv.DictReader(file, delimiter="\t"))[::step]
    return [pytest.param(row, id=" ".join(list(row.values())[:3])) for row in found]


def answer(command, row, capsys):
    graphs = [str(DATA / name) if "/" in name else name for name in list(row.values())[:2]]
    flags = shlex.split(row.get("options", ""))
    flags = [str(DATA / flag) if flag.startswith("tables/") else flag for flag in flags]
    main([command, *graphs, *flags, "--json"])
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "row", rows("variants.tsv") + rows("conditions.tsv") + rows("typed.tsv", 3)
)
def test_variants(row, capsys):
    assert answer("count", row, capsys)["count"] == int(row["answer"])


@pytest.mark.parametrize(
    "row", rows("astronomical.tsv") + rows("traps-count.tsv") + rows("motifs.tsv")[:42]
)
def test_count(row, capsys):
    assert answer("count", row, capsys)["count"] == int(row["answer"])


@pytest.mark.parametrize("row", rows("compile.tsv") + rows("labelled.tsv"))
def test_compile(row, capsys):
    assert answer("compile", row, capsys)["count"] == int(row["answer"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("row", rows("labelled-hard.tsv")[:54:3])
def test_yeast_queries_as_their_files_come(row, capsys):
    assert answer("count", row, capsys)["count"] == int(row["answer"])


@pytest.mark.parametrize("row", rows("events.tsv"))
def test_events(row, capsys):
    assert answer("count", row, capsys)["count"] == int(row["answer"])


@pytest.mark.parametrize("row", rows("traps-find.tsv"))
def test_find(row, capsys):
    assert answer("find", row, capsys)
