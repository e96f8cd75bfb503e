"""Assign stations to access points, exactly, with a proof."""

from auction.errors import AuctionError, InfeasibleError, InputError, LimitError
from auction.solution import Certificate, Solution, Stats
