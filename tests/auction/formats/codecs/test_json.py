"""JSON in other people's forms, and alike whether Python or Arrow parses its lists."""

import json

import numpy as np
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
from auction.formats.codecs import json_arrays, json_template
from tests.counting import for_all

VALUES = [[41, 17, 33, None], [22, 9, 58, 47], [14, 36, 27, 19]]
FRAME = pandas.DataFrame(VALUES, ["hall", "lab", "2020-01-01"], ["ann", "b},ob", "cy", "dee"])
LINKS = FRAME.rename_axis(index="ap", columns="station").stack().dropna().rename("benefit").reset_index()
ORIENTS = ["records", "columns", "index", "split", "table"]


@pytest.fixture(autouse=True, params=[8, json_arrays.PIECE], ids=["Arrow", "Python"])
def piece(request, monkeypatch):
    monkeypatch.setattr(json_arrays, "PIECE", request.param)


def by_name(problem):
    links = zip(*(array.tolist() for array in problem.links), strict=True)
    return {(problem.ap_names[i], problem.station_names[j]): value for i, j, value in links}


EXPECTED = {(ap, station): value for ap, station, value in LINKS.itertuples(index=False)}


@pytest.mark.parametrize(
    "text",
    [
        *(LINKS.to_json(orient=orient) for orient in [*ORIENTS, "values"]),
        *(FRAME.to_json(orient=orient) for orient in ORIENTS[1:]),
        LINKS.to_json(orient="records", lines=True),
        LINKS.to_json(orient="records", indent=2),
        json.dumps(LINKS.to_dict("list")),
        json.dumps({"links": LINKS.to_dict("records")}),
        json.dumps({ap: row.dropna().to_dict() for ap, row in FRAME.iterrows()}),
        json.dumps([record | {"tags": [{}]} for record in LINKS.to_dict("records")]),
    ],
    ids=lambda text: text[:20],
)
def test_what_pandas_writes_is_read_with_its_names(read, text):
    assert by_name(read(text).problem) == EXPECTED


@pytest.mark.parametrize("document", [VALUES, np.array(VALUES).T.tolist(), {"gain": VALUES}])
def test_a_list_of_rows_is_a_matrix(read, document):
    reading = read(json.dumps(document))
    assert reading.problem.links[2].tolist() == [value for row in VALUES for value in row if value]
    assert reading.warnings == ()


def test_a_dict_of_columns_of_numbers_is_a_link_list(read):
    text = json.dumps({"ap": [0, 0, 1] * 2, "station": [0, 1, 2, 3, 4, 5], "benefit": [5, 6, 7, 8, 9, 1]})
    assert read(text).problem.links[2].tolist() == [5, 6, 7, 8, 9, 1]


def test_a_key_beside_the_table_is_not_dropped_in_silence(read):
    assert "'maximize'" in read(json.dumps({"cost": VALUES, "maximize": False})).warnings[0]


def test_a_square_dict_of_dicts_says_which_side_was_taken(read):
    text = json.dumps({"x": {"a": 1, "b": 2}, "y": {"a": 7, "b": 4}})
    assert "--rows stations" in read(text, least=0).warnings[0]
    assert read(text, rows="stations").problem.ap_names == ("a", "b")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('{"lab": {"ann": {"a": {"dbm": -60}}, "bob": {"a": {"dbm": -66}}}}', "nested deeper than a table"),
        ("[1, 2, 3, 4, 5, 6, 7]", "holds no table"),
        ("// rates\n[[1, 2], [3, 4]]", "line 1, column 1: not JSON"),
        ("[[1, 2, 3], [4, 5, 6], [7, 8]]", "row 3 has 2 values"),
        ("[[1, 2, 3],\n [4, 5, 6],\n [7, 0x10, 9]]", "line 3, column 7: not JSON"),
        ('{"a": [[1, 2, 3],\n [4, 5, 6],\n [7, 8, 9]],\n "b": x}', "line 4, column 7: not JSON"),
        (f"[[0.5, 2, 3], [4, 5, 6], [7, 8, {2**53 + 1}]]", "no float equals it"),
        ('{"a": [[1, 2]], "b": [[3, 4]]}', "--sheet; there are: a, b"),
        ('[{"ap": 0, "station": 0, "benefit": 1}, {"ap": 0, "station": 1, "ap": 1}]', "key is repeated"),
        ('{"format": "mmwave-auction/study", "version": 1}\n{"a": 1}\n', "found 'mmwave-auction/study'"),
    ],
)
def test_a_fault_is_named(read, text, fault):
    with pytest.raises(auction.InputError, match=fault):
        read(text)


def test_a_long_list_does_not_become_python_objects(monkeypatch):
    monkeypatch.setattr(json_arrays, "PIECE", 20)
    document = {"a": list(range(30)), "b": [[1.5, None]] * 9, "c": [{"x": 1, "y": "z"}] * 9, "d": [1]}
    found = json_arrays.parse(json.dumps(document).encode())
    assert [type(value).__name__ for value in found.values()] == ["ndarray", "MaskedArray", "Table", "list"]


def as_python(value):
    if isinstance(value, dict):
        return {key: as_python(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return list(map(as_python, value))
    convert = getattr(value, "to_pylist", getattr(value, "tolist", None))
    return as_python(convert()) if convert else value


numbers = st.integers(-9, 9) | st.sampled_from([None, 0.1, 1e22, 2**53 + 1, 2**63, -(10**30), True])
texts = st.text('[]{},:"\\1 é', max_size=12)
items = [
    numbers,
    st.lists(numbers, min_size=2, max_size=2),
    st.dictionaries(texts, numbers | texts, max_size=2),
]
lists = st.one_of(st.lists(item, min_size=3, max_size=9) for item in items)


@settings(max_examples=4 * settings.default.max_examples)
@given(lists | st.dictionaries(texts, lists | texts), st.sampled_from([None, 1]))
def test_a_document_has_the_values_that_python_gives(document, indent):
    assert as_python(json_arrays.parse(json.dumps(document, indent=indent).encode())) == as_python(document)


@pytest.mark.parametrize("style", [{}, {"indent": 2}, {"separators": (",", ":")}])
@pytest.mark.parametrize(
    "items", [[0, -10, 7], [0.5, -0.25, 1e-07, 3], [{"ap": "a:é", "x": -1.5}, {"ap": "b", "x": 0}]]
)
def test_items_that_are_alike_are_read_by_their_template(items, style):
    piece = json.dumps(items, ensure_ascii=False, **style)[1:-1].encode()
    assert json_template.read(piece).to_pylist() == items


def test_the_template_takes_nothing_that_python_reads_otherwise():
    whole = st.sampled_from(["10, -2.5, 30", '{"a": "x", "b": 10}, {"a": "yz", "b": -2.5}'])

    @for_all(whole, st.integers(0, 44), st.text('0x+-." ,:{}\\', max_size=2), st.booleans(), effort=8)
    def seen(text, place, inserted, replaces):
        place %= len(text) + 1
        damaged = text[:place] + inserted + text[place + replaces :]
        try:
            found = json_template.read(damaged.encode()).to_pylist()
        except ValueError:
            return {"refused": True}
        assert found == json.loads(f"[{damaged}]")
        return {"read": damaged != text}

    assert min(seen["read"], seen["refused"]) >= 10
