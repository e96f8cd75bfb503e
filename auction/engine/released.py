"""What pickled solutions of earlier releases call to write out their certificates."""

from fractions import Fraction

from ..exact import Array
from ..solution import Certificate, Compact, written_out

MODULES = "grid", "loaded", "loaded.proof"  # where they look for these two functions

_written_out = written_out


def certificate(duals: Array, assignment: Array, gains: Array, scale: Fraction, epsilon: int) -> Certificate:
    """From duals, which are the negated profits."""
    return written_out(Compact(-duals, epsilon, scale), assignment, gains)
