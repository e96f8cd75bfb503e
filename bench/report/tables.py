"""Tables as text, for a terminal or for Markdown. A table is a list of rows, with its header first."""

import html
import re
from collections.abc import Iterable, Sequence

Rows = list[list[str]]


def printable(text: str) -> str:
    """Users' text on one line, with its control characters spelled out."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def duration(seconds: float | None) -> str:
    """A time to three digits, or an empty cell."""
    return "" if seconds is None else f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def aligned(rows: Iterable[Sequence[str]], *, right: bool = False) -> list[str]:
    """The lines of a table in columns. They are never cut to the terminal's width.

    >>> aligned([["solver", "time"], ["cbc", "2 s"]])
    ['solver  time', 'cbc     2 s']
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust if right else str.ljust, row, widths)).rstrip() for row in cells]


def markdown(rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table, whose cells stay text. A column that holds only numbers stands to the right.

    >>> print(markdown([["solver", "time"], ["a|b", "2 s"]]))
    | solver | time |
    |---|--:|
    | a\\|b | 2 s |
    """
    header, *body = rows
    numeric = (all(re.match(r"[-+−]?\d|$", row[k]) for row in body) for k in range(len(header)))
    first, *others = (f"| {' | '.join(map(markdown_text, row))} |" for row in (header, *body))
    return "\n".join([first, "|" + "".join("--:|" if right else "---|" for right in numeric), *others])


def markdown_text(text: str) -> str:
    """Users' text on one line of Markdown, with no markup, link or mention in it."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    line = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", r"\\\g<0>", line)
    return html.escape(line, quote=False).replace("@", "@&#8203;")
