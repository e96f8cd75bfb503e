"""Import and compile on a thread of their own, so that what the calling program does cannot break them.

Python raises KeyboardInterrupt on the main thread alone. Inside Numba it could leave a module half imported,
or be swallowed by a callback from LLVM, which then crashes. Tracers such as ``torch.compile`` follow only the
calling thread too. A fork waits for the work in hand, so the child inherits no lock that is held.
"""

import logging  # noqa: F401  (first, so that a fork waits for the loader before it takes logging's lock)
import os
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

_busy = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_busy.acquire, after_in_parent=_busy.release, after_in_child=_busy.release)


class _Loader(threading.Thread):
    abandoned = False  # its caller was interrupted


def shielded(function: Callable[..., Any], *arguments: Any) -> Any:
    """The result of a call that imports or compiles. The wait for it can be interrupted."""
    if isinstance(threading.current_thread(), _Loader):
        return function(*arguments)
    outcome: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def work() -> None:
        try:
            with _busy:
                outcome.put((function(*arguments), None))
        except BaseException as error:
            outcome.put((None, error))

    loader = _Loader(target=work, name="auction-loader", daemon=False)
    try:
        try:
            loader.start()
        except RuntimeError:  # no thread can be started, as when Python exits
            work()
        result, error = outcome.get()
    finally:
        loader.abandoned = True
    if error:
        raise error
    return result


def stop_if_abandoned() -> None:
    """End work that nobody waits for any more. Call it only where an exception is safe."""
    thread = threading.current_thread()
    if isinstance(thread, _Loader) and thread.abandoned:
        raise KeyboardInterrupt
