"""Values that cannot be the signal that ``--signal`` declares, and placeholders that stand for no link."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from .sample import SAMPLE, floats

ONE_WATT = 30  # dBm; no station receives that much
PLACEHOLDERS = (-1, 0, 1, 99, 100, 127, 255, 999, 9999)  # what tools write for a signal that was not heard


def as_dbm(values: Array, options: Options) -> Array:
    """Signals in dB, with the strongest highest. Any budget is left out."""
    if options.signal == "watts":
        return 10 * np.log10(abs(values)) + 30
    return -values if options.signal == "loss-db" else values


def judge(content: Content, options: Options) -> None:
    """Doubt the values that seem to mean no link. Raise if the rest cannot be the declared signal."""
    cells = content.as_stored.ravel()
    sample = floats(cells[:: len(cells) // SAMPLE | 1])
    if len(sample) < len(cells) and (options.signal or options.fair):  # a single placeholder spoils a mean
        every = floats(cells)
        sample = np.append(sample, [np.fmin.reduce(every), np.fmax.reduce(every)])
    values, counts = np.unique(sample[sample == sample], return_counts=True)
    already_doubted = bool(content.doubts)
    placeholders = _placeholders(content, values, counts, options) if len(values) > 1 else []
    if texts := [repr(float(placeholder)).removesuffix(".0") for placeholder in placeholders]:
        content.doubts.append(
            f"{' and '.join(texts)} stand{'s' * (len(texts) == 1)} apart from the other values; if that "
            f'means "not heard" or no link, add {" ".join(f"--no-link {text}" for text in texts)}'
        )
    if options.signal and len(values := np.setdiff1d(values, placeholders)):
        impossible, doubtful, why = _range_fault(values, options)
        cause = f"the values run from {values[0]:g} to {values[-1]:g}, {why}"
        if impossible:
            raise InputError(cause)
        if doubtful and not (already_doubted and np.median(values) < 0):
            content.doubts.append(cause)


def _placeholders(content: Content, values: Array, counts: Array, options: Options) -> list[float]:
    """Which of the table's distinct values, in rising order, seem to mean no link."""
    linear = options.signal == "watts" or (options.fair and not options.signal)
    if linear and values[0] < 0 < values[1]:
        return [values[0]]
    if options.signal or not linear:
        level = as_dbm(values, options)
        strong, weak = level >= -1, level < -250
        heard = np.flatnonzero(~strong & ~weak)
        declared = options.signal and len(heard) and level[heard].max() < -5
        if declared or (len(heard) and level[heard].max() < -20 and not weak.any()):
            known = np.isin(values[strong], PLACEHOLDERS).all() or bool(declared and strong.sum() == 1)
            found = [*values[strong & known], *values[weak & (weak.sum() == 1)]]
            if not found and len(heard) > 2 and _is_floor(level[heard], counts[heard], options):
                return [values[heard[level[heard].argmin()]]]
            if found or options.signal:
                return found
    return [] if options.signal else _best_outlier(content, values, counts, options)


def _is_floor(levels: Array, counts: Array, options: Options) -> bool:
    """Whether the weakest signal is far more common than any other, or so weak that it spoils a mean."""
    (weakest, second), count = np.sort(levels)[:2], counts[levels.argmin()]
    if options.repeats == "mean" and weakest <= min(-100, second - 30):
        return True
    return count >= max(2 if weakest <= -100 else 4, 0.1 * counts.sum(), 2 * np.sort(counts)[-2])


def _best_outlier(content: Any, values: Array, counts: Array, options: Options) -> list[float]:
    """The best value, if it is common and far from the others, and does not merely fill dummy lines."""
    if not (content.maximize if options.maximize is None else options.maximize):
        values, counts = values[::-1], counts[::-1]
    far = len(values) > 3 and abs(values[-1] - values[-2]) > 5 * abs(values[-2] - values[0])
    if not far or counts[-1] <= max(1, 0.05 * counts.sum()):
        return []
    cells = floats(content.values)
    ends: Any = np.indices(cells.shape) if content.ap is None else (content.ap, content.station)
    best, other = cells == values[-1], (cells != values[-1]) & (cells == cells)
    mixed = [np.isin(end[best], end[other]) for end in ends]
    return [values[-1]] if (mixed[0] & mixed[1]).any() else []


def _range_fault(values: Array, options: Options) -> tuple[bool, bool, str]:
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
        why = "which is far too weak; divide tenths of a dB by 10, and name a placeholder with --no-link"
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
