import itertools

import numpy as np

import auction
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


def test_under_a_cap_a_station_takes_its_best_ap_with_room_or_none():
    signal, demand = np.array([-60, -50, -40, -70, -35, -30]), np.ones(3)
    assert policies.rssi(AP, STATION, signal, (2, 3), most=1).tolist() == [0, 1, -1]
    assert policies.rssi(AP, STATION, signal, (2, 3), most=np.array([2, 0])).tolist() == [0, 0, -1]
    assert policies.conc(AP, STATION, -signal, demand, (2, 3), most=1).tolist() == [0, 1, -1]
    assert sorted(policies.random(AP, STATION, (2, 3), np.random.default_rng(0), most=1)) == [-1, 0, 1]


def test_a_cap_that_nobody_reaches_changes_nothing():
    signal = np.array([-50, -50, -70, -40, -30, -30])
    assert policies.rssi(AP, STATION, signal, (3, 4), most=9).tolist() == [0, 1, 0, -1]


def worth(problem, aps):
    """The objective to maximise, or None where a link or a place is lacking."""
    (m, _), sign, benefit = problem.shape, 1 if problem.maximize else -1, problem.to_dense()
    loads = [aps.count(i) for i in range(m)]
    gains = [problem.unserved if i < 0 else benefit[i, j] for j, i in enumerate(aps)]
    if max(loads) > problem.most or not np.isfinite(gains).all():
        return None
    return sign * sum(gains) - sum(problem.load_cost[:load].sum() for load in loads)


def loaded_problems():
    rng = np.random.default_rng(0)
    for _ in range(60):
        benefit = np.where(rng.random((3, 7)) < 0.7, rng.integers(-9, 10, (3, 7)), np.nan)
        yield auction.Problem.from_dense(benefit, bool(rng.integers(2))).with_loads(
            least=0,
            most=int(rng.integers(1, 5)),
            load_cost=np.sort(rng.integers(-2, 5, 7)),
            unserved=int(rng.integers(-5, 6)),
        )


def test_each_arrival_of_greedy_takes_what_adds_most():
    for problem in loaded_problems():
        aps = policies.greedy(problem).tolist()
        for j in range(7):
            choices = [worth(problem, [*aps[:j], i] + [-1] * (6 - j)) for i in (aps[j], -1, 0, 1, 2)]
            assert choices[0] == max(choice for choice in choices if choice is not None)


def test_after_best_response_no_move_or_eviction_adds_more():
    for problem in loaded_problems():
        aps = policies.best_response(problem).tolist()
        assert worth(problem, aps) >= worth(problem, policies.greedy(problem).tolist())
        for j, i, evicted in itertools.product(range(7), range(-1, 3), range(7)):
            if evicted == j or (aps[evicted] == i != aps[j] and aps.count(i) == problem.most):
                moved = [i if k == j else -1 if k == evicted else ap for k, ap in enumerate(aps)]
                assert worth(problem, moved) is None or worth(problem, moved) <= worth(problem, aps)


def test_a_station_that_must_be_served_is_served_at_a_loss():
    assert policies.best_response([[-5, -9], [-7, -8]]).tolist() == [0, 1]


def test_best_response_cannot_make_a_swap():
    problem = auction.Problem.from_dense([[10, 9], [9, 1]]).with_loads(most=1)
    assert policies.best_response(problem).tolist() == [0, 1]
