"""Make sure that each side of the gate runs its own revision, and not code that both share."""

import json
import os
import re
import shlex
import shutil
import sys
import tomllib
from collections.abc import Iterator, Set
from contextlib import suppress
from importlib.metadata import Distribution, distributions
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ...auction import InputError
from ..execution.description import Solver, SolverKind
from ..execution.fingerprint import PROJECT
from ..execution.runner import Runner
from . import revisions

HARNESS = [PROJECT / name for name in ("auction", "baselines", "bench", "mmwave_auction")]
ADVICE = (
    "build it inside each revision's copy. For a Python project, pass "
    "--build 'pip install --no-deps --upgrade --target . .'"
)
# Python runs the first sitecustomize.py on its path. This one lists the modules at exit, and runs the next.
SITECUSTOMIZE = """
import atexit, os, sys
from importlib.machinery import PathFinder
folder = os.path.dirname(__file__)

@atexit.register
def list_modules():
    files = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    files = [os.path.abspath(file) for file in files + sys.argv[:1] if isinstance(file, str)]
    with open(os.path.join(folder, "modules"), "ab") as log:
        log.write(os.fsencode("\\0".join(files) + "\\0"))

hidden = PathFinder.find_spec(__name__, [path for path in sys.path if path != folder])
if hidden:
    exec(hidden.loader.get_code(__name__), {"__name__": __name__, "__file__": hidden.origin})
"""


class LoadedCode:
    """The ``files`` that a solver was seen to load, when it ran in a ``copy`` of the repository ``root``."""

    def __init__(self, solver: Solver, root: Path, copy: Path) -> None:
        self.solver, self.root, self.copy = solver, root, copy
        self.files: set[Path] = set()
        self.installed = set() if solver.built_in else installed_files(root)
        self._hook = copy.with_suffix(".hook")

    def environment(self) -> dict[str, str]:
        """Variables with which a program in Python imports from the copy, and lists what it has imported."""
        if self.solver.source is not SolverKind.PROGRAM:
            return {}
        self._hook.mkdir(exist_ok=True)
        (self._hook / "sitecustomize.py").write_text(SITECUSTOMIZE)
        (self._hook / "modules").write_bytes(b"")
        given = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        paths = self._hook, *(self.solver.locate(Path(path)) for path in given), self.copy, self.copy / "src"
        return {"PYTHONPATH": os.pathsep.join(map(str, paths))}

    def check(self, runner: Runner) -> None:
        """Refuse a solver that has loaded the repository's code from anywhere but its copy."""
        name, is_program = self.solver.name, self.solver.source is SolverKind.PROGRAM
        files = self._of_program() if is_program else runner.loaded_files()
        self.files |= files
        if self.solver.built_in:  # `Revision` sees to our own library
            return
        outside = sorted(file for file in files if not file.is_relative_to(self.copy))
        for file in outside:
            ours = any(map(file.is_relative_to, HARNESS))
            if not ours and (file in self.installed or _is_source(file, self.root)):
                raise InputError(
                    f"{name} loads {file}, which is not in this revision, "
                    f"so both sides would run the same code: {ADVICE}"
                )
        if files and len(outside) == len(files) and not is_program:
            raise InputError(
                f"{name} is not in this revision: it loads from outside the repository, so {ADVICE}"
            )

    def _of_program(self) -> set[Path]:
        """The files that the command names and, if it ran Python, its modules."""
        solver = self.solver
        program, *arguments = shlex.split(solver.target)
        names = [str(solver.locate(solver.folder / word)) for word in (program, *arguments)]
        on_path = "" if os.sep in program else shutil.which(program) or ""
        modules = os.fsdecode((self._hook / "modules").read_bytes()).split("\0")
        (self._hook / "modules").write_bytes(b"")
        return {Path(name).resolve() for name in {*names, on_path, *modules} if os.path.isfile(name)}


def unseen_changes(changed: Set[Path], base: Path, tree: Path, loaded: Set[Path]) -> Iterator[str]:
    """A note if files have ``changed`` between two copies, but none that was loaded from them."""
    ran = {file.relative_to(copy) for file in loaded for copy in (base, tree) if file.is_relative_to(copy)}
    if changed and all(revisions.same(base / name, tree / name) for name in ran):
        names = ", ".join(map(str, sorted(changed)[:3]))
        more = f" and {len(changed) - 3:,} more" if len(changed) > 3 else ""
        yield (
            f"the revisions differ in {names}{more}, but in no file that was seen to run; "
            "if the change should have run, check --build and what the solver loads"
        )


def installed_files(root: Path) -> set[Path]:
    """The files of every package that was installed from a folder of the repository, or has its name."""
    names, files = set(map(_normalized, _project_names(root))), set()
    for package in distributions():
        name = _normalized(package.metadata["Name"] or "")
        if name != "mmwave-auction" and (name in names or _came_from(package, root)):
            files |= {Path(str(file.locate())).resolve() for file in package.files or ()}
    return {file for file in files if not _only_leads_to_code(file)}


def _only_leads_to_code(file: Path) -> bool:
    """Whether this is the import hook of an editable install, or the script that pip makes for a command."""
    launcher = file.parent.name == "bin" and file.is_file() and b"sys.exit(" in file.read_bytes()[:500]
    return launcher or "editable" in file.name


def _came_from(package: Distribution, root: Path) -> bool:
    """Whether pip's record of a package's origin (PEP 610) names a folder below ``root``."""
    with suppress(ValueError, KeyError, TypeError):
        url = urlsplit(json.loads(package.read_text("direct_url.json") or "")["url"])
        origin = Path(unquote(url.path)).resolve()
        return url.scheme == "file" and origin.is_dir() and origin.is_relative_to(root)
    return False


def _project_names(root: Path) -> Iterator[str]:
    """The names that the repository builds under, at its top or one folder down."""
    in_setup = re.compile(r"(?:setup\(|^\[metadata\]).*?\bname\s*=\s*['\"]?([\w.-]+)", re.S | re.M)
    for folder in root, *root.glob("*/"):
        with suppress(OSError, ValueError, KeyError):
            document = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))
            yield str((document.get("project") or document["tool"]["poetry"])["name"])
        for name in "setup.py", "setup.cfg":
            with suppress(OSError, ValueError):
                yield from in_setup.findall((folder / name).read_text("utf-8"))


def _normalized(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _is_source(file: Path, root: Path) -> bool:
    """Whether a file lies in the working tree, and not in a Python environment that is kept there."""
    return root in file.parents and not any(
        folder.name == "site-packages"
        or folder == Path(sys.base_prefix).resolve()
        or any((folder / mark).exists() for mark in ("pyvenv.cfg", "conda-meta"))
        for folder in file.parents
        if root in folder.parents
    )
