"""A digest of a solver's source and of all that it imports, found without running any of it."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

PROJECT = Path(__file__).parents[2]
CODE = (".py", ".so", ".pyd", ".dylib", ".dll")
# Calls that bring in code which no import statement names.
HIDING = {"import_module", "__import__", "exec", "spec_from_file_location", "run_path", "run_module"}
HIDING |= {"CDLL", "LoadLibrary", "load_library", "dlopen", "addsitedir"}
HIDING |= {"Popen", "check_output", "check_call", "system", "popen"}
HIDING_ATTRIBUTES = {"sys.path", "subprocess.run", "subprocess.call"}


class _Unknown(Exception):
    """Some of the code cannot be found by reading."""


def of_project() -> str:
    """The digest of the built-in solvers."""
    return _digest(_project())


def _project() -> list[tuple[Path, Path]]:
    return [(file, PROJECT) for name in ("auction", "baselines") for file in _files(PROJECT / name)]


def of_function(target: str, folder: Path) -> str | None:
    """The digest of ``module:function`` or ``file.py:function``, as seen from a folder.

    A package counts whole. Imports are followed through the solver's own package and all code that is not
    installed; an installed package that these import is read, but not followed further.
    """
    place = target.rpartition(":")[0]
    file = folder / place if place.endswith(".py") else None
    search = [str(path) for path in (*([file.parent] if file else []), folder, *sys.path)]
    try:
        own = [file] if file else _find(place.partition(".")[0], search)
        if not own:
            return None
        if file and (file.parent / "__init__.py").is_file():
            own = [file.parent]
        return _digest(_reached(own, search))
    except (_Unknown, OSError, SyntaxError, ValueError, ImportError):
        return None


def _reached(own: list[Path], search: list[str]) -> Iterator[tuple[Path, Path]]:
    """Each file, with the folder that its module's name starts from."""
    waiting, names = list(own), set(sys.builtin_module_names)
    while waiting:
        place = waiting.pop()
        installed = not {"site-packages", "dist-packages"}.isdisjoint(place.parts)
        ours = place.resolve().is_relative_to(PROJECT / "auction") or place.name == "mmwave_auction"
        if ours or (installed and place.name in ("auction", "baselines", "bench")):
            yield from _project()
        for file in _files(place):
            yield file, place.parent
            if file.suffix == ".py" and not ours and (place in own or not installed):
                for name in sorted(_imports(file, strict=not _is_published(place)) - names):
                    names.add(name)
                    waiting += _find(name, search)


def _is_published(place: Path) -> bool:
    """Whether this is an installed package that brings its compiled code along, as SciPy does."""
    return "site-packages" in place.parts and any(file.suffix != ".py" for file in _files(place))


def _find(name: str, search: list[str]) -> list[Path]:
    """The file or folders of a top-level module."""
    PathFinder.invalidate_caches()
    if name in sys.stdlib_module_names:  # only a file of the user's own by that name counts
        search = search[: -len(sys.path)]
    spec = PathFinder.find_spec(name, search)
    if spec is None and name not in sys.stdlib_module_names and name != "__main__":
        spec = find_spec(name)  # an editable install may have a finder of its own
    if spec is None:
        return []
    return [Path(place) for place in spec.submodule_search_locations or [spec.origin or ""]]


def _files(place: Path) -> list[Path]:
    return sorted(file for file in place.rglob("*") if file.suffix in CODE) if place.is_dir() else [place]


def _imports(file: Path, strict: bool) -> set[str]:
    """The top-level names that a file imports, also inside functions."""
    names = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module.partition(".")[0])
        elif strict and _hides_code(node):
            raise _Unknown
    return names


def _hides_code(node: ast.AST) -> bool:
    if isinstance(node, ast.Attribute):
        return node.attr in HIDING or f"{getattr(node.value, 'id', '')}.{node.attr}" in HIDING_ATTRIBUTES
    return isinstance(node, ast.Name) and node.id in HIDING


def _digest(files: Iterable[tuple[Path, Path]]) -> str:
    digest = hashlib.sha256()
    for file, start in files:
        digest.update(bytes(file.relative_to(start)) + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
