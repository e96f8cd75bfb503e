"""A misread table says so and names a flag, that flag gives the right table, and clean tables are quiet."""

import io
import re
import shlex

import numpy as np
import pytest

import auction

APS, STATIONS = ["Flur", "Küche", "Büro"], ["ida", "jon", "kim", "leo", "mia"]
RATES = np.array([[52, 13, 38, 7, 29], [24, 11, 66, 43, 18], [16, 31, 21, 27, 59]])
DBM = -RATES - 25
PAIRS = [(i, j) for i in range(3) for j in range(5)]


def text(rows, delimiter=","):
    return "".join(delimiter.join("" if cell != cell else str(cell) for cell in row) + "\n" for row in rows)


def named(values, *extra, first=False):
    rows = [[name, *row] for name, row in zip(APS, values.tolist(), strict=True)]
    more = [[name, *np.asarray(row).tolist()] for name, row in extra]
    return [["", *STATIONS], *(more + rows if first else rows + more)]


def links(values=RATES, header=("ap", "station", "benefit"), aps=APS, stations=STATIONS):
    return [*([header] if header else []), *([aps[i], stations[j], values[i, j]] for i, j in PAIRS)]


def turned(rows):
    return list(zip(*rows, strict=True))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def keywords(flags):
    """The options for flags as a shell would pass them."""
    options = {}
    for flag in f" {flags}".split(" --")[1:]:
        name, *value = shlex.split(flag)
        said = value[0] if value else not name.startswith("no-")
        name = name if value else name.removeprefix("no-")
        said = [*options.get("no_link", []), said] if name == "no-link" else said
        options[name.replace("-", "_")] = float(said) if name == "budget" else said
    return options


def told(read, content, **options):
    try:
        return "\n".join(read(content, **options).warnings)
    except auction.InputError as error:
        return str(error)


def settles(read, content, cause, flags, expected, **options):
    message = told(read, content, **options)
    assert cause in message
    assert flags in message
    reading = read(content, **options | keywords(flags))
    assert reading.warnings == ()
    assert reading.problem.to_dense().tolist() == np.asarray(expected).tolist()


SUMMARIES = {
    "sum": RATES.sum(0),
    "sum, stale in one place": np.add(RATES.sum(0), [0, 0, 9, 0, 0]),
    "sum, with a blank": np.add(RATES.sum(0), [0, np.nan, 0, 0, 0]),
    "sum, in tens": RATES.sum(0).round(-1),
    "mean": RATES.mean(0),
    "mean, rounded": RATES.mean(0).round(),
    "mean, cut off": RATES.mean(0).astype(int),
}


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("kind", SUMMARIES)
def test_a_summary_is_known_by_its_numbers(read, kind, first):
    rows, place = named(RATES, ("合計", SUMMARIES[kind]), first=first), 2 if first else 5
    cause = f"is the {kind.partition(',')[0]} of the others"
    settles(read, text(rows), cause, f"--drop row:{place}", RATES)
    settles(read, text(turned(rows)), cause, f"--drop column:{place}", RATES)


@pytest.mark.parametrize(
    ("name", "row"),
    [("Max", RATES.max(0)), ("min", RATES.min(0)), ("Median", np.median(RATES, 0)), ("Std", RATES.std(0))],
)
def test_another_statistic_is_known_by_its_name(read, name, row):
    settles(read, text(named(RATES, (name, row))), f"'{name}'", "--drop row:5", RATES)


def test_max_is_a_name_if_the_numbers_are_his_own(read):
    assert read(text(named(RATES, ("Max", [40, 9, 70, 12, 33])))).warnings == ()


def test_totals_in_a_row_and_a_column_are_both_named(read):
    rows = named(RATES, ("Summe", RATES.sum(0)))
    content = text([[*rows[0], "Σ"], *([*row, sum(row[1:])] for row in rows[1:])])
    settles(read, content, "is the sum", "--drop column:7,row:5", RATES)
    settles(read, content, "is the sum", "--drop row:5,column:7", RATES, drop="row:5")


def test_a_block_of_summaries_is_one_doubt(read):
    rows = named(RATES, ("lo", RATES.min(0)), ("hi", RATES.max(0)), ("moyenne", RATES.mean(0).round(1)))
    settles(read, text(rows), "is the minimum", "--drop row:5,row:6,row:7", RATES)


