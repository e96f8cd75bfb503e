"""Parse JSON whose long lists need not become Python objects.

A long list of numbers, of rows of numbers, or of flat records is read in pieces: by `json_template` where
they are regular, else by Arrow. If that refuses a piece or might round it, Python's parser reads the list and
all that follows, and explains any fault.
"""

import json
import re
import secrets
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from .. import arrow
from ..arrow import Column, compute, pa
from . import json_template, stored

PIECE = 2**20  # bytes; a shorter document is parsed before Arrow would have loaded
OPENING = re.compile(rb"\s*+\[\s*+([-\d\[{nN])")
TO_NEXT_LIST = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"|[^":]++|:(?!\s*+\[))*+:')
ENDS = {  # by how an item opens: what ends an item, and what ends the list
    b"[": (re.compile(rb"\]\s*+,"), re.compile(rb"\]\s*+\]")),
    b"{": (re.compile(rb"\}\s*+,"), re.compile(rb"\}\s*+\]")),
    b"0": (re.compile(rb","), re.compile(rb"\]")),
}
LONG_INTEGER = re.compile(rb"(?<![\d.])\d{16,}+(?![.eE])")


def parse(data: bytes) -> Any:
    """The document. A long list that is all of it, or a key's value, may come as an array or Arrow table."""
    key, rest, done = secrets.token_hex(8), [], 0
    lists: list[Any] = []
    place = scanned = 0
    while len(data) > max(PIECE, scanned):  # lists within lists are scanned again, which must end
        if opening := OPENING.match(data, place):
            spans = _pieces(data, opening.start(1))
            if spans is None or (len(spans) > 1 and (values := _read(data, spans)) is None):
                break
            scanned += spans[-1][1] - place
            if len(spans) > 1:
                rest += [data[done:place], b'{"%b": %d}' % (key.encode(), len(lists))]
                lists.append(values)
                done = place = spans[-1][1] + 1
        if not (skipped := TO_NEXT_LIST.match(data, place)):
            break
        place = skipped.end()
    if lists:
        with suppress(InputError):  # only the whole text tells the place of a fault
            text = b"".join([*rest, data[done:]]).decode()
            return stored.loads(text, lambda fields: lists[fields[key]] if key in fields else fields)
    return stored.loads(data.decode())


def _pieces(data: bytes, start: int) -> list[tuple[int, int]] | None:
    """Where the items of a list seem to be. The first piece is a short sample.

    A wrong cut, such as one within a name, makes a piece invalid.
    """
    item_end, list_end = ENDS.get(data[start : start + 1], ENDS[b"0"])
    if not (end := list_end.search(data, start)):
        return None
    spans: list[tuple[int, int]] = []
    stop = end.end() - 1
    while cut := item_end.search(data, start + (PIECE if spans else PIECE // 16), stop):
        spans.append((start, cut.end() - 1))
        start = cut.end()
    return [*spans, (start, stop)]


def _read(data: bytes, spans: list[tuple[int, int]]) -> Any:
    try:
        usual = _type_of(_items(data[slice(*spans[0])]))
        columns = arrow.each(lambda span: _column(data[slice(*span)], usual), spans)
        if pa.types.is_struct(usual):
            tables = [pa.Table.from_struct_array(column) for column in columns]
            return pa.concat_tables(tables, promote_options="permissive")
        return _matrix(columns) if pa.types.is_list(usual) else _numbers(columns)
    except (ValueError, TypeError, RecursionError, pa.ArrowException):
        return None


def _items(piece: bytes) -> list[Any]:
    return json.loads(b"[%b]" % piece)


def _type_of(items: list[Any], outer: bool = True) -> Any:
    """The Arrow type that holds these items, or ValueError."""
    kinds = set(map(type, items))
    if outer and kinds == {list}:
        return pa.list_(_type_of([value for row in items for value in row], False))
    if outer and kinds == {dict}:
        keys = dict.fromkeys(key for record in items for key in record)
        if not 0 < len(keys) * len(items) <= 4 * sum(map(len, items)):
            raise ValueError("the records have too few keys in common")
        return pa.struct({key: _type_of([record.get(key) for record in items], False) for key in keys})
    for allowed, kind in ({int}, pa.int64()), ({int, float}, pa.float64()), ({str}, pa.string()):
        if kinds <= {*allowed, type(None)}:
            return kind
    raise ValueError("the items are not of one plain type")


def _column(piece: bytes, usual: Any) -> Column:
    if not pa.types.is_list(usual):
        with suppress(ValueError):
            column = json_template.read(piece)
            if pa.types.is_struct(column.type) == pa.types.is_struct(usual):
                return column
    try:
        column = _by_arrow(piece, usual)
    except pa.ArrowInvalid:
        column = _by_arrow(piece, _type_of(_items(piece)))
    column.validate(full=True)
    if len(column) == 0 or (column.null_count and pa.types.is_nested(column.type)):
        raise ValueError("an item is missing")
    if _has_huge_floats(column) and LONG_INTEGER.search(piece):
        raise ValueError("an integer may have been rounded")
    return column


def _by_arrow(piece: bytes, kind: Any) -> Column:
    from pyarrow import json as reader

    text = b'{"items": [%b]}' % piece
    table = reader.read_json(
        pa.py_buffer(text),
        reader.ReadOptions(use_threads=False, block_size=len(text) + 1),
        reader.ParseOptions(pa.schema({"items": pa.list_(kind)}), unexpected_field_behavior="error"),
    )
    if len(table) != 1:
        raise ValueError("the piece is more than a list's items")
    return table["items"].chunk(0).flatten()


def _has_huge_floats(column: Column) -> bool:
    if pa.types.is_struct(column.type):
        return any(map(_has_huge_floats, column.flatten()))
    if pa.types.is_list(column.type):
        return _has_huge_floats(column.flatten())
    if not pa.types.is_floating(column.type):
        return False
    sizes = abs(np.ma.getdata(arrow.to_numpy(column)))
    return bool(((sizes >= 2**53) & (sizes < np.inf)).any())


def _numbers(columns: list[Column]) -> Array:
    kinds = {column.type for column in columns}
    if not kinds <= {pa.int64(), pa.float64()}:
        raise ValueError("not all items are numbers")
    exact = [column.cast(pa.float64()) if len(kinds) > 1 else column for column in columns]  # or it raises
    parts = list(map(arrow.to_numpy, exact))
    return np.ma.concatenate(parts) if any(map(np.ma.is_masked, parts)) else np.concatenate(parts)


def _matrix(columns: list[Column]) -> Array:
    widths = {width for rows in columns for width in compute.list_value_length(rows).unique().to_pylist()}
    if len(widths) > 1:
        raise ValueError("the rows differ in length")
    return _numbers([rows.flatten() for rows in columns]).reshape(-1, widths.pop())
