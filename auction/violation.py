"""What the checker reports."""

from dataclasses import dataclass
from fractions import Fraction

from .exact import to_float

MOST = 100  # violations listed for one condition


@dataclass(frozen=True)
class Violation:
    """One broken condition, such as ``"(5)"``, with its place and its amount in units of benefit."""

    condition: str
    message: str
    ap: int | None = None
    station: int | None = None
    amount: Fraction | None = None

    def __str__(self) -> str:
        return f"{self.condition}: {self.message}"


def show(amount: Fraction) -> str:
    """A whole number in full, any other to six digits."""
    return str(amount) if amount.denominator == 1 and abs(amount) < 10**30 else f"{to_float(amount):.6g}"