def test_a_summary_passes_over_missing_links(read):
    values = np.where(RATES < 14, np.nan, RATES)
    content = text(named(values, ("Ø", np.nanmean(values, 0).round(1))))
    settles(read, content, "is the mean", "--drop row:5", np.nan_to_num(values, nan=-np.inf))


SUBTOTALS = [[name, "alle", total] for name, total in zip(APS, RATES.sum(1), strict=True)]
NUMBERED = [[i, j, RATES[i, j]] for i, j in PAIRS]
SURVEY = turned(named(DBM))
XY = [("x", "y"), (3.5, -12.0), (18.0, 4.5), (9.5, 22.0), (-27.5, 8.0), (14.0, 16.5)]
CLOCK = ["Zeit", *range(1_780_000_000, 1_780_000_300, 60)]
MAC = "0a:1b:2c:3d:4e:5f"


def beside(rows, column):
    return [[row[0], *np.atleast_1d(cells), *row[1:]] for row, cells in zip(rows, column, strict=True)]


DOUBTS = {  # the file, the cause, and the flags
    "a named total": (text(named(RATES, ("Total", RATES.sum(0)))), "looks like a summary", "--drop row:5"),
    "a stale total": (text(named(RATES, ("Total", [90, 3, 77, 5, 41]))), "like a summary", "--drop row:5"),
    "a total without a name": (text(named(RATES, ("", RATES.sum(0)))), "name is missing", "--drop row:5"),
    "a total of an array": (npy(np.vstack([RATES, RATES.sum(0)])), "is the sum", "--drop row:4"),
    "a total of links": (text([*links(), ["Gesamt", "*", RATES.sum()]]), "the sum", "--drop row:17"),
    "a nameless total of links": (text([*links(), ["Σ", "", RATES.sum()]]), "missing", "--drop row:17"),
    "subtotals of links": (text(links() + SUBTOTALS), "is the sum", "--drop station:alle"),
    "a clock": (text(beside(turned(named(RATES)), CLOCK)), "another scale", "--columns 3-5"),
    "seconds": (text(beside(turned(named(RATES)), ["t", 10, 20, 30, 40, 50])), "a clock", "--drop column:2"),
    "a count": (text([k + 1, *row] for k, row in enumerate(RATES.T.tolist())), "like names", "--index"),
    "room numbers across": (text([[310, 101, 204, 117, 122], *RATES]), "looks like names", "--header"),
    "sizes": (text([[3, 5, "", "", ""], *RATES]), "the sizes", "--drop row:1"),
    "links in an array": (npy(NUMBERED), "look like AP, station and value", "--format links"),
    "links in a lying array": (npy(np.transpose(NUMBERED) * 1.0), "the three rows", "--format links"),
    "links in three rows": (text(turned(NUMBERED)), "the three rows", "--format links"),
    "links with a fourth column": (
        text([*row, 7 * row[2] % 10] for row in NUMBERED),
        "look like AP",
        "--format links --columns 1,2,3",
    ),
    "swapped sides": (
        text([b, a, c] for a, b, c in links(header=("Router", "Gerät", "Tempo"))),
        "taken for the APs",
        "--columns 2,1,3",
    ),
    "a missing number": (text([*links(aps=range(3)), ["NaN", "ida", 5]]), "not a number", "--drop ap:NaN"),
    "a row that is commented out": (text([*links(), ["#Dach", "ida", 99]]), "starts with #", "--comments"),
    "a name with #": (text(links(aps=["a", "#b", "c"])), "starts with #", "--no-comments"),
    **{
        f"the name {other}": (
            text(links(aps=[name, "b", "c"])).replace(name, other, 1),
            "differ",
            "--names loose",
        )
        for name, other in [
            ("Room 1", "room1"),
            ("AP-7", "ＡＰ－７"),
            ("O'Neil", "O’Neil"),
            (MAC, MAC.replace(":", "-")),
            (MAC, "0A1B.2C3D.4E5F"),
        ]
    },
    "7 and 007": (
        text(links(stations=["1", "007", "7", "8", "9"])),
        "kept apart",
        "--names exact",
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_the_flag_that_a_doubt_names_gives_the_right_table(read, name):
    settles(read, *DOUBTS[name], RATES)


@pytest.mark.parametrize("name", ["a named total", "a clock", "swapped sides", "links in an array"])
def test_as_is_accepts_a_doubtful_table(read, name):
    assert read(DOUBTS[name][0], as_is=True).warnings == ()


def test_coordinates_among_signals_are_doubted(read):
    settles(read, text(beside(SURVEY, XY)), "column 2 ('x') is on another scale", "--columns 4-6", DBM)


def test_numbers_in_a_first_column_can_be_names(read):
    rows = [["Punkt", *APS], *([name, *row] for name, row in zip([31, 72, 34, 90, 58], DBM.T, strict=True))]
    settles(read, text(rows), "looks like names", "--index", DBM)


def test_sizes_above_a_link_list_are_doubted(read):
    settles(read, text([[3, 5, 15], *NUMBERED], " "), "the sizes", "--drop row:1", RATES, format="links")


def test_one_number_in_two_spellings_is_joined_aloud(read):
    content, none = "ap,station,benefit\nA,01,5\nA,2,4\nB,1,6\n", -np.inf
    assert read(content).problem.to_dense().tolist() == [[5, 4], [6, none]]
    settles(read, content, "were joined", "--names exact", [[5, none, 4], [none, 6, none]])


@pytest.mark.parametrize("names", [("1_12", "11_2"), ("p(-1,2)", "p(1,2)"), ("0x10", "16"), ("कि", "की")])
def test_names_that_only_look_alike_stay_apart_quietly(read, names):
    reading = read("ap\tstation\tbenefit\n" + "".join(f"a\t{name}\t5\n" for name in names))
    assert (reading.problem.station_names, reading.warnings) == (names, ())


@pytest.mark.parametrize("nodes", ["nabsc", "03412"])
def test_a_graph_with_edges_in_any_direction_is_doubted(read, nodes):
    n, a, b, s, c = nodes
    content = text([["source", "target", "weight"], [n, a, 4], [n, b, 1], [b, s, 2], [s, c, 6]])
    assert "--undirected" in told(read, content)
    reading = read(content, undirected=True)
    assert (set(reading.problem.ap_names), reading.warnings) == ({n, s}, ())
    assert auction.solve(reading.problem).objective == 12


def test_a_graph_with_an_odd_cycle_has_no_sides(read):
    with pytest.raises(auction.InputError, match="cycle is odd"):
        read("source,target,weight\na,b,1\nb,c,2\nc,a,3\n", undirected=True)


def test_a_matrix_may_have_the_same_names_on_both_sides(read):
    assert read(",a,b\na,0,7\nb,7,0\n").warnings == ()


def test_the_margins_of_a_transportation_table_are_doubted(read):
    rows = named(RATES, ("Demand", [1] * 5))
    content = text([*row, supply] for row, supply in zip(rows, ["Supply", 2, 2, 1, ""], strict=True))
    settles(read, content, "'Supply'", "--drop column:7,row:5", RATES)


def test_two_bare_matrices_with_an_empty_line_between_them_are_doubted(read):
    assert "pass --range if it parts two tables" in told(read, f"{text(RATES)}\n{text(RATES % 7)}")
    assert read(text(RATES).replace("\n", "\n\n")).warnings == ()


def test_a_column_of_floors_among_signals_is_no_sign_of_not_heard(read):
    rates = read(text(SURVEY), signal="dbm").problem.to_dense()
    content = text(beside(SURVEY, ["floor", 0, 1, 1, 0, 0]))
    settles(read, content, "column 2 ('floor')", "--columns 3-5", rates, signal="dbm")


@pytest.mark.parametrize(("delimiter", "mark", "other"), [("\t", ".", ","), (";", ",", ".")])
def test_thousands_beside_small_numbers_are_doubted(read, delimiter, mark, other):
    content = text(links(np.vectorize(lambda value: f"{value:,}".replace(",", mark))(RATES * 100)), delimiter)
    settles(read, content, f"5{mark}200 beside 700", f"--decimal {other}", RATES * 100)
    assert "beside" not in told(read, content, decimal=mark)


def test_a_demand_that_was_not_used_is_doubted(read):
    heading = "demand_mbps"
    demand = dict(zip(["station", *STATIONS], [heading, 10, 90, 20, 5, 40], strict=True))
    content = text([*row, demand[row[1]]] for row in links(DBM))
    weighted = read(content.replace(heading, "demand"), signal="dbm").problem.to_dense()
    settles(read, content, "demand", "--demand 4", weighted, signal="dbm")


@pytest.mark.parametrize(
    ("values", "said", "flags"),
    [
        (-DBM, "--signal dbm", "--signal loss-db --budget 0"),
        (10 ** (DBM / 10 - 3), "--signal dbm", "--signal watts"),
        (DBM, "--signal watts", "--signal dbm"),
        (-DBM, "--signal gain-db --budget 0", "--signal loss-db"),
        (DBM, "--signal loss-db --budget 0", "--signal gain-db"),
    ],
)
def test_values_that_cannot_be_the_signal_are_an_error(read, values, said, flags):
    content, rates = text(named(values)), read(text(named(DBM)), signal="dbm").problem.to_dense()
    with pytest.raises(auction.InputError, match=f"the values run from .*{flags}"):
        read(content, **keywords(said))
    reading = read(content, **keywords(said) | keywords(flags))
    assert np.allclose(reading.problem.to_dense(), rates)
    assert reading.warnings == ()


def test_a_few_signals_without_their_sign_are_doubted(read):
    assert "minus sign" in told(read, text(named(np.where(RATES > 55, -DBM, DBM))), signal="dbm")


LOG = "ap,station,rssi\na,x,-50\na,y,NA\na,x,-57\nb,x,-61\na,x,-52\na,x,100\na,y,NA\nb,y,-70\nb,y,-73\n"
SCANS = "station,a,b\nx,-50,-61\ny,,-70\nx,-57,\nx,-52,100\ny,,-73\n"


@pytest.mark.parametrize("content", [LOG, SCANS], ids=["links", "matrix"])
@pytest.mark.parametrize(
    ("how", "x", "y"), [("mean", -53, -71.5), ("median", -52, -71.5), ("max", -50, -70), ("last", -52, -73)]
)
def test_repeated_readings_need_a_flag_and_are_joined_by_it(read, content, how, x, y):
    with pytest.raises(auction.InputError, match="--repeats"):
        read(content, no_link=100)
    assert read(content, no_link=100, repeats=how).problem.to_dense().tolist() == [[x, -np.inf], [-61, y]]


def test_a_drop_that_matches_nothing_is_an_error(read):
    assert read(text(named(RATES)), drop="k*").problem.shape == (2, 4)
    with pytest.raises(auction.InputError, match="'Dach' matches no row"):
        read(text(named(RATES)), drop="Dach")


def distances(random, shape):
    return np.hypot(*(random.random((2, shape[0], 1)) - random.random((2, 1, shape[1]))))


CLEAN = [
    lambda random, shape: random.integers(0, 10, shape),
    lambda random, shape: random.integers(1, 100, shape),
    lambda random, shape: random.integers(-1000, 1000, shape),
    lambda random, shape: random.random(shape),
    lambda random, shape: random.uniform(0, 100, shape).round(3),
    lambda random, shape: random.integers(-90, -40, shape),
    lambda random, shape: (-40 - 25 * np.log10(1 + 30 * distances(random, shape))).round(),
    lambda random, shape: random.lognormal(5, 1.5, shape).round(1),
    lambda random, shape: random.choice([385, 770, 962.5, 1155, 1540, 2310, 3080, 4620], shape),
    lambda random, shape: (100 * distances(random, shape)).round(1),
]


def clean_table(random, values):
    m = random.choice([1, 2, 2, 3, 3, 4, 5, 8, 12])
    n = m + random.choice([0, 1, 2, 3, 5, 10, 40])
    linked = (random.random((m, n)) >= random.choice([0, 0, 0.15, 0.4])) | np.eye(m, n, dtype=bool)
    linked[random.integers(m, size=n), np.arange(n)] = True
    cells, form = np.where(linked, values(random, (m, n)).astype(str), ""), random.integers(4)
    if form < 2:
        rows = ([f"r{i}" if form else i, f"c{j}" if form else j, cells[i, j]] for i, j in np.argwhere(linked))
        return text([["ap", "station", "benefit"], *rows])
    cells = cells.T if random.random() < 0.5 else cells
    header = ["", *(f"c{j}" for j in range(cells.shape[1]))]
    return text(cells if form == 2 else [header, *([f"r{i}", *row] for i, row in enumerate(cells))])


@pytest.mark.parametrize("count", [400, pytest.param(10_000, marks=pytest.mark.slow)])
def test_clean_random_tables_are_rarely_doubted(read, count):
    random, doubted = np.random.default_rng(0), 0
    for k in range(count):
        try:
            doubted += bool(read(clean_table(random, CLEAN[k % len(CLEAN)])).warnings)
        except auction.InputError:
            doubted += 1
    print(f"{doubted} of {count} clean tables drew a warning or an error")
    assert doubted < 0.02 * count


def awkward_table(random):
    """Real values with dummy rows, a floor, unpopular columns or many ties, and their options."""
    shape, kind = (random.integers(3, 30), random.integers(2, 9)), random.integers(4)
    if kind == 0:
        dummies = np.full((random.integers(1, 4), shape[1]), random.choice([0, 99, 999, 10**6]))
        values = np.vstack([random.integers(1, 100, shape), dummies][:: random.choice([1, -1])])
        return values, {"maximize": bool(random.integers(2))}
    if kind == 1:
        heard = random.random(shape) < random.random(shape[1]) ** 2
        heard[0, 0] = True
        return np.where(heard, random.integers(-90, -40, shape), random.choice([-95, -100, -110])), {
            "signal": "dbm"
        }
    if kind == 2:
        return random.integers(1, 6, shape) * (random.random(shape) < random.random(shape[1]) ** 2), {}
    return random.integers(1, random.integers(3, 6), shape), {}


@pytest.mark.parametrize("count", [400, pytest.param(10_000, marks=pytest.mark.slow)])
def test_dummies_floors_unpopular_columns_and_ties_draw_no_advice_to_drop(read, count):
    random = np.random.default_rng(1)
    for _ in range(count):
        values, options = awkward_table(random)
        values = values.T if random.random() < 0.3 else values
        rows = [
            ["", *(f"c{j}" for j in range(values.shape[1]))],
            *([f"r{i}", *row] for i, row in enumerate(values)),
        ]
        if random.random() < 0.3:
            rows = [
                ["ap", "station", "benefit"],
                *([f"c{j}", f"r{i}", x] for (i, j), x in np.ndenumerate(values)),
            ]
        said = " ".join(read(text(rows), **options).warnings)  # no table is refused, so none is passed over
        assert "--drop" not in said, text(rows)
        assert "signal" in options or "--no-link" not in said, text(rows)


@pytest.mark.parametrize("filler", [127, 0, -1, -128, -200, -999])
@pytest.mark.parametrize(
    ("signal", "sign"), [({"signal": "dbm"}, 1), ({"signal": "loss-db", "budget": 0}, -1)]
)
def test_a_reading_that_was_not_heard_is_doubted_before_it_enters_a_mean(read, filler, signal, sign):
    clean = text(links(sign * DBM))
    content, expected = f"{clean}Flur,ida,{sign * filler}\n", read(clean, **signal).problem.to_dense()
    settles(read, content, "not heard", f"--no-link {sign * filler}", expected, repeats="mean", **signal)


def test_no_power_is_left_out_of_a_mean(read):
    clean = "ap,station,value\na,x,1e-9\na,y,2e-9\n"
    for options in {"signal": "watts"}, {"fair": True}:
        found = read(f"{clean}a,x,0\n", repeats="mean", **options).problem.to_dense()
        assert found.tolist() == read(clean, **options).problem.to_dense().tolist()


def test_several_values_may_mean_no_link(read):
    content = text(named(np.where(RATES < 12, 0, np.where(RATES > 55, 100, DBM))))
    expected = np.where((RATES < 12) | (RATES > 55), -np.inf, DBM)
    settles(read, content, "0 and 100 stand apart", "--no-link 0 --no-link 100", expected)
    said = told(read, content, no_link=0)
    assert ("--no-link 100" in said, "--no-link 0" in said) == (True, False)


def test_no_link_may_be_given_with_its_unit(read):
    reading = read(",x,y\na,-50dBm,0dBm\nb,-60dBm,-55dBm\n", signal="dbm", no_link="0dBm")
    assert (len(reading.problem.links[0]), reading.warnings) == (3, ())


def test_a_floor_may_mean_not_heard(read):
    content = text(named(np.where(RATES < 20, -95, DBM)))
    settles(read, content, "not heard", "--no-link -95", np.where(RATES < 20, -np.inf, DBM))


def test_a_filler_is_doubted_only_where_it_would_be_chosen(read):
    content = text(named(np.where(RATES < 12, 9999, RATES)))
    settles(read, content, "stands apart", "--no-link 9999", np.where(RATES < 12, -np.inf, RATES))
    assert read(content, maximize=False).warnings == ()


def test_coordinates_that_are_too_large_for_signals_are_named(read):
    content = text(beside(SURVEY, [("x", "y"), *np.abs(XY[1:]) * 100]))
    rates = read(text(SURVEY), signal="dbm").problem.to_dense()
    settles(read, content, "column 2 ('x')", "--columns 4-6", rates, signal="dbm")
    said = told(read, content, signal="dbm", columns="2-6", no_link=100)
    assert ("--drop" in said, "--columns" in said, "--no-link" in said) == (True, False, False)


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (text(named(RATES)), "--rows stations"),
        (text(links(header=("pupil", "course", "points"))), "--columns 2,1,3"),
    ],
)
def test_a_guess_about_the_sides_is_doubted_only_where_it_changes_the_answer(read, content, flags):
    assert read(content).warnings == ()
    settles(read, content, "taken for the APs", flags, RATES.T, least=0)


