"""What a few rows tell about a matrix. Every path is exact, so a wrong guess costs only time."""

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from .matrix import NO_LINK, CostMatrix, dearest, write_rows

SAMPLE = 16  # rows
COLUMNS = 256  # the most in which two rows are compared
ALIKE = 0.4  # the correlation of two rows' cheaper halves, if they want the same columns
TIED = 4  # best columns of a typical row, and
SWAPS = 1 / 8  # the share of swaps that cost nothing, from which ties are many
FILLED_SWAPS = 3 / 4  # the same share in a matrix that one value fills, where most swaps are of no use


def traits(matrix: CostMatrix, filled: bool) -> tuple[bool, bool]:
    """Whether rows are alike, as for distances or a low rank, and whether they have many ties."""
    (m, n), stride = matrix.values.shape, len(matrix.values) // SAMPLE + 1
    write_rows(matrix, stride)
    costs, blur = matrix.costs[:m], dearest(matrix.grid) >> 44
    tied_rows, free_swaps = _ties(costs, stride, matrix.matching.column_dual, blur)
    alike = _rows_are_alike(costs, stride, n, matrix.labels[0], ALIKE)
    return alike, tied_rows >= 1 / 2 or free_swaps >= (FILLED_SWAPS if filled else SWAPS)


@inline
def _median(row: Array, n: int) -> int:
    """About the median, from 15 entries."""
    median = NO_LINK
    for a in range(15):
        below = 0
        for b in range(15):
            below += row[b * n // 15] <= row[a * n // 15]
        median = min(median, row[a * n // 15] if below > 7 else NO_LINK)
    return median


@machine_kernel
def _rows_are_alike(costs: Array, stride: int, n: int, cheap: Array, alike: float) -> bool:
    """Whether the cheaper halves of two rows correlate. Ranks are taken, because outliers must not count."""
    count, width, skip = (len(costs) - 1) // stride + 1, min(n, COLUMNS), max(1, n // COLUMNS)
    cheap[:width] = 0
    for a in range(count):  # bit a of a column says that it is cheap in row a of the sample
        row, median = costs[a * stride], _median(costs[a * stride], n)
        for j in range(width):
            cheap[j] |= int(row[j * skip] < median) << a
    for a in range(count):
        for b in range(a):
            in_a = in_b = in_both = 0
            for j in range(width):
                x, y = cheap[j] >> a & 1, cheap[j] >> b & 1
                in_a, in_b, in_both = in_a + x, in_b + y, in_both + (x & y)
            variances = in_a * (width - in_a) * in_b * (width - in_b)
            if in_both * width - in_a * in_b >= alike * variances**0.5:
                return True
    return False


@machine_kernel
def _ties(costs: Array, stride: int, duals: Array, blur: int) -> tuple[float, float]:
    """The share of rows with many best columns, and that of neighbours which can swap for nothing."""
    rows = tied_rows = free_swaps = 0
    for i in range(0, len(costs), stride):
        row, above, least, ties = costs[i], costs[max(0, i - stride)], 2 * NO_LINK, 0
        for j in range(len(duals)):
            least = min(least, row[j] - duals[j])
        for j in range(len(duals)):
            ties += row[j] - duals[j] == least
        for j in range(len(duals) - 1 if i else 0):
            swap = row[j + 1] - above[j + 1] - (row[j] - above[j])
            free_swaps += (abs(swap) <= blur) & (max(row[j + 1], above[j + 1]) < NO_LINK)
        rows, tied_rows = rows + 1, tied_rows + (ties >= TIED)
    return tied_rows / rows, free_swaps / max(1, (rows - 1) * len(duals))
