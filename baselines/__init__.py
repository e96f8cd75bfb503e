"""What the auction is compared with: exact solvers, and the association policies in `policies`."""

from mmwave_auction import _aliases
from mmwave_auction.baselines.registry import NAMES, UnavailableError, solve

__all__ = ["NAMES", "UnavailableError", "solve"]

if __name__ == "baselines":  # see mmwave_auction/__init__.py
    _aliases.alias(__name__)
