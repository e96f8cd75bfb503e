"""The gate times each revision's own code, or says that it cannot."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pytest

from bench.gate import provenance, revisions

from .conftest import GATE, SOLVER, gate, git

IMPORT = "from bench.settings import SECONDS\n"
AT_THE_TOP = SOLVER.replace(IMPORT, "from fast import SECONDS\n")
INSIDE_SOLVE = SOLVER.replace(IMPORT, "").replace("    now +=", "    from fast import SECONDS\n    now +=")
PROJECT = "[project]\nname = 'Fast_Lap'\nversion = '1'\n"
PYTHON = shlex.quote(sys.executable)
ADVICE = "--build 'pip install --no-deps --upgrade --target . .'"
needs_a_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def commit(write, files):
    for name, text in files.items():
        write(name, text)
    git("add", ".")
    git("commit", "-qm", "Change")


@pytest.fixture
def site(tmp_path_factory, monkeypatch):
    """A folder of installed packages, outside the repository."""
    (folder := tmp_path_factory.mktemp("env") / "site-packages").mkdir()
    monkeypatch.syspath_prepend(folder)
    return folder


def install(site, name, origin=None):
    """What pip leaves of a package ``fast``, with the folder that it was built from if there is one."""
    (about := site / f"{name}-1.dist-info").mkdir()
    (site / "fast.py").write_text("SECONDS = 3")
    (about / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
    (about / "RECORD").write_text("fast.py,,\n")
    if origin:
        (about / "direct_url.json").write_text(json.dumps({"url": origin.as_uri(), "dir_info": {}}))


def test_an_installed_copy_of_the_repository_is_refused_until_it_is_built(cli, write, site, tmp_path):
    commit(write, {"solver.py": AT_THE_TOP, "python/fast.py": "SECONDS = 1"})
    write("python/fast.py", "SECONDS = 3")
    install(site, "fast", tmp_path / "python")
    code, document = gate(cli, *GATE)
    assert (code, str(site / "fast.py") in document["message"], ADVICE in document["message"]) == (2, 1, 1)
    code, document = gate(cli, *GATE, "--build", "cp python/fast.py .")
    assert (code, document["failures"]) == (1, ["costs.csv: 3.00× the time of HEAD"])


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("pyproject.toml", PROJECT),
        ("python/pyproject.toml", "[tool.poetry]\nname = 'fast-lap'"),
        ("setup.py", "setup(\n    name='fast_lap',\n)"),
        ("setup.cfg", "[metadata]\nname = fast-lap\n"),
    ],
)
def test_a_package_from_a_wheel_or_an_index_is_known_by_the_repositorys_name(site, tmp_path, file, text):
    install(site, "fast.lap")
    assert provenance.installed_files(tmp_path) == set()
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text(text)
    assert provenance.installed_files(tmp_path) == {site / "fast.py"}


@pytest.mark.slow
def test_a_dependency_is_shared_and_a_change_that_never_ran_is_named(cli, write, site, tmp_path_factory):
    commit(write, {"solver.py": INSIDE_SOLVE, "fast.c": "old", "pyproject.toml": PROJECT})
    write("fast.c", "new")
    install(site, "theirs", tmp_path_factory.mktemp("elsewhere"))
    code, document = gate(cli, *GATE)
    assert (code, len(document["notes"])) == (0, 1)
    assert document["notes"][0].startswith("the revisions differ in fast.c, but in no file that was seen to")


@pytest.mark.parametrize(("changed", "noted"), [([], False), (["a.c"], True), (["a.c", "a.py"], False)])
def test_a_note_is_due_if_something_changed_and_none_of_it_ran(tmp_path, changed, noted):
    base, tree = tmp_path / "base", tmp_path / "tree"
    for copy in base, tree:
        copy.mkdir()
        for name in "a.c", "a.py":
            (copy / name).write_text(copy.name if name in changed else "same")
    notes = provenance.unseen_changes(
        revisions.differences(base, tree), base, tree, {base / "a.py", tree / "a.py"}
    )
    assert len(list(notes)) == noted


def test_an_editable_install_that_is_imported_inside_solve_is_refused(cli, write, site, tmp_path):
    commit(write, {"solver.py": INSIDE_SOLVE, "lib/fast.py": "SECONDS = 1"})
    write("lib/fast.py", "SECONDS = 3")
    (site / "fast.py").symlink_to(tmp_path / "lib/fast.py")  # as setuptools' strict mode does
    code, document = gate(cli, *GATE)
    assert (code, f"loads {tmp_path / 'lib/fast.py'}" in document["message"]) == (2, True)


@pytest.mark.parametrize("solver", [AT_THE_TOP, INSIDE_SOLVE], ids=["at the top", "inside solve"])
def test_a_module_that_only_a_build_makes_is_no_failure_but_a_call_for_the_build(cli, write, solver):
    commit(write, {"solver.py": solver, ".gitignore": "fast.py", "fast.py": "SECONDS = 1"})
    code, document = gate(cli, *GATE)
    assert (code, "No module named 'fast'" in document["message"], ADVICE in document["message"]) == (2, 1, 1)


@pytest.mark.slow
def test_a_python_program_that_imports_an_installed_copy_is_refused(cli, write, site, tmp_path, monkeypatch):
    program = "import sys, fast\nassert sys.customized\nopen(sys.argv[1] + '.answer', 'w').write('[1, 0, 2]')"
    commit(write, {"run.py": program, "python/fast.py": "SECONDS = 1"})
    install(site, "fast", tmp_path / "python")
    (site / "sitecustomize.py").write_text("import sys\nsys.customized = True")
    monkeypatch.setenv("PYTHONPATH", str(site))
    flags = "costs.csv", "--minimize", "--base", "HEAD", "--command", f"{PYTHON} run.py {{}}"
    code, document = gate(cli, "gate", *flags)
    assert (code, str(site / "fast.py") in document["message"]) == (2, True)
    write("run.py", program + "  # changed")
    code, document = gate(cli, "gate", *flags, "--build", "cp python/fast.py .", "--threshold", 10)
    assert (code, [note for note in document["notes"] if "seen to run" in note]) == (0, [])


@pytest.mark.parametrize(
    ("name", "is_source"),
    [("lib/fast.py", True), ("env/bin/tool", False), ("conda/lib/os.py", False), ("../fast.py", False)],
)
def test_a_python_environment_inside_the_repository_is_not_its_source(write, tmp_path, name, is_source):
    write("env/pyvenv.cfg", "")
    write("conda/conda-meta/history", "")
    assert provenance._is_source((tmp_path / name).resolve(), tmp_path) == is_source


def test_the_import_hook_of_an_editable_install_is_not_the_repositorys_code(site, tmp_path):
    install(site, "mine", tmp_path)
    (site / "__editable___mine_1_finder.py").touch()
    (site / "mine-1.dist-info/RECORD").write_text("fast.py,,\n__editable___mine_1_finder.py,,\n")
    assert provenance.installed_files(tmp_path) == {site / "fast.py"}


@needs_a_compiler
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists the libraries of a process")
def test_a_library_that_ctypes_takes_from_the_working_tree_is_refused(cli, write, tmp_path):
    loading = f"import ctypes\nSECONDS = ctypes.CDLL('{tmp_path}/libfast.so').seconds()\n"
    commit(write, {"solver.py": SOLVER.replace(IMPORT, loading), "fast.c": "int seconds(void) { return 1; }"})
    subprocess.run(["cc", "-shared", "-o", "libfast.so", "fast.c"], check=True)
    code, document = gate(cli, *GATE)
    assert (code, "libfast.so" in document["message"]) == (2, True)


EXTENSION = """
#include <Python.h>
static struct PyModuleDef fast = {PyModuleDef_HEAD_INIT, "fast"};
PyMODINIT_FUNC PyInit_fast(void) {
    PyObject *module = PyModule_Create(&fast);
    PyModule_AddIntConstant(module, "SECONDS", 1);
    return module;
}
"""
SETUP = "from setuptools import *\nsetup(py_modules=[], ext_modules=[Extension('fast', ['fast.c'])])"


@pytest.mark.slow
@needs_a_compiler
def test_a_c_extension_after_pip_install_is_refused_and_the_advice_works(cli, write, site, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    files = {"solver.py": AT_THE_TOP, "fast.c": EXTENSION, "setup.py": SETUP}
    commit(write, files | {"pyproject.toml": PROJECT})
    write("fast.c", EXTENSION.replace('", 1', '", 3'))
    subprocess.run(["pip", "install", "-q", "--target", site, "."], check=True)  # which leaves a build/ too
    code, document = gate(cli, *GATE)
    assert (code, ADVICE in document["message"]) == (2, True)
    code, document = gate(cli, *GATE, "--build", ADVICE.split("'")[1])
    assert (code, document["failures"]) == (1, ["costs.csv: 3.00× the time of HEAD"])


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
@pytest.mark.parametrize("tracked", [True, False])
@pytest.mark.parametrize("stale", ["stale\0binary", "stale text"])
def test_make_keeps_no_stale_product(write, tmp_path, tmp_path_factory, stale, tracked):
    names = [f"part{k}" for k in range(20)]  # so that no order of copying is lucky
    makefile = f"all: {' '.join(f'{name}.out' for name in names)}\n%.out: %.in\n\tcp $< $@\n"
    products = {f"{name}.out": stale for name in names}
    commit(
        write,
        {"Makefile": makefile} | {f"{name}.in": "old" for name in names} | (products if tracked else {}),
    )
    for name in names:
        write(f"{name}.out", stale)
        os.utime(tmp_path / f"{name}.out", (1.5e9, 1.5e9))
        write(f"{name}.in", "new")
    base = revisions.copy_revision(tmp_path, "HEAD", tmp_path_factory.mktemp("base"))
    tree = revisions.copy_tree(tmp_path, tmp_path_factory.mktemp("tree"))
    changed = revisions.differences(base, tree)
    for copy, due in (base, "old"), (tree, "new"):
        revisions.backdate(copy, changed)
        revisions.build("make", copy, due)
        assert {(copy / product).read_text() for product in products} == {due}


@pytest.mark.parametrize("linked", [False, True], ids=["main worktree", "linked worktree"])
def test_the_copies_are_made_in_a_pre_commit_hook_with_a_submodule(write, tmp_path, tmp_path_factory, linked):
    git("init", "-q", part := tmp_path_factory.mktemp("part"))
    (part / "code.py").write_text("old")
    git("-C", part, "add", ".")
    git("-C", part, "commit", "-qm", "Start")
    submodule = "-c", "protocol.file.allow=always", "submodule", "-q"
    git(*submodule, "add", part, "part")
    git("commit", "-qm", "Add a part")
    root, copies = tmp_path, tmp_path_factory.mktemp("copies")
    if linked:
        git("worktree", "add", "-q", root := tmp_path_factory.mktemp("linked"))
        git("-C", root, *submodule, "update", "--init")
    (root / "part/code.py").write_text("new")
    (root / "solver.py").write_text("new")
    hook = f"""#!{sys.executable}
from pathlib import Path
from mmwave_auction.bench.gate.revisions import *
copy_revision(working_tree(), "HEAD", Path("{copies}/base"))
build("git init -q", copy_tree(working_tree(), Path("{copies}/tree")), "it")
"""
    write(".git/hooks/pre-commit", hook)
    (tmp_path / ".git/hooks/pre-commit").chmod(0o755)
    git("-C", root, "add", "solver.py")
    git("-C", root, "commit", "-qm", "Change")
    assert [(copies / side / "part/code.py").read_text() for side in ("base", "tree")] == ["old", "new"]
    assert (copies / "tree/.git").is_dir()  # the build's git has left the user's repository alone
