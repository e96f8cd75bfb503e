"""What stands in and around tables: comments, titles, footnotes, limits, workbooks, and sizes."""

import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pytest

import auction
from auction.formats import tables
from auction.formats.options import Options
from auction.formats.tables import bulk, text
from auction.inputs.limits import MAX_CELL
from tests.auction.formats.samples import xlsx

VALUES = [[52, 13, 38, 7], [24, 11, 66, 43]]
BARE = "52 13 38 7\n24 11 66 43\n"
NAMED = ",ida,jon,kim,leo\nFlur,52,13,38,7\nSaal,24,11,66,43\n"
ROWS = [(i, j, value) for i, row in enumerate(VALUES) for j, value in enumerate(row)]
LINKS = "ap,station,benefit\n" + "".join(f"{'AB'[i]},s{j},{value}\n" for i, j, value in ROWS)


@pytest.fixture(params=["short", "long"])
def any_size(request, monkeypatch):
    """Read as a short text is read, and in blocks as a long one is."""
    if request.param == "long":
        monkeypatch.setattr(text, "BULK_FROM", 0)
        monkeypatch.setattr(bulk, "BLOCK", 20)


def saved(array, **keywords):
    np.savetxt(file := io.StringIO(), array, **keywords)
    return file.getvalue()


UNASKED = [
    "# seed 42, 3 runs\n#\n" + NAMED.replace("Saal", "  # to be checked\nSaal") + "# end\n",
    BARE.replace("7\n", "7  # measured twice\n"),
    "# Created by Octave 9.1.0\n# name: A\n# type: matrix\n# rows: 2\n# columns: 4\n " + BARE + "\n\n",
    saved(ROWS, header="ap station benefit"),
    saved([(j, value, i) for i, j, value in ROWS], header="run 5\nstation,rate,ap", delimiter=","),
    saved(VALUES, header="the final benefit matrix", footer="2 rows"),
    saved([*ROWS], header="ap\tstation\tbenefit", delimiter="\t", fmt="%d") + "#1\t9\t99\n",
    NAMED.replace("Flur", "#1").replace("Saal", "#2"),
    "#" + NAMED,
    '"V1" "V2" "V3" "V4"\n"1" 52 13 38 7\n"2" 24 11 66 43\n',
    '"10" "20" "b" "a"\n"7" 52 13 38 7\n"3" 24 11 66 43\n',
    "V1 V2 V3 V4\n1 52 13 38 7\n2 24 11 66 43\n",
    '"ap" "station" "rate"\n' + "".join(f'"{k + 1}" {i} "s {j}" {v}\n' for k, (i, j, v) in enumerate(ROWS)),
    ",,0\n" + saved(ROWS, delimiter=",", fmt="%d"),
    "2 4\n" + BARE,
    ",level_0,level_1,0\n" + saved([(k, *row) for k, row in enumerate(ROWS)], delimiter=",", fmt="%d"),
    '"1" 52 13 38 7\n"2" 24 11 66 43\n',
    "# name: n\n# type: scalar\n5\n\n\n# name: A\n# type: matrix\n# rows: 2\n# columns: 4\n" + BARE,
    "# station data from May\n" + BARE,
    "% my own matrix\n" + BARE,
    NAMED + "Quelle,Messung 2024,,,\n出典：調査,,,,\n",
    "Etage,2,,,\n" + NAMED,
    "2024,,,,\nDate,2024-05-05,,,\n,,,,\n" + NAMED,
    "Floor,2,Wing,3,\n" + NAMED,
    "Survey of floor 2\n" + BARE,
    "Floor,2,\nrouter,laptop,speed\n" + LINKS.partition("\n")[2],
    NAMED + ",,,,\nQuelle: Messung vom 5. Mai,,,,\n",
    NAMED + "* estimated,,,,\nStations:,4,,,\n",
    NAMED + "All values were measured twice\n",
    NAMED + "\nConfidential\nMeasured by,Ann\n",
    LINKS + "Note:,values in Mbit/s,\n",
    BARE + "Source: survey of 5 May\n",
]


@pytest.mark.usefixtures("any_size")
@pytest.mark.parametrize("content", UNASKED, ids=range(len(UNASKED)))
def test_remarks_around_a_table_need_no_flag(read, content):
    reading = read(content, name="file.csv")
    assert (reading.problem.to_dense().tolist(), reading.warnings) == (VALUES, ())


