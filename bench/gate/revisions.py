"""Copies of a git repository, as it stands and at a revision. The repository itself is only read."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from ...auction import InputError

SUBMODULE = "160000 "  # the mode that git lists it with
LAST_LINES = 20  # of a build that failed


def _git(*arguments: str, cwd: Path | None = None, **environment: str) -> str:
    try:
        done = subprocess.run(
            ["git", *arguments], cwd=cwd, env=os.environ | environment, capture_output=True, check=True
        )
    except OSError as error:
        raise InputError(f"cannot run git: {error}") from None
    except subprocess.CalledProcessError as error:
        raise InputError(f"git {arguments[0]}: {error.stderr.decode(errors='replace').strip()}") from None
    return os.fsdecode(done.stdout).removesuffix("\n")


def working_tree() -> Path:
    """The root of the working tree around the current folder."""
    return Path(_git("rev-parse", "--show-toplevel")).resolve()


def commit_of(root: Path, revision: str) -> str:
    """The full name of a commit."""
    try:
        return _git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}", cwd=root)
    except InputError:
        raise InputError(
            f"there is no revision {revision!r} in {root}; a CI job may have to fetch it, "
            "as with fetch-depth: 0"
        ) from None


def copy_tree(root: Path, folder: Path) -> Path:
    """Every file that git does not ignore, committed or not, except virtual environments."""
    listed = _git("ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=root)
    names = set(filter(None, listed.split("\0")))
    environments = tuple(name.removesuffix("pyvenv.cfg") for name in names if name.endswith("/pyvenv.cfg"))
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        source, target = root / name, folder / name
        if name.startswith(environments) or "__pycache__" in source.parts:
            continue
        if source.is_symlink() or source.is_file():
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(source, target, follow_symlinks=False)
            except OSError as error:
                raise InputError(f"cannot copy {source}: {error.strerror}") from None
        elif (source / ".git").exists():
            copy_tree(source, target)
    return folder


def copy_revision(root: Path, revision: str, folder: Path) -> Path:
    """The files of a revision, with the submodules that are checked out in the working tree."""
    commit = commit_of(root, revision)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:  # `git archive` would obey export-ignore
        index = {"GIT_INDEX_FILE": os.path.join(scratch, "index")}
        _git("read-tree", "--no-recurse-submodules", commit, cwd=root, **index)
        _git("checkout-index", "--all", f"--prefix={folder}/", cwd=root, **index)
    for entry in _git("ls-tree", "-r", "-z", commit, cwd=root).split("\0"):
        about, _, name = entry.partition("\t")
        if about.startswith(SUBMODULE) and (root / name / ".git").exists():
            copy_revision(root / name, about.split()[2], folder / name)
    return folder


def build(command: str, folder: Path, label: str) -> None:
    """Run the user's build command in a shell."""
    done = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        printed = done.stdout.decode(errors="replace").splitlines()[-LAST_LINES:]
        raise InputError("\n".join([f"building {label} ended with exit code {done.returncode}", *printed]))
