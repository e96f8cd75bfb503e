"""What a user gives to a study: flags, a TOML file, and a table to draw stations from."""

import json

import numpy as np
import pytest

import auction
from bench.study.config import settings_of
from tests.bench.study.conftest import study

SURVEY = "ap,a,b,c,d,e\nhall,-50,-52,-53,-60,\nlab,-54,-51,,-90,\nyard,,,,-90,\n"
DBM = {"signal": "dbm", "rates": "802.11ad"}


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "survey.csv").write_text(SURVEY)
    return str(tmp_path / "survey.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trails = 5", "trials"),
        ("trials = 'many'", "trials must be"),
        ("aps = [", "not TOML"),
        ("layout = 3", "line, grid"),
        ("most = 0", "most must be"),
        ("[radio]\nchannel = 'moon'", "paper, office, street"),
        ("trials = 2001-01-01", "trials must be"),
        pytest.param("aps = " + "[" * 5000, "nested too deeply", id="arrays"),
        pytest.param("aps = " + "{a=" * 3000, "nested too deeply", id="inline tables"),
        pytest.param("aps" + ".a" * 1500 + " = 1", "nested too deeply", id="dotted key"),
        pytest.param("aps" + ".a" * 400 + " = 1", "aps is nested too deeply", id="shorter dotted key"),
        pytest.param("aps = " + "[" * 100_000, "nested too deeply|at most", id="long"),
        pytest.param("seed = " + "9" * 5000, "not TOML", id="digits"),
        pytest.param("seed = 0x" + "f" * 5000, "seed must be", id="hexadecimal digits"),
    ],
)
def test_a_bad_settings_file_names_its_fault(tmp_path, text, cause):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(auction.InputError, match=cause):
        settings_of(tmp_path / "study.toml", {})


def test_a_channel_brings_its_defaults_and_what_is_given_wins(tmp_path):
    (tmp_path / "study.toml").write_text("channel = 'office'\nsharing = 'airtime'\nnoise = -106\n")
    settings = settings_of(tmp_path / "study.toml", {"budget": 40})
    assert (settings.layout, settings.radio.bandwidth, settings.handover[-1]) == ("grid", 2160, 1)
    assert (settings.radio.noise, settings.radio.power) == (-106, 10_000)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"signal": "dbm"}, "--signal needs a FILE"),
        ({"fair": True, "sharing": "none"}, "--fair means"),
        ({"budget": 30, "power": 5}, "--budget is --power"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, cause):
    with pytest.raises(auction.InputError, match=cause):
        settings_of(None, flags)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (DBM | {"hotspots": 0.3}, "--hotspots describes a drawn network"),
        (DBM | {"aps": [4]}, "at most 3"),
        (DBM | {"least": 1}, "--least must be 0"),
        (DBM | {"unserved": "0"}, "--unserved is no part"),
        ({}, "negative rate.*--signal"),
        ({"signal": "gain-db", "budget": -50, "rates": "802.11ad"}, "no link has a rate"),
    ],
)
def test_flags_that_do_not_fit_a_table_are_refused(survey, flags, cause):
    with pytest.raises(auction.InputError, match=cause):
        settings_of(None, flags, survey)


def test_a_toml_file_in_place_of_the_table_gets_advice():
    with pytest.raises(auction.InputError, match=r"--config study\.toml"):
        settings_of(None, {}, "study.toml")


def test_a_whole_table_gives_the_rates_worked_out_by_hand(cli, survey):
    flags = "--signal", "dbm", "--rates", "802.11ad", "--sharing", "airtime", "--trials", 3, "--json"
    document = json.loads(cli("study", survey, *flags).stdout)
    assert [point["stations"] for point in document["points"]] == [2, 3, 4, 5]
    whole = document["points"][-1]
    assert whole["geometric_mean"]["optimal"] == pytest.approx((3850 * 4620 * 4620 * 2310) ** 0.25 / 2)
    assert whole["geometric_mean"]["rssi"] == pytest.approx((4620**3 * 2310 / 27) ** 0.25)
    assert (whole["unreachable"], whole["policies"]["rssi"]["unserved"]) == pytest.approx((0.2, 0.2))


def test_a_tables_own_caps_hold_for_the_aps_that_are_drawn(tmp_path):
    (tmp_path / "caps.csv").write_text("ap,a,b,c,d,capacity\nhall,900,810,730,650,1\nlab,510,420,380,290,2\n")
    settings = settings_of(None, {"aps": [1, 2], "stations": [4], "trials": 20}, str(tmp_path / "caps.csv"))
    both, one = study(settings)["points"]
    assert (both["mean"]["optimal"], both["policies"]["rssi"]["unserved"]) == (1700, 0.25)
    assert 900 < one["mean"]["optimal"] < 930


def test_more_stations_than_the_table_has_take_each_row_alike(survey):
    sample = settings_of(None, DBM, survey).table.draw(3, 12, np.random.default_rng(0))
    assert set(np.bincount(sample.rows)) == {2, 3}
    assert len(set(sample.names()[1])) == 12


def test_an_edited_table_is_not_resumed(survey, tmp_path):
    def resumed():
        return study(settings_of(None, DBM | {"trials": 1}, survey), path=tmp_path / "trials")["resumed"]

    assert [resumed(), resumed()] == [0, 4]
    (tmp_path / "survey.csv").write_text(SURVEY.replace("-60", "-61"))
    assert resumed() == 0


def test_a_table_can_be_followed_over_time(survey):
    flags = {
        "fair": True,
        "trials": 1,
        "duration": 60,
        "runs": 1,
        "blockage": 0.3,
        "periods": [1],
        "dwell": 0.1,
    }
    every_ms, never = study(settings_of(None, DBM | flags, survey))["over_time"]
    assert every_ms["handovers"] > never["handovers"]


def test_the_munich_table_gives_its_known_means(data):
    flags = {
        "signal": "gain-db",
        "budget": 50,
        "rates": "802.11ad",
        "fair": True,
        "stations": [600],
        "trials": 1,
    }
    [point] = study(settings_of(None, flags, str(data("mmwave/munich_60ghz_gain.csv"))))["points"]
    assert [point["geometric_mean"][name] for name in ("auction", "rssi")] == pytest.approx(
        [235.97, 216.23], abs=0.005
    )
    assert (point["auction_is_optimal"], point["unreachable"]) == (1, pytest.approx(49 / 600))


def test_a_table_is_not_overwritten_by_the_results(cli, tmp_path):
    (tmp_path / "points.csv").write_text(SURVEY)
    assert cli("study", "points.csv", "--signal", "dbm", "-o", ".").returncode == 2
    assert (tmp_path / "points.csv").read_text() == SURVEY
