"""From a path to bytes and text: standard input, compression, size limits, encodings and line endings."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import string
import sys
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from ..errors import AuctionError, InputError, LimitError
from ..inputs.limits import MAX_LINE, Footprint, require_unpacked

PACKERS: dict[str, tuple[bytes, Callable[..., Any]]] = {  # by ending: how the data begins, and its opener
    "gz": (rb"\x1f\x8b", lambda file, mode: gzip.GzipFile("", mode, fileobj=file, mtime=0)),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.BZ2File),
    "xz": (rb"\xfd7zXZ\0", lzma.LZMAFile),
}
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
WITHIN_A_VALUE = (string.ascii_letters + string.digits + '.-"\0').encode()


@dataclass
class Source:
    """The unpacked content of a file, and what it may cost to read."""

    name: str
    data: bytes
    footprint: Footprint
    members: dict[str, int] = field(default_factory=dict)  # of a zip archive, with their sizes
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Source":
        """Read a file, or standard input for ``-``, and unpack it."""
        data = _stored_bytes(path)
        source = cls(os.fspath(path), data, Footprint(len(data)))
        for ending, (sign, opener) in PACKERS.items():
            if re.match(sign, data):
                with damage(f"the {ending} data"):
                    source.data = _unpack(opener(io.BytesIO(data), "rb"), len(data))
                source.name = source.name.removesuffix(f".{ending}")
        source._list_members()
        if len(source.members) == 1 and not (name := next(iter(source.members))).endswith(".npy"):
            source.name, source.data = name, source.member(name)
            source._list_members()
        return source

    def _list_members(self) -> None:
        self.members = {}
        if not self.data.startswith(b"PK\x03\x04"):
            return
        with damage("the zip archive"):
            entries = zipfile.ZipFile(io.BytesIO(self.data)).infolist()
        require_unpacked(sum(entry.file_size for entry in entries), self.footprint.stored)
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise InputError("the zip archive is packed by another method than deflate: unpack it first")
        self.members = {
            entry.filename: entry.file_size
            for entry in entries
            if not entry.filename.endswith("/") and not entry.filename.startswith("__MACOSX/")
        }

    @property
    def is_workbook(self) -> bool:
        """Whether this is an .xlsx file."""
        return any(name.startswith("xl/") for name in self.members)

    def member(self, name: str) -> bytes:
        """One file of a zip archive."""
        with damage("the zip archive"), zipfile.ZipFile(io.BytesIO(self.data)).open(name) as file:
            return file.read(self.members[name])  # no more than it declares

    def _count_text(self) -> None:
        """Refuse text that unpacks to more values and lines than a file of this size may stand for."""
        if self.footprint.could_refuse_text(len(self.data)):
            for start in range(0, len(self.data), 2**20):
                gaps = self.data[start : start + 2**20].translate(None, WITHIN_A_VALUE)
                self.footprint.add(values=len(gaps), lines=max(gaps.count(b"\n"), gaps.count(b"\r")))

    def make_text(self, encoding: str | None) -> None:
        """Turn the data into UTF-8 with ``\\n`` for every line ending."""
        self._count_text()
        if encoding or b"\0" in self.data or not self.data.isascii():
            self.data = _characters(self.data, encoding, self.warnings).encode(errors="replace")
        if b"\r" in self.data:
            self.data = _plain_endings(self.data)
        self.data = self.data.removesuffix(b"\x1a")

    def require_short_lines(self) -> None:
        """Refuse text with a line past the limit."""
        start = 0
        while len(self.data) - start > MAX_LINE:
            end = self.data.rfind(b"\n", start, start + MAX_LINE + 1)
            if end < 0:
                line = self.data.count(b"\n", 0, start) + 1
                raise LimitError(f"line {line} is past the limit of {MAX_LINE >> 20} MiB")
            start = end + 1

    def take_text(self) -> str:
        """The text, after `make_text`. The bytes are let go, so that the two are not held together."""
        text, self.data = self.data.decode(), b""
        return text


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{'standard input' if path == '-' else path}: {error}") from None


@contextmanager
def damage(what: str) -> Iterator[None]:
    """Report whatever another library raises on a file's content as damage to it."""
    try:
        yield
    except (AuctionError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{what} is damaged: {error!s:.200}") from None


def read_text(path: str | os.PathLike[str]) -> str:
    """The unpacked and decoded content of a text file, with ``\\n`` for every line ending."""
    source = Source.open(path)
    source.make_text(None)
    source.require_short_lines()
    return source.take_text()


def _stored_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        if os.fspath(path) == "-":
            return _read_all(sys.stdin.buffer)
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            require_unpacked(size, size)
            return file.read() if size else _read_all(file)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _read_all(stream: IO[bytes]) -> bytes:
    gathered = io.BytesIO()
    while block := stream.read(2**22):
        gathered.write(block)
        require_unpacked(gathered.tell(), gathered.tell())
    return gathered.getvalue()


def _unpack(stream: IO[bytes], packed: int) -> bytes:
    with stream:
        while stream.read(2**20):  # measure first, so that a refusal takes no memory
            require_unpacked(stream.tell(), packed)
        size = stream.tell()
        stream.seek(0)
        return stream.read(size)


def _plain_endings(data: bytes) -> bytes:
    codes = np.frombuffer(data, np.uint8)
    blocks = (codes[start : start + 2**18 + 1] for start in range(0, len(data), 2**18))
    if not any(((block[:-1] == ord("\r")) & (block[1:] != ord("\n"))).any() for block in blocks):
        return data.replace(b"\r", b"")  # four times as quick as replacing the pair
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _characters(data: bytes, encoding: str | None, warnings: list[str]) -> str:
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
        raise InputError("it is neither text nor a known binary format: save it as CSV")
    return unicodedata.normalize("NFC", text).removeprefix("\ufeff")  # é is one name, however it is typed
