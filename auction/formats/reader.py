"""Tell the format of a file from its content, and make a problem of it."""

import os
import warnings
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..inputs.foreign import UnknownNameError
from ..inputs.validation import RepeatedLinkError
from ..problem import Problem
from . import catalogue
from .content import Content
from .options import Options
from .source import Source, naming


@dataclass(frozen=True)
class Reading:
    """A problem, and how its file was read.

    For a file about radio links, ``signals`` ranks each station's links by strength, and ``rates`` has each
    link's rate before any sharing. Neither has loads.
    ``guessed_sides`` is the guess in words, if the file does not say which side the APs are.
    """

    problem: Problem
    how: str
    warnings: tuple[str, ...]
    signals: Problem | None = None
    rates: Problem | None = None
    guessed_sides: str | None = None


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem from a file in any known format, or from standard input for ``"-"``.

    The keywords are the command line's flags, and the fields of `Options`: ``no_link=100`` is
    ``--no-link 100``, and ``fair=True`` is ``--fair``. A guess that could be wrong is a `UserWarning`.
    """
    reading = load(path, Options(**options))
    for warning in reading.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return reading.problem


def load(path: str | os.PathLike[str], options: Options) -> Reading:
    """`read`, with an account of what was done."""
    from . import sanity, survey  # they would slow down ``import auction``

    with naming(path):
        content = _content(Source.open(path), options)
        try:
            survey.mask_no_link(content, options)
            sanity.review(content, options)
            problem, signals, rates = survey.interpret(_problem(content, options), content, options)
        except RepeatedLinkError as error:
            raise sanity.repeat_error(content, error) from None
        except InputError as error:  # a doubt, such as a column of coordinates, may be the cause
            guess = content.guessed_sides if isinstance(error, UnknownNameError) else None
            causes = [guess] if guess else content.doubts[:1]
            raise InputError("; also, ".join([str(error), *causes])) from None
    doubts = [f"{doubt} (if the reading is right, pass --as-is)" for doubt in content.doubts]
    told = (*content.warnings, *([] if options.as_is else doubts))
    return Reading(problem, "; ".join(content.how), told, signals, rates, content.guessed_sides)


def _content(source: Source, options: Options) -> Content:
    content = catalogue.function(catalogue.format_of(source, options).read)(source, options)
    source.footprint.require_shape(*content.shape)
    content.warnings += source.warnings
    return content


def _problem(content: Content, options: Options) -> Problem:
    maximize = content.maximize if options.maximize is None else options.maximize
    names = {"ap_names": content.ap_names, "station_names": content.station_names}
    if content.ap is None or content.station is None:
        return Problem.from_dense(content.values, maximize, **names)
    return Problem.from_links(content.ap, content.station, content.values, content.shape, maximize, **names)
