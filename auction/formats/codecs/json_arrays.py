"""Parse JSON whose long lists need not become Python objects.

A long list of numbers, of rows of numbers, or of records is read in pieces: by `json_template` where its
items are regular, else by Python's parser. If a piece is refused, Python's parser reads the list and all
that follows in one go, and explains any fault.
"""

import re
import secrets
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs import validation
from .. import arrow
from ..arrow import pa
from ..spelling import concatenate
from . import json_template, stored

PIECE = 2**20  # bytes; a shorter document is parsed before Arrow would have loaded
OPENING = re.compile(rb"\s*+\[\s*+([-\d\[{nN])")
TO_NEXT_LIST = re.compile(rb'(?:"(?:[^"\\]++|\\.)*+"|[^":]++|:(?!\s*+\[))*+:')
ENDS = {  # by how an item opens: what ends an item, and what ends the list
    b"[": (re.compile(rb"\]\s*+,"), re.compile(rb"\]\s*+\]")),
    b"{": (re.compile(rb"\}\s*+,"), re.compile(rb"\}\s*+\]")),
    b"0": (re.compile(rb","), re.compile(rb"\]")),
}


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
    """The items in these pieces as an array or a table, or None if they are not of one plain type."""
    opening = data[spans[0][0] : spans[0][0] + 1]
    try:
        parts = arrow.map_in_threads(lambda span: _items(data[slice(*span)], opening), spans)
        if opening == b"{":
            return pa.concat_tables(parts, promote_options="permissive")
        if len({part.shape[1:] for part in parts}) == 1:
            return concatenate([part.ravel() for part in parts]).reshape(-1, *parts[0].shape[1:])
    except (ValueError, TypeError, OverflowError, pa.ArrowException):
        pass
    return None


def _items(piece: bytes, opening: bytes) -> Any:
    if opening != b"[":
        with suppress(ValueError):
            found = json_template.read(piece)
            return pa.Table.from_struct_array(found) if opening == b"{" else arrow.to_numpy(found)
    items = stored.loads(f"[{piece.decode()}]")
    if opening == b"{":
        keys = set().union(*items) if set(map(type, items)) == {dict} else set()
        if not keys or len(keys) * len(items) > 4 * sum(map(len, items)):
            raise ValueError("the items are not records with most keys in common")
        return pa.Table.from_struct_array(pa.array(items))
    values, absent = validation.numeric(items, dimensions=1 + (opening == b"["))
    if values.dtype not in (np.int64, np.float64) or not len(values) or b"true" in piece or b"false" in piece:
        raise ValueError("an item is no plain number")
    return np.ma.array(values, mask=np.ma.nomask if absent is None else absent)
