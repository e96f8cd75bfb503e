"""Imports go one way between the packages, and form no circle inside them."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ORDER = ["auction", "baselines", "bench"]
FILES = {
    path.relative_to(ROOT).with_suffix("").parts[: -1 if path.stem == "__init__" else None]: path
    for package in ORDER
    for path in (ROOT / package).rglob("*.py")
}


def imported(module, text, is_package=False):
    """The project's modules that this source imports, also inside functions."""
    found = set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, written = getattr(node, "level", 0), getattr(node, "module", None)
            base = (*module, "__init__")[: len(module) + is_package - level] if level else ()
            for alias in node.names:
                name = (*base, *f"{written or ''}.{alias.name}".strip(".").split("."))
                name = name[1:] if name[0] == "mmwave_auction" else name
                found |= {name} if name in FILES else {name[:-1]} & FILES.keys()
    return found - {module}


GRAPH = {
    module: imported(module, path.read_text(), path.stem == "__init__") for module, path in FILES.items()
}


def test_imports_go_one_way():
    for module, others in GRAPH.items():
        assert all(ORDER.index(other[0]) <= ORDER.index(module[0]) for other in others), module


def test_imports_form_no_circle():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(FILES)


def test_a_circle_through_an_import_inside_a_function_is_seen():
    module = ("auction", "problem")
    extra = imported(module, "def f():\n    from .engine.sparse.passes import favourites")
    with pytest.raises(CycleError):
        TopologicalSorter(GRAPH | {module: extra}).prepare()


def test_the_checker_imports_no_solver():
    checker, waiting = set(), [("auction", "checker", "slackness")]
    while waiting:
        checker.add(module := waiting.pop())
        waiting += GRAPH[module] - checker if module != ("auction", "problem") else []
    assert not [module for module in checker if module[1] in ("engine", "paper", "solver")]
