"""Formats that are recognised but not read. The error says what the file looks like, and what to do."""

import re

from ..errors import InputError
from .source import Source

AS_TABLE = "save the table as CSV"
BINARY = {  # how it begins: what it is, and what to do
    rb"\xd0\xcf\x11\xe0": "a legacy .xls workbook, or one with a password: save it as .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetype": "an OpenDocument file: save it as .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded: save it with numpy.save, or as CSV or Parquet",
    rb"\x89HDF": "an HDF5 file: save the matrix with numpy.save, or the table as CSV or Parquet",
    rb"ARROW1\0|FEA1": "a Feather file: save it as Parquet or CSV",
    rb"RD[XAB][23]\n|X\n\0\0\0": "R's data: save it with write.csv",
    rb"Octave-1-[LB]": "Octave's binary format: save it with -v7 or -text",
    rb"SQLite format 3\0": f"an SQLite database: {AS_TABLE}",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": f"a PDF file or a picture: {AS_TABLE}",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "zstd, 7z, RAR or LZ4 data: unpack it first",
    rb".{257}ustar(\0|  \0)": "a tar archive: unpack it first",
    rb"\x1f\x8b|\xfd7zXZ\0|BZh[1-9]1AY&SY": "data that was compressed twice: unpack it first",
}
AS_PROBLEM = "which can be written but not read: export the problem as .json or .npz"
TEXT = {
    rb"```": "a block of Markdown: delete the lines of ``` around the table",
    rb"(?m)(.*+\n)*? *+\|? *+:?-{2,}+:? *+(?:\| *+:?-++:? *+)++\|? *+$": (
        "a Markdown table, which is not read: delete its row of dashes and the bars at the ends of each "
        "line; or save it from a spreadsheet as CSV"
    ),
    rb"(.*+\n)*?(.*\\begin\{(?:tabular|longtable|array|[pb]?matrix)|[^&\n]*+&.*\d\$? ?\\\\)": (
        "a LaTeX table, which is not read: keep only its rows, without the \\\\ at their ends, and pass "
        "--delimiter '&'; or save the numbers as CSV"
    ),
    rb"(?i)\s*+<(\?xml|!doctype|html|table)": f"HTML or XML: {AS_TABLE}",
    rb"(?i)(\s*+\\.*+)*+\s*+m(ax|in)imi[sz]e[ \t]*+\n\s*+\w++:": f"a model in LP format, {AS_PROBLEM}",
    rb"(\*.*+\n)*+NAME\b.*+\n(ROWS|OBJSENSE)\b": f"a model in MPS format, {AS_PROBLEM}",
}
GAP = (
    "OR-Library's generalised assignment problem (GAP), whose jobs use up unequal shares of an agent's "
    "capacity. That is not solved here. To cap only the number of jobs, "
    "save the cost matrix alone and pass --most"
)
TWO_SIZES = re.compile(rb"\s*+(?:(\d{1,4})[ \t]*+\n\s*+)?(?=\d{1,6}[ \t]++\d{1,6}[ \t]*+\n)")
LARGEST_GAP = 2**23  # bytes


def refuse_binary(source: Source) -> None:
    """Raise for a binary format that is known but not read."""
    for sign, what in BINARY.items():
        if re.match(sign, source.data, re.DOTALL):
            raise InputError(f"this looks like {what}")
    if source.data.startswith(b"PK\x03\x04"):
        held = ", ".join(source.members) or "nothing"
        raise InputError(
            f"this zip archive is no .xlsx workbook or .npz file: unpack it; it holds {held:.200}"
        )


def refuse_text(source: Source) -> None:
    """Raise for a text format that is known but not read."""
    for sign, what in TEXT.items():
        if re.match(sign, source.data[: 2**16]):
            raise InputError(f"this looks like {what}")
    if _is_gap(source.data):
        raise InputError(f"this looks like {GAP}; if it is a plain table, pass --format matrix")


def _is_gap(data: bytes) -> bool:
    """Perhaps a count of problems; then for each m and n, two m × n matrices, and m capacities."""
    opening = TWO_SIZES.match(data) if len(data) < LARGEST_GAP else None
    if not opening:
        return False
    words, place, problems = data[opening.end() :].split(), 0, int(opening[1] or 1)
    for _ in range(problems):
        sizes = [int(word) for word in words[place : place + 2] if word.isdigit() and len(word) < 7]
        if len(sizes) < 2 or not 2 <= sizes[0] <= sizes[1] > 2:
            return False
        place += 2 + 2 * sizes[0] * sizes[1] + sizes[0]
    two_columns = 2 * len(data[opening.end() :].strip().splitlines()) == len(words)
    return place == len(words) != problems**2 and not two_columns
