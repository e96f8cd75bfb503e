"""Other people's instances with known answers. docs/testing.md says where they come from."""

import json

import pytest

import auction

SURVEY = "--columns WAP* --no-link 100"
CHICAGO = "mmwave/chicago_28ghz_rsrp.csv --signal dbm --bandwidth 100 --noise -133.2"
MUNICH = "mmwave/munich_60ghz_gain.csv --signal gain-db --budget 50 --rates 802.11ad --partial"
CAMPUS = f"wifi/validationData.csv.gz {SURVEY} --signal dbm --bandwidth 20 --noise -108"


@pytest.mark.parametrize(
    ("arguments", "objective"),
    [
        ("orlib/assign100.txt --minimize", 305),
        ("orlib/assign200.txt.gz --minimize", 475),
        ("orlib/assign400.txt.gz --minimize", 804),
        ("orlib/assign800.txt.gz --minimize", 1552),
        ("orlib/assignp800.txt.gz --minimize", 2239),
        ("orlib/assignp5000.txt.gz --minimize", 48533),
        ("wifi/wifi_localization.txt --columns 1-7", -93709),
        (f"wifi/validationData.csv.gz {SURVEY} --partial", -66745),
        ("wifi/trn01rss.csv.gz --no-link 100 --rows stations --partial", -40794),
        ("dense/cost_eps.csv.gz --minimize", 224.8899507294651),
        ("dense/costs0.npz --minimize", 5010),
        ("dense/costs4.npz --minimize", 1329),
        ("dense/costs6.npz --minimize", 492),
        ("matrix-market/west0479.mtx", 12785.2049221),
        ("matrix-market/rajat19.mtx", 524.437794322),
        ("matrix-market/adder_dcop_05.mtx.gz", 30.621916101),
        ("matrix-market/lp_e226.mtx", 9203.83353),
        ("matrix-market/ash219.mtx", 219),
        ("dimacs/10-node-graph.txt", 550),
        ("dimacs/3-node-graph-augmented.txt", -999999980),
    ],
)
def test_the_known_answer_is_found_and_verified(cli, data, arguments, objective):
    name, *flags = arguments.split()
    document = json.loads(cli("solve", data(name), *flags, "--json").stdout)
    assert (document["objective"], document["verified"]) == (pytest.approx(objective, rel=1e-11), True)
    if "--partial" in flags:
        assert len(set(document["assignment"]) - {-1}) == {-66745: 360, -40794: 76}[objective]


@pytest.fixture
def wide_arguments(monkeypatch):
    """For each call of a kernel, whether it has Python's integers, which run uncompiled."""
    from auction.runtime import compiled

    seen, call = [], compiled._WideKernel.__call__

    def watched(kernel, first, *others):
        seen.append(first.dtype.hasobject)
        return call(kernel, first, *others)

    monkeypatch.setattr(compiled._WideKernel, "__call__", watched)
    return seen


def test_the_uncompiled_path_would_be_seen(wide_arguments):
    auction.solve(auction.Problem.from_dense([[3**50, 2**80], [1, 2]]).with_loads(most=1))
    assert any(wide_arguments)


@pytest.mark.parametrize(
    ("arguments", "objective", "served", "means"),
    [
        (f"{CHICAGO} --fair", 556.3891, 135, (61.65, 51.43)),
        (f"{CHICAGO} --least 0 --most 6", 48653.7467, 135, None),
        (f"{CHICAGO} --least 0 --most 4 --partial", 39567.168, 134, None),
        (f"{MUNICH} --fair", 3010.4902, 551, (235.97, 216.23)),
        (f"{MUNICH} --fair --most 20", 2977.2666, 549, None),
        (f"{MUNICH} --least 0 --most 8", 1090512.5, 237, None),
        (f"{CAMPUS} --fair", 4294.5041, 1111, (47.72, 26.49)),
    ],
)
def test_the_known_answer_with_loads_is_found_compiled_and_verified(
    cli, data, wide_arguments, arguments, objective, served, means
):
    name, *flags = arguments.split()
    document = json.loads(cli("solve", data(name), *flags, "--json").stdout)
    assert document["objective"] == pytest.approx(objective, abs=5e-5)
    assert (document["verified"], document["rates"]["served"], document["warnings"]) == (True, served, [])
    found = tuple(round(document[side]["geometric_mean"], 2) for side in ("rates", "strongest_signal"))
    assert means in (None, found)
    assert set(wide_arguments) == {False}


def test_2b_loses_to_strongest_signal_in_chicago(cli, data):
    document = json.loads(cli("solve", data(CHICAGO.split()[0]), "--signal", "dbm", "--json").stdout)
    assert round(document["strongest_signal"]["gain"], 2) == -0.04
    assert "(2b) is what loses" in document["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (f"wifi/validationData.csv.gz {SURVEY}", 3, "APs WAP002, WAP005"),
        ("wifi/trn01rss.csv.gz --no-link 100 --rows stations", 3, "reach no station"),
        (f"{CHICAGO} --least 0 --most 4", 3, "--most 5"),
        ("dimacs/arc-count-too-high.txt", 2, "the arc count is 21, but there are 20"),
        ("dimacs/no-problem-line.txt", 2, "the problem line"),
        ("dimacs/node-with-index-too-high-on-arc-list.txt", 2, "line 28, column 3: node 11"),
    ],
)
def test_the_known_fault_is_named(cli, data, arguments, code, cause):
    name, *flags = arguments.split()
    result = cli("solve", data(name), *flags)
    assert (result.returncode, cause in result.stderr) == (code, True)
