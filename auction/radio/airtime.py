"""What stations get when each AP shares its airtime equally among its own: R_ij / n_i."""

from typing import NamedTuple

import numpy as np

from ..exact import Array
from ..objective import chosen_links, station_counts
from ..problem import Problem


class RateStatistics(NamedTuple):
    """Figures over the stations that are served, in the unit of their rates. All are 0 if none is."""

    served: int
    geometric_mean: float
    fifth_percentile: float
    total: float


def shared_rates(rates: Problem, assignment: Array) -> Array:
    """R_ij / n_i of each station, and 0 for one without a link to its AP.

    >>> shared_rates(Problem.from_dense([[10, 8, 1, 1], [1, 1, 6, 1]]), np.array([0, 0, 1, -1])).tolist()
    [5.0, 4.0, 6.0, 0.0]
    """
    linked, gains = chosen_links(rates, assignment)
    served = np.where(linked, assignment, -1)
    return abs(gains.astype(float)) / np.maximum(station_counts(rates, served)[served], 1)


def rate_statistics(station_rates: Array) -> RateStatistics:
    """Sum up each station's rate, where 0 is no service. The percentile is interpolated linearly."""
    served = station_rates[station_rates > 0]
    if len(served) == 0:
        return RateStatistics(0, 0.0, 0.0, 0.0)
    mean = float(np.exp(np.log(served).mean()))
    return RateStatistics(len(served), mean, float(np.percentile(served, 5)), float(served.sum()))
