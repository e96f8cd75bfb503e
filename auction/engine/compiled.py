"""Kernels: functions that run compiled on machine numbers, and as they are written on Python ints."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without Numba's reference counts, which are atomic.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def _is_wide(argument: Any) -> bool:
    array = getattr(argument, "cost", argument)  # one side of a market, or an array
    return hasattr(array, "flags") and array.dtype.hasobject


def kernel(function: Function) -> Function:
    """Compile a function on first use. Numba's cache sees changes to the function's own file only."""
    try:
        compiled = numba.njit(cache=True, nogil=True, **OPTIONS)(function)
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        compiled = numba.njit(nogil=True, **OPTIONS)(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        return (function if any(map(_is_wide, arguments)) else compiled)(*arguments)

    return cast(Function, run)


def inline(function: Function) -> Function:
    """Let kernels of the same file call a function."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))
