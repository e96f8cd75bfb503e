import numpy as np

from baselines import policies

AP, STATION = np.array([1, 0, 0, 1, 1, 0]), np.array([0, 0, 1, 1, 2, 2])


def test_rssi_takes_the_strongest_signal_and_may_leave_an_ap_idle():
    assert policies.rssi(AP, STATION, np.array([-50, -60, -70, -40, -30, -30]), (3, 4)).tolist() == [
        1,
        1,
        0,
        -1,
    ]


def test_random_takes_each_ap_in_range_equally_often():
    rng = np.random.default_rng(0)
    draws = np.array([policies.random(AP, STATION, (3, 3), rng) for _ in range(1000)])
    assert set(draws.flat) == {0, 1}
    assert abs(draws.mean() - 0.5) < 0.04


def test_conc_weighs_distance_against_the_demand_already_there():
    distance = np.array([2, 1, 1, 2, 2, 1.0])
    assert policies.conc(AP, STATION, distance, np.array([5, 1, 1.0]), (2, 3)).tolist() == [0, 1, 1]
    assert policies.conc(AP, STATION, distance, np.array([5, 5, 1.0]), (2, 3)).tolist() == [0, 1, 0]
