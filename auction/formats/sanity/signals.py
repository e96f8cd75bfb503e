"""Values that cannot be the signal that ``--signal`` declares, and fillers that stand for no link."""

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from .view import SAMPLE, floats

ONE_WATT = 30  # dBm; no station receives that much
FLOORS = (-100, -105, -110, -120, -127, -128, -200)  # what survey tools write for an AP out of reach


def judge(content: Content, options: Options, others: list[str]) -> list[str]:
    """Raise if the values cannot be that signal, and doubt them if they hardly are.

    ``others`` are the doubts so far, of which one may be the cause.
    """
    as_stored = content.values.T if content.transposed else content.values
    sample = floats(as_stored.ravel()[:: as_stored.size // SAMPLE | 1])
    if options.signal == "watts" or (options.fair and not options.signal):
        sample = sample[sample != 0]  # no power, or no rate, is no link already
    values, counts = np.unique(sample[sample == sample], return_counts=True)  # so no filler is typical
    doubts = []
    if options.no_link is None and (filler := _filler(values, counts, bool(options.signal))) is not None:
        text = repr(float(filler)).removesuffix(".0")
        doubts.append(
            f"{text} stands apart from the other values; if it means no link, pass --no-link {text}"
        )
        values = values[values != filler]
    if options.signal and len(values):
        impossible, doubtful, why = _verdict(values, options)
        cause = f"the values run from {values[0]:g} to {values[-1]:g}, {why}"
        if impossible:
            raise InputError("; also, ".join([cause, *others[:1]]))
        if doubtful and not (others and np.median(values) < 0):  # else a foreign column may be the cause
            doubts.append(cause)
    return doubts


def _filler(values: Array, counts: Array, signal: bool) -> float | None:
    """The lowest or highest value, if it is common and far from the others, or no power is that high."""
    if len(values) < 3:
        return 100 if len(values) == 2 and values[0] < 0 and values[1] == 100 else None
    decibels = values[0] > -200 and values[-2] < -10 and (counts.sum() > 7 or values[-1] in (0, 100))
    if values[-2] < 0 <= values[-1] and (signal or decibels):
        return float(values[-1])
    for end, step in (0, 1), (-1, -1):
        far = abs(values[end] - values[end + step]) > 5 * abs(values[end + step] - values[~end])
        floor = values[end] in FLOORS and values[-1] < 0 and counts[end] >= 0.2 * counts.sum()
        if counts[end] > max(1, 0.05 * counts.sum()) and (far or floor):
            return float(values[end])
    return None


def _verdict(values: Array, options: Options) -> tuple[bool, bool, str]:
    """Whether these rising values are impossible, whether they are doubtful, and why they would be."""
    low, typical, high = values[0], values[(len(values) - 1) // 2], values[-1]
    if options.signal == "watts":
        impossible, doubtful = low >= 0 and typical > 1, low >= 0 and typical > 0.01
        why = "which is too much for watts; for a loss in dB pass --signal loss-db, and divide mW by 1,000"
        if typical < 0:
            impossible, why = True, "but no power in watts is negative; for decibels pass --signal dbm"
    elif low >= 0 and 0 < high <= 1:
        impossible, doubtful = high < 0.1 or options.signal != "dbm", True
        why = "which are not decibels; for powers pass --signal watts, and of a ratio take 10 log10"
    elif options.signal == "loss-db":
        impossible, doubtful = typical < 0, typical < 20 or low < 0
        why = "but a path loses tens of dB; for negative values pass --signal gain-db, or --signal dbm"
    elif typical < -250:
        impossible, doubtful = high < -250, True
        why = "which is far too weak; divide tenths of a dB by 10, and name a filler with --no-link"
    elif options.signal == "gain-db":
        impossible, doubtful = low > 0, typical > 0
        why = "but a path gains less than 0 dB; for losses pass --signal loss-db"
    else:
        impossible = low > 0 and typical > ONE_WATT
        doubtful = high > 0
        why = (
            "but received power is below 0 dBm; if all lack their minus sign pass --signal loss-db "
            "--budget 0, and for path losses give the true --budget"
        )
    return impossible, doubtful, why
