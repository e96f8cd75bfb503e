"""Small tables that go with a problem: the limits of single APs, positions, and answers.

Their titles and footnotes are told from their rows by the problem's names, since they may hold no number.
"""

import math
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..inputs.foreign import UnknownNameError, match_names
from ..problem import Problem
from .options import Options
from .source import Source, naming
from .spelling import is_number, to_whole, unprotect
from .tables import headings, loads, remarks, text
from .tables.cells import Cells, error_at, key

EAST, NORTH = ("x", "xm", "east", "easting"), ("y", "ym", "north", "northing")
LONGITUDE, LATITUDE = ("lon", "lng", "long", "longitude"), ("lat", "latitude")
METRES_A_DEGREE = 111_195


def names_of(problem: Problem) -> list[Sequence[str]]:
    """The names of the APs and of the stations. Without names, the indices stand for themselves."""
    sides = zip((problem.ap_names, problem.station_names), problem.shape, strict=True)
    return [names or list(map(str, range(count))) for names, count in sides]


def rows_of(source: Source) -> Cells:
    """The rows of a workbook or of delimited text that are not empty."""
    if source.is_workbook:
        from .tables import workbook

        return workbook.table_of(source, Options()).sample()
    source.make_text(None)
    source.require_short_lines()
    return text.cells_of(source.take_text())


def below_header(
    cells: Cells, is_header: Callable[[list[str]], object], names: Collection[str]
) -> tuple[list[str], Cells] | None:
    """The first header and the rows below it, all of its width; or None if there is no header."""
    for k, row in enumerate(cells.rows[: remarks.TITLE_ROWS]):
        header = row[1:] if row[0] == "#" and cells.delimiter == " " else row
        if not all(map(is_number, header[1:])) and is_header(header):
            body = without_remarks(cells.take(range(k + 1, len(cells))), names)
            body.rows = [row + [""] * (len(header) - len(row)) for row in body.rows]
            body.require_width(len(header))
            return header, body
    return None


def without_remarks(cells: Cells, names: Collection[str]) -> Cells:
    """The rows without comments, a row of units, and footnotes. A row that has one of the names stays."""
    known = [any(unprotect(cell) in names for cell in row) for row in cells.rows]
    end = len(known) - known[::-1].index(True) if any(known) else len(known)

    def is_remark(k: int, row: list[str]) -> bool:
        if row[0].startswith("#") and unprotect(row[0]) not in names:
            return True
        if known[k]:
            return False
        is_units = k == 0 and not row[0] and not any(map(is_number, row))
        return is_units or (k >= end and remarks.is_prose(row[0], []) and not any(map(is_number, row)))

    return cells.take(k for k, row in enumerate(cells.rows) if not is_remark(k, row))


def indices_in(
    body: Cells, column: int, names: Sequence[str], what: str, unknown: list[str] | None = None
) -> Array:
    """`match_names` for a column, with the place of any error. Beside a blank, pandas writes 3 as 3.0."""
    known, given = set(names), list(map(unprotect, body.column(column)))
    given = [name if name in known or "." not in name else _as_whole(name, known) for name in given]
    try:
        return match_names(given, names, what, unknown)
    except UnknownNameError as error:
        raise UnknownNameError(str(error_at(body, error.position, column, str(error)))) from None


def _as_whole(name: str, known: set[str]) -> str:
    return whole if (whole := str(to_whole(name))) in known else name


def require_distinct(body: Cells, column: int, indices: Array) -> None:
    """Raise if two rows are about one AP or station."""
    first: dict[int, int] = {}
    for row, index in enumerate(indices.tolist()):
        if index >= 0 and (earlier := first.setdefault(index, row)) != row:
            fault = f"{body.rows[row][column]!r:.40} is repeated from line {body.lines[earlier]}"
            raise error_at(body, row, column, fault)


