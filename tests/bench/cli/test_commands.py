"""solve, check and export, as a user types them."""

import io
import json
import subprocess
import sys

import pytest

TABLE = "ap,station,benefit\nhall,ann,4\nhall,=1+1,1\nhall,cy,3\nlab,ann,2\nlab,=1+1,0\nlab,cy,5\n"


@pytest.fixture(autouse=True)
def _table(tmp_path):
    (tmp_path / "links.csv").write_text(TABLE)


def test_the_summary_says_what_was_read_found_and_proven(cli):
    result = cli("solve", "links.csv")
    assert result.returncode == 0
    for part in (
        "link list",
        "2 APs, 3 stations, 6 links",
        "10 (maximum)",
        "verified optimal",
        "AP hall: 2, AP lab: 1",
        "time",
    ):
        assert part in result.stdout


@pytest.mark.parametrize("solver", ["auction", "paper", "cbc"])
def test_json_is_one_document(cli, solver):
    document = json.loads(cli("solve", "links.csv", "--minimize", "--solver", solver, "--json").stdout)
    assert (document["objective"], document["assignment"], document["verified"]) == (5, [1, 1, 0], True)


def test_a_wrong_solver_is_not_verified_and_not_saved(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def solve(problem): return [1, 0, 1]")
    result = cli("solve", "links.csv", "--solver", "mine.py:solve", "-o", "answer.json", "--json")
    assert (
        result.returncode,
        json.loads(result.stdout)["verified"],
        (tmp_path / "answer.json").exists(),
    ) == (1, False, False)


def test_standard_input_is_read(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    assert json.loads(cli("solve", "-", "--json").stdout)["objective"] == 10


@pytest.mark.parametrize("name", ["answer.json", "answer.csv"])
def test_a_saved_answer_passes_check(cli, name):
    cli("solve", "links.csv", "-o", name)
    result = cli("check", "links.csv", name)
    assert (result.returncode, "its own certificate" in result.stdout) == (0, name.endswith("json"))
    assert cli("check", "links.csv", name, "--minimize").returncode == 1


def test_a_name_stays_text_in_a_saved_table(cli, tmp_path):
    cli("solve", "links.csv", "-o", "answer.csv")
    assert "'=1+1,hall,1" in (tmp_path / "answer.csv").read_text().splitlines()


@pytest.mark.parametrize(
    "answer",
    [
        "1 0 1",
        "1\n0\n1\n",
        "[1, 0, 1]",
        '{"assignment": [1, 0, 1]}',
        "lab,hall,lab",
        "AP;Station\nlab;cy\nlab;ann\nhall;=1+1",
    ],
)
def test_check_prints_the_moves_that_improve_an_answer(cli, tmp_path, answer):
    (tmp_path / "answer").write_text(answer)
    result = cli("check", "links.csv", "answer")
    assert result.returncode == 1
    assert "improves the objective by 2\n    move station ann from AP lab to AP hall" in result.stdout
    assert json.loads(cli("check", "links.csv", "answer", "--json").stdout)["gain"] == 2


def test_numbers_that_are_all_names_of_aps_are_read_as_names(cli, tmp_path):
    (tmp_path / "links.csv").write_text(TABLE.replace("hall", "1").replace("lab", "2"))
    for answer in "1 1 2", "0 0 1":
        (tmp_path / "answer").write_text(answer)
        assert cli("check", "links.csv", "answer").returncode == 0


def test_check_is_not_content_with_an_honest_but_loose_proof(cli, tmp_path):
    proof = {"profits": [0, 0], "prices": [2, 1, 5], "epsilon": 9}
    (tmp_path / "answer").write_text(json.dumps({"assignment": [1, 0, 1], "gap": 27, "certificate": proof}))
    assert "not optimal" in cli("check", "links.csv", "answer").stdout


@pytest.mark.parametrize("command", ["solve", "export"])
def test_output_never_overwrites_the_input(cli, tmp_path, command):
    (tmp_path / "alias.csv").symlink_to("links.csv")
    assert cli(command, "links.csv", "-o", "alias.csv").returncode == 2
    assert (tmp_path / "links.csv").read_text() == TABLE


def test_export_converts(cli):
    assert cli("export", "links.csv", "-o", "costs.npz", "--minimize").returncode == 0
    assert json.loads(cli("solve", "costs.npz", "--json").stdout)["objective"] == 5


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_infeasible_input_exits_3_in_the_users_names(cli, tmp_path, command):
    (tmp_path / "links.csv").write_text("ap,station,benefit\na,x,1\nb,x,2\nc,y,1\nc,z,1\n")
    result = cli(command, "links.csv", "--json")
    assert (result.returncode, json.loads(result.stdout)["aps"]) == (3, [0, 1])
    assert "APs a, b reach only 1: station x" in result.stderr
    assert "--partial" in cli("solve", "links.csv").stderr
    assert "idle       AP a" in cli("solve", "links.csv", "--partial").stdout


def test_a_survey_shows_the_gain_over_strongest_signal(cli, tmp_path):
    (tmp_path / "survey.csv").write_text("AP1,AP2,AP3,demand\n-50,-51,,10\n-60,,,90\n,-60,,1\n,,-70,5\n")
    document = json.loads(cli("solve", "survey.csv", "--signal", "dbm", "--json").stdout)
    assert document["assignment"] == [1, 0, 1, 2]
    assert document["strongest_signal"]["gain"] > 0.3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve absent.csv", "No such file"),
        ("solve .", "directory"),
        ("solve links.csv --solver nope", "no solver 'nope'"),
        ("solve links.csv --rows both", "aps, stations"),
        ("solve links.csv --columns 9", "from 1 to 3"),
        ("solve links.csv -o absent/answer.json", "cannot write"),
        ("export links.csv -o model.doc", "lp, mps"),
        ("verify", "name one solver"),
        ("verify absent.py:solve", "cannot load"),
        ("verify --command true", "{}"),
        ("verify auction --examples 0", "examples must be"),
        ("compare --families huge", "radio, crowded"),
        ("compare --sizes big", "sizes must be"),
        ("gate", "--base"),
        ("gate --base HEAD", "git"),
        ("study --blockage 1.5", "blockage must be a finite number from 0 to 1"),
        ("study --aps 10 --stations 5", "stations must be at least aps"),
        ("study --aps ten", "aps must be a whole number from 1"),
        ("study --bandwidth -1", "bandwidth must be"),
        ("study --edge-snr 90", "edge_snr must be at most 25.2"),
        ("study --jobs 0", "jobs must be"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, cause):
    result = cli(*arguments.split())
    assert result.returncode == 2
    assert cause in result.stderr


def test_help_loads_neither_numba_nor_scipy():
    command = [sys.executable, "-X", "importtime", "-m", "bench.cli", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "verify" in result.stdout
    assert not {"numba", "scipy", "matplotlib"} & {line.split()[-1] for line in result.stderr.splitlines()}
