"""Check any solver against every property, from pytest. `strategies` has the Hypothesis strategies."""

from ..execution.domain import Domain
from .plugin import solver_tests

__all__ = ["Domain", "solver_tests"]