def test_one_of_several_octave_matrices_is_picked_by_name(read):
    content = "# name: A\n# type: matrix\n1 7 2 5\n\n\n# name: B\n# type: matrix\n" + BARE
    with pytest.raises(auction.InputError, match=r"--sheet.*'A'.*'B'"):
        read(content)
    assert read(content, sheet="B").problem.to_dense().tolist() == VALUES


@pytest.mark.parametrize("ending", ["parquet", "xlsx"])
def test_the_index_of_a_pandas_frame_gives_the_names(read, ending):
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(NAMED), index_col=0).rename_axis(index="ap", columns="station")
    for table in frame, frame.stack().to_frame("rate"):
        file = io.BytesIO()
        (table.to_excel if ending == "xlsx" else table.to_parquet)(file)
        problem = read(file.getvalue()).problem
        assert (problem.ap_names, problem.to_dense().tolist()) == (("Flur", "Saal"), VALUES)


@pytest.mark.parametrize("content", [NAMED + "Big attic,,,,\n", LINKS + "Room no.,s0,\n"])
def test_a_last_ap_without_links_is_no_footnote(read, content):
    assert read(content).problem.shape == (3, 4)


@pytest.mark.parametrize("row", ["Dach,1,2\n", "Dach,x,x,x,x\n", "Dach\n"])
def test_a_faulty_last_row_is_no_footnote(read, row):
    with pytest.raises(auction.InputError, match="line 4"):
        read(NAMED + row)


@pytest.mark.parametrize(
    ("content", "looks"),
    [
        ("| | a | b |\n|---|--:|:-:|\n| x | 1 | 2 |\n", "Markdown table"),
        ("a | b\n--- | ---\n1 | 2\n", "Markdown table"),
        (f"```csv\n{NAMED}```\n", "Markdown"),
        ("\\begin{tabular}{rr}\n1 & 2 \\\\\n\\end{tabular}\n", "LaTeX table"),
        ("x & 1 & 2 \\\\\ny & 3 & 4 \\\\\n", "LaTeX table"),
    ],
)
def test_markup_is_named(read, content, looks):
    with pytest.raises(auction.InputError, match=f"looks like a .*{looks}"):
        read(content)


@pytest.mark.usefixtures("any_size")
@pytest.mark.parametrize(
    "content",
    [
        "id,a,b,c,Capacity,least\nx,5,1,9,2,\ny,7,3,4,,0\n",
        ",x,y\nleast,NA,0\na,5,7\nb,1,3\nc,9,4\nmost (stations),2,inf\n",
        "most,ap,station,rate,least\n2,x,a,5,\n,x,b,1,\n2,x,c,9,\n,y,a,7,0\n,y,b,3,0\n,y,c,4,0\n",
        "ap,station,x,capacity,least\nx,a,5,2,\nx,b,1,2,\nx,c,9,2,\ny,a,7,,0\ny,b,3,,\ny,c,4,,\n",
    ],
)
def test_a_row_or_column_of_limits_gives_the_loads(read, content):
    reading = read(content)
    assert reading.problem.to_dense().tolist() == [[5, 1, 9], [7, 3, 4]]
    assert (reading.problem.least.tolist(), reading.problem.most.tolist()) == ([1, 0], [2, 2**31 - 1])
    assert "most stations of each AP in" in reading.how


def test_limits_and_demands_follow_the_names_that_are_joined(read):
    content = "ap,station,rssi,most,demand\nLab,x,-50,2,1\nlab,y,-60,,3\nHall,X,-70,0,1\n"
    problem = read(content, names="loose", signal="dbm").problem
    assert (problem.most.tolist(), problem.least.tolist()) == ([2, 0], [1, 0])  # a cap of 0 switches off
    alike = read(content.replace("lab", "Lab").replace("X", "x"), signal="dbm").problem
    assert problem.to_dense().tolist() == alike.to_dense().tolist()
    for old, new, what in (
        (",,3", ",5,3", "'Lab' disagree on most"),
        ("0,1\n", "0,2\n", "'x' disagree on demand"),
    ):
        with pytest.raises(auction.InputError, match=what):
            read(content.replace(old, new), names="loose", signal="dbm")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Dach,1,2,3\n" + NAMED.partition("\n")[2], "line 1 holds numbers, but is no full row"),
        ("Ort,a,b,c,d\nRaum" + NAMED, "line 1 was taken for a title, and line 2 for the header"),
    ],
)
def test_a_title_that_could_be_part_of_the_table_is_doubted(read, content, doubt):
    assert doubt in str(outcome(read, content))


