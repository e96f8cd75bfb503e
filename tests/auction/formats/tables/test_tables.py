"""Tables as people save them give the result of a clean file, or an error that names the flag."""

import gzip
import io
import math

import numpy as np
import pandas
import pytest

import auction
from auction.formats.tables import text as texts
from auction.radio import Radio
from tests.auction.formats.samples import xlsx

INF = math.inf
EXPECTED = [[-4.5, 1, -INF, 7], [2, 0, 5.25, 8]]
MATRIX = "-4.5,1,,7\n2,0,5.25,8\n"
NAMED = ",s0,s1,s2,s3\nCafé,-4.5,1,,7\nHall,2,0,5.25,8\n"
ROWS = [
    ("Café", "s0", -4.5),
    ("Café", "s1", 1),
    ("Hall", "s0", 2),
    ("Hall", "s1", 0),
    ("Hall", "s2", 5.25),
    ("Café", "s3", 7),
    ("Hall", "s3", 8),
]
LINKS = "ap,station,benefit\n" + "".join("{},{},{}\n".format(*row) for row in ROWS)


FORMS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 big-endian": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: text.replace("-4.5", '"-4,5"').replace("5.25", '"5,25"'),
    "tabs": lambda text: text.replace(",", "\t"),
    "declared delimiter": lambda text: "sep=|\n" + text.replace(",", "|"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "title": lambda text: "Survey of floor 2; March, 2024\n\n" + text,
    "padded title": lambda text: "Survey" + "," * text.split("\n")[0].count(",") + "\n" + text,
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "trailing delimiter": lambda text: text.replace("\n", ",\n"),
    "spaces": lambda text: text.replace(",", " , "),
    "Unicode minus": lambda text: text.replace("-", "−"),
    "NA": lambda text: text.replace(",,", ",NA,"),
    "dash": lambda text: text.replace(",,", ",-,"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xlsx": xlsx,
    "xlsx with a title": lambda text: xlsx("Survey\n\n" + text),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", ["matrix", "named", "links", "long links"])
def test_a_form_reads_as_the_clean_file_does(read, monkeypatch, table, form):
    monkeypatch.setattr(texts, "BULK_FROM", 0 if table == "long links" else INF)
    problem = read(FORMS[form]({"matrix": MATRIX, "named": NAMED}.get(table, LINKS))).problem
    assert problem.to_dense().tolist() == EXPECTED
    assert problem.ap_names == (None if table == "matrix" else ("Café", "Hall"))


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2,3\n" + MATRIX,
        ",0,1,2,3\n0,-4.5,1,,7\n1,2,0,5.25,8\n",
        "Unnamed: 0,a,b,c,d\n0,-4.5,1,,7\n1,2,0,5.25,8\n",
        "0,-4.5,2\n1,1,0\n2,,5.25\n3,7,8\n".replace("\n", ",\n"),
        "a b c d\nx -4.5 1 NA 7\ny 2 0 5.25 8\n",
        "AP/station,a,b,c,d\n,dBm,dBm,dBm,dBm\nx,-4.5,1,,7\ny,2,0,5.25,8\n",
        "Survey,2024,\nstation,AP1,AP2\na,-4.5,2\nb,1,0\nc,,5.25\nd,7,8\n",
        "# seed is 42\n-4.5 1 NA 7\n2 0 5.25 8\n",
        "# a b c d\n-4.5 1 NA 7\n2 0 5.25 8\n",
        "Our benefit matrix\n-4.5 1 NA 7\n2 0 5.25 8\n",
        ",i,j,k,l\nx,-4.5,1,,7\ny,2,0,5.25,8\n",
        "".join(f"sta{b[1]},{a},{c}\n" for a, b, c in ROWS),
        "x,-4.5,1,,7\ny,2,0,5.25,8\n",
        "station,left,right\n101,-4.5,2\n102,1,0\n103,,5.25\n104,7,8\n",
        " Access Point ,STATION_ID,Benefit (Mbit/s)\n" + LINKS.partition("\n")[2],
        ",benefit,note,station,rssi,ap\n"
        + "".join(f"{k},{c},x,{b},-50,{a}\n" for k, (a, b, c) in enumerate(ROWS)),
        LINKS.partition("\n")[2],
        "ap,station,benefit\n20,9,2\n20,10,0\n20,11,5.25\n3,9,-4.5\n3,10,1\n3,11,NA\n3,100,7\n20,100,8\n",
    ],
)
def test_headers_and_indices_are_not_values(read, text):
    assert read(text).problem.to_dense().tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "flag", "options", "matrix"),
    [
        ("0,0,5\n0,1,3\n1,1,4\n", "--format links", {"format": "links"}, [[5, 3], [-INF, 4]]),
        ("0,0,5\n0,1,3\n1,1,4\n", "--format matrix", {"format": "matrix"}, [[0, 0, 5], [0, 1, 3], [1, 1, 4]]),
        ("0.0,0.0,5\n0.0,1.0,3\n1.0,1.0,4\n", "--format", {"format": "links"}, [[5, 3], [-INF, 4]]),
        (",0,1,2\n0,0,0,5\n1,0,1,3\n2,1,1,4\n", "--format", {"format": "links"}, [[5, 3], [-INF, 4]]),
        ("0,1\n1,0\n", "--no-header", {"header": False}, [[0, 1], [1, 0]]),
        (",7,9\n4,1,2\n6,3,4\n", "--header", {"header": True}, [[1, 2], [3, 4]]),
        ("#DIV/0!,1\n3,4\n", "--no-header", {"no_link": "#DIV/0!"}, [[-INF, 1], [3, 4]]),
        ("1,x\n3,4\n", "--no-link", {"no_link": "x"}, [[1, -INF], [3, 4]]),
        ("1,234\t5\n", "--decimal", {"decimal": "."}, [[1234, 5]]),
        ("1.234;5\n", "--decimal", {"decimal": ","}, [[1234, 5]]),
        ("t,a\n1,5\n2,7\n3,9\n", "--index", {"index": True}, [[5, 7, 9]]),
        ("a,b,room\n1,2,attic\n3,4,hall\n", "--columns", {"columns": "A,b"}, [[1, 2], [3, 4]]),
        ("ap,station,up,down\n0,0,1,2\n", "--columns", {"columns": "down"}, [[2]]),
        (xlsx("1,2", "other"), "--sheet", {"sheet": "other"}, [[1]]),
        (
            "3\n1 2 3\n2 3 1\n3 1 2\n",
            "--format orlib-dense",
            {"format": "orlib-dense"},
            [[1, 2, 3], [2, 3, 1], [3, 1, 2]],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("--") else "",
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, text, flag, options, matrix):
    with pytest.raises(auction.InputError, match=flag):
        read(text)
    assert read(text, **options).problem.to_dense().tolist() == matrix


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("1,2\n\n3,4x\n", "line 3, column 2"),
        ("1,2,3,4\n5,6,7\n1,2,3,4\n", "line 2, column 4"),
        ("ap,station,benefit\na,b,1,5\na,c,2\na,d,2\n", "line 2, column 4"),
        ("ap,station,benefit\na,b,1\n,c,2\n", "line 3, column 1"),
        ("ap,station,benefit\na,b,1\na,c,1\na,b,2\n", "line 4, .* AP a to station b is repeated from line 2"),
        ("ap,x,y\n,-,-\na,1,2\n", "line 2, column 1"),
        ("station,AP1,AP2\nann,x,?\nbob,1,2\ncy,3,4\n", "line 2, column 2"),
        ("Room,AP1,AP2\n101,-50,-60\n102,-80,-41\n205,-63,-73\n", "line 1, column 1: 'Room' is unlike"),
        (",station,a,b\n0,1,5,6\n1,2,7,1\n", "line 1, column 2: 'station' is unlike"),
        ("router,laptop,mbps\nA,1,5\nB,2,3\n", "line 1, column 1: this looks like a link list"),
        ("x,a,Grand Total\nA,1,1\n", "looks like a summary"),
        ("1,1e999\n2,3\n", "line 1, column 2"),
        ("1;2,5\n3;4.5\n", "line 2, column 2"),
        (xlsx("1,2\n3,=1+x"), "line 2, column 2"),
        ("2\n1 2\n3 x\n", "line 3, column 2"),
        ("2\n1 1 5\n3 1 5\n", "line 3, column 1"),
        ('{"format":\n 1,}', "line 2, column"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("line") else "",
)
@pytest.mark.parametrize("bulk_from", [0, INF])
def test_a_fault_is_given_with_its_place(read, monkeypatch, text, place, bulk_from):
    monkeypatch.setattr(texts, "BULK_FROM", bulk_from)
    with pytest.raises(auction.InputError, match=place):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "shape", "how"),
    [
        ("1,2\n3,4\n5,6\n", {}, (2, 3), "APs in columns (the shorter side)"),
        ("1,2\n3,4\n5,6\n", {"rows": "aps"}, (3, 2), "APs in rows (as --rows says)"),
        ("AP1,AP2,AP3\n7,2,3\n", {}, (3, 1), "APs in columns (as the file says)"),
        ("1,2,3,4\n5,6,7,8\n", {"columns": "1,3-"}, (2, 3), "columns 1,3-4"),
    ],
)
def test_the_reading_says_what_was_taken(read, text, options, shape, how):
    reading = read(text, **options)
    assert reading.problem.shape == shape
    assert how in reading.how


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("-50,100,-61,-70\n100,-80,100,-45\n", "--no-link 100"),
        ("0,1,2,3\n4,5,6,7\n", "--no-header"),
        (NAMED.encode("cp1252"), "--encoding"),
        ("ap,station,benefit\na,x,1\nA,y,1\n", "letter case"),
        ("Room,101,102,103\nnorth,5,6,7\n", "--header"),
        ("ap,station,cost\n0,0,1\n", "--minimize"),
    ],
)
def test_a_guess_that_could_be_wrong_is_a_warning(read, tmp_path, content, advice):
    read(content)
    with pytest.warns(UserWarning, match=advice):
        auction.read(tmp_path / "file")


