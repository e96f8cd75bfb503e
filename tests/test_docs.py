"""The examples in the README, the manual and the docstrings run, and show what they print."""

import doctest
import importlib
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
SOURCES = [
    path for package in ("auction", "baselines", "bench") for path in sorted((ROOT / package).rglob("*.py"))
]


@pages
def test_the_examples_of_a_page_run(page, cli, tmp_path):
    blocks = BLOCK.findall(page.read_text())
    examples = "".join(text for kind, _, text in blocks if kind == "pycon")
    assert (
        not doctest.DocTestRunner()
        .run(doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0))
        .failed
    )
    for kind, title, text in blocks:
        if title:
            (tmp_path / title).write_text(text)
        elif kind == "console":
            command, _, shown = text.partition("\n")
            program, *arguments = shlex.split(command)[1:]
            if program == "auction":
                printed = cli(*arguments).stdout
            else:
                printed = subprocess.run(
                    [sys.executable, "-m", program, *arguments], capture_output=True, text=True
                ).stdout
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
        elif kind == "sh":  # these take long, so only their flags are checked
            for line in re.findall(r"^auction (.*)", text, re.MULTILINE):
                assert cli(*shlex.split(line, comments=True), "--help").returncode == 0


@pages
def test_the_links_and_tests_that_a_page_names_exist(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in path.read_text().lower()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("*.py"))
    assert not [name for name in re.findall(r"`(test_\w+)`", page.read_text()) if f"def {name}(" not in tests]


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>> " in path.read_text()], ids=lambda path: path.stem
)
def test_the_examples_of_a_module_run(path):
    results = doctest.testmod(importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
    assert results.attempted > results.failed == 0
