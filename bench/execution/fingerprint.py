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
LIBRARY_FILES = 100  # an installed package with more modules is read, but its imports are not followed
# What brings in code that no import statement names.
HIDING_MODULES = {"subprocess", "runpy", "cffi", "pyximport"}
HIDING_NAMES = {"import_module", "__import__", "exec", "spec_from_file_location", "addsitedir"}
HIDING_NAMES |= {"CDLL", "cdll", "load_library", "load_inline", "sys.path", "os.system", "os.popen"}


class HiddenCodeError(Exception):
    """Some of the code cannot be found by reading."""


def of_project() -> str:
    """The digest of the built-in solvers."""
    return _digest(_project())


def _project() -> list[tuple[Path, Path]]:
    return [(file, PROJECT) for name in ("auction", "baselines") for file in _files(PROJECT / name)]


def of_function(target: str, folder: Path) -> str | None:
    """The digest of ``module:function`` or ``file.py:function``, as seen from a folder.

    A package counts whole. Imports are followed through all but large installed libraries, such as SciPy.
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
    except (HiddenCodeError, OSError, SyntaxError, ValueError, ImportError):
        return None


def _reached(own: list[Path], search: list[str]) -> Iterator[tuple[Path, Path]]:
    """Each file, with the folder that its module's name starts from."""
    waiting, names = list(own), set(sys.builtin_module_names)
    while waiting:
        place = waiting.pop()
        files = _files(place)
        yield from ((file, place.parent) for file in files)
        if _is_ours(place):
            yield from _project()
            continue
        installed = not {"site-packages", "dist-packages"}.isdisjoint(place.parts)
        if installed and sum(file.suffix == ".py" for file in files) > LIBRARY_FILES:
            continue
        for file in (file for file in files if file.suffix == ".py"):
            for name in sorted(imports_of(file, strict=place in own or not installed) - names):
                names.add(name)
                waiting += _find(name, search)


def _is_ours(place: Path) -> bool:
    """Whether this is the project, under its own name or a short one."""
    start = place / "__init__.py"
    return place.name == "mmwave_auction" or (start.is_file() and b"_aliases.alias(" in start.read_bytes())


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


def imports_of(file: Path, strict: bool = False) -> set[str]:
    """The top-level names that a file imports, also inside functions.

    If ``strict``, a file that may load code in another way raises.
    """
    names = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module.partition(".")[0])
        elif strict and _hides_code(node):
            raise HiddenCodeError
    if strict and names & HIDING_MODULES:
        raise HiddenCodeError
    return names


def _hides_code(node: ast.AST) -> bool:
    if isinstance(node, ast.Attribute):
        return not HIDING_NAMES.isdisjoint([node.attr, f"{getattr(node.value, 'id', '')}.{node.attr}"])
    return isinstance(node, ast.Name) and node.id in HIDING_NAMES


def _digest(files: Iterable[tuple[Path, Path]]) -> str:
    digest = hashlib.sha256()
    for file, start in files:
        digest.update(bytes(file.relative_to(start)) + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