def test_limits_say_which_side_the_aps_are(read):
    assert read(",a,b,most\nx,5,1,1\ny,7,3,1\nz,2,8,1\n", least=0).problem.ap_names == ("x", "y", "z")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (",a,b,most\nx,5,1,1.5\n", "count stations, but holds 1.5"),
        (",a,b,most,capacity\nx,5,1,2,2\n", "most a second time"),
        ("station,AP1,AP2,capacity\na,5,1,2\nb,3,4,2\n", "rows seem to be stations"),
        ("ap,station,benefit,most\nx,a,5,1\nx,b,6,2\n", "line 3, column 4: this AP has another limit"),
    ],
)
def test_limits_that_make_no_sense_are_an_error(read, content, cause):
    with pytest.raises(auction.InputError, match=cause):
        read(content)


def test_the_capacity_of_a_link_is_no_limit(read):
    assert read("ap,station,capacity\nx,a,300\nx,b,450\n").problem.to_dense().tolist() == [[300, 450]]
    reading = read("ap,station,rssi,capacity\nx,a,-60,300\nx,b,-50,450\n")
    assert reading.problem.most is None
    assert "--drop column:4" in reading.warnings[0]


def workbook(cells="", after="", computed=False):
    """The sheet of NAMED, with other XML for cell C2, and more after the rows."""
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in NAMED.splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row.split(",")])
    book.create_sheet("Read me").append(["No numbers here"])
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            xml = xml.replace('fullCalcOnLoad="1"', "") if computed else xml
            if name.endswith("sheet1.xml"):
                xml = re.sub('<c r="C2".*?</c>', cells, xml).replace("</sheetData>", after or "</sheetData>")
            target.writestr(name, xml)
    return edited.getvalue()


@pytest.mark.parametrize(
    ("cell", "after", "value", "doubt"),
    [
        ('<c r="C2"><f t="array" ref="C2">SUM(1)</f><v>1.234</v></c>', "", 1.234, ""),
        ('<c r="C2" t="str"><f>IF(1,"",2)</f><v></v></c>', "", -np.inf, ""),
        ("", '</sheetData><mergeCells><mergeCell ref="B2:C2"/></mergeCells>', -np.inf, "B2:C2 are merged"),
        (
            "",
            '<row r="900000"><c r="XFD900000"><v>1</v></c></row></sheetData>',
            -np.inf,
            "XFD900000 lies far",
        ),
    ],
)
def test_a_workbook_gives_what_it_shows(read, cell, after, value, doubt):
    reading = read(workbook(cell, after))
    assert reading.problem.to_dense().tolist() == [[52, value, 38, 7], VALUES[1]]
    assert [doubt in warning for warning in reading.warnings] == ([True] if doubt else [])


def test_a_formula_that_was_never_computed_is_an_error(read):
    with pytest.raises(auction.InputError, match=r"line 2, column 3: '=1\+1' is not a number"):
        read(workbook('<c r="C2"><f>1+1</f><v/></c>'))


ZERO = '<c r="C2"><f>100*9</f><v>0</v></c>'


def test_the_zero_that_xlsxwriter_stores_for_a_formula_is_no_result(read):
    with pytest.raises(auction.InputError, match=r"'=100\*9' is not a number; a formula that was never"):
        read(workbook(ZERO))
    reading = read(workbook(ZERO, computed=True))
    assert (reading.problem.to_dense()[0, 1], reading.warnings) == (0, ())
    beside_a_result = read(workbook(ZERO + '<c r="D2"><f>19*2</f><v>38</v></c>'))
    assert "formula in C2 may never have been computed" in beside_a_result.warnings[0]


@pytest.mark.parametrize("rows", [",a,b\nx,=1+1,=2+2\ny,3,4", "=1+1,=2+2\n5,6\n3,4", ",a,b\nx,=1+1,=2+2"])
def test_a_row_of_formulas_is_no_header(read, rows):
    with pytest.raises(auction.InputError, match="never computed"):
        read(xlsx(rows))


BLOCKS = {
    "below": ("Ratings\n\n" + NAMED + "\n,ida,jon,kim,leo,Total\nFlur,1,1,0,0,2\nSaal,0,0,1,1,2\n", "A3:E5"),
    "below, with a title": (NAMED + "\nLast year,,,,\nKeller,1,5,3,2\nDach,4,2,8,6\n", "A1:E3"),
    "right below": (NAMED + ",ida,jon,kim,leo\nFlur,1,1,0,0\nSaal,0,0,1,1\n", "A1:E3"),
    "beside": (",ida,jon,kim,leo,,room,seats\nFlur,52,13,38,7,,Flur,2\nSaal,24,11,66,43,,Saal,3\n", "A1:E3"),
}


