"""Make sure that each side of the gate runs its own revision, and not code that both share."""

import json
import re
import sys
import tomllib
from collections.abc import Iterator, Set
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ...auction import InputError
from ..execution.fingerprint import PROJECT
from . import revisions

HARNESS = [PROJECT / name for name in ("auction", "baselines", "bench", "mmwave_auction")]
ADVICE = (
    "Build it inside each revision's copy: for a Python project, with "
    "--build 'pip install --no-deps --upgrade --target . .'"
)
NAMED = 3  # files in a note


def require_own_code(name: str, loaded: Set[Path], copy: Path, installed: Set[Path], root: Path) -> None:
    """Refuse a solver that has loaded nothing from its copy, or the repository's code from anywhere else.

    That is a file of the working tree ``root``, or one that pip has ``installed`` from the repository.
    """
    outside = sorted(file for file in loaded if not file.is_relative_to(copy))
    for file in outside:
        if (file in installed or _is_source(file, root)) and not any(map(file.is_relative_to, HARNESS)):
            raise InputError(
                f"{name} loads {file}, which is not in this revision, so both sides would run the same code. "
                + ADVICE
            )
    if len(outside) == len(loaded):
        raise InputError(f"{name} is not in this revision: it loads from outside the repository. {ADVICE}")


def unseen_changes(changed: Set[Path], base: Path, tree: Path, loaded: Set[Path]) -> Iterator[str]:
    """A note if files have ``changed`` between two copies, but none that was loaded from them."""
    ran = {file.relative_to(copy) for file in loaded for copy in (base, tree) if file.is_relative_to(copy)}
    if changed and all(revisions.same(base / name, tree / name) for name in ran):
        names = ", ".join(map(str, sorted(changed)[:NAMED]))
        more = f" and {len(changed) - NAMED:,} more" if len(changed) > NAMED else ""
        yield (
            f"the revisions differ in {names}{more}, but in no file that was seen to run; "
            "if the change should have run, check --build and what the solver loads"
        )


def installed_files(root: Path) -> set[Path]:
    """The files of every package that was installed from a folder of the repository, or has its name."""
    names, files = {_normal(name) for name in _project_names(root)}, set()
    for package in distributions():
        name = _normal(package.metadata["Name"] or "")
        if name != "mmwave-auction" and (
            name in names or _built_in(package.read_text("direct_url.json"), root)
        ):
            files |= {Path(str(file.locate())).resolve() for file in package.files or ()}
    return {file for file in files if "editable" not in file.name}  # an import hook is loaded at every start


def _built_in(direct_url: str | None, root: Path) -> bool:
    """Whether pip's record of an origin (PEP 610) names a folder below ``root``."""
    with suppress(ValueError, KeyError, TypeError):
        url = urlsplit(json.loads(direct_url or "")["url"])
        origin = Path(unquote(url.path)).resolve()
        return url.scheme == "file" and origin.is_dir() and origin.is_relative_to(root)
    return False


def _project_names(root: Path) -> Iterator[str]:
    """The names that the repository builds under, at its top or one folder down."""
    for folder in root, *root.glob("*/"):
        with suppress(OSError, ValueError, KeyError):
            document = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))
            yield str((document.get("project") or document["tool"]["poetry"])["name"])
        for name in "setup.py", "setup.cfg":
            with suppress(OSError, ValueError):
                text = (folder / name).read_text("utf-8")
                yield from re.findall(
                    r"(?:setup\(|^\[metadata\]).*?\bname\s*=\s*['\"]?([\w.-]+)", text, re.S | re.M
                )


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _is_source(file: Path, root: Path) -> bool:
    """Whether a file lies in the working tree, and not in a Python environment that is kept there."""
    if not file.is_relative_to(root) or "site-packages" in file.relative_to(root).parts:
        return False
    prefixes = {Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve()}
    return not any(root in prefix.parents and prefix in file.parents for prefix in prefixes)
