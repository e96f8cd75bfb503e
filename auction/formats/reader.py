"""Tell the format of a file from its content, and make a problem of it."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, LimitError
from ..inputs.validation import RepeatedLinkError
from ..problem import Problem
from . import catalogue, survey, tables
from .content import Content
from .options import Options
from .source import Source


@dataclass(frozen=True)
class Reading:
    """A problem, how its file was read, and any signals and rates behind it: see `survey.Survey`."""

    problem: Problem
    how: str
    warnings: tuple[str, ...]
    signals: Problem | None = None
    rates: Problem | None = None


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem from a file in any known format, or from standard input for ``"-"``.

    The keywords are the command line's flags, and the fields of `Options`: ``no_link=100`` is
    ``--no-link 100``, and ``fair=True`` is ``--fair``. A guess that could be wrong is a `UserWarning`.
    """
    reading = load(path, Options(**options))
    for warning in reading.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return reading.problem


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{'standard input' if path == '-' else path}: {error}") from None


def load(path: str | os.PathLike[str], options: Options) -> Reading:
    """`read`, with an account of what was done."""
    with naming(path):
        content = _content(Source.open(path), options)
        survey.mask_no_link(content, options)
        tables.review(content, options)
        measured = _problem(content, options)
        problem, signals, rates = survey.interpret(measured, content, options)
    return Reading(problem, "; ".join(content.how), tuple(content.warnings), signals, rates)


def _content(source: Source, options: Options) -> Content:
    content = catalogue.reader_of(source, options)(source, options)
    source.footprint.require_shape(*content.shape)
    content.warnings += source.warnings
    return content


def _problem(content: Content, options: Options) -> Problem:
    maximize = content.maximize if options.maximize is None else options.maximize
    names = {"ap_names": content.ap_names, "station_names": content.station_names}
    if content.ap is None or content.station is None:
        return Problem.from_dense(content.values, maximize, **names)
    try:
        return Problem.from_links(
            content.ap, content.station, content.values, content.shape, maximize, **names
        )
    except RepeatedLinkError as error:
        raise tables.repeat_error(content, error) from None
