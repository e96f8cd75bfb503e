"""Signs in the numbers that a row of a matrix is not made of links.

Each test takes floats, with NaN for no link. It reports a row only where chance would hardly produce it,
so a small table has to show more than a large one.
"""

import math

import numpy as np

from ...exact import Array

CHANCE = 1e-3  # a sign counts if values in random order show it less often than this
MOST_ODD = 12  # more rows than this are another kind of link, not a foreign body


def off_scale(grid: Array) -> list[int]:
    """The rows that have another sign or magnitude than the main group of rows."""
    counts = np.count_nonzero(grid == grid, axis=1)
    rows = np.flatnonzero(counts)
    if len(rows) < 2 or counts.sum() < 6:
        return []
    ordered, counts, each = np.sort(grid[rows], axis=1), counts[rows], np.arange(len(rows))
    low, middle, high = (ordered[each, k] for k in (counts // 10, counts // 2, counts - 1 - counts // 10))
    order = np.argsort(middle)
    below = np.maximum.accumulate(high[order])[:-1]  # the top of all rows up to each possible cut
    above = np.minimum.accumulate(low[order][::-1])[::-1][1:]
    values = np.cumsum(counts[order])
    cuts = []
    for k in np.flatnonzero(below < above).tolist():
        distance = _distance(middle[order[k]], middle[order[k + 1]])
        by_chance = _log_choices(len(rows), k + 1) - _log_choices(values[-1], values[k])
        if distance >= 4 and by_chance < math.log(CHANCE * distance):
            cuts.append(k + 1)

    def weight(group: Array) -> tuple[bool, int, int]:
        decibels = len(group) > 1 and -150 < middle[group[0]] <= middle[group[-1]] < -20
        return decibels, len(group), group.max()

    odd = np.setdiff1d(order, max(np.split(order, cuts), key=weight))
    odd = np.union1d(odd, _not_decibels(ordered, counts))
    return rows[odd].tolist() if len(odd) <= MOST_ODD else []


def _distance(below: float, above: float) -> float:
    """How many times greater one is than the other. Decibels are far from anything that is not negative."""
    if below < 0 <= above:
        return 50 if below <= -20 else 1
    small, large = sorted([abs(below), abs(above)])
    return min(large / small, 1000) if small else 1


def _log_choices(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _not_decibels(ordered: Array, counts: Array) -> Array:
    """Rows with several positive values where all others are far below 0, as coordinates among signals."""
    each = np.arange(len(ordered))
    positive = np.count_nonzero(ordered > 0, axis=1)
    odd = positive > 0
    varied = ordered[each, counts - 1] > ordered[each, np.minimum(counts - positive, counts - 1)]
    if counts[~odd].sum() < 10 or ordered[each, counts - 1][~odd].max() > -20:
        return each[:0]
    return each[odd] if (varied & (4 * positive >= counts))[odd].all() else each[:0]


def running(grid: Array) -> list[int]:
    """The rows that count, in any order, or rise in nearly even steps, where the other rows do not."""
    rows, length = grid.shape
    if rows < 2 or length < 3:
        return []
    choices = max(2, len(np.unique(grid[grid == grid])))
    steps, whole = np.diff(grid, axis=1), (grid == np.floor(grid)).all(axis=1)
    least, most = steps.min(axis=1), steps.max(axis=1)
    rising = (least > 0) & (grid[:, 0] >= 0)
    even = rising & (most - least <= 1e-6 * most)
    counting = whole & (np.diff(np.sort(grid, axis=1), axis=1) == 1).all(axis=1)
    first = np.arange(rows) == 0  # where an identifier is expected
    orders, each = math.lgamma(length + 1), math.log(choices)
    signs = [  # with the logarithm of the chance of each in one row
        (even & counting & (grid[:, 0] <= 1), math.log(2) - length * each),
        (even, (2 - length) * each - math.log(4)),
        (rising & (most <= 2 * least), -orders - (length - 2) * math.log(2)),
        (rising & whole & first, -orders),
        (counting, orders + (1 - length) * each),
    ]
    allowed = np.log(CHANCE / np.where(first, 1, 4 * rows))
    found = np.flatnonzero(np.any([sign & (chance < allowed) for sign, chance in signs], axis=0))
    regular = (least > 0) | (most < 0) if length > 5 else (least == most) & (least != 0)  # as in i times j
    return found.tolist() if max(len(found), int(regular.sum())) <= min(2, rows - 1) else []


def starts_with_names(grid: Array) -> bool:
    """Whether the first row holds distinct whole numbers that are unlike all other values."""
    first, rest = grid[0], grid[1:][grid[1:] == grid[1:]]
    if (
        len(first) < 2
        or grid.size < 5
        or not len(rest)
        or not _are_numbers_of_things(first)
        or len(set(first)) < len(first)
    ):
        return False
    if len(first) > 2 and len(rest) > 5 and np.mean(rest == np.floor(rest)) < 0.2:
        return True
    gap = max(first.min() - rest.max(), rest.min() - first.max())
    if gap <= 0:
        return False
    steps = np.diff(first)
    distance = min(1 + gap / max(np.ptp(rest), 1), 30) ** 2 * (10 if rest.max() < 0 else 1)
    rarity = _log_choices(len(first) + len(rest), len(first)) + math.log(distance)
    if len(first) > 2 and (steps > 0).all():
        rarity += math.lgamma(len(first) + 1) + (math.inf if (steps == 1).all() else 0)
    return rarity > -math.log(CHANCE)


def _are_numbers_of_things(values: Array) -> bool:
    return bool(((values >= 0) & (values == np.floor(values))).all())


def could_be_links(grid: Array) -> bool:
    """Whether three rows look like AP, station and value: two of them whole, in mostly distinct pairs."""
    ends, length = grid[:2], grid.shape[1]
    if length < 2 or not _are_numbers_of_things(ends):
        return False
    pairs, distinct = len(np.unique(ends[0] + 1j * ends[1])), [len(np.unique(row)) for row in grid]
    counted = all(
        row.min() <= 1 and np.ptp(row) == count - 1 for row, count in zip(ends, distinct, strict=False)
    )
    values = grid[2][grid[2] == grid[2]]
    other_kind = not _are_numbers_of_things(values)
    if pairs < 0.75 * length and not (other_kind and length > 5):
        return False
    if counted and pairs == length:
        return True
    if not (counted or 3 < length >= 1.5 * min(distinct[:2])):
        return False
    tops = [*ends.max(axis=1), values.max(initial=0)]
    grouped = length > 5 and any((np.diff(row) >= 0).all() for row in ends)
    alike = max(tops) <= 2.5 * min(tops) and (length < 20 or max(distinct) <= 2 * min(distinct))
    return other_kind or grouped or not alike
