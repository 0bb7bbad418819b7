"""The array type of the annotations, and functions that split an array into parts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._progress import track

Array = NDArray[Any]
BLOCK_CELLS = 2**17  # This is one megabyte of floats, which fits the processor's cache.
_MIN_BLOCK_ROWS = 16  # With fewer rows in a block, Python's loop would cost more than the work.
_MIN_TILE_WIDTH = 128  # Narrower tiles would read the rows of a tall table in too short pieces.
_GOLDEN_STEP = 0.6180339887498949  # An irrational step cannot fall in with a cycle in the rows.


def has_missing(values: Array) -> Array:
    """Mark the rows with a missing value."""
    return np.asarray(np.isnan(values).any(axis=1))


def row_blocks(n_rows: int, width: int, label: str = "Rows") -> Iterator[slice]:
    """Split rows into slices of about a megabyte each."""
    step = max(BLOCK_CELLS // max(width, 1), _MIN_BLOCK_ROWS)
    return track([slice(start, start + step) for start in range(0, n_rows, step)], label)


def tiles(n_rows: int, n_columns: int) -> list[tuple[slice, slice]]:
    """Split a table into tiles that fit the cache, whether it is read by rows or by columns."""
    width = max(min(n_columns, max(_MIN_TILE_WIDTH, 2 * BLOCK_CELLS // max(n_rows, 1))), 1)
    height = max(2 * BLOCK_CELLS // width, 1)
    return [
        (slice(top, top + height), slice(left, left + width))
        for left in range(0, n_columns, width)
        for top in range(0, n_rows, height)
    ]


def evenly_spaced_rows(rows: Array, most: int) -> Array:
    """Return at most ``most`` rows, spread evenly over all of them."""
    if len(rows) <= most:
        return rows
    shares = np.sort(np.arange(most) * _GOLDEN_STEP % 1)
    return rows[(shares * len(rows)).astype(int)]
