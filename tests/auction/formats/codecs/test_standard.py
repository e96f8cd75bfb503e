"""OR-Library, Matrix Market and DIMACS mean the same in one block and in many."""

import io
import math

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import auction
from auction import Problem
from auction.formats.codecs import words
from tests import oracle

MARKET = "%%MatrixMarket matrix coordinate real general\n"
LAYOUTS = {  # a 2 × 2 matrix
    "orlib dense": "2\n{}\n{} {}\n{}\n",
    "orlib sparse": "# costs\n2\n1 1 {}\n1 2 {}\n# more\n2 1 {}\n\n2 2 {}",
    "coordinate": MARKET + "% note\n2 2 4\n 1\t1  {}\n1 2 {} \n%\n2 1 {}\n2 2 {}\n",
    "one percent sign": MARKET[1:] + "2 2 4\n1 1 {}\n1 2 {}\n2 1 {}\n2 2 {}\n",
    "a remark and a space first": "% ours\n%% " + MARKET[2:] + "2 2 4\n1 1 {}\n1 2 {}\n2 1 {}\n2 2 {}\n",
    "array": "%%MatrixMarket matrix array real general\n2 2\n{0}\n{2}\n{1}\n{3}\n",
    "dimacs": "c é\r\np asn 4 4\r\nn 2\r\na 2 1 {}\r\na 2 3 {}\r\nn 4\r\nc a 1\r\na 4 1 {}\r\na 4 3 {}\r\n",
}


@pytest.fixture(autouse=True, params=[1, words.BLOCK], ids=["many blocks", "one block"])
def block(request, monkeypatch):
    monkeypatch.setattr(words, "BLOCK", request.param)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1 -2 007 +4", [1, -2, 7, 4]),
        ("1 2 3 .5", [1.0, 2.0, 3.0, 0.5]),
        ("0.1 1E2 −3 1e300", [0.1, 100.0, -3.0, 1e300]),
        ("1 NaN -Infinity 4", [1.0, 4.0]),
        (f"1 2 3 {2**53 + 1}", [1, 2, 3, 2**53 + 1]),
        (f"1 2 3 {10**30 + 1}", [1, 2, 3, 10**30 + 1]),
        (f"1 -inf 3 {2**53 + 1}", [1, 3, 2**53 + 1]),
        (f"0.5 2 3 {2**60}", [0.5, 2.0, 3.0, 2.0**60]),
    ],
)
def test_numbers_keep_their_value_and_type(read, layout, text, values):
    found = read(LAYOUTS[layout].format(*text.split()), maximize=True).problem.links[2].tolist()
    assert repr(found) == repr(values)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("word", ["0x10", "1e999", "1,5", "nan(1)", "1-2", "x"])
def test_a_word_that_is_no_number_is_given_with_its_line(read, layout, word):
    text = LAYOUTS[layout].format(1, 2.5, 3, word)
    line = text[: text.rindex(word)].count("\n") + 1
    with pytest.raises(auction.InputError, match=rf"line {line}, column \d: '.*' is not a number"):
        read(text)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_integer_among_floats_is_not_rounded(read, layout):
    with pytest.raises(auction.InputError, match="no float equals it"):
        read(LAYOUTS[layout].format(0.5, 1, 2, 2**53 + 1))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (MARKET + "2 2 2\n1 1 1\n\n1 3 1\n", "line 5, column 2: column 3 is out of range"),
        (MARKET + "2 2 2\n1 1 1\n1.5 2 1\n", "line 4, column 1: row 1.5 is out of range"),
        (MARKET + "2 2 2\n1 1 1\n1 2\n", "line 4, column 3: expected 3 values, found 2"),
        (MARKET + "2 2 3\n1 1 1\n", "line 2, column 3: 3 entries are declared, but there are 1"),
        (f"Our rates\n{MARKET}2 2 1\n1 1 1\n", "line 1, column 1: expected %%matrixmarket"),
        (MARKET + "2 2\n", "line 2, column 3: expected the numbers of rows"),
        (MARKET + "2 2 3\n1 1 1\n%\n1 2 1\n1 1 1\n", "line 6, .* repeated from line 3"),
        (MARKET.replace("real", "complex") + "1 1 1\n1 1 1 2\n", "line 3, column 4: .* imaginary"),
        ("p asn 3 2\nn 1\na 1 2 1\nc\na 2 3 1\n", "line 5, column 2: node 2 has no 'n' line"),
        ("p asn 3 2\nn 1\na 1 2 1\nn 3\na 1 3 1\n", "line 5, column 3: node 3 must be a station"),
        ("p asn 3 2\na 1 2 1\nn 1\na 1 2 1\n", "line 4, .* repeated from line 2"),
        ("p asn 3 1\nn 1\narc 1 2 1\n", "line 3, column 1: expected n, a or c"),
        ("2\n1 2 3 4 5\n", "size 2 has 4 values, not 5"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_fault_is_given_with_its_place(read, text, fault):
    with pytest.raises(auction.InputError, match=fault):
        read(text)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize("field", [None, "integer", "real", "complex", "pattern"])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
def test_what_mmwrite_writes_is_read_as_scipy_reads_it(read, symmetry, field, kind):
    upper = np.triu(np.arange(1, 17).reshape(4, 4))
    matrix = upper + {"general": 2, "skew-symmetric": -1}.get(symmetry, 1) * upper.T
    scipy.io.mmwrite(file := io.BytesIO(), kind(matrix), field=field, symmetry=symmetry)
    theirs = scipy.io.mmread(io.BytesIO(file.getvalue())).real
    expected = Problem.from_dense(theirs) if kind is np.array else Problem.from_sparse(theirs)
    assert oracle.same_links(read(file.getvalue()).problem, expected)


@pytest.mark.parametrize(
    ("matrix", "values"),
    [
        (np.array([[2**64 - 1, 0]], np.uint64), [2**64 - 1, 0]),
        (np.array([[1.5, math.nan, -math.inf]]), [1.5]),
        (np.array([[True, False]]), [1, 0]),
    ],
)
def test_what_mmwrite_writes_of_other_types_is_read(read, matrix, values):
    scipy.io.mmwrite(file := io.BytesIO(), matrix)
    assert read(file.getvalue()).problem.links[2].tolist() == values


def test_an_or_library_file_warns_when_it_is_maximised_unasked(read):
    text = "2\n4 1\n2 9\n"
    assert "--minimize" in read(text).warnings[0]
    assert read(text, maximize=False).warnings == read(text, maximize=True).warnings == ()
