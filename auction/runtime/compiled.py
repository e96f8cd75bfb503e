"""Kernels: functions that run compiled on machine numbers, and as they are written on Python ints."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import lower_builtin, register_jitable, type_callable

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without Numba's reference counts, which are atomic.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

lowest_bit: Any = trailing_zeros  # its place, in a machine kernel


def _is_wide(arguments: tuple[Any, ...]) -> bool:
    for argument in arguments:
        array = getattr(argument, "cost", argument)  # one side of a market, or an array
        if type(array) is np.ndarray and array.dtype.hasobject:
            return True
    return False


def machine_kernel(function: Function) -> Function:
    """Compile a function on first use, or load it from the cache. It takes machine numbers only."""
    compiled = numba.njit(nogil=True, **OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """The same, but arrays of Python ints go to the function as it is written."""
    compiled = machine_kernel(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        return (function if _is_wide(arguments) else compiled)(*arguments)

    return cast(Function, run)


def inline(function: Function) -> Function:
    """Let kernels call a function."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def choose(condition: Any, yes: Any, no: Any) -> Any:
    """``yes if condition else no``, compiled without a branch: three times faster on random data."""
    return yes if condition else no


@type_callable(choose)
def _type_choose(context: Any) -> Any:
    def typer(condition: Any, yes: Any, no: Any) -> Any:
        common = context.unify_types(yes, no)
        return common(numba.boolean, common, common)

    return typer


@lower_builtin(choose, numba.types.Boolean, numba.types.Number, numba.types.Number)
def _lower_choose(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))  # or LLVM restores the branch
    return choice


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor to load an entry that will soon be read. The index may be out of range."""


@type_callable(prefetch)
def _type_prefetch(context: Any) -> Any:
    return lambda array, index: numba.void(array, numba.int64)


@lower_builtin(prefetch, numba.types.Array, numba.types.Integer)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    hints = [cgutils.int32_t(hint) for hint in (0, 3, 1)]  # for reading, keep near, data
    kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), [address, *hints])
    return context.get_dummy_value()
