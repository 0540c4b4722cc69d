"""The rules of the source's layout that no linter knows."""

import ast
from collections import Counter

from support import ROOT

MODULES = {
    path: ast.parse(path.read_text(encoding="utf-8"))
    for folder in ("waterplug", "adapters")
    for path in (ROOT / folder).rglob("*.py")
}


def test_one_class_to_a_name():
    nodes = (node for module in MODULES.values() for node in ast.walk(module))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_module_says_what_it_is():
    assert [path for path, module in MODULES.items() if not ast.get_docstring(module)] == []