def test_a_clean_file_has_no_warning(read):
    assert [read(text).warnings for text in (MATRIX, NAMED, LINKS)] == [(), (), ()]


@pytest.mark.parametrize(
    "text",
    [
        "WAP1,WAP2,floor,demand\n-50,-70,1,10\n-60,100,2,30\n",
        "ap,station,rssi,demand\n0,0,-50,10\n1,0,-70,10\n0,1,-60,30\n1,1,100,30\n",
    ],
)
def test_a_survey_becomes_weighted_rates(read, text):
    columns = "WAP*" if "WAP" in text else None
    problem = read(text, columns=columns, no_link=100, signal="dbm", bandwidth=20, noise=-101).problem
    rate = Radio(bandwidth=20, noise=-101).rate_of_signal
    assert rate(-50) == pytest.approx(20 * math.log2(1 + 10**5.1 / 20))
    assert np.allclose(problem.to_dense(), [[0.5 * rate(-50), 1.5 * rate(-60)], [rate(-70), -INF]])


@pytest.mark.parametrize(
    "last", ["5,400,1", "5,400,2.5", "5,400,NA", "x,400,1", "-3,10000,1e300", "5,400,nan", "05,400,1"]
)
@pytest.mark.parametrize("value", ["7", "0.5"])
def test_arrow_reads_a_long_list_as_the_plain_reader_does(read, monkeypatch, value, last):
    text = "ap,station,benefit\n" + "".join(f"{1 + j % 7},{j},{value}\n" for j in range(400)) + last
    plain = read(text).problem
    monkeypatch.setattr(texts, "BULK_FROM", 0)
    bulk = read(text).problem
    assert (bulk.ap_names, bulk.station_names) == (plain.ap_names, plain.station_names)
    assert [(array.dtype, array.tolist()) for array in bulk.links] == [
        (array.dtype, array.tolist()) for array in plain.links
    ]


