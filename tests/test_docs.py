"""The examples of the README, the docs and --help run; links hold; every option is named."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pytest

import relbdd
from relbdd.cli import COMMANDS, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page):
    return re.findall(r"(?ms)^ *```(\w*)\n(.*?)^ *```", page.read_text("utf-8"))


def examples_of(page):
    """Each shell command or script, with the output that a `console` block shows, or None.

    Blocks with `>>>` are left to doctest, and the README's installing to .ci/run.
    """
    for kind, block in blocks_of(page):
        if kind == "console":
            yield from re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""))
        elif kind == "sh" and ".venv/bin/pytest" not in block:
            yield re.sub(r"(?m)^.*&& \.venv/bin/(?=relbdd )", "", block), None
        elif kind == "python" and not block.startswith(">>>"):
            yield f'"$PYTHON" -c {shlex.quote(block)}', None


@pytest.fixture
def shell(tmp_path):
    """Run a line in a folder that has only `examples`; give both output streams, merged."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(ROOT)}

    def run(line):
        script = f'set -eo pipefail; relbdd() {{ "$PYTHON" -m relbdd "$@"; }}; exec 2>&1\n{line}'
        done = subprocess.run(
            ["bash", "-c", script],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        assert done.returncode == 0, f"{line}\n{done.stdout}"
        return done.stdout

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_shell_examples_of_a_page_run_in_order(page, shell):
    for line, shown in examples_of(page):
        printed = shell(line)
        assert shown is None or printed == shown, line


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples_that_run(command, shell, capsys):
    digits = sys.get_int_max_str_digits()
    assert main([*command.split(), "--help"]) == 0
    sys.set_int_max_str_digits(digits)
    lines = re.findall(r"(?m)^ +(relbdd .*)", capsys.readouterr().out.partition("Examples:")[2])
    assert lines
    for line in lines:
        shell(line)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_has_every_option():
    pages = ("python.md", "matching.md", "limits.md")
    reference = "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)
    names = signature(relbdd.compile).parameters | signature(relbdd.count).parameters
    options = names.keys() - {"pattern", "target"}
    assert [name for name in options if f"`{name}`" not in reference] == []


def test_no_example_hides_in_a_block_that_is_not_run():
    blocks = [block for page in PAGES for block in blocks_of(page)]
    assert {kind for kind, _ in blocks} <= {"sh", "console", "python", "text"}
    assert [text for kind, text in blocks if kind == "text" and "relbdd" in text] == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for page in [*PAGES, ROOT / "experiments" / "README.md"]:
        prose = re.sub(r"`[^`\n]*`", "code", page.read_text("utf-8"))
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose):
            linked = page.parent / name if name else page
            if not linked.exists() or (anchor and anchor not in anchors_of(linked)):
                broken.append((page.name, name, anchor))
    for module in (ROOT / "relbdd").rglob("*.py"):
        names = re.findall(r"docs/[\w-]+\.md", module.read_text("utf-8"))
        broken += [(module.name, name) for name in names if not (ROOT / name).exists()]
    assert broken == []
