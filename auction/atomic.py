"""Write a file so that a failure leaves the old one whole."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from .errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a new file (UTF-8 unless ``binary``) that takes the place of ``path`` once it is complete."""
    options: dict[str, Any] = {"mode": "wb"} if binary else {"mode": "w", "encoding": "utf-8", "newline": ""}
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or device must not be replaced
            with open(path, **options) as file:
                yield file
            return
        mode = 0o600 if target.exists() else 0o666  # private until it has the old file's rights
        with open(
            draft, **options, opener=lambda name, flags: os.open(name, flags | os.O_EXCL, mode)
        ) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            _copy_rights(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_rights(old: Path, new: Path) -> None:
    """What the old file allowed its group must not pass to another group."""
    status = old.stat()
    mode = stat.S_IMODE(status.st_mode)
    if new.stat().st_gid != status.st_gid:
        try:
            os.chown(new, -1, status.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG
    new.chmod(mode)
