"""Tell a caller when the wait is for the compiler. This module loads no Numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_waiting: list[Callable[[], object]] = []


@contextmanager
def on_compile(tell: Callable[[], object]) -> Iterator[None]:
    """Call ``tell`` once, just before the first kernel in this block that is not in the cache is compiled."""
    _waiting.append(tell)
    try:
        yield
    finally:
        if tell in _waiting:
            _waiting.remove(tell)


def compiling() -> None:
    """Tell those who have not heard yet."""
    while _waiting:
        _waiting.pop()()
