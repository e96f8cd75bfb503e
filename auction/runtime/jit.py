"""Hand functions to Numba. Each private name of Numba's is optional: without it, a speed-up is lost."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numba
import numpy.ma  # noqa: F401  (or Numba imports it at the first call, outside `shielded`)
from numba.extending import register_jitable, typeof_impl

from . import intrinsics
from .loading import shielded, stop_if_abandoned

OPTIONS: dict[str, Any] = {"error_model": "numpy"}
INLINE: dict[str, Any] = {}

with suppress(ImportError):
    from numba.core.cpu import CPUTargetOptions

    # Kernels allocate nothing, so they can do without Numba's reference counts, which are atomic.
    OPTIONS |= {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
    OPTIONS |= {"no_cfunc_wrapper": True} if hasattr(CPUTargetOptions, "no_cfunc_wrapper") else {}
    INLINE |= {"forceinline": True} if hasattr(CPUTargetOptions, "forceinline") else {}

with suppress(ImportError, AttributeError, ValueError):
    from numba.core import event

    class _BetweenPasses(event.Listener):
        """Give up compiling soon after Ctrl-C."""

        def on_start(self, _: Any) -> None:
            stop_if_abandoned()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:run_pass", _BetweenPasses())


def dispatcher(function: Callable[..., Any]) -> Any:
    """Numba's form of a kernel, which compiles or loads a version for each set of argument types."""
    compiled: Any = numba.njit(nogil=True, **OPTIONS)(function)
    with suppress(AttributeError):
        compiled._compile_for_args = partial(shielded, compiled._compile_for_args)
    with suppress(ImportError, AttributeError):
        from .cache import KernelCache

        compiled._cache = KernelCache(function, (OPTIONS, INLINE), intrinsics)
    return compiled


def allow_inline(function: Callable[..., Any]) -> None:
    """Let kernels call a plain function."""
    register_jitable(**OPTIONS, **INLINE)(function)


def allow_calls(kernel_class: type) -> None:
    """Let kernels call each other: compiled code sees a kernel as its dispatcher."""
    typeof_impl.register(kernel_class)(lambda kernel, _: numba.typeof(kernel.dispatcher))
