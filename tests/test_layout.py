"""The shape of the package: small folders, no import circles, and one meaning for each class name."""

import ast
from collections import Counter
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT

SOURCE = ROOT / "src"
PACKAGE = SOURCE / "causalfit"


def module_name(path):
    return ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")


TREES = {module_name(path): ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


def imported(tree, known):
    """Every module that is imported anywhere in the tree: at its top, in a function, or only for type checking."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in known)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                if name in known or node.module in known:
                    yield name if name in known else node.module


def circle(trees):
    try:
        TopologicalSorter({name: set(imported(tree, trees)) for name, tree in trees.items()}).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_modules_import_one_another_in_a_circle():
    assert circle(TREES) is None


@pytest.mark.parametrize("back", ["import p.a", "def f():\n from p import a", "if TYPE_CHECKING:\n from p.a import A"])
def test_a_circle_is_found_however_it_is_written(back):
    assert set(circle({"p.a": ast.parse("from p.b import B"), "p.b": ast.parse(back)})) == {"p.a", "p.b"}


def test_no_class_name_is_used_twice():
    classes = (node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    names = Counter(node.name for node in classes)
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_is_crowded():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py"))
    assert counts[PACKAGE] <= 10
    assert {folder.name: count for folder, count in counts.items() if count > 16} == {}


def test_the_fitter_has_few_thresholds_and_each_name_one_value():
    files = [path for folder in ("fitting", "passivity") for path in (PACKAGE / folder).rglob("policy.py")]
    statements = [node for path in files for node in ast.parse(path.read_text()).body if isinstance(node, ast.Assign)]
    names = [node.targets[0].id for node in statements]
    assert 100 < len(names) <= 190 and len(set(names)) == len(names)
