"""Assign stations to access points, exactly, with a proof beside every answer."""

from auction.certificate import Violation
from auction.errors import AuctionError, InfeasibleError, InputError, LimitError
from auction.formats.reader import read
from auction.formats.writer import write
from auction.problem import Problem
from auction.solution import Certificate, Solution, Stats
from auction.solver import solve
from auction.verdict import Verdict, check

__all__ = [
    "AuctionError",
    "Certificate",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Problem",
    "Solution",
    "Stats",
    "Verdict",
    "Violation",
    "check",
    "read",
    "solve",
    "write",
]
