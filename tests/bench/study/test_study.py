"""The study's models and measures, and where it runs."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import auction
from auction.radio import Radio
from bench.study.settings import Settings
from bench.study.snapshot import Snapshot, jain
from bench.study.trial import Trial
from tests.bench.study.conftest import study

SMALL = Settings(aps=(3,), stations=(4, 12), trials=25, duration=30, runs=2, periods=(1, 10))
OFFICE = replace(
    SMALL, trials=12, sharing="airtime", most=3, hotspots=0.5, radio=Radio(channel="office", rates="802.11ad")
)


@pytest.fixture(scope="module")
def serial():
    return study(SMALL)


def test_the_command_writes_figures_tables_and_json(cli, tmp_path):
    (tmp_path / "study.toml").write_text("aps = [2, 3]\ntrials = 9\nduration = 5\n[radio]\nexponent = 3\n")
    result = cli("study", "--config", "study.toml", "--stations", "6,9", "--trials", 2, "-o", "out", "--json")
    document = json.loads(result.stdout)
    assert [(point["aps"], point["stations"], point["trials"]) for point in document["points"]] == [
        (3, 6, 2),
        (3, 9, 2),
        (2, 9, 2),
    ]
    assert list(document["points"][0]["mean"]) == ["auction", "optimal", "rssi", "conc", "random"]
    assert document["points"][0]["geometric_mean"].keys() >= {"optimal", "rssi", "greedy", "best_response"}
    assert (result.returncode, document["settings"]["radio"]["exponent"]) == (0, 3)
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {
        *("figure-2a.png", "figure-2b.png", "fairness.png", "map.png", "over-time.png"),
        *("distribution.png", "rates.png", "handovers.png", "handovers.csv"),
        *("points.csv", "over-time.csv", "trials.jsonl", "report.html"),
    }


def test_the_auction_equals_the_optimum_and_only_idle_aps_beat_it(serial):
    for point in serial["points"]:
        assert point["auction_is_optimal"] == point["trials"]
        assert all(policy["above_optimum"] <= policy["idle"] for policy in point["policies"].values())
    assert serial["points"][0]["redraws"] > 0
    assert serial["points"][0]["policies"]["rssi"]["idle"] > 0


def test_a_wrong_auction_shows_as_a_disagreement(monkeypatch):
    solve = auction.solve
    monkeypatch.setattr(
        auction, "solve", lambda problem: solve(auction.Problem.from_links(*problem.links, maximize=False))
    )
    assert (
        study(Settings(aps=(3,), stations=(30,), trials=3, duration=0))["points"][0]["auction_is_optimal"]
        == 0
    )


@pytest.mark.parametrize("channel", ["paper", "office", "street"])
@pytest.mark.parametrize("rates", ["shannon", "802.11ad"])
@pytest.mark.parametrize(
    ("sharing", "most"), [("none", None), ("none", 3), ("airtime", None), ("airtime", 3)]
)
def test_in_every_model_the_auction_is_optimal_and_no_policy_is_better(channel, rates, sharing, most):
    model = {"sharing": sharing, "most": most, "radio": Radio(channel=channel, rates=rates)}
    settings = Settings(aps=(4,), stations=(14,), trials=4, blockage=0.3, hotspots=0.4, duration=0, **model)
    [point] = study(settings)["points"]
    assert point["auction_is_optimal"] == 4
    for policy in point["policies"].values():
        assert policy["above_optimum"] <= (policy["idle"] if sharing == "none" else 0)
        assert policy["largest_load"] <= (most or 14)


@pytest.mark.parametrize("sharing", ["none", "airtime"])
def test_a_network_in_which_every_link_is_blocked_has_no_rates(sharing):
    results = study(replace(SMALL, trials=2, duration=3, blockage=1, sharing=sharing))
    assert {policy["unserved"] for policy in results["points"][0]["policies"].values()} == {1}
    assert set(results["points"][0]["geometric_mean"].values()) == {0}
    json.dumps(results, allow_nan=False)


def test_to_drop_any_station_lowers_the_geometric_mean_and_raises_no_percentile():
    for index in range(5):
        trial = Trial(replace(OFFICE, most=None), 3, 40, index)
        for assignment in trial.assignments["auction"], trial.assignments["random"]:
            whole = trial.snapshot.measures(assignment)
            for j in np.unique(trial.snapshot.network.station[trial.snapshot.delivered(assignment) > 0]):
                fewer = trial.snapshot.measures(np.where(np.arange(40) == j, -1, assignment))
                assert fewer["geometric_mean"] < whole["geometric_mean"]
                assert fewer["percentile_5"] <= whole["percentile_5"]
                assert fewer["unserved"] > whole["unserved"]


def test_a_station_out_of_all_reach_counts_only_as_without_service():
    sites, points = np.zeros((1, 2)), np.array([[0.5, 0], [0, 0.5], [0, -0.5], [99, 0]])
    network = auction.radio.Network(Radio(), sites, points, np.ones(4))
    snapshot, rate = Snapshot(Settings(sharing="airtime"), network, np.zeros(3, bool)), float(Radio().rate(1))
    names = "geometric_mean", "percentile_5", "total", "unserved"
    assert [snapshot.measures(np.array([0, 0, 0, -1]))[name] for name in names] == pytest.approx(
        [rate / 3, rate / 3, rate, 0.25]
    )
    assert [snapshot.measures(np.array([0, -1, -1, -1]))[name] for name in names] == pytest.approx(
        [rate / 12 ** (2 / 3), 0, rate, 0.75]
    )


def test_the_distribution_is_that_of_all_trials_rates():
    settings = replace(OFFICE, trials=3, duration=0)
    trials = [Trial(settings, 3, 12, index) for index in range(3)]
    rates = [
        np.bincount(each.snapshot.network.station, each.snapshot.delivered(each.assignments["rssi"]), 12)[
            each.snapshot.reachable
        ]
        for each in trials
    ]
    curve = study(settings)["distribution"]["rssi"]
    assert curve["share_below"] == pytest.approx([(np.concatenate(rates) < x).mean() for x in curve["rate"]])
    assert 0 < curve["share_below"][0] < curve["share_below"][-1] == 1


def test_only_the_aware_rssi_avoids_a_blocked_link():
    drawn = Trial(Settings(blockage=0.5), 5, 100, 0)
    network, blocked = drawn.snapshot.network, drawn.snapshot.blocked
    has_a_clear_link = np.bincount(network.station, ~blocked)[network.station] > 0
    avoidable = [
        (blocked & has_a_clear_link)[drawn.assignments[policy][network.station] == network.ap].any()
        for policy in ("rssi", "rssi_aware")
    ]
    assert avoidable == [True, False]


def test_jains_index_runs_from_one_over_n_to_one():
    assert [jain(np.array(values)) for values in ([3, 3], [5, 0, 0, 0], [0, 0])] == [1, 0.25, 1]


def test_an_interrupted_study_resumes(serial, tmp_path):
    def interrupt(record, count=iter(range(99))):  # noqa: B008
        if next(count) == 20:
            raise KeyboardInterrupt
        return record

    with pytest.raises(KeyboardInterrupt):
        study(SMALL, path=tmp_path / "trials", advance=interrupt)
    assert study(SMALL, path=tmp_path / "trials") == serial | {"resumed": 20}
    assert (
        study(Settings(aps=(3,), stations=(4,), trials=2, duration=0, seed=1), path=tmp_path / "trials")[
            "resumed"
        ]
        == 0
    )


@pytest.mark.slow
def test_two_processes_give_the_serial_numbers():
    assert study(OFFICE, jobs=2) == study(OFFICE)


@pytest.mark.parametrize(
    "change", [{"sharing": "airtime"}, {"most": 3}, {"hotspots": 0.5}, {"radio": OFFICE.radio}]
)
def test_the_trials_of_another_model_are_not_reused(change, tmp_path):
    settings = replace(SMALL, trials=1, duration=2, runs=1)
    study(settings, path=tmp_path / "trials")
    assert study(replace(settings, **change), path=tmp_path / "trials")["resumed"] == 0


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_numbers(serial, cli):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        living = [psutil.Process(worker.pid) for worker in cluster.workers.values()]

        def kill_one(record):
            if len(living) == 2:
                living.pop().kill()
            return record

        assert study(SMALL, scheduler=cluster.scheduler_address, advance=kill_one) == serial
        assert len(living) == 1
        assert study(OFFICE, scheduler=cluster.scheduler_address) == study(OFFICE)
        flags = "--family", "ties", "--sizes", 0.001, "--solvers", "paper,scipy", "--repeat-for", 0
        assert cli("compare", *flags, "--scheduler", cluster.scheduler_address).returncode == 0


def test_a_folder_with_version_1_trials_is_resumed_and_keeps_them(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[2] / "stored/v1/trials.jsonl", tmp_path))
    stored, settings = path.read_text(), Settings(aps=(2,), stations=(4,), trials=1, duration=0)
    [point] = study(settings, path=path)["points"]
    for name, measures in json.loads(stored.splitlines()[1])["policies"].items():
        assert [point["policies"][name][each] for each in measures] == pytest.approx(
            [*map(float, measures.values())]
        )
    assert study(settings, path=path)["resumed"] == 1
    assert path.read_text().startswith(stored)


def test_the_rounds_of_the_papers_auction_are_counted_against_a_blockage(cli):
    flags = "--on-air", "--aps", 3, "--stations", "5,30", "--trials", 5, "--epsilon", "0.01,100", "--json"
    quick, slow = (json.loads(cli("study", *flags, "--round-us", us).stdout)["on_air"] for us in (10, 6000))
    assert [(row["epsilon"], row["stations"]) for row in quick] == [
        (0.01, 5),
        (0.01, 30),
        (100, 5),
        (100, 30),
    ]
    assert all(row["messages"]["median"] > row["stations"] for row in quick)
    assert [{row["in_time"] for row in rows} for rows in (quick, slow)] == [{1}, {0}]


def test_without_a_policy_a_study_loads_no_runner_which_needs_posix():
    code = (
        "import sys; from bench.cli import study; from bench.study import on_air, page, run; "
        "print([name for name in sys.modules if 'execution.runner' in name])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
