"""The entries of a SciPy sparse matrix. Its own ``tocoo`` loses some, and invents others."""

from typing import Any

import numpy as np

from ..exact import Array


def stored_entries(matrix: Any) -> tuple[Array, Array, Array]:
    """Row, column and value of each entry, stored zeros included. The zeros that fill a block are none."""
    if matrix.format == "dia":
        (m, n), width = matrix.shape, matrix.data.shape[1]
        rows = np.arange(min(n, width)) - matrix.offsets.astype(np.int64)[:, None]
        diagonal, column = np.nonzero((rows >= 0) & (rows < m))
        return rows[diagonal, column], column, matrix.data[diagonal, column]
    entries = matrix.tocoo()
    kept = entries.data != 0 if has_blocks(matrix) else slice(None)
    return entries.row[kept], entries.col[kept], entries.data[kept]


def has_blocks(matrix: Any) -> bool:
    """Whether the matrix pads its entries to blocks."""
    return bool(matrix.format == "bsr" and matrix.blocksize != (1, 1))
