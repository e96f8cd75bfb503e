"""Rates under shared airtime."""

import numpy as np
import pytest

import auction
from auction.radio.airtime import rate_statistics, shared_rates


def test_a_station_without_a_link_gets_nothing_and_takes_no_airtime():
    rates = auction.Problem.from_dense([[10, 8, np.nan, 1], [1, 1, 6, 1]])
    assert shared_rates(rates, np.array([0, 0, 0, -1])).tolist() == [5, 4, 0, 0]


def test_the_statistics_count_only_the_served():
    assert rate_statistics(np.array([0, 2, 8.0])) == pytest.approx((2, 4, 2.3, 10))
    assert rate_statistics(np.zeros(3)) == (0, 0, 0, 0)
