"""`auction solve` and `auction check` where a huge number means "only if there is no other way"."""

import json
from pathlib import Path

import pytest

LIMITED = "--most", 2, "--current", "now.csv", "--handover"
FAIR = "signals.csv", "--signal", "dbm", "--rates", "802.11ad", "--fair", "--most", 2


@pytest.fixture(autouse=True)
def tables(cli):
    Path("rates.csv").write_text("station,east,west\nu,8.5,0.5\nv,2.5,7.5\nnew,1.25,4.75\n")
    Path("now.csv").write_text("station,ap\nu,east\nv,west\n")
    Path("worse.csv").write_text("station,ap\nu,east\nv,west\nnew,east\n")
    Path("signals.csv").write_text(
        "station,east,west\ns,-66,-63\nt,-52,-61\nu,-64,\nv,-54,-56\nw,-60,-67\nx,-51,-53\n"
    )


@pytest.mark.parametrize("cost", ["1e10", "1e18", "1e300"])
def test_a_handover_cost_that_nobody_pays_hides_no_loss(cli, cost):
    refused = cli("check", "rates.csv", "worse.csv", *LIMITED, cost, "--json")
    assert (refused.returncode, json.loads(refused.stdout)["gain"]) == (1, 3.5)
    solved = cli("solve", "rates.csv", *LIMITED, cost, "--json", "-o", "best.json")
    assert (solved.returncode, json.loads(solved.stdout)["objective"]) == (0, 20.75)
    assert cli("check", "rates.csv", "best.json", "--most", 2).returncode == 0


@pytest.mark.parametrize("penalty", ["-1e16", "-1e300"])
def test_a_huge_penalty_for_the_unserved_gives_the_partial_answer(cli, penalty):
    answers = [cli("solve", *FAIR, *flags, "--json") for flags in (["--unserved", penalty], ["--partial"])]
    penalised, partial = (json.loads(answer.stdout) for answer in answers)
    assert (penalised["assignment"], penalised["verified"]) == (partial["assignment"], True)
    assert penalised["gap"] < 1e-7