@pytest.mark.parametrize("bulk_from", [0, INF])
def test_large_integers_are_read_exactly(read, monkeypatch, bulk_from):
    monkeypatch.setattr(texts, "BULK_FROM", bulk_from)
    for big in 2**53 + 1, 10**30 + 1:
        assert read(f"ap,station,benefit\n0,0,{big}\n0,1,\n").problem.links[2].tolist() == [big]


@pytest.mark.parametrize("bulk_from", [0, INF])
@pytest.mark.parametrize(
    ("rows", "links", "fate"),
    [
        ("#attic,bob,2", 1, "left out"),
        ("# attic,bob,2\n# attic,cy,3", 1, "left out"),
        ("#attic,bob,2\n#lab,cy,3", 1, "left out"),
        ("#hall,bob,2\n#hall,cy,3", 1, "left out"),
        ("#attic,bob,2\n#attic,cy,3", 3, "read as a row"),
    ],
)
def test_a_row_behind_a_hash_is_a_comment_unless_its_name_recurs(
    read, monkeypatch, bulk_from, rows, links, fate
):
    monkeypatch.setattr(texts, "BULK_FROM", bulk_from)
    reading = read(f"ap,station,benefit\nhall,ann,1\n{rows}\n")
    assert len(reading.problem.links[0]) == links
    assert f"line 3 starts with # and was {fate}" in reading.warnings[0]