@pytest.mark.parametrize("save", [str, xlsx])
@pytest.mark.parametrize("layout", BLOCKS)
def test_several_blocks_are_named_with_the_range_that_picks_one(read, save, layout):
    content, cells = BLOCKS[layout]
    said = str(outcome(read, save(content)))
    assert (f"--range {cells}" in said, "--drop" in said) == (True, False)
    reading = read(save(content), range=cells)
    assert (reading.problem.to_dense().tolist(), reading.warnings) == (VALUES, ())


@pytest.mark.parametrize("save", [str, xlsx, lambda content: content.replace(",", ";")])
@pytest.mark.parametrize("cells", ["B2:E3", "$b$2:$e$3", "B2:E", "B2:ZZ999"])
def test_a_range_counts_lines_and_cells_as_a_spreadsheet_does(read, save, cells):
    assert read(save(NAMED), range=cells).problem.to_dense().tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "cells", "cause"),
    [
        (NAMED, "E3:B2", "top left and bottom right"),
        (NAMED, "B2", "top left and bottom right"),
        (NAMED, "K9:M12", "the problem is empty"),
        (xlsx(NAMED), "K1:M2", "the problem is empty"),
        ("[[1, 2]]", "A1:B1", "needs a workbook or delimited text"),
    ],
    ids=range(5),
)
def test_a_range_that_picks_nothing_is_an_error(read, content, cells, cause):
    with pytest.raises(auction.InputError, match=cause):
        read(content, range=cells)


def lines(form):
    return "".join(
        form.format(ap="AB"[i], i=i + 1, j=j, x=j // 2, y=j % 2, value=v) + "\n" for i, j, v in ROWS
    )


@pytest.mark.usefixtures("any_size")
@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("minutes,who,where,note\n" + lines("{value},{ap},p{j},x"), "who,where,minutes"),
        ("minutes,who,where,note\n" + lines("{value},{ap},{j},x"), "2,3,1"),
        ("run,crew,site,minutes\n" + lines("9,{i},{j},{value}"), "crew,site,minutes"),
        ("x,y,bsid,level\n" + lines("{x},{y},{ap},{value}"), "bsid,x+y,level"),
        ("x,y,hall,lab\n0,0,52,24\n0,1,13,11\n1,0,38,66\n1,1,7,43\n", "x+y,3-4"),
        ("x,y,hall,lab\n0,0,52,24\n0,1,13,11\n1,0,38,66\n1,1,7,43\n", "x+y"),
        ("who,a,b,c+d,e\nu,52,13,38,7\nv,24,11,66,43\n", "a,b,c+d,e"),
    ],
    ids=range(7),
)
def test_columns_picks_a_link_list_and_joins_names(read, content, columns):
    reading = read(content, columns=columns)
    assert (reading.problem.to_dense().tolist(), reading.warnings) == (VALUES, ())
    assert "x+y" not in columns or reading.problem.station_names == ("0+0", "0+1", "1+0", "1+1")


def test_three_columns_of_a_matrix_stay_a_matrix(read):
    content = "who,art,law,maths,age\nu,1,1,5,20\nv,1,2,4,21\nw,2,1,3,22\nx,2,2,1,20\n"
    assert read(content, columns="art,law,maths").problem.shape == (3, 4)


def test_a_table_of_ranked_names_says_what_shape_is_read(read):
    with pytest.raises(auction.InputError, match=r"ranked choices.*station,ap,cost"):
        read("pupil,first,second\nann,Art,Law\nbob,Law,Art\n")


@pytest.mark.parametrize("cell", ["$4", "48%", "50-"])
def test_numbers_with_a_sign_of_their_own_are_not_taken_for_ranked_names(read, cell):
    said = outcome(read, f"pupil,art,law\nann,{cell},{cell}\nbob,{cell},{cell}\n")
    assert (f"{cell!r} is not a number" in said, "ranked" in said) == (True, False)


@pytest.mark.parametrize(
    "content",
    [
        "% time\tcellId\tIMSI\trsrp\n0.1\t1\t1\t6e-11\n0.1\t1\t2\t3e-11\n",
        "Time,BSSID,RSSI,Location\n1,a,-50,k\n2,b,-60,k\n3,a,-55,l\n",
    ],
)
def test_a_log_is_called_a_link_list(read, content):
    with pytest.raises(auction.InputError, match=r"looks like a link list.*--columns"):
        read(content)


def outcome(read, content, **options):
    try:
        reading = read(content, name="file.csv", **options)
    except auction.InputError as error:
        return str(error)
    problem = reading.problem
    links = [(array.dtype, array.tolist()) for array in problem.links]
    return links, problem.ap_names, problem.station_names, reading.warnings, reading.how


