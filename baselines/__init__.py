"""What the auction is compared with: exact solvers, and the association policies in `policies`."""

from baselines.registry import NAMES, UnavailableError, solve

__all__ = ["NAMES", "UnavailableError", "solve"]
