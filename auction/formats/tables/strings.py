"""Names and numbers from Arrow's strings. Arrow converts only what it reads exactly as `parse` does."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product, takewhile
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from ...errors import InputError
from ...exact import Array
from ..arrow import from_numpy, strings
from ..options import Options
from ..spelling import ABSENT, to_number
from .cells import decimal_mark, parse

EVERY_ABSENT = {
    "".join(letters) for text in ABSENT for letters in product(*zip(text, text.upper(), strict=True))
}
UNPROVEN = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"  # either mark may set off thousands here


def flags(booleans: pa.Array) -> Array:
    """Arrow's booleans as NumPy's."""
    return np.from_dlpack(compute.cast(booleans, pa.uint8())).view(bool)


def _raw(texts: pa.Array) -> tuple[Array, Array]:
    """Where each string begins and the last ends, in the bytes that hold them."""
    offsets = np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)
    return offsets, np.frombuffer(texts.buffers()[2] or b"", np.uint8)


def _letters(texts: pa.Array) -> bytes:
    """All that is neither a digit nor a hyphen."""
    offsets, data = _raw(texts)
    return data[offsets[0] : offsets[-1]].tobytes().translate(None, b"0123456789-")


def labels(parts: Callable[[], Iterable[pa.Array]], count: int) -> tuple[Array, Any]:
    """As `Cells.labels`, but plain whole numbers come as a rising array."""
    codes, at = np.empty(count, np.int64), 0
    for part in takewhile(_are_plain_integers, parts()):
        codes[at : at + len(part)] = np.from_dlpack(compute.cast(part, pa.int64()))
        at += len(part)
    if at == count:
        return ranks(codes)
    firsts, lengths = zip(*map(_runs, parts()), strict=True)
    encoded = compute.dictionary_encode(pa.chunked_array(firsts)).chunks
    at = 0
    for part, repeats in zip(encoded, lengths, strict=True):
        indices = np.repeat(np.from_dlpack(part.indices), repeats)
        codes[at : at + len(indices)] = indices
        at += len(indices)
    return codes, encoded[-1].dictionary.to_pylist()


def _runs(texts: pa.Array) -> tuple[pa.Array, Any]:
    """The first of each run of equal texts, and the lengths. Most lists are grouped by one of their sides."""
    starts = np.flatnonzero(np.append(True, flags(compute.not_equal(texts[1:], texts[:-1]))))
    if 2 * len(starts) > len(texts):
        return texts, 1
    return texts.take(from_numpy(starts)), np.diff(starts, append=len(texts))


def _are_plain_integers(texts: pa.Array) -> bool:
    """007 and 0x10 are names."""
    offsets, data = _raw(texts)
    lengths = np.diff(offsets)
    digits = data[offsets[0] : offsets[-1]] - np.uint8(ord("0"))
    if not 1 <= lengths.min() <= lengths.max() <= 18 or digits.max() > 9:
        return False
    return not ((data[offsets[:-1]] == ord("0")) & (lengths > 1)).any()


def ranks(numbers: Array) -> tuple[Array, Array]:
    """Each integer's place among the distinct ones, and those in rising order."""
    if not len(numbers) or not 0 <= numbers.min() <= (top := numbers.max()) < 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)[::-1]
    present = np.zeros(top + 1, bool)
    present[numbers] = True
    return numbers if present.all() else (np.cumsum(present) - 1)[numbers], np.flatnonzero(present)


@dataclass
class Numbers:
    """``parts()`` gives the cells of these columns by rows, some rows at a time."""

    parts: Callable[[], Iterable[pa.Array]]
    lines: Array
    columns: Any
    options: Options
    delimiter: str

    def read(self, advice: str, doubts: list[str]) -> Array:
        """As `Cells.numbers`, but flat."""
        no_link = self.options.no_link
        spellings = strings([*EVERY_ABSENT, no_link or ""]).cast(pa.string())
        options, values = self.options, []
        for texts in self.parts():
            mask = np.zeros(0, bool)
            if no_link is not None or not _all_end_in_digits(texts):
                mask = flags(compute.is_in(texts, spellings))
            present = texts.take(from_numpy(np.flatnonzero(~mask))) if mask.any() else texts
            if not options.decimal and _letters(present):
                mark = decimal_mark(self._witnesses(), options, self.delimiter, self._fail, doubts)
                options = replace(options, decimal=mark)
            if (cast := _cast(present, options.decimal)) is None:
                values.append(parse(texts.to_pylist(), options, self.delimiter, self._fail, advice))
            elif mask.any():
                spread = np.zeros(len(mask), cast.dtype)
                spread[~mask] = cast
                values.append(np.ma.array(spread, mask=mask))
            else:
                values.append(np.ma.array(cast))
        if len({part.dtype for part in values}) > 1 and any(map(may_be_rounded, values)):
            texts = [text for part in self.parts() for text in part.to_pylist()]
            return parse(texts, options, self.delimiter, self._fail, advice)
        return np.ma.concatenate(values)

    def _witnesses(self) -> Iterator[str]:
        """The cells that `decimal_mark` has to see. Of those that prove nothing, a few are enough."""
        for texts in self.parts():
            unproven = compute.match_substring_regex(texts, UNPROVEN)
            yield from compute.unique(texts.filter(compute.invert(unproven))).to_pylist()
            rest = texts.filter(unproven)
            for mark in ".,":
                if mark.encode() in _letters(rest):
                    yield from rest.filter(compute.match_substring(rest, mark))[:10].to_pylist()

    def _fail(self, text: str, message: str) -> InputError:
        before = 0
        for texts in self.parts():
            found = np.flatnonzero(flags(compute.is_in(texts, strings([text]).cast(pa.string()))))
            before += found[0] if len(found) else len(texts)
            if len(found):
                break
        row, place = divmod(before, len(self.columns))
        return InputError(f"line {self.lines[row]}, column {self.columns[place] + 1}: {text!r:.40} {message}")


def _all_end_in_digits(texts: pa.Array) -> bool:
    """No spelling of absence does."""
    offsets, data = _raw(texts)
    return bool(np.diff(offsets).all()) and data[offsets[1:] - 1].tobytes().isdigit()


def may_be_rounded(part: Array) -> bool:
    """Whether joining a part with floats might round an integer."""
    return part.dtype == object or (
        part.dtype.kind == "i" and abs(np.ma.getdata(part).astype(float)).max() >= 2**53
    )


def _cast(texts: pa.Array, mark: str | None) -> Array | None:
    """The numbers, or None unless all are plain. Arrow would also read 0x10, and round long integers."""
    letters = _letters(texts)
    if "−".encode() in letters:
        return _cast(compute.replace_substring(texts, "−", "-"), mark)
    if mark == "," and b"." in letters:
        return None
    if mark == "," and b"," in letters:
        return _cast(compute.replace_substring(texts, ",", "."), ".")
    if letters.translate(None, b"+.eEinfINF") or (letters and not letters.strip(b"+")):
        return None
    try:
        values: Array = np.from_dlpack(compute.cast(texts, pa.float64() if letters else pa.int64()))
    except pa.ArrowInvalid:
        return None
    if letters and not -(2**53) < values.min() <= values.max() < 2**53:
        large = compute.unique(texts.take(from_numpy(np.flatnonzero(~(abs(values) < 2**53)))))
        if not all(isinstance(to_number(text), float) for text in large.to_pylist()):
            return None
    return values
