"""The network over time, and what handovers bring and cost."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import auction
from auction.radio import Radio
from bench.study import controller, dynamics
from bench.study.settings import Settings
from tests.bench.study.conftest import study

SHORT = Settings(aps=(4,), stations=(40,), trials=1, duration=80, runs=1, periods=(1, 20), blockage=0.2)


def test_links_are_blocked_a_tenth_of_the_time_for_ten_steps():
    settings = Settings(aps=(3,), stations=(200,), duration=200, speed=0, dwell=10**6)
    blocked = np.array([moment.blocked for moment in dynamics.moments(settings, 0)])
    assert blocked.mean() == pytest.approx(0.1, abs=0.015)
    assert blocked.sum() / (blocked[1:] > blocked[:-1]).sum() == pytest.approx(10, abs=1)


def test_stations_arrive_move_and_leave():
    first, second, *_, last = moments = list(
        dynamics.moments(Settings(aps=(3,), stations=(50,), duration=60, dwell=0.1), 0)
    )
    walked = (
        second.network.station_positions[: second.stayed.sum()]
        - first.network.station_positions[second.stayed]
    )
    assert np.linalg.norm(walked, axis=1) == pytest.approx(0.0014)
    left = sum((~moment.stayed).sum() for moment in moments)
    assert min(left, last.network.shape[1] - 50 + left) > 10


def test_frequent_re_optimisation_buys_throughput_with_handovers():
    record = controller.follow(Settings(aps=(5,), stations=(60,), duration=60, periods=(1, 20)), 0)
    assert record["throughput"][0] > record["throughput"][1] > record["throughput"][2]
    assert record["handovers"][0] > record["handovers"][1] > record["handovers"][2]


def test_a_station_keeps_its_shadowing_while_others_come_and_go():
    settings = replace(SHORT, duration=20, dwell=0.05, hotspots=0.5, radio=Radio(channel="office"))
    moments = list(dynamics.moments(settings, 0))
    assert not all(moment.stayed.all() for moment in moments)
    for before, after in pairwise(moments):
        assert np.array_equal(after.network.luck[: after.stayed.sum()], before.network.luck[after.stayed])


@pytest.mark.parametrize("interruption", [0, 1, 4])
def test_a_station_gets_nothing_for_so_long_after_each_handover(interruption):
    settings = replace(SHORT, duration=40, dwell=1e6, speed=0, interruption_ms=interruption)
    controllers, history, lost = controller.Controllers(settings), [], 0
    for now, moment in enumerate(dynamics.moments(settings, 0)):
        controllers.step(now, moment)
        history.append(aps := controllers.assignment[0].copy())
        stopped = (np.array(history[-interruption - 1 :]) != aps).any(axis=0)
        lost += moment.throughput(np.where(stopped, aps, -1))
    assert controllers.handovers[0] == np.count_nonzero(np.diff(history, axis=0)) > 0
    assert controllers.gross[0] - controllers.net[0] == pytest.approx(lost, abs=1e-6)


def test_a_cost_saves_handovers_and_a_huge_one_nearly_all():
    free, _, _, some, huge = controller.follow(replace(SHORT, handover=(2000, 1e9)), 0)["handovers"]
    assert free > some > 10 * huge


def test_long_interruptions_make_a_calmer_plan_best_but_less_so_for_long_blockages():
    [brief, _], [slow, crowd] = (
        study(replace(SHORT, interruption_ms=ms))["net_of_handovers"] for ms in (0, 15)
    )
    assert (slow["blockage_ms"], crowd["blockage_ms"]) == (10, 300)
    assert brief["best_period"]["period_ms"] == 1
    assert brief["best_cost"]["gain"] == pytest.approx(brief["costs"][0]["gain"])
    assert slow["best_period"]["period_ms"] != 1
    assert slow["best_cost"]["cost"] != 0
    assert slow["best_cost"]["gain"] >= 0 > slow["costs"][0]["gain"]
    assert crowd["periods"][0]["gain"] > slow["periods"][0]["gain"]


@pytest.mark.parametrize("sharing", ["none", "airtime"])
def test_no_controller_ever_passes_a_cap(sharing):
    settings = replace(SHORT, duration=25, dwell=0.05, most=6, sharing=sharing, radio=Radio(channel="street"))
    controllers, loads = controller.Controllers(settings), set()
    for now, moment in enumerate(dynamics.moments(settings, 0)):
        controllers.step(now, moment)
        loads |= {np.bincount(aps[aps >= 0]).max() for aps in controllers.assignment}
    assert max(loads) == 6


def test_in_a_still_network_the_mean_over_time_is_the_optimum():
    settings = replace(SHORT, duration=5, blockage=0, speed=0, dwell=1e6, sharing="airtime")
    moment = next(dynamics.moments(settings, 0))
    optimum = np.exp(auction.solve(moment.problem).objective / 40)
    every_ms, _, never, *_ = controller.follow(settings, 0)["net"]
    assert every_ms == pytest.approx(optimum)
    assert never < optimum
