"""Round trips, exports, and what is known but not read."""

import gzip
import io
import pickle
import re
import subprocess
import sys
import tarfile
import warnings

import numpy as np
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

import auction
from auction import Problem
from auction.formats.codecs import stored
from auction.formats.writer import FORMATS
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle

from .samples import SAMPLE, WRITERS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LOADS = [
    {"least": 0},
    {"least": [2, 0], "most": [3, 1]},
    {"most": 1, "unserved": [-3, 1, 0.5]},
    {"least": 0, "load_cost": [0, 7]},
    {"load_cost": [[-1, 0, 9], [3, 3, 3]], "most": [None, 2], "unserved": 1},
    {"least": 0, "load_cost": [-2]},
]


@pytest.mark.parametrize("name", WRITERS)
@given(data=st.data())
def test_a_format_round_trips(tmp_path, name, data):
    if name == "7.3.mat":
        pytest.importorskip("h5py")
    exact = name.startswith(("own", "orlib", "rows", "records")) and not name.endswith("npz")
    domain = Domain(max_magnitude=1e30 if exact else None, tolerance=1e-9, square_only="orlib" in name)
    problem, (write, options) = data.draw(problems(domain=domain)), WRITERS[name]
    write(problem, tmp_path / name)
    assert oracle.same_links(auction.read(tmp_path / name, **options), problem)


@pytest.mark.parametrize("ending", ["json", "csv", "npz"])
def test_names_survive_and_stay_text(tmp_path, ending):
    names = ("=1+1", "'@x", 'a,"b"')
    problem = Problem.from_links(*SAMPLE.links, ap_names=("#<script>", "-é"), station_names=names)
    auction.write(problem, tmp_path / f"file.{ending}")
    again = auction.read(tmp_path / f"file.{ending}")
    assert (again.ap_names, again.station_names) == (problem.ap_names, names)
    assert ending != "csv" or ",'=1+1," in (tmp_path / "file.csv").read_text()


@pytest.mark.parametrize("ending", ["json", "csv", "npz", "mtx", "asn"])
def test_whole_floats_stay_floats(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(stored, "ARROW_FROM", 1)
    auction.write([[1.0, -0.0, 1e15, 1e22]], tmp_path / f"file.{ending}")
    values = auction.read(tmp_path / f"file.{ending}").links[2]
    assert (values.dtype, values.tolist()) == (float, [1, 0, 1e15, 1e22])


def solved_by_cbc(problem, path):
    auction.write(problem, path)
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, path.name, "solve", "solution", "answer"]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True)
    status, *_, value = (path.parent / "answer").read_text().split("\n")[0].split()
    assert status == "Optimal"
    return -float(value) if problem.maximize and path.suffix == ".mps" else float(value)


def best_by_trying_all(problem):
    (m, n), benefit, sign = problem.shape, problem.to_dense(), 1 if problem.maximize else -1
    if problem.unserved is not None:
        benefit = np.vstack([benefit, np.broadcast_to(problem.unserved, n)])
    costs = np.zeros((m, 1)) + (0 if problem.load_cost is None else problem.load_cost)
    totals = []
    for aps in np.ndindex(*[len(benefit)] * n):
        load = np.bincount(aps, minlength=m)[:m]
        if (load >= problem.least).all() and (problem.most is None or (load <= problem.most).all()):
            paid = sum(costs[i, min(k, costs.shape[1] - 1)] for i in range(m) for k in range(load[i]))
            totals.append(sign * benefit[aps, range(n)].sum() - paid)
    return sign * max(totals)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("loads", [{}, *LOADS], ids=str)
def test_cbc_solves_an_exported_model(tmp_path, ending, maximize, loads):
    problem = SAMPLE.derive(maximize=maximize).with_loads(**loads)
    assert solved_by_cbc(problem, tmp_path / f"model.{ending}") == best_by_trying_all(problem)


