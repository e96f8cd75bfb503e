"""The study against a simulation that shares no code with it."""

from dataclasses import replace

import numpy as np
import pytest

from bench.study.settings import Settings
from bench.study.trial import Trial
from tests.bench.study import simulation
from tests.bench.study.conftest import study

PAPER = Settings(aps=(10,), stations=(150,), trials=60, blockage=0, duration=0)
AIRTIME = replace(PAPER, sharing="airtime")


@pytest.fixture(scope="module")
def simulated():
    rng = np.random.default_rng(0)
    runs = [simulation.simulate(10, *simulation.draw(10, 150, rng)) for _ in range(400)]
    return {name: np.mean([run[name] for run in runs], axis=0) for name in runs[0]}


@pytest.mark.parametrize(("m", "n"), [(10, 40), (10, 150), (30, 150)])
def test_on_the_same_stations_the_simulation_gives_the_same_numbers(m, n):
    for settings in PAPER, AIRTIME:
        trial = Trial(settings, m, n, 0)
        network, ours = trial.snapshot.network, trial.record()["policies"]
        theirs = simulation.simulate(m, network.station_positions, network.demand)
        if settings is PAPER:
            found = [ours[name]["throughput"] for name in ("auction", "rssi")]
            assert found == pytest.approx([theirs["optimal"], theirs["rssi"]], rel=1e-9)
        else:
            found = [
                ours[name][each]
                for name in ("auction", "rssi")
                for each in ("geometric_mean", "percentile_5")
            ]
            assert found == pytest.approx([*theirs["fair"], *theirs["shared rssi"]], rel=1e-9)


@pytest.mark.slow
def test_the_gains_are_those_of_an_independent_simulation(simulated):
    mean = study(PAPER)["points"][0]["mean"]
    assert mean["optimal"] == pytest.approx(simulated["optimal"], rel=0.01)
    assert mean["optimal"] / mean["rssi"] == pytest.approx(
        simulated["optimal"] / simulated["rssi"], abs=0.001
    )
    assert mean["optimal"] / mean["random"] == pytest.approx(
        simulated["optimal"] / simulated["random"], abs=0.007
    )


@pytest.mark.slow
def test_the_gains_with_shared_airtime_are_those_of_an_independent_simulation(simulated):
    policies = study(AIRTIME)["points"][0]["policies"]
    mean, fifth = (
        policies["optimal"][name] / policies["rssi"][name] for name in ("geometric_mean", "percentile_5")
    )
    expected = simulated["fair"] / simulated["shared rssi"]
    assert mean == pytest.approx(expected[0], abs=0.003)
    assert fifth == pytest.approx(expected[1], abs=0.025)
