"""One self-contained HTML page, with its figures as image files and its tables as CSV beside it."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from ...auction.atomic import atomic_write
from ...auction.formats.writer import write_rows
from ..execution.journal import Record

STYLE: Any = {
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.markersize": 4,
}


@dataclass(frozen=True)
class Section:
    """A heading and a paragraph, with a figure that is drawn into ``image``, or a table with a header."""

    title: str
    text: str
    image: str | None = None
    draw: Callable[[Figure], None] | None = None
    table: Sequence[Sequence[str]] = ()


def plain(label: str) -> str:
    """Users' text in a figure: never mathematics, and never hidden from the legend."""
    return label.replace("$", r"\$").replace("_", "\u200b_", label.startswith("_"))


def write_report(folder: Path, title: str, facts: dict[str, str], sections: Sequence[Section]) -> Path:
    """Write ``report.html``, with its figures as files beside it, and return the page's path."""
    for name, image in write_page(folder / "report.html", title, facts, sections).items():
        with atomic_write(folder / f"{name}.png", binary=True) as file:
            file.write(image)
    return folder / "report.html"


def write_page(
    path: Path, title: str, facts: dict[str, str], sections: Sequence[Section]
) -> dict[str | None, bytes]:
    """Write the page alone, and return its figures by name."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    drawn = [(section, _image(section)) for section in sections]
    encoded = [(section, base64.b64encode(image).decode()) for section, image in drawn]
    with atomic_write(path) as file:
        file.write(template.render(title=title, facts=facts, sections=encoded))
    return {section.image: image for section, image in drawn if image}


def write_csv(path: Path, rows: Sequence[Record]) -> None:
    """Write records as a table, with the format version in its last column."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with atomic_write(path) as file:
        write_rows(file, [*columns, "format_version"], ([*map(row.get, columns), 1] for row in rows))


def _image(section: Section) -> bytes:
    """The section's figure as PNG, or nothing."""
    image = io.BytesIO()
    if section.draw is not None:
        missing_glyphs = warnings.catch_warnings(action="ignore", category=UserWarning)
        with matplotlib.rc_context(STYLE), missing_glyphs:
            figure = Figure(layout="constrained")
            section.draw(figure)
            figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