def test_two_columns_of_one_name_can_be_two_aps(read):
    content = "station,Calc,Calc,Art\nw,5,6,1\nx,4,4,2\ny,1,2,3\n"
    settles(read, content, "--repeats", "--as-is", [[5, 4, 1], [6, 4, 2], [1, 2, 3]])
    assert read(content, as_is=True).problem.ap_names == ("Calc", "Calc (2)", "Art")


def test_a_block_of_zeros_for_dummies_is_no_summary(read):
    random, apart = np.random.default_rng(0), np.where(np.eye(10), 50, np.nan)
    tracked = np.block([[random.integers(10, 99, (10, 10)), apart], [apart, np.zeros((10, 10))]])
    assert read(npy(tracked)).warnings == ()


@pytest.mark.parametrize("operation", [np.add, np.multiply])
@pytest.mark.parametrize("size", [4, 5, 9])
def test_a_regular_table_has_no_summary_or_identifier(read, operation, size):
    assert read(text(operation.outer(np.arange(5, 5 + size), np.arange(5, 5 + size)))).warnings == ()


def troubled_survey(random):
    """The signals of a survey, APs in rows, and its table after up to three common troubles."""
    m, n = random.integers(3, 7), random.integers(8, 30)
    dbm = random.integers(-90, -40, (m, n)).astype(float)
    troubles = random.choice(["not heard", "position", "clock", "mean", "second block"], 3)
    cells = dbm.astype(int)
    if "not heard" in troubles:
        unheard = random.random((m, n)) < 0.2
        unheard[0] = unheard[:, 0] = False
        cells[unheard], dbm[unheard] = (
            random.choice(random.choice([0, -1, 100, 127], 2), unheard.sum()),
            np.nan,
        )
    rows = [["station", *(f"c{i}" for i in range(m))], *([f"p{j}", *cells[:, j]] for j in range(n))]
    if "position" in troubles:
        rows = beside(rows, [("x", "y"), *random.uniform(0, random.choice([30, 3000]), (n, 2)).round(1)])
    if "clock" in troubles:
        rows = beside(rows, ["t", *range(1_780_000_000, 1_780_000_000 + 60 * n, 60)])
    if "mean" in troubles:
        rows.append(["Mittel", *np.array([row[1:] for row in rows[1:]], float).mean(axis=0).round(1)])
    if "second block" in troubles:
        rows += [[], ["Last year"], *rows[:4]]
    return np.nan_to_num(dbm, nan=-np.inf), text(rows)


def test_following_each_piece_of_advice_ends_at_the_right_table(read):
    random, steps = np.random.default_rng(2), []
    for _ in range(150):
        (expected, content), options, followed = troubled_survey(random), {"signal": "dbm"}, []
        while message := told(read, content, **options):
            flags = re.search(r"--(drop|range|columns) \S+|(--no-link \S+ ?)+(?= \()", message)
            assert flags, message
            assert flags[0] not in followed, content
            followed.append(flags[0])
            options |= keywords(flags[0])
        assert read(content, **options).signals.to_dense().tolist() == expected.tolist(), (content, followed)
        steps.append(len(followed))
    assert 1.5 < np.mean(steps) <= max(steps) <= 4
