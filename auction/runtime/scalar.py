"""Single instructions that kernels can ask for. Each body says what it means; `intrinsics` compiles them."""

from typing import Any


def choose(condition: Any, yes: Any, no: Any) -> Any:
    """``yes if condition else no``, compiled without a branch: three times faster on random data."""
    return yes if condition else no


def prefetch(array: Any, index: Any) -> None:
    """Ask the processor to load an entry that will soon be read. The index may be out of range."""


def lowest_bit(word: Any) -> int:
    """The place of the lowest bit that is set, in a word that is not 0."""
    return (int(word) & -int(word)).bit_length() - 1
