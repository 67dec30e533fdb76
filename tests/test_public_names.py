"""The last two tables of docs/python.md are the promise. The package exposes no more or less."""

import re
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from inspect import getdoc, isclass, signature
from operator import attrgetter
from pathlib import Path

import relbdd

ROOT = Path(__file__).parents[1]


def table(heading):
    text = (ROOT / "docs" / "python.md").read_text("utf-8").partition(f"| {heading} |")[2]
    rows = defaultdict(set)
    for owner, names in re.findall(r"(?m)^\| `(.*?)` \|(.*?)\|", text.partition("\n\n")[0]):
        rows[owner].update(re.findall(r"`(\w+)`", names))
    return dict(rows)


def public(names):
    return {name for name in names if not name.startswith("_")}


def members(cls):
    return public([*dir(cls), *getattr(cls, "__annotations__", ())])


MODULES = table("Module | Public names")
CLASSES = {attrgetter(c)(relbdd): names for c, names in table("Class | Public members").items()}


def test_modules_export_exactly_the_promised_names():
    submodules = {name.removeprefix("relbdd.") for name in MODULES.keys() - {"relbdd"}}
    submodules.remove("qiskit")  # It is imported by name, so that `import *` works without Qiskit.
    promised = MODULES | {"relbdd": MODULES["relbdd"] | submodules}
    assert {name: set(import_module(name).__all__) for name in promised} == promised
    assert public(dir(relbdd)) == promised["relbdd"]


def test_classes_have_exactly_the_promised_members():
    exported = [getattr(import_module(m), name) for m, names in MODULES.items() for name in names]
    for cls in filter(isclass, exported):
        inherited = {name for base in cls.__mro__[1:] for name in members(base)}
        assert members(cls) - inherited == CLASSES.get(cls, set()), cls


def test_instances_add_no_public_attribute():
    relation = relbdd.compile("path:2", "path:3")
    for instance in (
        relation,
        relation.encoding,
        relation.target,
        relbdd.automorphisms("path:3"),
        relbdd.symbolic.hypercube(3),
    ):
        assert public(vars(instance)) <= members(type(instance))


def test_importing_the_package_loads_no_library():
    program = "import sys, relbdd; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert {"numpy", "networkx", "dd", "click", "matplotlib"}.isdisjoint(loaded)


def public_functions():
    """Each public function, method and constructor, by its name in the documentation."""
    for module, names in MODULES.items():
        for name in sorted(names):
            item = getattr(import_module(module), name)
            if not isclass(item):
                yield f"{module}.{name}", item
            elif name in ("Graph", "Collection", "SymbolicGraph", "CheapestLayout"):
                yield name, item
    for cls, names in CLASSES.items():
        for name in sorted(names):
            if callable(method := getattr(cls, name, None)):
                yield f"{cls.__name__}.{name}", method


def test_docstrings_explain_every_parameter():
    unexplained = {}
    for name, function in public_functions():
        section = (getdoc(function) or "").partition("\nArgs:\n")[2].partition("\n\n")[0]
        entries = re.findall(r"(?m)^    \*?(\w[\w, ]*): \S", section)
        explained = {each for entry in entries for each in entry.split(", ")}
        taken = signature(function.__init__ if isclass(function) else function).parameters
        if difference := explained ^ (taken.keys() - {"self"}):
            unexplained[name] = difference
    assert unexplained == {}
