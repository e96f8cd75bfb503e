"""The table of formats: how each is known, read and written."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ..errors import InputError
from . import unsupported
from .options import Options
from .source import Source

TABLES = ("links", "matrix")


@dataclass(frozen=True)
class Format:
    """One format. Its name is the ending under which it is written.

    ``read`` and ``write`` name functions of this package, so that a codec is only loaded when it is used.

    Attributes:
        sniff: Whether a file is in this format: a pattern for the start of its bytes, or a function.
        read: From a `Source` and `Options` to a `Content`.
        write: From a `Problem` to the pieces of a file.
        flags: The values of ``--format`` that allow a text format; the last one allowed needs no sniff.
            A format without any is known by its raw bytes, whatever ``--format`` says.
    """

    name: str
    sniff: bytes | Callable[[Source], bool] = b""
    read: str = ""
    write: str = ""
    flags: tuple[str, ...] = ()
    holds_loads: bool = False

    def matches(self, source: Source) -> bool:
        """Whether the file is in this format."""
        return self.sniff(source) if callable(self.sniff) else bool(re.match(self.sniff, source.data))


def _is_npz(source: Source) -> bool:
    return any(name.endswith(".npy") for name in source.members)


def _is_orlib(source: Source) -> bool:
    """A count alone on its line, then numbers. After a comment, that may be a table of one column."""
    number = rb"(?:[-+.\d]|\xe2\x88\x92|(?i:inf|nan)\b)[^\s,;]*+"
    plain = rb"\s*+\d++[ \t]*+\n\s*+(?:#.*+\s*+)*+%b[^\n,;]*+(?:\n|\Z)" % number
    commented = rb"(?:\s*+#.*+)++\s*+\d++[ \t]*+\n\s*+%b[ \t]++%b[^\n,;]*+(?:\n|\Z)" % (number, number)
    named_as_table = source.name.lower().endswith((".csv", ".tsv"))
    return not named_as_table and any(re.match(sign, source.data) for sign in (plain, commented))


MAT = rb"(?s)[^\0]{4}.{120}(\0[\1\2]IM|[\1\2]\0MI)|[\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]"
MARKET = rb"(?is)\s*+(.{0,500}?%)?% *+matrixmarket"
JSON = rb"""\s*+(/[/*].*+\s*+)*+(\{\s*+(["'}]|\Z)|\[\s*+([\[\]{]|[-\d][^\]]*+\]?\s*+\Z))"""
DIMACS = rb"(?:[ \t]*+(?:c.*+)?\n)*+\s*+(?:p[ \t]+(?:asn|min|max)\s|n[ \t]+\d+\s+[na][ \t]+\d)"

FORMATS = (  # in the order in which they are tried
    Format("npy", rb"\x93NUMPY", "codecs.binary.read_npy"),
    Format("npz", _is_npz, "codecs.binary.read_npz", "codecs.binary.npz", holds_loads=True),
    Format("xlsx", lambda source: source.is_workbook, "tables.read_workbook"),
    Format("parquet", rb"PAR1\x15", "codecs.binary.read_parquet"),
    Format("mat", MAT, "codecs.matlab.read"),
    Format("mtx", MARKET, "codecs.standard.read_market", "codecs.standard.market", ("matrix-market",)),
    Format("json", JSON, "codecs.json_forms.read", "codecs.stored.problem_json", ("json", *TABLES), True),
    Format("asn", DIMACS, "codecs.standard.read_dimacs", "codecs.standard.dimacs", ("dimacs",)),
    Format("orlib", _is_orlib, "codecs.standard.read_orlib", flags=("orlib-dense", "orlib-sparse")),
    Format("csv", b"", "tables.read_text", "codecs.delimited.links", TABLES),
    Format("tsv", write="codecs.delimited.links_with_tabs"),
    Format("lp", write="codecs.models.lp", holds_loads=True),
    Format("mps", write="codecs.models.mps", holds_loads=True),
    Format("min", write="codecs.models.dimacs_flow"),
)


def function(name: str) -> Callable[..., Any]:
    """The function that a format names."""
    module, _, attribute = name.rpartition(".")
    return getattr(import_module(f".{module}", __package__), attribute)


def format_of(source: Source, options: Options) -> Format:
    """The format of a file. If the file is text, it is decoded on the way."""
    found = next((each for each in FORMATS if each.read and not each.flags and each.matches(source)), None)
    if found is None:
        unsupported.refuse_binary(source)
        source.make_text(options.encoding)
        wanted = options.format or (options.range and "matrix")
        if wanted is None:
            unsupported.refuse_text(source)
        allowed = [each for each in FORMATS if each.flags and wanted in (None, *each.flags)]
        found = next((each for each in allowed if each.matches(source)), allowed[-1])
        if found.name != "json":
            source.require_short_lines()
    if options.range and found.name not in ("xlsx", "csv"):
        raise InputError(f"--range needs a workbook or delimited text, and this is {found.name}")
    return found
