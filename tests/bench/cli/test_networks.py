"""Signals, limits and fairness on the command line, against every assignment of small networks."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auction
from bench.benchmarks import interference

# Everyone hears the hall best, but cy and dee hear the lab nearly as well. The attic is heard faintly.
RATES = "ap,ann,bob,cy,dee\nhall,100,90,80,70\nlab,10,,60,65\nattic,1,,,\n"
MATRIX = np.array([[100, 90, 80, 70], [10, np.nan, 60, 65], [1, np.nan, np.nan, np.nan]])
DBM = "ap,ann,bob,cy,dee\nhall,-53,-54,-55,-59\nlab,-66,,-59,-61\nattic,-68,-69,,\n"
MCS = "--signal dbm --rates 802.11ad"


@pytest.fixture(autouse=True)
def _tables(tmp_path):
    (tmp_path / "rates.csv").write_text(RATES)
    (tmp_path / "dbm.csv").write_text(DBM)


@pytest.fixture
def solve(cli):
    def run(arguments):
        result = cli("solve", *arguments.split(), "--json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout) | {"text": result.stderr}

    return run


def best(least=1, most=4, unserved=None, fair=False):
    values = []
    for aps in itertools.product(range(0 if unserved is None else -1, 3), repeat=4):
        load = np.array([aps.count(i) for i in range(3)])
        rates = [MATRIX[i, j] / (load[i] if fair else 1) for j, i in enumerate(aps) if i >= 0]
        if (load >= least).all() and (load <= most).all():
            values.append(sum(map(math.log, rates) if fair else rates) + aps.count(-1) * (unserved or 0))
    return np.nanmax(values)


@pytest.mark.parametrize(
    ("flags", "loads"),
    [
        ("--least 0", {"least": 0}),
        ("--least 0 --most 2", {"least": 0, "most": 2}),
        ("--most 1 --unserved -5", {"most": 1, "unserved": -5}),
        ("--least 0 --unserved 75.5", {"least": 0, "unserved": 75.5}),
        ("--least 0 --most 0 --unserved=-5", {"least": 0, "most": 0, "unserved": -5}),
        ("--fair", {"least": 0, "fair": True}),
        ("--fair --least 1", {"fair": True}),
        ("--fair --most 1 --unserved -5", {"least": 0, "most": 1, "unserved": -5, "fair": True}),
    ],
)
def test_the_flags_give_the_best_of_all_assignments(solve, flags, loads):
    document = solve(f"rates.csv {flags}")
    assert (document["objective"], document["verified"]) == (pytest.approx(best(**loads)), True)


def test_an_outside_solver_gets_the_loads_and_a_witness(cli, solve, tmp_path):
    (tmp_path / "rates.csv").write_text(RATES + "cellar,,,,\n")
    assert solve("rates.csv --least 0 --most 2 --solver ortools-flow")["objective"] == best(least=0, most=2)
    assert (
        cli("solve", "rates.csv", "--least", "0", "--most", "1", "--solver", "ortools-flow").returncode == 3
    )


def test_a_cost_for_the_unserved_is_added_when_minimising(solve):
    assert solve("rates.csv --minimize --least 0 --unserved 62")["objective"] == 1 + 62 + 60 + 62


@pytest.mark.parametrize(
    ("convert", "options"),
    [
        (lambda dbm: dbm, {"signal": "dbm"}),
        (lambda dbm: 10 ** (dbm / 10 - 3), {"signal": "watts"}),
        (lambda dbm: round(dbm - 30.1, 1), {"signal": "gain-db", "budget": 30.1}),
        (lambda dbm: round(30.1 - dbm, 1), {"signal": "loss-db", "budget": 30.1}),
    ],
)
def test_each_kind_of_signal_gives_the_same_rates(tmp_path, convert, options):
    path = tmp_path / "signal.csv"
    path.write_text(re.sub(r"-\d+", lambda found: repr(convert(int(found[0]))), DBM))
    rates = auction.read(path, rates="802.11ad", **options).links[2]
    assert rates.tolist() == [4620, 3850, 3080, 2502.5, 770, 2502.5, 2310, 385]
    shannon = auction.read(path, bandwidth=100, noise=-93, **options).links[2]
    assert shannon[0] == pytest.approx(100 * math.log2(1 + 100))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("row", "options"),
    [
        ("1e-9,0,0,2e-9", {"signal": "watts"}),
        ("80,inf,inf,85", {"signal": "loss-db", "budget": 30}),
        ("900,0,0,950", {"fair": True}),
    ],
)
def test_no_power_and_no_rate_are_no_link(tmp_path, row, options):
    (tmp_path / "one.csv").write_text(f"ap,w,x,y,z\nhall,{row}\n")
    assert auction.read(tmp_path / "one.csv", **options).links[1].tolist() == [0, 3]


def test_a_row_of_loads_overrules_a_flag_and_a_flag_the_file(tmp_path):
    auction.write(auction.read(tmp_path / "rates.csv", least=0, most=3), tmp_path / "stored.json")
    (tmp_path / "caps.csv").write_text("AP;Least;Most\nlab;1;\nhall;;inf\n")
    assert auction.read(tmp_path / "stored.json").most == 3
    problem = auction.read(tmp_path / "stored.json", most=2, loads=tmp_path / "caps.csv")
    assert (problem.least.tolist(), problem.most.tolist()) == ([0, 1, 0], [2**31 - 1, 2, 2])


def test_fairness_keeps_the_limits_that_a_table_gives(tmp_path):
    (tmp_path / "both.csv").write_text("ap,x,y,z,least,most\na,9,8,7,0,1\nb,1,2,3,2,3\n")
    problem = auction.read(tmp_path / "both.csv", fair=True)
    assert (problem.least.tolist(), problem.most.tolist()) == ([0, 2], [1, 3])


def test_a_cap_of_0_switches_one_ap_off(solve, tmp_path):
    (tmp_path / "caps.csv").write_text("ap,most\nattic,0\n")
    assert solve("rates.csv --loads caps.csv")["objective"] == best(least=[1, 1, 0], most=[4, 4, 0])


def test_fairness_says_that_it_leaves_a_demand_column_unused(solve, tmp_path):
    (tmp_path / "survey.csv").write_text("AP1,AP2,demand\n-50,-51,10\n-55,,90\n,-60,1\n")
    assert "demand column was not used" in solve("survey.csv --signal dbm --fair")["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "table", "cause"),
    [
        ("--fair --minimize", "", "leave out --minimize"),
        ("--fair --demand 2", "", "leave out --demand"),
        ("--fair", "", "negative rate"),
        ("--signal watts", "", "--signal dbm"),
        ("--signal gain-db", "", "needs --budget"),
        ("--signal gain-db --budget nan", "", "budget must be"),
        ("--signal dbm --budget 3", "", "--budget needs"),
        ("--rates 802.11ad", "", "--rates needs --signal"),
        (f"{MCS} --noise -100", "", "leave out --bandwidth and --noise"),
        ("--within 6", "", "needs --signal"),
        ("--signal dbm --within -1", "", "within must be"),
        ("--one-to-one --most 2", "", "leave out --most"),
        ("--most 0", "", "add --least 0"),
        ("--most -1", "", "whole number from 0"),
        ("--least 3 --most 2", "", "above most"),
        ("--unserved few", "", "--unserved must be a number"),
        ("--unserved inf", "", "finite"),
        ("--most 2 --solver paper", "", "cannot hold loads"),
        ("--loads absent.csv", "", "--loads absent.csv: cannot be read"),
        ("--loads t.csv", "hall,1,2", "header ap,least,most"),
        ("--loads t.csv", "ap,most\ncellar,2", "line 2, column 1: the problem has no AP 'cellar'"),
        ("--loads t.csv", "ap,most\nlab,2\nlab,3", "repeated from line 2"),
        ("--loads t.csv", "ap,most\nlab,2.5", "line 2, column 2: most must be a whole number"),
        ("--loads t.csv", "ap,least,most\nlab,2,1", "at AP 'lab'"),
        ("--loads t.csv -o t.csv", "ap,most\nlab,2", "is the input"),
        ("--report dbm.csv", "", "is the input"),
        ("--report a -o a", "", "choose two names"),
        ("--positions t.csv", "", "add --report"),
        ("--report r.html --positions t.csv", "name,a,b\nhall,1,2", "header name,x,y"),
        ("--report r.html --positions t.csv", "name,x,y\ncellar,1,2", "none of the names"),
    ],
)
def test_what_cannot_be_meant_exits_2_with_its_cause(cli, tmp_path, flags, table, cause):
    (tmp_path / "t.csv").write_text(table)
    result = cli("solve", "dbm.csv", *flags.split())
    assert result.returncode == 2
    assert cause in result.stderr


def test_the_summary_sets_the_rates_beside_strongest_signal(solve):
    document = solve(f"dbm.csv {MCS} --fair")
    ours, theirs = [4620 / 2, 3850 / 2, 2502.5 / 2, 2310 / 2], np.array([4620, 3850, 3080, 2502.5]) / 4
    for figures, rates, load in (document["rates"], ours, 2), (document["strongest_signal"], theirs, 4):
        found = [figures[name] for name in ("geometric_mean", "fifth_percentile", "total", "largest_load")]
        assert found == pytest.approx([math.prod(rates) ** 0.25, np.percentile(rates, 5), sum(rates), load])
    assert document["strongest_signal"]["gain"] == pytest.approx(
        (math.prod(ours) / theirs.prod()) ** 0.25 - 1
    )
    assert (document["stations_moved"], document["notes"]) == (2, [])
    assert re.search(r"total +6,641.25 Mbit/s +3,513.12 Mbit/s +\+89.0%", document["text"])


def test_no_station_is_moved_between_equal_rates(solve, tmp_path):
    (tmp_path / "near.csv").write_text("ap,w,x,y,z\na,-50,-41,-48,-43\nb,-40,-51,-42,-47\n")
    for flags in "--fair", "--most 3", "":
        assert solve(f"near.csv {MCS} {flags}")["assignment"] == [1, 0, 1, 0]


def test_2b_is_blamed_only_when_it_is_what_loses(solve):
    note = solve(f"dbm.csv {MCS}")["notes"][0]
    assert all(part in note for part in ("(2b) is what loses", "--least 0", "--fair"))
    (note,) = solve("rates.csv --fair --least 1")["notes"][:1]
    assert ("--least 0" in note, "--fair" in note) == (True, False)
    assert "(2b)" not in solve(f"dbm.csv {MCS} --least 0 --most 2")["text"]


def test_the_summary_owns_up_to_broken_caps_and_other_stations(solve):
    document = solve(f"dbm.csv {MCS} --least 0 --most 1 --partial")
    theirs = document["strongest_signal"]
    assert (theirs["aps_over_cap"], theirs["same_stations"], theirs["gain"]) == (1, False, None)
    assert (document["rates"]["served"], theirs["served"], theirs["with_room"]["served"]) == (3, 4, 2)
    assert "breaks the cap of 1 AP" in document["text"]
    assert not re.search("geometric mean .*%", document["text"])


@pytest.mark.parametrize(
    ("arguments", "witness", "remedy", "least_cap"),
    [
        ("rates.csv --least 0 --most 1", "bob", "--most 2", 2),
        ("rates.csv --least 2", "attic", "--least 0", None),
        ("weak.csv --fair", "bob", "--unserved", None),
    ],
)
def test_an_infeasible_problem_names_flags_that_work(cli, tmp_path, arguments, witness, remedy, least_cap):
    (tmp_path / "weak.csv").write_text(RATES.replace("90", "0"))
    result = cli("solve", *arguments.split(), "--json")
    assert (result.returncode, json.loads(result.stdout)["least_cap"]) == (3, least_cap)
    assert witness in json.loads(result.stdout)["message"]
    for flags in remedy, "--partial":
        assert flags in result.stderr
        assert (
            cli("solve", *f"{arguments} {flags}".replace("--unserved", "--unserved 0").split()).returncode
            == 0
        )


@pytest.mark.parametrize("name", ["answer.json", "answer.csv"])
@pytest.mark.parametrize("flags", ["--fair", "--least 0 --most 1 --partial", "--most 1 --unserved -5"])
def test_a_saved_answer_passes_check_under_its_own_flags_only(cli, name, flags):
    cli("solve", "rates.csv", *flags.split(), "-o", name)
    assert cli("check", "rates.csv", name, *flags.split()).returncode == 0
    assert cli("check", "rates.csv", name, "--least", "0").returncode == 1


def test_check_names_moves_to_and_from_unserved_and_a_broken_cap(cli, tmp_path):
    flags = "--least", "0", "--most", "1", "--unserved", "5"
    (tmp_path / "answer").write_text("-1 0 -1 1")
    printed = cli("check", "rates.csv", "answer", *flags).stdout
    assert "move station ann from unserved to AP hall" in printed
    assert "move station bob from AP hall to unserved" in printed
    (tmp_path / "answer").write_text("0 0 -1 1")
    printed = cli("check", "rates.csv", "answer", *flags).stdout
    assert re.search("verdict +infeasible\n.*AP hall has 2 stations, past its cap of 1", printed)


def test_export_keeps_the_loads_or_refuses(cli, solve, tmp_path):
    assert cli("export", "rates.csv", "--fair", "--most", "2", "-o", "fair.json").returncode == 0
    assert solve("fair.json")["objective"] == pytest.approx(best(least=0, most=2, fair=True))
    assert "leave out --fair" in cli("solve", "fair.json", "--fair").stderr
    assert cli("export", "rates.csv", "--fair", "-o", "fair.mtx").returncode == 2
    assert not (tmp_path / "fair.mtx").exists()


def test_the_report_is_one_file_in_which_names_stay_text(cli, tmp_path):
    name = "<script>$\\x$</script>"
    (tmp_path / "dbm.csv").write_text(DBM.replace("hall", name))
    (tmp_path / "at.csv").write_text(f"name,lat,lon\n{name},48.1,11.5\nlab,48.1,11.501\nann,48.1001,11.5\n")
    before = set(tmp_path.iterdir())
    result = cli("solve", "dbm.csv", *MCS.split(), "--fair", "--report", "r.html", "--positions", "at.csv")
    page = (tmp_path / "r.html").read_text()
    assert (result.returncode, set(tmp_path.iterdir()) - before) == (0, {tmp_path / "r.html"})
    assert re.findall(r'<img alt="(\w+)" src="data:', page) == ["Loads", "Rates", "Map"]
    assert ("<script>" in page, "&lt;script&gt;" in page) == (False, True)
    assert "for want of a position: 1 AP and 3 stations" in page


def test_a_report_on_plain_benefits_draws_no_rates(cli, tmp_path):
    cli("solve", "rates.csv", "--minimize", "--report", "r.html")
    assert re.findall(r'<img alt="(\w+)"', (tmp_path / "r.html").read_text()) == ["Loads"]


def test_degrees_become_metres(tmp_path):
    from auction.formats.side_tables import read_positions

    (tmp_path / "at.csv").write_text("name,latitude,longitude\nhall,60,10\nann,60.001,10.002\n")
    aps, stations = read_positions(tmp_path / "at.csv", auction.read(tmp_path / "rates.csv"), [])
    assert stations[0] - aps[0] == pytest.approx([111.2, 111.2], abs=0.1)


def test_a_check_under_other_flags_names_that_cause(cli, solve):
    solve("rates.csv --fair -o answer.json")
    hint = "the flags that it was solved with"
    assert hint in cli("check", "rates.csv", "answer.json").stdout
    assert hint not in cli("check", "rates.csv", "answer.json", "--fair").stdout


def test_a_misspelt_ap_among_the_limits_is_shown_its_spelling(cli, tmp_path):
    (tmp_path / "caps.csv").write_text("cell,most\nLab,3\n")
    assert "no AP 'Lab': it has 'lab'" in cli("solve", "rates.csv", "--loads", "caps.csv").stderr


def test_a_loss_to_strongest_signal_names_the_cap_that_it_breaks(solve):
    assert "; but strongest signal breaks a cap" in solve(f"dbm.csv {MCS} --least 0 --most 2")["text"]
    assert "; but" not in solve(f"dbm.csv {MCS}")["text"]


def test_json_saved_under_the_name_of_a_workbook_is_called_json(solve):
    assert "answer.xlsx, as JSON" in solve("rates.csv -o answer.xlsx")["text"]
    assert "as JSON" not in solve("rates.csv -o answer.csv")["text"]


def test_stations_far_below_their_strongest_ap_are_counted_and_can_be_ruled_out(solve):
    document = solve(
        f"dbm.csv {MCS} --fair --least 1"
    )  # only ann, at 15 dB below the hall, can fill the attic
    assert (document["assignment"][0], document["stations_far_below"]) == (2, 1)
    assert re.search("1 station sits more than 10 dB below .* --within 10", document["text"])
    assert "--within" not in solve(f"dbm.csv {MCS} --fair --least 1 --within 15")["text"]
    assert solve(f"dbm.csv {MCS} --fair --within 10")["stations_far_below"] == 0


@pytest.mark.parametrize(("within", "links"), [(0, 4), (2, 5), (4, 6), (12.9, 6), (13, 7), (15, 9)])
def test_within_keeps_the_links_near_each_station_s_strongest(tmp_path, within, links):
    (tmp_path / "loss.csv").write_text(DBM.replace("-", ""))
    for name, signal in ("dbm.csv", {"signal": "dbm"}), ("loss.csv", {"signal": "loss-db", "budget": 0.1}):
        assert len(auction.read(tmp_path / name, within=within, **signal).links[2]) == links


@pytest.mark.parametrize("shape", [(3, 5), (5, 3), (4, 4), (1, 3)])
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("rows", [None, "aps", "stations"])
def test_one_to_one_is_scipy_s_problem(tmp_path, shape, maximize, rows):
    np.save(tmp_path / "a.npy", matrix := np.random.default_rng(0).integers(-50, 50, shape))
    problem = auction.read(tmp_path / "a.npy", one_to_one=True, maximize=maximize, rows=rows)
    assert auction.solve(problem).objective == matrix[linear_sum_assignment(matrix, maximize)].sum()


def test_one_to_one_is_named_when_costs_give_someone_two_tasks(cli, solve):
    assert "--one-to-one" in solve("rates.csv --minimize")["notes"][0]
    document = solve("rates.csv --minimize --one-to-one -o answer.csv")
    assert (document["objective"], document["notes"]) == (1 + 60 + 70, [])
    assert cli("check", "rates.csv", "answer.csv", "--minimize", "--one-to-one").returncode == 0
    assert cli("export", "rates.csv", "--minimize", "--one-to-one", "-o", "pairs.json").returncode == 0
    assert solve("pairs.json")["objective"] == document["objective"]


def test_a_partial_answer_stays_one_to_one(cli, solve, tmp_path):
    (tmp_path / "gap.csv").write_text("ap,x,y\na,1,2\nb,,\n")
    said = cli("solve", "gap.csv", "--one-to-one").stderr
    assert ("--partial" in said, "--least" in said) == (True, False)
    assert solve("gap.csv --one-to-one --partial")["assignment"] == [-1, 0]


def test_a_likely_guess_about_the_sides_is_a_note(solve, tmp_path):
    (tmp_path / "tall.csv").write_text("hall,lab\n-50,-60\n-52,-71\n-66,-58\n-70,-51\n-61,-62\n")
    document = solve("tall.csv --signal dbm --fair")
    assert (document["warnings"], "--rows aps" in document["notes"][-1]) == ([], True)
    assert "--rows" not in solve("tall.csv")["text"]


def test_a_list_with_the_stations_first_is_told_the_flag_under_any_limits(cli, solve, tmp_path):
    (tmp_path / "ranks.csv").write_text(
        "pupil,course,rank\nann,P,1\nann,Q,2\nbob,P,1\nbob,R,2\ncy,P,2\ncy,S,1\n"
    )
    (tmp_path / "seats.csv").write_text("course,capacity\nP,2\n")
    for limits, code in ("--most 2", 0), ("--most 1", 3), ("--loads seats.csv", 2):
        result = cli("solve", "ranks.csv", "--minimize", *limits.split())
        assert (result.returncode, "--columns 2,1,3" in result.stdout + result.stderr) == (code, True)
    assert solve("ranks.csv --minimize --least 0 --loads seats.csv --columns 2,1,3")["objective"] == 3


def test_the_flags_are_keywords_of_read(tmp_path):
    (tmp_path / "log.csv").write_text(
        "note\nx,y,cell,dbm\n0,0,a,-50\n0,0,b,-65\n0,1,a,0\n0,1,b,-60\n1,1,a,100\n9\n"
    )
    flags = {"range": "A2:D7", "columns": "cell,x+y,dbm", "no_link": [0, 100], "signal": "dbm"}
    problem = auction.read(tmp_path / "log.csv", **flags, within=10, one_to_one=True)
    assert (problem.station_names, problem.most) == (("0+0", "0+1", "1+1"), 1)
    assert auction.solve(problem).assignment.tolist() == [0, 1, -1]
    assert len(problem.links[0]) == 2 < len(auction.read(tmp_path / "log.csv", **flags).links[0])


def test_only_a_busy_ap_on_the_same_channel_interferes():
    noise = interference.BANDWIDTH * 10 ** (interference.NOISE / 10)
    heard, assignment = noise * np.array([[15.0, 4], [4, 15], [99, 99]]), np.array([0, 1])
    apart, together = (interference.geometric_mean(heard, assignment, np.array([0, k, 0])) for k in (1, 0))
    assert (apart, together) == pytest.approx((20 * math.log2(1 + 15), 20 * math.log2(1 + 15 / 5)))


def test_within_keeps_a_gain_under_interference_where_all_links_lose(data):
    _, every, within_10, within_6 = interference.table(data(interference.FILE), draws=3)
    assert [row[1] for row in (every, within_10, within_6)] == ["+80%", "+41%", "+30%"]
    assert [row[2][0] for row in (every, within_10, within_6)] == ["−", "+", "+"]


def test_a_gap_that_matters_is_not_called_optimal(cli, monkeypatch):
    def loosely(solver, problem, partial):
        prices, assignment = np.nan_to_num(MATRIX[[2, 0, 0, 1], range(4)]), np.array([2, 0, 0, 1])
        return auction.Solution(assignment, 236, 400, auction.Certificate(np.zeros(3), prices, 100))

    monkeypatch.setattr("bench.execution.solvers.solve", loosely)
    result = cli("solve", "rates.csv")
    assert ("from the best" in result.stdout, "optimal" in result.stdout) == (True, False)
