"""The table of formats: how each is known, read and written."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from ..problem import Problem
from . import delimited, tables, unread
from .codecs import binary, json_forms, matlab, models, standard, stored
from .content import Content
from .options import Options
from .source import Source

Reader = Callable[[Source, Options], Content]
TABLES = ("links", "matrix")


@dataclass(frozen=True, kw_only=True)
class Format:
    """One format. Its name is the ending under which it is written.

    Attributes:
        sniff: Whether a file's content is in this format.
        write: The content of a file that holds a problem, piece by piece.
        binary: Whether it is known by its raw bytes, whatever ``--format`` says. The rest see decoded text.
        flags: The values of ``--format`` that allow it. The last format that a value allows needs no sniff.
    """

    name: str
    sniff: Callable[[Source], bool] = lambda source: False
    read: Reader | None = None
    write: Callable[[Problem], Iterable[str | memoryview]] | None = None
    binary: bool = False
    flags: tuple[str, ...] = ()
    holds_loads: bool = False
    long_lines: bool = False


def _begins(pattern: bytes) -> Callable[[Source], bool]:
    return lambda source: re.match(pattern, source.data) is not None


def _holds(pattern: str) -> Callable[[Source], bool]:
    return lambda source: any(re.fullmatch(pattern, name) for name in source.members)


def _is_orlib(source: Source) -> bool:
    """A count alone on its line, then numbers. After a comment, that may be a table of one column."""
    number = rb"(?:[-+.\d]|\xe2\x88\x92|(?i:inf|nan)\b)[^\s,;]*+"
    plain = rb"\s*+\d++[ \t]*+\n\s*+(?:#.*+\s*+)*+%b[^\n,;]*+(?:\n|\Z)" % number
    commented = rb"(?:\s*+#.*+)++\s*+\d++[ \t]*+\n\s*+%b[ \t]++%b[^\n,;]*+(?:\n|\Z)" % (number, number)
    named_as_table = source.name.lower().endswith((".csv", ".tsv"))
    return not named_as_table and any(re.match(sign, source.data) for sign in (plain, commented))


def _read_workbook(source: Source, options: Options) -> Content:
    source.footprint.add(size=16 * sum(source.members.values()))
    return tables.read_workbook(source.data, options)


FORMATS = (  # in the order in which they are tried
    Format(name="npy", binary=True, sniff=_begins(rb"\x93NUMPY"), read=binary.read_npy),
    Format(
        name="npz",
        binary=True,
        sniff=_holds(r".*\.npy"),
        read=binary.read_npz,
        write=binary.npz,
        holds_loads=True,
    ),
    Format(name="xlsx", binary=True, sniff=_holds("xl/.*"), read=_read_workbook),
    Format(name="parquet", binary=True, sniff=_begins(rb"PAR1\x15"), read=binary.read_parquet),
    Format(
        name="mat",
        binary=True,
        sniff=_begins(
            rb"(?s)[^\0]{4}.{120}(\0[\1\2]IM|[\1\2]\0MI)|[\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]"
        ),
        read=matlab.read,
    ),
    Format(
        name="mtx",
        flags=("matrix-market",),
        sniff=_begins(rb"(?is)\s*+.{0,500}?%%matrixmarket"),
        read=standard.read_matrix_market,
        write=standard.matrix_market,
    ),
    Format(
        name="json",
        flags=("json", *TABLES),
        sniff=_begins(rb"""\s*+(/[/*].*+\s*+)*+(\{\s*+(["'}]|\Z)|\[\s*+([\[\]{]|[-\d][^\]]*+\]?\s*+\Z))"""),
        read=json_forms.read,
        write=lambda problem: stored.pieces(stored.problem_fields(problem)),
        holds_loads=True,
        long_lines=True,
    ),
    Format(
        name="asn",
        flags=("dimacs",),
        sniff=_begins(rb"(?:[ \t]*+(?:c.*+)?\n)*+\s*+(?:p[ \t]+(?:asn|min|max)\s|n[ \t]+\d+\s+[na][ \t]+\d)"),
        read=standard.read_dimacs,
        write=standard.dimacs_assignment,
    ),
    Format(name="orlib", flags=("orlib-dense", "orlib-sparse"), sniff=_is_orlib, read=standard.read_orlib),
    Format(
        name="csv",
        flags=TABLES,
        sniff=lambda source: True,
        read=lambda source, options: tables.read_text(source.take_text(), options),
        write=partial(delimited.links, delimiter=","),
    ),
    Format(name="tsv", write=partial(delimited.links, delimiter="\t")),
    Format(name="lp", write=models.lp, holds_loads=True),
    Format(name="mps", write=models.mps, holds_loads=True),
    Format(name="min", write=models.dimacs_flow),
)


def reader_of(source: Source, options: Options) -> Reader:
    """The function that reads this file. If the file is text, it is decoded on the way."""
    for found in FORMATS:
        if found.read and found.binary and found.sniff(source):
            return found.read
    unread.refuse_binary(source)
    source.make_text(options.encoding)
    if options.format is None:
        unread.refuse_text(source)
    allowed = [each for each in FORMATS if each.flags and options.format in (None, *each.flags)]
    found = next((each for each in allowed if each.sniff(source)), allowed[-1])
    if not found.long_lines:
        source.require_short_lines()
    assert found.read
    return found.read
