import json
import shutil
from pathlib import Path

import numpy as np
import psutil
import pytest

import auction
from bench.runs.journal import Journal
from bench.runs.parallel import Workers
from bench.study import changing, run, trial
from bench.study.settings import Settings, settings_of

SMALL = Settings(aps=(3,), stations=(4, 12), trials=25, duration=30, runs=2, periods=(1, 10))


def study(settings, workers=None, path=None, advance=lambda record: record):
    with Journal(path, "study") as journal:
        return run.study(settings, journal, workers or Workers(), advance)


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
    assert (result.returncode, document["settings"]["radio"]["exponent"]) == (0, 3)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        *("figure-2a.png", "figure-2b.png", "fairness.png", "map.png", "over-time.png"),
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


def test_the_gains_are_those_of_an_independent_simulation():
    mean = study(Settings(aps=(10,), stations=(150,), trials=40, blockage=0, duration=0))["points"][0]["mean"]
    assert mean["optimal"] / mean["rssi"] == pytest.approx(1.004, abs=0.002)
    assert mean["optimal"] / mean["random"] == pytest.approx(1.075, abs=0.01)


def test_only_the_aware_rssi_avoids_a_blocked_link():
    drawn = trial.Trial.draw(Settings(blockage=0.5), 5, 100, 0)
    network = drawn.network
    has_a_clear_link = np.bincount(network.station, ~drawn.blocked)[network.station] > 0
    avoidable = [
        (drawn.blocked & has_a_clear_link)[drawn.assignments[policy][network.station] == network.ap].any()
        for policy in ("rssi", "rssi_aware")
    ]
    assert avoidable == [True, False]


def test_jains_index_runs_from_one_over_n_to_one():
    assert [trial.jain(np.array(values)) for values in ([3, 3], [5, 0, 0, 0], [0, 0])] == [1, 0.25, 1]


def test_links_are_blocked_a_tenth_of_the_time_for_ten_steps():
    settings = Settings(aps=(3,), stations=(200,), duration=200, speed=0, dwell=10**6)
    blocked = np.array([moment.blocked for moment in changing.moments(settings, 0)])
    assert blocked.mean() == pytest.approx(0.1, abs=0.015)
    assert blocked.sum() / (blocked[1:] > blocked[:-1]).sum() == pytest.approx(10, abs=1)


def test_stations_arrive_move_and_leave():
    first, second, *_, last = moments = list(
        changing.moments(Settings(aps=(3,), stations=(50,), duration=60, dwell=0.1), 0)
    )
    walked = (
        second.network.station_positions[: second.stayed.sum()]
        - first.network.station_positions[second.stayed]
    )
    assert np.linalg.norm(walked, axis=1) == pytest.approx(0.0014)
    left = sum((~moment.stayed).sum() for moment in moments)
    assert min(left, last.network.shape[1] - 50 + left) > 10


def test_frequent_re_optimisation_buys_throughput_with_handovers():
    record = changing.follow(Settings(aps=(5,), stations=(60,), duration=60, periods=(1, 20)), 0)
    assert record["throughput"][0] > record["throughput"][1] > record["throughput"][2]
    assert record["handovers"][0] > record["handovers"][1] > record["handovers"][2]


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


def test_two_processes_give_the_serial_numbers(serial):
    assert study(SMALL, Workers(jobs=2)) == serial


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

        assert study(SMALL, Workers(scheduler=cluster.scheduler_address), advance=kill_one) == serial
        assert len(living) == 1
        flags = "--family", "ties", "--sizes", 0.001, "--solvers", "paper,scipy", "--repeat-for", 0
        assert cli("compare", *flags, "--scheduler", cluster.scheduler_address).returncode == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trails = 5", "trials"),
        ("trials = 'many'", "trials must be"),
        ("aps = [", "not TOML"),
        ("layout = 3", "line, grid"),
    ],
)
def test_a_bad_settings_file_names_its_fault(tmp_path, text, cause):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(auction.InputError, match=cause):
        settings_of(tmp_path / "study.toml", {})


def test_version_1_trials_open(tmp_path):
    with Journal(
        Path(shutil.copy(Path(__file__).parents[1] / "stored/v1/trials.jsonl", tmp_path)), "study"
    ) as journal:
        assert run._point(2, 4, list(journal.records.values()))["auction_is_optimal"] == 1
