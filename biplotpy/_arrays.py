"""The array type of the annotations, and ways to take an array in parts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._progress import track

Array = NDArray[Any]
BLOCK_CELLS = 2**17


def has_gap(values: Array) -> Array:
    """Mark the rows with a missing value."""
    return np.asarray(np.isnan(values).any(axis=1))


def row_blocks(rows: int, width: int, label: str = "Rows") -> Iterator[slice]:
    """Split rows into slices of about a megabyte each."""
    size = max(BLOCK_CELLS // max(width, 1), 16)
    return track([slice(at, at + size) for at in range(0, rows, size)], label)


def tiles(rows: int, columns: int) -> list[tuple[slice, slice]]:
    """Split a table into tiles that fit the cache, whether it is read by rows or by columns."""
    width = max(min(columns, max(128, 2 * BLOCK_CELLS // max(rows, 1))), 1)
    height = max(2 * BLOCK_CELLS // width, 1)
    return [
        (slice(top, top + height), slice(left, left + width))
        for left in range(0, columns, width)
        for top in range(0, rows, height)
    ]


def thinned(rows: Array, most: int) -> Array:
    """At most so many rows, evenly spaced. An irrational step avoids any cycle in them."""
    if len(rows) <= most:
        return rows
    shares = np.sort(np.arange(most) * 0.6180339887498949 % 1)
    return rows[(shares * len(rows)).astype(int)]
