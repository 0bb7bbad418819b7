"""The array type of the annotations, and row blocks that stay in the cache."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from ._progress import track

Array = NDArray[Any]
BLOCK_CELLS = 2**17


def row_blocks(rows: int, width: int, label: str = "Rows") -> Iterator[slice]:
    """Split rows into slices of about a megabyte each."""
    size = max(BLOCK_CELLS // max(width, 1), 16)
    return track([slice(at, at + size) for at in range(0, rows, size)], label)
