"""Imports go one way between the packages and between their folders, and a class name means one thing."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ORDER = ["auction", "baselines", "bench"]
LAYERS = {  # from the lowest up: each may import those before it
    "auction": ["runtime", "inputs", "problem", "radio", "checker", "engine", "formats"],
    "bench": ["families", "execution", "report", "verify", "compare", "gate", "study", "cli"],
}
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


def layered(graph):
    """The folders and top modules of each package, from the lowest up; or a `CycleError`."""
    sorter = TopologicalSorter()
    for package, layers in LAYERS.items():
        for lower, upper in pairwise(layers):
            sorter.add((package, upper), (package, lower))
    for module, others in graph.items():
        sorter.add(module[:2], *{other[:2] for other in others} - {module[:2]})
    return list(sorter.static_order())


def test_imports_go_one_way_between_folders():
    assert set(layered(GRAPH)) == {module[:2] for module in FILES}


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("auction.inputs.limits", "from .. import engine"),
        ("auction.runtime.compiled", "from ..inputs import limits"),
        ("auction.checker.slackness", "from ..solver import solve"),
        ("bench.execution.runner", "from mmwave_auction.bench import gate"),
    ],
)
def test_an_import_that_goes_up_is_seen_even_inside_a_function(module, line):
    module = tuple(module.split("."))
    with pytest.raises(CycleError):
        layered(GRAPH | {module: imported(module, f"def f():\n    {line}")})


def test_the_checker_imports_no_solver():
    checker, waiting = set(), [("auction", "checker", "slackness")]
    while waiting:
        checker.add(module := waiting.pop())
        waiting += GRAPH[module] - checker if module != ("auction", "problem") else []
    assert not [module for module in checker if module[1] in ("engine", "paper", "solver")]


def test_each_folder_of_tests_mirrors_one_of_the_source():
    tests = [path for package in ORDER for path in (ROOT / "tests" / package).rglob("test_*.py")]
    assert {path.parent.relative_to(ROOT / "tests").parts for path in tests} - FILES.keys() == set()
    assert len(tests) > 50


def namesakes(sources):
    """The class names that stand for more than one thing, also as the alias of a type, with their modules."""
    classes, places = set(), defaultdict(list)
    for module, text in sources.items():
        for node in ast.parse(text).body:
            if isinstance(node, ast.ClassDef):
                classes.add(node.name.lstrip("_"))
                places[node.name.lstrip("_")].append(module)
            elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Subscript | ast.BinOp):
                places[ast.unparse(node.targets[0])].append(module)
    return {name: places[name] for name in classes if len(places[name]) > 1}


def test_a_class_name_stands_for_one_thing():
    assert namesakes({".".join(module): path.read_text() for module, path in FILES.items()}) == {}


@pytest.mark.parametrize("other", ["class Row: ...", "class _Row: ...", "Row = list[str]"])
def test_a_second_meaning_is_seen(other):
    assert namesakes({"a": "class Row: ...", "b": other}) == {"Row": ["a", "b"]}
