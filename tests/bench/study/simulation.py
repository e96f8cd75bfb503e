"""The paper's network without blockage, simulated from its text alone. It imports nothing of this project."""

import numpy as np
from scipy.optimize import linear_sum_assignment

SNR_AT_1_M = 0.1 * (0.005 / (4 * np.pi)) ** 2 / (10 ** (-134 / 10) * 1200)
RADIUS = np.sqrt(SNR_AT_1_M / 10)


def distances(m, points):
    return np.hypot(points[:, 0] - 1.1 * RADIUS * np.arange(m)[:, None], points[:, 1])


def draw(m, n, rng):
    """Stations in a box around the line of APs, less those out of range; and their demands."""
    points = rng.uniform([-1, -1], [1.1 * (m - 1) + 1, 1], (3 * n, 2)) * RADIUS
    return points[distances(m, points).min(axis=0) <= RADIUS][:n], rng.uniform(0, 100, n)


def simulate(m, points, demand):
    """Weighted throughputs without sharing, and (geometric mean, 5th percentile) with shared airtime."""
    distance, stations = distances(m, points), np.arange(len(points))
    heard, nearest = distance <= RADIUS, distance.argmin(axis=0)
    rate = 1200 * np.log2(1 + SNR_AT_1_M / np.maximum(distance, 1) ** 2)
    benefit = np.where(heard, rate * demand / (heard @ demand / heard.sum(axis=1))[:, None], -np.inf)

    # Each AP gets a station of its own at the least loss, and all other stations take their best AP.
    loss = benefit.max(axis=0) - benefit
    optimum = benefit.max(axis=0).sum() - loss[linear_sum_assignment(loss)].sum()

    # One row for each place at each AP. The kth place costs what the kth station takes from the others.
    k = np.arange(1, heard.sum(axis=1).max() + 1)
    crowding = np.diff(k * np.log(k), prepend=0)
    worth = np.where(heard, np.log(rate), -np.inf)[:, None] - crowding[:, None]
    fairest = linear_sum_assignment(worth.reshape(-1, len(points)).T, maximize=True)[1] // len(k)

    def shared(aps):
        rates = rate[aps, stations] / np.bincount(aps)[aps]
        return np.exp(np.log(rates).mean()), np.percentile(rates, 5)

    return {
        "optimal": optimum,
        "rssi": benefit[nearest, stations].sum(),
        "random": (np.where(heard, benefit, 0).sum(axis=0) / heard.sum(axis=0)).sum(),  # its expectation
        "fair": shared(fairest),
        "shared rssi": shared(nearest),
    }