@pytest.mark.parametrize("ending", sorted(set(FORMATS) - {"lp", "mps"}))
@pytest.mark.parametrize("loads", LOADS, ids=str)
def test_a_format_holds_loads_or_refuses_them(tmp_path, ending, loads):
    problem, path = SAMPLE.with_loads(**loads), tmp_path / f"file.{ending}"
    if ending not in ("json", "npz"):
        with pytest.raises(auction.InputError, match=r"cannot hold loads.*use one of npz, json, lp, mps"):
            auction.write(problem, path)
        assert not list(tmp_path.iterdir())
        return
    auction.write(problem, path)
    again = auction.read(path)
    for name in "least", "most", "load_cost", "unserved":
        assert repr(getattr(again, name)) == repr(getattr(problem, name))


@pytest.mark.parametrize(("factor", "scale"), [(1, 1), (0.5, 10**11)])
def test_or_tools_solves_an_exported_flow(tmp_path, factor, scale):
    problem = Problem.from_links(*SAMPLE.links[:2], SAMPLE.links[2] * factor)
    with warnings.catch_warnings(record=True, action="always") as caught:
        auction.write(problem, tmp_path / "model.min")
    flow = SimpleMinCostFlow()
    for kind, *fields in map(str.split, (tmp_path / "model.min").read_text().splitlines()):
        if kind == "n":
            flow.set_node_supply(*map(int, fields))
        elif kind == "a":
            flow.add_arc_with_capacity_and_unit_cost(*map(int, fields[:2] + fields[3:]))
    assert (flow.solve(), -flow.optimal_cost()) == (flow.OPTIMAL, auction.solve(problem).objective * scale)
    assert len(caught) == (scale > 1)


def tar():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("links.csv"))
    return file.getvalue()


GAP = "2 3\n17 21 22\n18 24 15\n8 15 14\n15 7 23\n36 34\n"


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (GAP, "GAP.*--most"),
        (f" 2\n{GAP}{GAP}", "GAP.*--most"),
        (pickle.dumps([[1, 2]]), "pickle.*numpy.save"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", r"\.xls .*save it as"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R's data.*write.csv"),
        (gzip.compress(gzip.compress(b"1,2")), "compressed twice"),
        (tar(), "tar archive.*unpack"),
        ("<table><tr><td>1</td></tr></table>", "HTML.*CSV"),
        (b"\1\2\3\4\0\0\0", "neither text nor"),
    ],
    ids=lambda value: value if isinstance(value, str) and "*" in value else "",
)
def test_what_is_not_read_is_named_with_what_to_do(read, content, advice):
    with pytest.raises(auction.InputError, match=advice):
        read(content)


@pytest.mark.parametrize("ending", ["lp", "mps", "min"])
def test_an_exported_model_is_not_taken_for_a_table(tmp_path, ending):
    auction.write(SAMPLE, tmp_path / f"model.{ending}")
    with pytest.raises(auction.InputError, match=r"written but not read|only assignment problems"):
        auction.read(tmp_path / f"model.{ending}")


def test_a_table_with_as_many_numbers_as_a_gap_file_is_a_table(read):
    assert read("2 4\n" + "".join(f"{k * k % 7} {k % 5}\n" for k in range(9))).problem.shape == (2, 10)


def test_a_small_table_is_solved_without_the_libraries_of_other_formats(tmp_path):
    (tmp_path / "a.csv").write_text("station,hall,lab\nann,-50,-64\nbob,-52,-60\ncy,-70,-55\n")
    command = [sys.executable, "-X", "importtime", "-m", "mmwave_auction", "solve", tmp_path / "a.csv"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"\| +(\w+|numpy\.random)$", run.stderr, re.MULTILINE))
    unused = {"numpy.random", "pyarrow", "scipy", "openpyxl", "pandas", "h5py", "matplotlib"}
    assert ("numpy" in loaded, loaded & unused) == (True, set())
