"""Assign stations to access points, exactly, with a proof beside every answer."""

from typing import TYPE_CHECKING

from mmwave_auction import _aliases
from mmwave_auction.auction.drop_in import linear_sum_assignment
from mmwave_auction.auction.errors import AuctionError, InfeasibleError, InputError, LimitError
from mmwave_auction.auction.formats.reader import read
from mmwave_auction.auction.formats.writer import write
from mmwave_auction.auction.problem import Problem
from mmwave_auction.auction.radio.fairness import proportional_fair
from mmwave_auction.auction.solution import Certificate, Solution, Stats
from mmwave_auction.auction.solver import solve
from mmwave_auction.auction.verdict import Verdict, check
from mmwave_auction.auction.violation import Violation

if TYPE_CHECKING:  # it is imported by name when first needed; this line lets PyInstaller find it
    from mmwave_auction.auction.engine import dispatch  # noqa: F401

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
    "linear_sum_assignment",
    "proportional_fair",
    "read",
    "solve",
    "write",
]

if __name__ == "auction":  # see mmwave_auction/__init__.py
    _aliases.alias(__name__)
