"""Kernels: functions that run compiled by Numba, or as they are written, with the same results.

They run as written on Python ints, under ``NUMBA_DISABLE_JIT=1``, and after `spare_small_problems`.

A kernel takes arrays, numbers and named tuples of those, and allocates nothing. To Python it returns only
numbers or plain tuples of them. Numba builds any other result by running Python code, and if Ctrl-C
interrupts that code, it goes on with a null pointer.
"""

import os
import sys
import time
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property, partial, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from .loading import shielded
from .scalar import choose, lowest_bit, prefetch

__all__ = ["choose", "inline", "kernel", "lowest_bit", "machine_kernel", "prefetch"]

Function = TypeVar("Function", bound=Callable[..., Any])

SMALL_ARRAY = 15_000  # entries, up to which plain Python is mostly done before Numba would have loaded
PYTHON_BUDGET = 0.5  # seconds in plain Python, after which a small problem is compiled after all

_kernels: list["Kernel"] = []
_new_inlines: list[Callable[..., Any]] = []  # those that Numba has not been told of
_seconds_left = 0.0  # of PYTHON_BUDGET
_in_python = ContextVar("in_python", default=False)  # whether a kernel that runs as written is calling


def spare_small_problems() -> None:
    """Run kernels as written while their arrays are small. This suits a process that solves one problem."""
    global _seconds_left
    _seconds_left = PYTHON_BUDGET


def signatures() -> list[tuple[str, Any]]:
    """The name and the types of each version of a kernel that this process has compiled or loaded."""
    used = [(each.__wrapped__, each.dispatcher) for each in _kernels if "dispatcher" in vars(each)]
    return [(function.__name__, types) for function, each in used for types in each.nopython_signatures]


class Kernel(partial[Any]):
    """A function that turns into its compiled form at the first call that needs it.

    It is a `partial` because that forwards a call in C, and can be pointed at another function.
    """

    __wrapped__: Callable[..., Any]

    def __new__(cls, function: Callable[..., Any]) -> "Kernel":
        self = super().__new__(cls, function)
        update_wrapper(self, function)
        self._forward_to(lambda *arguments, **keywords: self._first_call(*arguments, **keywords))
        _kernels.append(self)
        return self

    @cached_property
    def dispatcher(self) -> Any:
        """Numba's form of the function."""
        from . import jit

        jit.allow_calls(Kernel)
        while _new_inlines:
            jit.allow_inline(_new_inlines.pop())
        return jit.dispatcher(self.__wrapped__)

    def as_written(self, *arguments: Any, **keywords: Any) -> Any:
        """Run in Python. As in compiled code, overflow is silent and the result holds Python's numbers."""
        if _in_python.get():
            return self.__wrapped__(*arguments, **keywords)
        try:
            _in_python.set(True)
            with np.errstate(all="ignore"):
                return _plain(self.__wrapped__(*arguments, **keywords))
        finally:
            _in_python.set(False)

    def _first_call(self, *arguments: Any, **keywords: Any) -> Any:
        global _seconds_left
        if _in_python.get() or _jit_is_off():
            return self.as_written(*arguments, **keywords)
        if _seconds_left > 0 and _largest(arguments) <= SMALL_ARRAY:
            started = time.process_time()
            result = self.as_written(*arguments, **keywords)
            _seconds_left -= time.process_time() - started
            return result
        _seconds_left = 0
        try:
            target = shielded(getattr, self, "dispatcher")
            result = target(*arguments, **keywords)
        except (ImportError, AttributeError) as error:  # from compiling, so before anything was written
            warnings.warn(f"Numba cannot compile the solver, which will be slow: {error}", stacklevel=2)
            target, result = self.as_written, self.as_written(*arguments, **keywords)
        self._forward_to(target)
        return result

    def _forward_to(self, target: Callable[..., Any]) -> None:
        vars(self).setdefault("_targets", []).append(target)  # a running call holds no reference of its own
        self.__setstate__((target, (), {}, vars(self)))  # type: ignore[attr-defined]


class _WideKernel(Kernel):
    """A kernel that looks for Python ints at each call."""

    def __call__(self, /, *arguments: Any) -> Any:
        return self.as_written(*arguments) if arguments[0].dtype.hasobject else self.func(*arguments)


def machine_kernel(function: Function) -> Function:
    """Make a kernel that takes machine numbers only."""
    return cast(Function, Kernel(function))


def kernel(function: Function) -> Function:
    """Make a kernel whose first argument is an array. If that holds Python ints, it runs as written."""
    return cast(Function, _WideKernel(function))


def inline(function: Function) -> Function:
    """Let kernels call a function."""
    _new_inlines.append(function)
    return function


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _largest(value: Any) -> int:
    return max(map(_largest, value), default=0) if isinstance(value, tuple) else np.size(value)


def _jit_is_off() -> bool:
    if numba := sys.modules.get("numba"):
        return bool(getattr(getattr(numba, "config", None), "DISABLE_JIT", False))
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
