"""``--current`` and ``--handover``."""

import json

import pytest

TABLE = "ap,ann,bob,cy\nhall,4,1,3\nlab,2,0,5\n"
NOW = "station,ap\nann,lab\nbob,hall\ncy,lab\n"


@pytest.fixture(autouse=True)
def _tables(tmp_path):
    (tmp_path / "net.csv").write_text(TABLE)
    (tmp_path / "now.csv").write_text(NOW)


def solved(cli, arguments):
    result = cli("solve", *arguments.split(), "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout) | {"text": result.stderr}


@pytest.mark.parametrize(("cost", "objective", "moves"), [(0, 10, 1), (1, 9, 1), (2, 8, 0), (2.5, 8, 0)])
def test_a_station_moves_only_if_that_pays(cli, cost, objective, moves):
    document = solved(cli, f"net.csv --current now.csv --handover {cost}")
    assert (document["objective"], len(document["moves"]), document["verified"]) == (objective, moves, True)
    assert document["text"].count("move station ann from AP lab to AP hall") == moves


def test_another_solver_heeds_the_cost(cli):
    assert solved(cli, "net.csv --current now.csv --handover 3 --solver scipy")["assignment"] == [1, 0, 1]


@pytest.mark.parametrize("aps", [[0, 1, 1], [1, 0, 0], [1, 0, 1]])
def test_without_a_cost_ties_stay_where_they_are(cli, tmp_path, aps):
    (tmp_path / "net.csv").write_text("ap,ann,bob,cy\nhall,4,1,3\nlab,4,1,3\n")
    (tmp_path / "now.json").write_text(json.dumps(aps))
    assert solved(cli, "net.csv --current now.json")["assignment"] == aps


@pytest.mark.parametrize("name", ["old.json", "old.csv"])
def test_an_answer_for_an_earlier_network_is_matched_by_name(cli, tmp_path, name):
    cli("solve", "net.csv", "-o", name)  # ann and bob in the hall, cy in the lab
    (tmp_path / "later.csv").write_text("ap,dee,cy,ann\nlab,7,5,2\nhall,9,6,\n")
    document = solved(cli, f"later.csv --current {name} --handover 3")
    assert (document["assignment"], document["objective"]) == ([1, 0, 0], 9 + 5 + 2 - 3)
    assert "move station ann from AP hall to AP lab (its link is gone)" in document["text"]
    assert "move station dee from unserved to AP hall" in document["text"]
    assert "bob" in document["text"]


def test_under_fairness_the_cost_is_in_logarithms(cli, tmp_path):
    (tmp_path / "net.csv").write_text("ap,ann,bob\nhall,100,100\nlab,,50\n")  # moving doubles the product
    (tmp_path / "now.json").write_text("[0, 0]")
    for cost, aps in (0.69, [0, 1]), (0.7, [0, 0]):
        document = solved(cli, f"net.csv --rows aps --fair --current now.json --handover {cost}")
        assert document["assignment"] == aps
    assert "in ln rate, like losing 50.3%" in document["text"]


def test_a_stored_answer_is_checked_net_of_its_handovers(cli, tmp_path):
    terms = "--current", "now.csv", "--handover", "3"
    for name in "new.json", "new.csv":
        cli("solve", "net.csv", *terms, "-o", name)
        assert cli("check", "net.csv", name, *terms).returncode == 0
    assert "optimal net of handovers, by its own certificate" in cli("check", "net.csv", "new.json").stdout
    assert cli("check", "net.csv", "new.csv").returncode == 1
    assert cli("check", "net.csv", "new.json", "--handover", "1").returncode == 1
    document = json.loads((tmp_path / "new.json").read_text())
    for handover, code in (
        ({"cost": 3, "current": [0, 0, 1]}, 1),
        ({"cost": "3", "current": [1, 0, 1]}, 2),
        (7, 2),
    ):
        (tmp_path / "new.json").write_text(json.dumps(document | {"handover": handover}))
        assert cli("check", "net.csv", "new.json").returncode == code


@pytest.mark.parametrize(
    ("flags", "answer", "cause"),
    [
        ("--handover 1", "", "--handover needs --current"),
        ("--current now.csv --handover -1", NOW, "cost must be a finite number from 0"),
        ("--current now.csv --handover dear", NOW, "not 'dear'"),
        ("--current now.csv -o now.csv", NOW, "is the input"),
        ("--current now.csv", "[0, 1]", "each of 3 stations"),
        ("--current now.csv", "[0, 1, 2]", "APs run from 0 to 1"),
        ("--current now.csv", "station,ap\nzoe,lab\n", "another network"),
        ("--current now.csv", '{"assignment": [0, 5], "ap_names": ["lab"]}', "APs from 0 to 0"),
        ("--current now.csv", '{"assignment": [0, [1]], "station_names": ["cy", "ann"]}', "must list APs"),
        ("--current now.csv", '{"assignment": [0, 1], "station_names": ["cy"]}', "each of its station_names"),
    ],
)
def test_bad_terms_exit_2_with_their_cause(cli, tmp_path, flags, answer, cause):
    (tmp_path / "now.csv").write_text(answer)
    result = cli("solve", "net.csv", *flags.split())
    assert result.returncode == 2
    assert cause in result.stderr
