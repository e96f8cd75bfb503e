"""Values that cannot be the signal that ``--signal`` declares."""

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from .view import SAMPLE, floats

ONE_WATT = 30  # dBm; no station receives that much


def judge(content: Content, options: Options, others: list[str]) -> list[str]:
    """Raise if the values cannot be that signal, and doubt them if they hardly are.

    ``others`` are the doubts so far, of which one may be the cause.
    """
    if not options.signal:
        return []
    sample = floats(content.values.ravel("K")[:: content.values.size // SAMPLE | 1])
    values = np.unique(sample[sample == sample])  # so that a filler is not the typical value
    if not len(values):
        return []
    impossible, doubtful, why = _verdict(values, options)
    cause = f"the values run from {values[0]:g} to {values[-1]:g}, {why}"
    if impossible:
        raise InputError("; also, ".join([cause, *others[:1]]))
    return [cause] if doubtful else []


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
        doubtful = typical > 0 or np.count_nonzero(values > ONE_WATT) > (options.no_link is None)
        why = (
            "but received power is below 0 dBm; if all lack their minus sign pass --signal loss-db "
            "--budget 0, and for path losses give the true --budget"
        )
    return impossible, doubtful, why
