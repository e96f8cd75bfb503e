"""The items of a JSON list that a program wrote alike, but for their values: numbers, or flat records.

The first item is the template. The others are cut at their commas, and what surrounds each value must equal
the template byte for byte. That is several times faster than parsing them.
"""

import json
import re

import numpy as np

from ...exact import Array
from .. import arrow
from ..arrow import Column, pa

BEFORE_VALUE = re.compile(rb'[ \t\n{]*+(?:"(?:[^"\\]|\\.)*+"\s*+:\s*+"?)?')
SPACE = b" \t\n"


def read(piece: bytes) -> Column:
    """These items, which stand between commas. ValueError if they are not all like the first."""
    piece = piece.strip(SPACE)
    first_end = piece.index(b"}") + 1 if piece.startswith(b"{") else piece.index(b",")
    first, gap = json.loads(piece[:first_end]), re.compile(rb"(?:,([ \t\n]*+))?").match(piece, first_end)
    fields = first if isinstance(first, dict) else {"": first}
    text = b"%b%b," % ((gap and gap[1]) or b"", piece)  # now the first and last are like the others
    commas = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(","))
    if piece.count(b",", 0, first_end) + 1 != len(fields) or len(commas) % len(fields):
        raise ValueError("a comma stands within a value")
    starts, ends = (places.reshape(-1, len(fields)).T for places in (np.append(0, commas[:-1] + 1), commas))
    columns = [_field(text, *field) for field in zip(starts, ends, fields.values(), strict=True)]
    return pa.StructArray.from_arrays(columns, list(fields)) if isinstance(first, dict) else columns[0]


def _field(text: bytes, starts: Array, ends: Array, first: object) -> Column:
    """The values of one key, from the places of its commas."""
    cell, is_text = text[starts[0] : ends[0]], isinstance(first, str)
    before, after = BEFORE_VALUE.match(cell), cell[len(cell.rstrip(SPACE + b"}")) - is_text :]
    if before is None or before[0].endswith(b'"') != is_text:
        raise ValueError("a text stands without a key")
    edges = np.stack([starts + before.end(), ends - len(after)], axis=1)
    if (edges[:, 0] >= edges[:, 1]).any() or not (
        _stands_at(before[0], text, starts) and _stands_at(after, text, edges[:, 1])
    ):
        raise ValueError("the items are not alike")
    values = arrow.from_buffers(text, edges.ravel()).take(arrow.from_numpy(np.arange(0, edges.size, 2)))
    if is_text:
        letters = arrow.to_buffers(values)[0]
        if ((letters < ord(" ")) | (letters == ord('"')) | (letters == ord("\\"))).any():
            raise ValueError("a text has escapes")
        return values.cast(pa.string())
    numbers = arrow.plain_numbers(values) if _spelled_as_in_json(text, *edges.T) else None
    if numbers is None:
        raise ValueError("a value is no plain number")
    return arrow.from_numpy(numbers)


def _stands_at(literal: bytes, text: bytes, places: Array) -> bool:
    if not literal:
        return True
    windows = np.ndarray(len(text) - len(literal) + 1, f"V{len(literal)}", text, strides=(1,))
    return windows[places].tobytes() == literal * len(places)


def _spelled_as_in_json(text: bytes, starts: Array, ends: Array) -> bool:
    """Whether no number is such as +5, .5, 5. or 05, which Arrow would take."""
    letters = np.frombuffer(text, np.uint8)
    starts = starts + (letters[starts] == ord("-"))
    first, second, last = (letters.take(at, mode="clip") - ord("0") for at in (starts, starts + 1, ends - 1))
    return bool(((first < 10) & (last < 10) & ((first > 0) | (second >= 10))).all())
