"""Radio models: rates (1), the weights w_ij, and the random networks of section IV or of a real place."""

from .networks import Network, network
from .rates import Radio, weights

__all__ = ["Network", "Radio", "network", "weights"]
