"""From a path to bytes and text: standard input, gzip, size limits, encodings and line endings."""

import codecs
import gzip
import io
import os
import sys
import unicodedata
import zipfile
import zlib
from typing import IO

from ..errors import InputError, LimitError

MAX_BYTES = 4 * 2**30
MAX_RATIO = 200  # of unpacked to packed size, once past SMALL
SMALL = 128 * 2**20
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for ``-``, unpacked if it is gzipped."""
    try:
        if os.fspath(path) == "-":
            data = _read_all(sys.stdin.buffer)
        else:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                _require_small(size, size)
                data = file.read() if size else _read_all(file)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    return _gunzip(data) if data[:2] == b"\x1f\x8b" else data


def _read_all(stream: IO[bytes]) -> bytes:
    gathered = io.BytesIO()
    while block := stream.read(2**22):
        gathered.write(block)
        _require_small(gathered.tell(), gathered.tell())
    return gathered.getvalue()


def _gunzip(packed: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as stream:  # measure first, so that a refusal takes no memory
            while stream.read(2**20):
                _require_small(stream.tell(), len(packed))
            size = stream.tell()
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None


def _require_small(size: int, packed: int) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"the content is past the limit of {MAX_BYTES >> 30} GiB")
    if size > max(SMALL, MAX_RATIO * packed):
        raise LimitError(
            f"it unpacks past the limit of {SMALL >> 20} MiB or {MAX_RATIO} times its size; "
            "if it is genuine, unpack it first"
        )


def members(data: bytes) -> list[str]:
    """The names in a zip archive that is within the limits."""
    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"the zip archive is damaged: {error}") from None
    _require_small(sum(entry.file_size for entry in entries), len(data))
    return [entry.filename for entry in entries]


def decode(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """Text with ``\\n`` for every line ending."""
    encoding = encoding or next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 3 and (data[0] == 0) != (data[1] == 0) == (data[3] == 0):
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    elif encoding is None and data[:1] == data[2:3] == b"\0":
        encoding = "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"it is not {encoding} text ({error}); name the encoding with --encoding"
            ) from None
        text = data.decode("cp1252", errors="replace")
        warnings.append("the file is not UTF-8 and was read as cp1252; if names look wrong, pass --encoding")
    if "\0" in text:
        raise InputError("it is neither text nor a known binary format (save a legacy .xls as .xlsx or CSV)")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = (
        text if text.isascii() else unicodedata.normalize("NFC", text)
    )  # é is one name, however it is typed
    return text.removeprefix("\ufeff").removesuffix("\x1a")
