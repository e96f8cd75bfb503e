"""Problems in JSON: our own document, lists of rows, records, and the dicts that pandas writes."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs import validation
from .. import arrow, tables
from ..arrow import pa
from ..content import Content
from ..options import Options
from ..source import Source
from ..tables import headings
from . import json_arrays, stored

FORMS = (
    'a list of rows, a list of records such as {"ap": …, "station": …, "benefit": …}, '
    "{ap: {station: benefit}}, or a dict of columns"
)
NESTED = "[…]"
RECORD_A_LINE = re.compile(rb"\s*+(\{[^\n{}]{0,1000000}+\})[ \t]*+\n\s*+\{")


def read(source: Source, options: Options) -> Content:
    """Tell the form from the document's structure."""
    if first := RECORD_A_LINE.match(source.data):
        if b'"mmwave-auction/' in first[1]:  # stored results
            stored.require_kind(stored.loads(first[1].decode()), "problem")
        source.data = b"[%b]" % re.sub(rb"\}(?=[ \t]*+\n\s*+\{)", b"},", source.data)
    document, source.data = json_arrays.parse(source.data), b""
    if not isinstance(document, dict):
        return _list(document, source, options)
    if isinstance(document.get("format"), str) or ("version" in document and "shape" in document):
        stored.require_kind(document, "problem")
        if "shape" not in document:
            raise InputError('"shape" must be a list')
        return stored.problem_content(document, "JSON link list")
    return _dict(document, source, options)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | np.ndarray)


def _is_table(value: Any) -> bool:
    """Whether this is a list of rows or of records, in any of the types that the parser gives."""
    if isinstance(value, list):
        return len(value) > 0 and set(map(type, value)) in ({list}, {dict})
    return value.ndim == 2 if isinstance(value, np.ndarray) else hasattr(value, "column_names")


def _list(items: Any, source: Source, options: Options) -> Content:
    if not _is_table(items):
        raise InputError(f"this JSON holds no table: it must be {FORMS}")
    if isinstance(items, np.ndarray):
        return tables.read_array(items, options, "JSON matrix")
    if not isinstance(items, list):
        return tables.read_arrow(items, options, "JSON")
    if isinstance(items[0], dict):
        return _grid(_by_keys(items, source), options)
    for row, values in enumerate(items, 1):
        if len(values) != len(items[0]):
            raise InputError(f"row {row} has {len(values)} values, but row 1 has {len(items[0])}")
    if any(isinstance(value, str) for values in items for value in values):
        return _grid(items, options)
    values, absent = validation.numeric(items, dimensions=2)
    return tables.read_array(
        values if absent is None else np.ma.array(values, mask=absent), options, "JSON matrix"
    )


def _by_keys(records: list[dict[str, Any]], source: Source) -> list[list[Any]]:
    """A header of all keys, and a row for each record."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    source.footprint.add(values=len(keys) * len(records))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _grid(rows: list[list[Any]], options: Options) -> Content:
    """Rows of cells. One that is itself a list or a dict is no number, but may stand in an unused column."""
    flat = [[cell if isinstance(cell, str | int | float | None) else NESTED for cell in row] for row in rows]
    if all(cell in (NESTED, None) for row in flat[1:] for cell in row[1:]) and NESTED in flat[-1]:
        raise InputError(f"this JSON is nested deeper than a table: it must be {FORMS}")
    return tables.read_grid(flat, options, "JSON")


def _dict(document: dict[str, Any], source: Source, options: Options) -> Content:
    values = list(document.values())
    if _is_table(document.get("data")) and _is_list(document.get("columns")):
        content = _split(document, options)
        content.warnings += stored.unknown_keys(document, ("columns", "index", "data"))
        return content
    if values and all(isinstance(value, dict) for value in values):
        return _nested(document, source, options)
    found = [key for key, value in document.items() if _is_table(value) and options.sheet in (None, key)]
    if len(found) > 1:
        raise InputError(f"name one table with --sheet; there are: {', '.join(found):.200}")
    if found:
        content = _list(document[found[0]], source, options)
        content.how.insert(1, f"under the key {found[0]!r:.40}")
        content.warnings += stored.unknown_keys(document, (found[0], "schema"))
        return content
    if values and all(map(_is_list, values)) and len(set(map(len, values))) == 1 and not options.sheet:
        return _columns(document, options)
    raise InputError(
        f"this JSON holds no table{f' named {options.sheet!r}' if options.sheet else ''}: it must be "
        f'{FORMS} of one length, or open with "format": "mmwave-auction/problem"'
    )


def _split(document: dict[str, Any], options: Options) -> Content:
    """pandas' ``orient="split"``."""
    header, rows, index = (stored.plain(document.get(key)) for key in ("columns", "data", "index"))
    if not isinstance(rows, list) or any(
        not isinstance(row, list) or len(row) != len(header) for row in rows
    ):
        raise InputError('each row of "data" must be a list with a value for each of "columns"')
    if index is None:
        return _grid([header, *rows], replace(options, header=True))
    if not isinstance(index, list) or len(index) != len(rows):
        raise InputError('"index" must be a list with a name for each row of "data"')
    return _labelled([header, *rows], index, options)


def _nested(document: dict[str, Any], source: Source, options: Options) -> Content:
    """A dict of dicts, which pandas writes by columns or by rows."""
    inner, *rows = _by_keys(list(document.values()), source)
    outer = list(document)
    if _is_link_header(outer):
        return _labelled([outer, *map(list, zip(*rows, strict=True))], inner, options)
    return _labelled([inner, *rows], outer, options)


def _is_link_header(names: list[str]) -> bool:
    return all(headings.matching(side, names) for side in (headings.LINK_AP, headings.LINK_STATION))


def _labelled(table: list[list[Any]], index: list[Any], options: Options) -> Content:
    """A header and rows, with an index of row names. A link list does not use the index."""
    if _is_link_header(list(map(str, table[0]))) or options.format == "links":
        return _grid(table, replace(options, header=True))
    rows = [[name, *row] for name, row in zip(["", *index], table, strict=True)]
    return _grid(rows, replace(options, header=True, index=True))


def _columns(document: dict[str, list[Any] | Array], options: Options) -> Content:
    if all(type(column) is np.ndarray for column in document.values()):
        columns = {name: arrow.from_numpy(np.asarray(column)) for name, column in document.items()}
        return tables.read_arrow(pa.table(columns), options, "JSON")
    rows = map(list, zip(*map(stored.plain, document.values()), strict=True))
    return _grid([list(document), *rows], replace(options, header=True))
