"""Check any solver against every property, from pytest. `strategies` has the Hypothesis strategies."""

from bench.verify.instances import Domain
from bench.verify.plugin import solver_tests

__all__ = ["Domain", "solver_tests"]
