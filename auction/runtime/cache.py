"""Keep compiled kernels on disk, so that no failure to read or write can change an answer.

Numba's own cache sees changes to one file only, and keeps an index apart from the data, so a failed write
can pair a signature with other code. Here each compiled version is one file, which is named after all that
went into it and starts with a checksum of that key and its content. A file that is missing, damaged or
another's is compiled again, and one that cannot be written is done without.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from ..atomic import atomic_write
from . import notice

KEPT = 12  # files of one kernel, for all its argument types; those longest unused go first
PROJECT = __name__.partition(".")[0]
SETTINGS: Any = numba.config
ENGINE = Path(__file__).parents[1] / "engine"
COMPILER = Path(__file__).with_name("compiled.py").read_bytes()  # its options go into every kernel


class KernelCache(NullCache):
    """The compiled versions of one function, in the form that Numba's dispatcher asks for."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self.name = f"{function.__module__.rpartition('auction.')[2]}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The stored version for these argument types, or None."""
        target_context.refresh()
        with suppress(Exception):
            path, key = self._place(sig, target_context.codegen())
            stored = path.read_bytes()
            if stored[:32] == _checksum(key, stored[32:]):
                with suppress(OSError):
                    path.touch()
                return CompileResult._rebuild(target_context, *pickle.loads(stored[32:]))
        notice.compiling()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store a new version, and drop the oldest."""
        if data.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        with suppress(Exception):
            path, key = self._place(sig, data.codegen)
            content = dumps(data._reduce())
            with atomic_write(path, binary=True) as file:
                file.write(_checksum(key, content) + content)
            for old in sorted(path.parent.glob(f"{self.name}-*.nbi"), key=os.path.getmtime)[:-KEPT]:
                old.unlink()

    def _place(self, sig: Any, codegen: Any) -> tuple[Path, bytes]:
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__, SETTINGS.BOUNDSCHECK
        parts = tools, codegen.magic_tuple(), COMPILER, *_types(sig), *_sources(self.function, set())
        key = hashlib.sha256(repr(parts).encode()).digest()
        return _folder() / f"{self.name}-{key[:10].hex()}.nbi", key


def _checksum(key: bytes, content: bytes) -> bytes:
    return hashlib.sha256(key + content).digest()


def _folder() -> Path:
    """The first that can be written of ``NUMBA_CACHE_DIR``, the engine's own and the user's cache."""
    chosen = [Path(SETTINGS.CACHE_DIR, PROJECT)] if SETTINGS.CACHE_DIR else []
    for folder in *chosen, ENGINE / "__pycache__", Path(user_cache_dir(PROJECT, appauthor=False)):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    raise PermissionError("no folder for compiled kernels can be written")


def _types(kinds: Any) -> Iterator[object]:
    """Argument types with the fields of named tuples, which their names leave out."""
    for kind in kinds:
        yield str(kind), getattr(kind, "fields", None)
        yield from _types(kind) if isinstance(kind, numba.types.BaseTuple) else ()


def _sources(value: Any, seen: set[Any]) -> Iterator[object]:
    """All that a kernel takes from this value: a constant, or a function's file and all that it names.

    The loaded code counts beside the file, which may have been edited since the import.
    """
    if isinstance(value, FunctionType):
        if value not in seen and (not seen or value.__module__.startswith(PROJECT)):
            seen.add(value)
            yield Path(value.__code__.co_filename).read_bytes(), value.__defaults__
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            for part in value.__code__, *cells, *_named(value.__code__, value.__globals__):
                yield from _sources(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names
        for constant in value.co_consts:
            yield from _sources(constant, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | tuple | np.generic):
        yield value
    elif hasattr(value, "__wrapped__"):  # another kernel, or an intrinsic
        yield from _sources(value.__wrapped__, seen)
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)


def _named(code: CodeType, space: dict[str, Any]) -> Iterator[Any]:
    """The globals that code reads, also as attributes of the project's modules."""
    for value in (space[name] for name in code.co_names if name in space):
        if isinstance(value, ModuleType) and value.__name__.startswith(PROJECT):
            yield from (vars(value)[name] for name in code.co_names if name in vars(value))
        else:
            yield value
    for constant in code.co_consts:
        yield from _named(constant, space) if isinstance(constant, CodeType) else ()
