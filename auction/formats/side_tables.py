"""Small tables that go with a problem: the limits of single APs, and positions."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..errors import InputError, LimitError
from ..exact import Array
from ..loads import NO_CAP
from ..problem import Problem
from . import source
from .options import Options
from .spelling import ABSENT, to_number
from .tables import headings
from .tables.cells import Cells, find_delimiter, key, unprotect

LIMITS = {"least": "least", "most": "most", "capacity": "most"}  # heading: meaning
EAST = ("x", "xm", "east", "easting")
NORTH = ("y", "ym", "north", "northing")
LONGITUDE = ("lon", "lng", "long", "longitude")
LATITUDE = ("lat", "latitude")
METRES_A_DEGREE = 111_195


def read_limits(path: str, problem: Problem, warnings: list[str]) -> dict[str, dict[int, int]]:
    """``least`` and ``most`` by AP, from a table ``ap,least,most``. An empty cell says nothing."""
    with _table("--loads", path, warnings) as (header, body):
        found = (
            headings.matching(each, header) for each in (headings.LINK_AP, headings.INDEX, headings.CELL)
        )
        named = next(filter(None, found), [])
        columns = {k: LIMITS[key(name)] for k, name in enumerate(header) if key(name) in LIMITS}
        if not named or not columns or len(set(columns.values())) < len(columns):
            raise InputError("it needs the header ap,least,most; one of the two limits may be left out")
        if unused := [name for k, name in enumerate(header) if name and k != named[0] and k not in columns]:
            warnings.append(f"--loads {path}: the column {unused[0]!r:.40} is no limit, and was not used")
        places, rows = places_of(problem.ap_names, problem.shape[0]), _rows_by_name(body, named[0])
        limits: dict[str, dict[int, int]] = {meaning: {} for meaning in columns.values()}
        for name, row in rows.items():
            if name not in places:
                known = f"they run from {next(iter(places))!r:.40} to {next(reversed(places))!r:.40}"
                if alike := [other for other in places if key(other) == key(name)]:
                    known = f"it has {alike[0]!r:.40}"
                raise body.error(row, named[0], f"the problem has no AP {name!r:.40}: {known}")
            for column, meaning in columns.items():
                if body.rows[row][column].lower() not in ABSENT:
                    limits[meaning][places[name]] = _count(body, row, column, meaning)
        return limits


def read_positions(path: str, problem: Problem, warnings: list[str]) -> tuple[Array, Array]:
    """x and y of each AP and of each station, from a table ``name,x,y``. NaN is a position not given.

    Latitude and longitude become metres. A problem without names has ``ap0``, ``ap1``… and ``sta0``…
    """
    with _table("--positions", path, warnings) as (header, body):
        x, y, lon, lat = (
            [k for k, name in enumerate(header) if key(name) in words][:1]
            for words in (EAST, NORTH, LONGITUDE, LATITUDE)
        )
        columns = x + y if x and y else lon + lat
        if len(columns) < 2 or 0 in columns:
            raise InputError("it needs the header name,x,y or name,latitude,longitude")
        (m, n), rows = problem.shape, _rows_by_name(body, 0)
        aps = problem.ap_names or [f"ap{i}" for i in range(m)]
        stations = problem.station_names or [f"sta{j}" for j in range(n)]
        if shared := sorted(set(aps) & set(stations)):  # such as numbers, so the side must be said
            aps, stations = [f"ap{name}" for name in aps], [f"sta{name}" for name in stations]
        found = np.array([rows.get(name, -1) for name in (*aps, *stations)])
        if (found < 0).all():
            why = f", since {shared[0]!r:.40} is on both sides" if shared else ""
            raise InputError(f"it has none of the names, such as {aps[0]!r:.40} and {stations[0]!r:.40}{why}")
        numbers = body.numbers(columns, Options(decimal=None if body.delimiter == ";" else "."))
        points = np.vstack([np.ma.filled(numbers.astype(float), np.nan), [np.nan, np.nan]])[found]
        points[~np.isfinite(points).all(axis=1)] = np.nan
        if np.isnan(points).all():
            raise InputError("it gives no position")
        if not (x and y):
            narrowing = math.cos(math.radians(np.nanmean(points[:, 1])))
            points = (points - np.nanmin(points, axis=0)) * [narrowing, 1] * METRES_A_DEGREE
        return points[:m], points[m:]


def places_of(names: Sequence[str] | None, count: int) -> dict[str, int]:
    """The index of each name. Without names, the indices stand for themselves."""
    return {name: place for place, name in enumerate(names or map(str, range(count)))}


@contextmanager
def _table(flag: str, path: str, warnings: list[str]) -> Iterator[tuple[list[str], Cells]]:
    """The header and the other rows, all of its width. Any error names the flag and the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{flag} must be the path of a table, not {path!r:.40}")
    try:
        notes: list[str] = []
        text = source.decode(source.read_bytes(path), None, notes)
        warnings += [f"{flag} {path}: it is not UTF-8, and was read as cp1252" for _ in notes]
        cells = Cells.split(text, find_delimiter(text, None))
        cells = cells.take(k for k, row in enumerate(cells.rows) if any(row) and row[0][:2].strip() != "#")
        if not cells.rows:
            raise InputError("it is empty")
        for row in cells.rows:
            row += [""] * (len(cells.rows[0]) - len(row))
        cells.require_width(len(cells.rows[0]))
        yield cells.rows[0], cells.take(range(1, len(cells)))
    except (InputError, LimitError) as error:
        raise type(error)(f"{flag} {path}: {error}") from None


def _rows_by_name(body: Cells, column: int) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, cells in enumerate(body.rows):
        if (first := rows.setdefault(unprotect(cells[column]), row)) != row:
            raise body.error(row, column, f"{cells[column]!r:.40} is repeated from line {body.line(first)}")
    return rows


def _count(body: Cells, row: int, column: int, meaning: str) -> int:
    text = body.rows[row][column]
    value = to_number(text, "," if body.delimiter == ";" and "," in text else ".")
    if value == math.inf and meaning == "most":
        return NO_CAP
    if value is None or value < 0 or value % 1 != 0:
        raise body.error(row, column, f"{meaning} must be a whole number from 0, not {text!r:.40}")
    return min(int(value), NO_CAP)
