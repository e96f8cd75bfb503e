"""Keep compiled kernels on disk, so that no failure to read or write can change an answer.

Numba's own cache needs source files, sees changes to one file only, and keeps an index apart from the data,
so a failed write can pair a signature with other code. Here each compiled version is one file, which is named
after all that went into it and starts with a checksum of that key and its content. A file that is missing,
damaged or another's is compiled again, and one that cannot be written is done without.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ..atomic import atomic_write
from . import notice

KEPT = 32  # files of one kernel, for all its argument types; those longest unused go first
PROJECT = __name__.partition(".")[0]
SETTINGS: Any = numba.config
ENGINE = Path(__file__).parents[1] / "engine"

IN_USE: set[Path] = set()  # the files that this process has loaded or written


class KernelCache(NullCache):
    """The compiled versions of one function, in the form that Numba's dispatcher asks for."""

    def __init__(self, function: Any, options: object, intrinsics: ModuleType) -> None:
        self.function, self.compiler = function, (options, _module_digest(intrinsics))
        self.name = f"{function.__module__.rpartition('auction.')[2]}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The stored version for these argument types, or None."""
        for folder in folders():
            with suppress(Exception):
                name, key = self._name_and_key(sig, target_context.codegen())
                stored = (folder / name).read_bytes()
                if stored[:32] == _checksum(key, stored[32:]):
                    with suppress(OSError):
                        os.utime(folder / name)
                    if b"NRT_" in stored:  # only code that counts references needs this, and it takes 0.4 s
                        target_context.refresh()
                    version = CompileResult._rebuild(target_context, *pickle.loads(stored[32:]))
                    IN_USE.add(folder / name)
                    return version
        notice.compiling()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store a new version, and drop the oldest."""
        with suppress(Exception):
            if data.library.has_dynamic_globals:  # addresses, which hold in this process only
                return
            (name, key), folder = self._name_and_key(sig, data.codegen), folders()[-1]
            *code, callees = data._reduce()
            ours = [each for each in callees if not each.globals["__name__"].startswith("numba.")]
            content = dumps((*code, ours))  # loading would import the others' modules, which no kernel needs
            with atomic_write(folder / name, binary=True) as file:
                file.write(_checksum(key, content) + content)
            IN_USE.add(folder / name)
            for old in sorted(folder.glob(f"{self.name}-*.nbi"), key=os.path.getmtime)[:-KEPT]:
                old.unlink()

    def _name_and_key(self, sig: Any, codegen: Any) -> tuple[str, bytes]:
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__, SETTINGS.BOUNDSCHECK
        parts = tools, codegen.magic_tuple(), self.compiler, *_types(sig), *_inputs(self.function, set())
        key = hashlib.sha256(repr(parts).encode()).digest()
        return f"{self.name}-{key[:10].hex()}.nbi", key


def folders() -> list[Path]:
    """Where kernels are looked for. New ones go into the last.

    The first is in ``NUMBA_CACHE_DIR``, or else beside the engine. If that cannot be written, as in a shared
    install or a zip, the user's cache follows.
    """
    first = Path(SETTINGS.CACHE_DIR, PROJECT) if SETTINGS.CACHE_DIR else ENGINE / "__pycache__"
    with suppress(OSError):
        first.mkdir(parents=bool(SETTINGS.CACHE_DIR), exist_ok=True)
        if os.access(first, os.W_OK):
            return [first]
    caches = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    with suppress(OSError):
        if os.path.isabs(caches):
            Path(caches, PROJECT).mkdir(parents=True, exist_ok=True)
            return [first, Path(caches, PROJECT)]
    return [first]


def _checksum(key: bytes, content: bytes) -> bytes:
    return hashlib.sha256(key + content).digest()


@cache
def _module_digest(module: Any) -> bytes:
    code = module.__spec__.loader.get_code(module.__name__)
    return hashlib.sha256(repr(list(_inputs(code, set()))).encode()).digest()


def _types(kinds: Any) -> Iterator[object]:
    """Argument types with the fields of named tuples, which their names leave out."""
    for kind in kinds:
        yield str(kind), getattr(kind, "fields", None)
        yield from _types(kind) if isinstance(kind, numba.types.BaseTuple) else ()


def _inputs(value: Any, seen: set[Any]) -> Iterator[object]:
    """All that a kernel takes from this value: a constant, or a function's bytecode and all that it names."""
    parts: Any = ()
    if hasattr(value, "__wrapped__"):  # another kernel
        parts = [value.__wrapped__]
    elif isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen and (not seen or value.__module__.startswith(PROJECT)):
            seen.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = value.__code__, value.__defaults__, *cells, *_named(value.__code__, value.__globals__)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        parts = value.co_consts
    elif isinstance(value, tuple):
        parts = type(value), len(value), *value
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    else:
        yield value.__name__ if isinstance(value, ModuleType) else value
    for part in parts:
        yield from _inputs(part, seen)


def _named(code: CodeType, space: dict[str, Any]) -> Iterator[Any]:
    """The globals that code reads, also as attributes of the project's modules."""
    for value in (space[name] for name in code.co_names if name in space):
        if isinstance(value, ModuleType) and value.__name__.startswith(PROJECT):
            yield from (vars(value)[name] for name in code.co_names if name in vars(value))
        else:
            yield value
    for constant in code.co_consts:
        yield from _named(constant, space) if isinstance(constant, CodeType) else ()
