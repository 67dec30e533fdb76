"""import-linter keeps the packages in layers. These keep the modules within a package so too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import relbdd

ROOT = Path(relbdd.__file__).parent
TREES = {
    ".".join(["relbdd", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__"): (
        ast.parse(path.read_text("utf-8"))
    )
    for path in ROOT.rglob("*.py")
}


def imported(node):
    for each in ast.walk(node):
        if isinstance(each, ast.Import):
            yield from (alias.name for alias in each.names if alias.name in TREES)
        elif isinstance(each, ast.ImportFrom) and each.module in TREES:
            inner = (f"{each.module}.{alias.name}" for alias in each.names)
            yield from (name if name in TREES else each.module for name in inner)


def test_no_import_cycle():
    graph = {name: set(imported(tree)) for name, tree in TREES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES) > 100


def test_no_function_imports_a_module_of_ours():
    functions = (
        (name, node)
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
    )
    assert not [(name, node.name) for name, node in functions if any(imported(node))]


def test_each_deferred_module_is_the_one_that_the_checkers_see():
    pairs = [
        (line.targets[0].id, f"relbdd.{line.value.args[0].value}", block)
        for tree in TREES.values()
        for block in tree.body
        if isinstance(block, ast.If) and ast.unparse(block.test) == "TYPE_CHECKING"
        for line in block.orelse
        if isinstance(line, ast.Assign)
    ]
    assert pairs
    for name, module, block in pairs:
        froms = (line for line in block.body if isinstance(line, ast.ImportFrom))
        seen = {a.asname or a.name: f"{each.module}.{a.name}" for each in froms for a in each.names}
        assert seen[name] == module