def read_limits(path: str, problem: Problem, warnings: list[str]) -> dict[str, Array]:
    """``least`` and ``most`` by AP, from a table ``ap,least,most``. NaN is a limit not given."""
    names, wanted = names_of(problem)[0], "ap,least,most; one of the two limits may be left out"
    with _table("--loads", path, warnings, headings.limits, names, wanted) as (header, body):
        columns = headings.limits(header)
        if len(set(columns.values())) < len(columns):
            raise InputError(f"it needs the header {wanted}")
        named = _column_of_names(header, body, columns, names)
        if unused := [name for k, name in enumerate(header) if name and k != named and k not in columns]:
            warnings.append(f"--loads {path}: the column {unused[0]!r:.40} is no limit, and was not used")
        require_distinct(body, named, aps := indices_in(body, named, names, "AP"))
        limits = {}
        for column, meaning in columns.items():
            values = loads.floats_in(body, [column], Options())[:, 0]
            for row in np.flatnonzero(loads.not_counts(values, meaning)):
                fault = f"{meaning} must be a whole number from 0, not {body.rows[row][column]!r:.40}"
                raise error_at(body, int(row), column, fault)
            limits[meaning] = loads.one_each(values, aps, len(names))[0]
        return limits


def read_positions(path: str, problem: Problem, warnings: list[str]) -> tuple[Array, Array]:
    """x and y of each AP and of each station, from a table ``name,x,y``. NaN is a position not given.

    Latitude and longitude become metres. A problem without names has ``ap0``, ``ap1``… and ``sta0``…
    """
    m, n = problem.shape
    aps = problem.ap_names or [f"ap{i}" for i in range(m)]
    stations = problem.station_names or [f"sta{j}" for j in range(n)]
    if shared := sorted(set(aps) & set(stations)):  # such as numbers, so the side must be said
        aps, stations = [f"ap{name}" for name in aps], [f"sta{name}" for name in stations]
    names, wanted = [*aps, *stations], "name,x,y or name,latitude,longitude"
    with _table("--positions", path, warnings, _coordinates, names, wanted) as (header, body):
        columns = _coordinates(header)
        named = _column_of_names(header, body, columns, names)
        require_distinct(body, named, found := indices_in(body, named, names, "name", []))
        if (found < 0).all():
            why = f", since {shared[0]!r:.40} is on both sides" if shared else ""
            raise InputError(f"it has none of the names, such as {aps[0]!r:.40} and {stations[0]!r:.40}{why}")
        points = np.full((m + n + 1, 2), np.nan)  # the last row takes the unknown names
        points[found] = loads.floats_in(body, columns, Options())
        points = np.where(np.isfinite(points).all(axis=1, keepdims=True), points, np.nan)[:-1]
        if np.isnan(points).all():
            raise InputError("it gives no position")
        if key(header[columns[0]]) in LONGITUDE:
            narrowing = math.cos(math.radians(np.nanmean(points[:, 1])))
            points = (points - np.nanmin(points, axis=0)) * [narrowing, 1] * METRES_A_DEGREE
        return points[:m], points[m:]


def _coordinates(header: list[str]) -> list[int]:
    """The columns of x and y, else of longitude and latitude, else none."""
    x, y, longitude, latitude = (
        [k for k, name in enumerate(header) if key(name) in words][:1]
        for words in (EAST, NORTH, LONGITUDE, LATITUDE)
    )
    return x + y if x and y else longitude + latitude if longitude and latitude else []


def _column_of_names(header: list[str], body: Cells, taken: Collection[int], names: Sequence[str]) -> int:
    """The column with an AP's heading, else the one with the most of these names."""
    known, others = set(names), [k for k in range(len(header)) if k not in taken]
    if not others:
        raise InputError("it has no column of names")
    headed = headings.matching(headings.LINK_AP, header)
    return max(
        others, key=lambda k: (k in headed, sum(cell in known for cell in body.column(k)), bool(header[k]))
    )


@contextmanager
def _table(
    flag: str,
    path: str,
    warnings: list[str],
    is_header: Callable[[list[str]], object],
    names: Sequence[str],
    wanted: str,
) -> Iterator[tuple[list[str], Cells]]:
    """The header and the other rows. Any error names the flag and the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{flag} must be the path of a table, not {path!r:.40}")
    with naming(f"{flag} {path}"):
        source = Source.open(path)
        found = below_header(rows_of(source), is_header, set(names))
        if found is None:
            raise InputError(f"it needs the header {wanted}")
        warnings += [f"{flag} {path}: it is not UTF-8, and was read as cp1252" for _ in source.warnings]
        yield found