def test_a_name_that_starts_with_a_hash_is_written_so_that_it_stays(tmp_path):
    problem = auction.Problem.from_dense(
        [[1, 2, 3]] * 3, ap_names=["hall", "#attic", "# lab"], station_names="xyz"
    )
    auction.write(problem, tmp_path / "ours.csv")
    assert auction.read(tmp_path / "ours.csv").ap_names == problem.ap_names


@pytest.mark.parametrize(
    "header", ["UE,PCI,RSRP (dBm),SINR (dB)", "user,gNB,path_gain_db,band", "ue,cell id,rate,sinr"]
)
def test_a_cellular_log_is_a_link_list(read, header):
    problem = read(f"{header}\n1,101,-80,20\n1,102,-90,10\n2,101,-85,15\n3,102,-99,3\n").problem
    assert problem.ap_names == ("101", "102")
    assert problem.to_dense().tolist() == [[-80, -85, -INF], [-90, -INF, -99]]


def test_a_column_of_serving_cells_is_no_column_of_aps(read):
    assert read("source,target,cell,weight\na,x,c1,5\nb,y,c1,6\n").problem.ap_names == ("a", "b")
    assert read("ue,cell,AP1,AP2\nu,7,5,1\nv,7,2,6\n", columns="3-4").problem.ap_names == ("AP1", "AP2")


def test_losses_are_never_maximised_in_silence(read):
    content = "ap,station,Path loss (dB)\na,x,95\na,y,99\nb,y,105\n"
    assert "--signal loss-db" in read(content).warnings[0]
    for settled in {"maximize": False}, {"signal": "loss-dB", "budget": 30}:
        assert read(content, **settled).warnings == ()


@pytest.mark.parametrize("bulk_from", [0, INF])
def test_a_unit_in_a_cell_is_named_as_the_fault(read, monkeypatch, bulk_from):
    monkeypatch.setattr(texts, "BULK_FROM", bulk_from)
    with pytest.raises(auction.InputError, match=r"line 3, column 3: .*delete 'dBm' from the cells"):
        read("ap,station,rssi\na,x,-50\na,y,-60 dBm\n")


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("-{}dBm", {"signal": "dbm"}),
        ("-{}.5 DBM", {"signal": "dbm"}),
        ("{} dB", {"signal": "loss-db", "budget": 20}),
        ("{}e-9W", {"signal": "watts"}),
    ],
)
@pytest.mark.parametrize("table", ["ap,station,level\n5W,x,{}\n5W,y,{}\n", ",x,y\n5W,{},{}\n"])
def test_a_unit_in_every_cell_is_read_if_it_agrees_with_the_signal(read, monkeypatch, cell, options, table):
    content = table.format(cell.format(48), cell.format(66))
    expected = read(table.format(*(cell.format(k).rstrip(" dDBmMW") for k in (48, 66))), **options).problem
    frame = pandas.read_csv(io.StringIO(content))
    for bulk_from in 0, INF:
        monkeypatch.setattr(texts, "BULK_FROM", bulk_from)
        for saved in content, content.replace(",", "\t"), xlsx(content), frame.to_parquet():
            found = read(saved, **options).problem
            assert (found.ap_names, found.links[2].tolist()) == (("5W",), expected.links[2].tolist())
    with pytest.raises(auction.InputError, match=rf"delete .* from the cells.*--signal {options['signal']}"):
        read(content, signal=None if options["signal"] == "dbm" else "dbm")
