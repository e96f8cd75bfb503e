"""Copies of a git repository, as it stands and at a revision. The repository itself is only read."""

import filecmp
import os
import shutil
import subprocess
import tempfile
from collections.abc import Set
from pathlib import Path

from ...auction import InputError

SUBMODULE = "160000 "  # the mode that git lists it with
LAST_LINES = 20  # of a build that failed
LONG_AGO = 10**9  # a date in 2001
# Git sets these for a hook. They would lead git from a submodule or a copy back to the user's repository.
HOOK_VARIABLES = {"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_PREFIX"}


def _outside_a_hook() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name not in HOOK_VARIABLES}


def _git(*arguments: str, cwd: Path, **environment: str) -> str:
    found = any((folder / ".git").exists() for folder in (cwd, *cwd.parents))  # else GIT_DIR may name it
    environment = (_outside_a_hook() if found else dict(os.environ)) | environment
    try:
        done = subprocess.run(["git", *arguments], cwd=cwd, env=environment, capture_output=True, check=True)
    except OSError as error:
        raise InputError(f"cannot run git: {error}") from None
    except subprocess.CalledProcessError as error:
        raise InputError(f"git {arguments[0]}: {error.stderr.decode(errors='replace').strip()}") from None
    return os.fsdecode(done.stdout).removesuffix("\n")


def working_tree() -> Path:
    """The root of the working tree around the current folder."""
    return Path(_git("rev-parse", "--show-toplevel", cwd=Path.cwd())).resolve()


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
                shutil.copy2(source, target, follow_symlinks=False)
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


def differences(one: Path, other: Path) -> set[Path]:
    """The names of the files in which two copies differ."""
    names = {*_files(one), *_files(other)}
    return {name for name in names if not same(one / name, other / name)}


def same(one: Path, other: Path) -> bool:
    """Whether two files exist, and hold the same bytes."""
    return one.is_file() and other.is_file() and filecmp.cmp(one, other, shallow=False)


def backdate(copy: Path, changed: Set[Path]) -> None:
    """Date a copy's files so that a tool like make, which goes by their times, keeps no stale product.

    Binary files become the oldest, then come the text files that both revisions share. Changed ones keep
    their own time.
    """
    for name in _files(copy):
        with (copy / name).open("rb") as file:
            binary = b"\0" in file.read(8000)  # as git tells them
        if binary or name not in changed:
            date = LONG_AGO if binary else LONG_AGO + 3600
            os.utime(copy / name, (date, date))


def _files(copy: Path) -> list[Path]:
    return [file.relative_to(copy) for file in copy.rglob("*") if file.is_file() and not file.is_symlink()]


def build(command: str, folder: Path, label: str) -> None:
    """Run the user's build command in a shell."""
    done = subprocess.run(
        command,
        shell=True,
        cwd=folder,
        env=_outside_a_hook(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        printed = done.stdout.decode(errors="replace").splitlines()[-LAST_LINES:]
        raise InputError("\n".join([f"building {label} ended with exit code {done.returncode}", *printed]))