ODD_CELLS = [
    *[
        "0x10",
        "0xFFFFFFFFFFFFFFFF",
        "007",
        "+7",
        "-0",
        "1_0",
        "7.0",
        "1e3",
        "1e999",
        "1e300",
        "-inf",
        "1e",
        ".",
    ],
    *[
        str(2**53 + 1),
        str(2**63),
        str(10**30),
        "",
        "NA",
        "nAn",
        "-nan",
        "-",
        "−5",
        "4.100",
        '"4,5"',
        '"1,234"',
    ],
    *[" 5 ", '" 5"', '"a""b"', '"a\n\n#b"', 'a"b', "\u00a05", "é", "#x", "5 # note", "1'000", "true", "5\t"],
]


@pytest.mark.parametrize("delimiter", ",; \t")
def test_a_file_means_the_same_at_any_size(read, monkeypatch, delimiter):
    draw, errors = random.Random(delimiter), 0
    monkeypatch.setattr(bulk, "BLOCK", 30)
    for cell in ODD_CELLS * 2:
        value = draw.choice(["{}", "{}.5", "{}.125"]).format
        rows = [[str(j % 3), str(j), value(draw.randrange(1, 99))] for j in range(8)]
        rows[draw.randrange(1, 8)][draw.choice([1, 2, 2])] = cell
        header = draw.choice([["ap", "station", "benefit"], ["id", "AP1", "AP2"]])
        rows = [header, *(row if header[0] == "ap" else [f"s{k}", *row[1:]] for k, row in enumerate(rows))]
        content = "".join(delimiter.join(row) + draw.choice(["\n", "\n", "\n\n"]) for row in rows)
        monkeypatch.setattr(text, "BULK_FROM", np.inf)
        short = outcome(read, content)
        monkeypatch.setattr(text, "BULK_FROM", 0)
        assert outcome(read, content) == short, content
        errors += isinstance(short, str)
    assert 5 < errors < len(ODD_CELLS)  # most were read, and some refused


def test_a_long_matrix_keeps_its_edges(read):
    values = np.random.default_rng(0).integers(1, 10**6, (3, 20_000))
    rows = [["", *(f"s{j}" for j in range(20_000)), "most"], *([f"r{i}", *values[i], 9000] for i in range(3))]
    for table in rows, zip(*rows, strict=True):
        content = "Title\n" + "".join(",".join(map(str, row)) + "\n" for row in table) + "Source: made up\n"
        reading = read(content)
        assert np.array_equal(reading.problem.to_dense(), values)
        assert (reading.problem.most.tolist(), reading.warnings) == ([9000] * 3, ())


def test_typed_columns_keep_their_names_and_gaps():
    columns = {"b": [1.234, None], "c": pa.array([3, 4], pa.uint8()), "__index_level_0__": ["x", "y"]}
    content = tables.read_arrow(pa.table(columns), Options(), "Parquet")
    assert (content.ap_names, content.station_names) == (["x", "y"], ["b", "c"])
    assert content.values.tolist() == [[1.234, 3], [None, 4]]
    assert tables.read_arrow(pa.table(columns), Options(drop="row:2"), "Parquet").ap_names == ["y"]


@pytest.mark.usefixtures("any_size")
@pytest.mark.parametrize(
    "cell", ["x" * (MAX_CELL + 1), '"' + "A,s9,1\n" * (MAX_CELL // 5)], ids=["long", "open"]
)
def test_a_cell_past_the_limit_is_refused(read, cell):
    with pytest.raises(auction.LimitError, match="line 10: a cell is past the limit"):
        read(f"{LINKS}A,{cell},5\n")


@pytest.mark.parametrize("filler", ["-", "_ ", "(", "1", "' "])
def test_a_heading_at_the_limit_is_a_name(read, filler):
    name = f"No1{filler * (MAX_CELL // 2 - 3)}x!"
    assert read(NAMED.replace("ida", name)).problem.station_names[0] == name


def test_a_damaged_style_prints_nothing(read, capsys):
    with (
        zipfile.ZipFile(io.BytesIO(workbook())) as source,
        zipfile.ZipFile(out := io.BytesIO(), "w") as target,
    ):
        for name in source.namelist():
            target.writestr(
                name, source.read(name).replace(b'name="Normal" xfId="0"', b'name="Normal" xfId="9"')
            )
    with pytest.raises(auction.InputError, match="the workbook is damaged"):
        read(out.getvalue())
    assert capsys.readouterr().out == ""
